/* Sizes against the figures that the paper prints. */
#include "tests/model/toolkit/toolkit.h"

/* A model of two opposite corners, in a declared box with room to spare. */
static dmm_size_figures measure_box(uint32_t x, uint32_t y, uint32_t z)
{
    const dmm_voxel corners[] = {{1, 2, 3, 1}, {x, y + 1, z + 2, 1}};
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_grid_from_voxels(test_ctx, (uint32_t[]){x + 4, y + 4, z + 4}, corners, 2, &grid));
    dmm_scene *scene = scene_of_grid(grid);
    dmm_size_figures figures = {.struct_size = sizeof figures};
    ASSERT_OK(dmm_model_measure(test_ctx, dmm_scene_model(scene, 0), &figures));
    dmm_scene_free(scene);
    return figures;
}

START_TEST(table_3_element_counts)
{
    ck_assert_uint_eq(measure_box(17, 8, 14).relief_elements, 972);
    ck_assert_uint_eq(measure_box(21, 21, 21).relief_elements, 2646);
    const dmm_size_figures teapot = measure_box(126, 80, 61);
    ck_assert_uint_eq(teapot.relief_elements, 45292);
    ck_assert_uint_eq(teapot.relief_bytes, 45292);
    ck_assert_uint_eq(teapot.grid_bytes, 614880);
    ck_assert_uint_eq(teapot.grid_bits, 76860);
    ck_assert_uint_eq(teapot.voxel_list, 6);
    /* 7 bits along x and y, and 6 along z. */
    ck_assert_uint_eq(teapot.relief_packed, 37111);
    ck_assert_uint_eq(teapot.three_reliefs, 18556);
}
END_TEST

START_TEST(break_even_and_table_2)
{
    ck_assert_double_eq_tol(dmm_break_even_side(1), 29.61778929, 1e-8);
    ck_assert_double_eq(dmm_break_even_side(8), 6);
    ck_assert_double_eq(dmm_break_even_side(16), 12);
    ck_assert_double_eq(dmm_break_even_side(32), 24);
    ck_assert_double_eq(dmm_break_even_side(64), 48);
    ck_assert_double_eq_tol(measure_box(15, 15, 3).break_even_bits, 8.571428571, 1e-8);
    for (uint32_t side = 2; side < 70; side++) {
        const dmm_size_figures cube = measure_box(side, side, side);
        ck_assert((cube.relief_bytes < cube.grid_bytes) == (side > 6));
        ck_assert((cube.relief_packed < cube.grid_bits) == (side == 31 || side >= 37));
    }
    ck_assert_uint_eq(measure_box(255, 255, 255).relief_bytes, 390150);
    ck_assert_uint_eq(measure_box(256, 256, 256).relief_bytes, 786432);
}
END_TEST

TCase *measure_tests(void)
{
    TCase *tests = test_case_new("measure");
    tcase_add_test(tests, table_3_element_counts);
    tcase_add_test(tests, break_even_and_table_2);
    return tests;
}
