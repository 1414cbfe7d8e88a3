/* Checks and repairs against their definitions, written out voxel by voxel. */
#include "tests/model/toolkit/toolkit.h"

#include <stdlib.h>

static uint32_t entry_over(const dmm_reliefs *reliefs, dmm_face face, const uint32_t at[3])
{
    const uint32_t *size = dmm_reliefs_size(reliefs);
    const uint32_t index[3] = {at[2] * size[1] + at[1], at[2] * size[0] + at[0],
                               at[1] * size[0] + at[0]};
    return dmm_reliefs_matrix(reliefs, face)[index[face % 3]];
}

static uint32_t depth_of(const dmm_reliefs *reliefs, dmm_face face, const uint32_t at[3])
{
    return face < 3 ? at[face] : dmm_reliefs_size(reliefs)[face - 3] - 1 - at[face - 3];
}

static bool names(const dmm_reliefs *reliefs, dmm_face face, const uint32_t at[3])
{
    return depth_of(reliefs, face, at) == entry_over(reliefs, face, at);
}

static bool carves(const dmm_reliefs *reliefs, dmm_face face, const uint32_t at[3])
{
    return depth_of(reliefs, face, at) < entry_over(reliefs, face, at);
}

static bool locate(const dmm_reliefs *reliefs, uint32_t index, uint32_t at[3])
{
    const uint32_t *size = dmm_reliefs_size(reliefs);
    at[0] = index % size[0];
    at[1] = index / size[0] % size[1];
    at[2] = index / size[0] / size[1];
    return at[2] < size[2];
}

/* The reliefs of all the witnesses, or of the hull. */
static dmm_reliefs *plain_repair(const dmm_reliefs *reliefs, dmm_repair repair, uint64_t *voxels)
{
    const uint32_t *size = dmm_reliefs_size(reliefs);
    uint8_t *values = calloc((size_t)size[0] * size[1], size[2]);
    uint32_t at[3];
    for (uint32_t i = 0; locate(reliefs, i, at); i++) {
        bool named = false;
        bool carved = false;
        for (dmm_face face = 0; face < DMM_FACES; face++) {
            named |= names(reliefs, face, at);
            carved |= carves(reliefs, face, at);
        }
        values[i] = repair == DMM_REPAIR_GROW ? named : !carved;
    }
    dmm_grid *grid = NULL;
    dmm_reliefs *result = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, size, values, &grid));
    ASSERT_OK(dmm_reliefs_from_grid(test_ctx, grid, &result));
    *voxels = dmm_grid_count(grid);
    dmm_grid_free(grid);
    free(values);
    return result;
}

static void expect_pair(const dmm_reliefs *reliefs, dmm_face a, dmm_face b,
                        const dmm_pair_check *pair)
{
    uint64_t expected = 0;
    uint32_t at[3];
    for (uint32_t i = 0; locate(reliefs, i, at); i++) {
        expected += names(reliefs, a, at) && carves(reliefs, b, at);
        expected += names(reliefs, b, at) && carves(reliefs, a, at);
    }
    ck_assert(pair->faces[0] == a && pair->faces[1] == b && pair->violations == expected &&
              pair->example_count == DMM_MIN(expected, DMM_PAIR_EXAMPLES));
    for (size_t i = 0; i < pair->example_count; i++) {
        const dmm_violation *example = &pair->examples[i];
        const dmm_entry *carver = &example->carver;
        const uint32_t index =
            carver->row * dmm_reliefs_columns(reliefs, carver->face) + carver->column;
        ck_assert(example->witness.face + carver->face == a + b &&
                  (carver->face == a || carver->face == b) &&
                  names(reliefs, example->witness.face, example->voxel) &&
                  carves(reliefs, carver->face, example->voxel) &&
                  dmm_reliefs_matrix(reliefs, carver->face)[index] == carver->depth);
    }
}

static uint64_t expect_checks(const dmm_reliefs *reliefs)
{
    dmm_pair_check checks[DMM_PAIRS];
    ASSERT_OK(dmm_reliefs_check(test_ctx, reliefs, checks));
    uint64_t violations = 0;
    const dmm_pair_check *pair = checks;
    for (dmm_face a = 0; a < DMM_FACES; a++) {
        for (dmm_face b = a + 1; b < DMM_FACES; b++, pair++) {
            expect_pair(reliefs, a, b, pair);
            violations += pair->violations;
        }
    }
    return violations;
}

START_TEST(checks_pass_exactly_when_the_hull_gives_the_reliefs_back)
{
    dmm_random random = {1};
    int passed = 0;
    for (int round = 0; round < 1000; round++) {
        uint32_t size[3];
        random_size(&random, 5, size);
        dmm_reliefs *reliefs = random_reliefs(&random, size, dmm_random_below(&random, 4));
        uint64_t voxels = 0;
        dmm_reliefs *again = plain_repair(reliefs, DMM_REPAIR_SHRINK, &voxels);
        const bool round_trips = dmm_reliefs_equal(reliefs, again);
        ck_assert((expect_checks(reliefs) == 0) == round_trips);
        ck_assert(dmm_reliefs_valid(reliefs) == round_trips);
        passed += round_trips;
        dmm_reliefs_free(again);
        dmm_reliefs_free(reliefs);
    }
    ck_assert(passed > 200 && passed < 800);
}
END_TEST

START_TEST(threads_count_every_band)
{
    dmm_random random = {2};
    dmm_context_set_threads(test_ctx, 3);
    dmm_reliefs *reliefs = random_reliefs(&random, (uint32_t[]){3, 150, 230}, 300);
    ck_assert_uint_gt(expect_checks(reliefs), 100);
    dmm_reliefs_free(reliefs);
}
END_TEST

static uint64_t count_monotone_changes(const dmm_reliefs *before, const dmm_reliefs *after,
                                       dmm_repair repair)
{
    uint64_t rises = 0;
    uint64_t falls = 0;
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        for (size_t i = 0; i < entry_count(before, face); i++) {
            rises += dmm_reliefs_matrix(after, face)[i] > dmm_reliefs_matrix(before, face)[i];
            falls += dmm_reliefs_matrix(after, face)[i] < dmm_reliefs_matrix(before, face)[i];
        }
    }
    ck_assert_uint_eq(repair == DMM_REPAIR_GROW ? rises : falls, 0);
    return rises + falls;
}

START_TEST(repairs_are_as_defined_valid_monotone_and_idempotent)
{
    const dmm_repair repair = (dmm_repair)_i;
    dmm_random random = {3};
    for (int round = 0; round < 400; round++) {
        uint32_t size[3];
        random_size(&random, 6, size);
        dmm_reliefs *broken = random_reliefs(&random, size, dmm_random_below(&random, 30));
        dmm_scene *scene = scene_of_reliefs(copy_reliefs(broken));
        dmm_repair_figures figures = {.struct_size = sizeof figures};
        ASSERT_OK(dmm_model_repair(test_ctx, dmm_scene_model(scene, 0), repair, &figures));

        uint64_t volume = 0;
        dmm_reliefs *expected = plain_repair(broken, repair, &volume);
        ck_assert(dmm_reliefs_equal(first_reliefs(scene), expected));
        ck_assert(dmm_reliefs_valid(first_reliefs(scene)));
        ck_assert_uint_eq(figures.entries_changed,
                          count_monotone_changes(broken, expected, repair));
        dmm_reliefs_free(plain_repair(broken, DMM_REPAIR_SHRINK, &volume));
        ck_assert_uint_eq(figures.volume_before, volume);
        dmm_reliefs_free(plain_repair(expected, DMM_REPAIR_SHRINK, &volume));
        ck_assert_uint_eq(figures.volume_after, volume);
        ck_assert(repair == DMM_REPAIR_GROW ? volume >= figures.volume_before
                                            : volume == figures.volume_before);

        ASSERT_OK(dmm_model_repair(test_ctx, dmm_scene_model(scene, 0), repair, &figures));
        ck_assert(figures.entries_changed == 0 &&
                  dmm_reliefs_equal(first_reliefs(scene), expected));
        dmm_reliefs_free(expected);
        dmm_reliefs_free(broken);
        dmm_scene_free(scene);
    }
}
END_TEST

TCase *integrity_tests(void)
{
    TCase *tests = test_case_new("integrity");
    tcase_add_test(tests, checks_pass_exactly_when_the_hull_gives_the_reliefs_back);
    tcase_add_test(tests, threads_count_every_band);
    tcase_add_loop_test(tests, repairs_are_as_defined_valid_monotone_and_idempotent,
                        DMM_REPAIR_SHRINK, DMM_REPAIR_GROW + 1);
    return tests;
}
