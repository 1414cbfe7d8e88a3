/* Scenes that are arranged by their placements. Scene graphs are tested through the commands. */
#include "libdmm/model/layout/skeleton.h"
#include "tests/support/support.h"

/* A turned lattice of half-unit voxels, far from the origin. */
static const dmm_placement LATTICE = {{5e5, -3, 7}, {{0, 0.5, 0}, {-0.5, 0, 0}, {0, 0, 0.5}}};

static dmm_scene *scene;

static void make_scene(void)
{
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
}

static void free_scene(void)
{
    dmm_scene_free(scene);
}

/* A row of the values 1, 0, 2, that many steps along the lattice's first axis. */
static dmm_model *add_row(double steps)
{
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, (uint32_t[3]){3, 1, 1}, (uint8_t[3]){1, 0, 2}, &grid));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, &model));
    dmm_placement placement = LATTICE;
    placement.origin[1] += steps / 2;
    dmm_model_set_placement(model, &placement);
    return model;
}

START_TEST(placed_models_flatten_with_their_labels_merged)
{
    ASSERT_OK(dmm_model_set_type(test_ctx, add_row(0), DMM_TYPE_U32, (uint64_t[2]){70000, 9}, 2));
    add_row(-2);
    ASSERT_OK(dmm_model_set_type(test_ctx, add_row(1), DMM_TYPE_U16, (uint64_t[2]){9, 500}, 2));
    dmm_scene *flat = NULL;
    ASSERT_OK(dmm_scene_flatten(test_ctx, scene, &flat));
    const dmm_model *model = dmm_scene_model(flat, 0);
    const uint64_t wanted[] = {1, 0, 2, 9, 9, 500};
    ck_assert_uint_eq(dmm_model_size(model)[0], DMM_COUNT_OF(wanted));
    for (uint32_t x = 0; x < DMM_COUNT_OF(wanted); x++) {
        const uint16_t value = dmm_grid_get(dmm_model_grid(model), x, 0, 0);
        ck_assert_uint_eq(dmm_model_pattern(model, value), wanted[x]);
    }
    dmm_placement placement;
    ck_assert(dmm_model_placement(model, &placement));
    ck_assert_double_eq(placement.origin[1], -4);
    ck_assert_double_eq(placement.axes[1][0], -0.5);
    ck_assert_int_eq(dmm_model_type(model), DMM_TYPE_U32);
    ck_assert_ptr_nonnull(strstr(test_notes(), "dropped 1 voxel"));
    dmm_scene_free(flat);
}
END_TEST

START_TEST(models_that_cannot_share_a_grid_are_refused)
{
    add_row(0);
    dmm_model *second = add_row(3.5);
    dmm_scene *flat = NULL;
    ASSERT_FAILS(dmm_scene_flatten(test_ctx, scene, &flat), DMM_ERROR_UNSUPPORTED, "line up");
    dmm_placement placement = LATTICE;
    placement.axes[2][2] = 1;
    dmm_model_set_placement(second, &placement);
    ASSERT_FAILS(dmm_scene_flatten(test_ctx, scene, &flat), DMM_ERROR_UNSUPPORTED, "line up");
    placement = LATTICE;
    placement.origin[2] = 1e9 + 7;
    dmm_model_set_placement(second, &placement);
    ASSERT_FAILS(dmm_scene_flatten(test_ctx, scene, &flat), DMM_ERROR_LIMIT, "along z");
    dmm_model_set_placement(second, &LATTICE);
    ASSERT_OK(dmm_model_set_type(test_ctx, second, DMM_TYPE_F32, NULL, 0));
    ASSERT_FAILS(dmm_scene_flatten(test_ctx, scene, &flat), DMM_ERROR_UNSUPPORTED, "u8 and f32");
    ck_assert_ptr_null(flat);
}
END_TEST

START_TEST(one_model_flattens_to_itself)
{
    dmm_model *model = add_row(4);
    ASSERT_OK(dmm_attributes_set(test_ctx, dmm_model_attributes(model), "name", "row", 3));
    dmm_scene *flat = NULL;
    ASSERT_OK(dmm_scene_flatten(test_ctx, scene, &flat));
    const dmm_model *copy = dmm_scene_model(flat, 0);
    ck_assert(dmm_grid_equal(dmm_model_grid(copy), dmm_model_grid(model)));
    ck_assert_str_eq(dmm_attributes_get(dmm_model_attributes(copy), "name", NULL), "row");
    ck_assert_str_eq(test_notes(), "");
    dmm_scene_free(flat);
}
END_TEST

START_TEST(reliefs_are_extracted_with_their_placement)
{
    add_row(0);
    add_row(4);
    ASSERT_OK(dmm_scene_reduce(test_ctx, scene, DMM_KEEP_RELIEFS));
    dmm_scene *single = NULL;
    ASSERT_FAILS(dmm_scene_extract(test_ctx, scene, 2, &single), DMM_ERROR_ARGUMENT, "no model 2");
    ASSERT_OK(dmm_scene_extract(test_ctx, scene, 1, &single));
    const dmm_model *copy = dmm_scene_model(single, 0);
    ck_assert(
        dmm_reliefs_equal(dmm_model_reliefs(copy), dmm_model_reliefs(dmm_scene_model(scene, 1))));
    dmm_placement placement;
    ck_assert(dmm_model_placement(copy, &placement));
    ck_assert_double_eq(placement.origin[1], -1);
    dmm_scene_free(single);
}
END_TEST

/* A skeleton of one model would make the second a later frame. */
START_TEST(a_skeleton_made_for_other_models_is_ignored)
{
    add_row(0);
    add_row(4);
    dmm_buffer stale = {0};
    dmm_skeleton_begin(&stale, DMM_VOX_PLAIN_VERSION);
    dmm_skeleton_put_model(&stale);
    ASSERT_OK(dmm_attributes_set(test_ctx, dmm_scene_attributes(scene), DMM_VOX_KEY, stale.data,
                                 stale.size));
    dmm_instance *instances = NULL;
    size_t count = 0;
    ASSERT_OK(dmm_scene_instances(test_ctx, scene, &instances, &count));
    ck_assert_uint_eq(count, 2);
    ck_assert_int_eq(instances[1].min[0], 4);
    dmm_free(instances);
    dmm_buffer_release(&stale);
}
END_TEST

int main(void)
{
    TCase *layout = test_case_new("layout");
    tcase_add_checked_fixture(layout, make_scene, free_scene);
    tcase_add_test(layout, placed_models_flatten_with_their_labels_merged);
    tcase_add_test(layout, models_that_cannot_share_a_grid_are_refused);
    tcase_add_test(layout, one_model_flattens_to_itself);
    tcase_add_test(layout, reliefs_are_extracted_with_their_placement);
    tcase_add_test(layout, a_skeleton_made_for_other_models_is_ignored);
    return test_run("layout", &layout, 1);
}
