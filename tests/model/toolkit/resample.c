/* Resampling against plain counting. An axis of n old and m new cells is cut into n m crumbs;
 * crumb i lies in old cell i / m and in new cell i / n. */
#include "tests/model/toolkit/toolkit.h"

#include <math.h>
#include <string.h>

enum { LONGEST = 5, VALUES = 4, MOST_CELLS = 8 * 8 * 8 };

static void keep_figures(void *user, const dmm_resample_figures *figures)
{
    *(dmm_resample_figures *)user = *figures;
}

static dmm_resample_figures resample(dmm_scene *scene, const uint32_t size[3],
                                     dmm_resample_options options)
{
    dmm_resample_figures figures = {0};
    options.struct_size = sizeof options;
    memcpy(options.size, size, sizeof options.size);
    options.on_resample = keep_figures;
    options.user = &figures;
    ASSERT_OK(dmm_scene_resample(test_ctx, scene, &options));
    return figures;
}

/* How many of a new voxel's crumbs hold each value. Returns their total. */
static uint32_t count_crumbs(const dmm_grid *grid, const uint32_t size[3], const uint32_t at[3],
                             uint32_t crumbs[VALUES])
{
    const uint32_t *old = dmm_grid_size(grid);
    memset(crumbs, 0, VALUES * sizeof *crumbs);
    for (uint32_t z = at[2] * old[2]; z < (at[2] + 1) * old[2]; z++) {
        for (uint32_t y = at[1] * old[1]; y < (at[1] + 1) * old[1]; y++) {
            for (uint32_t x = at[0] * old[0]; x < (at[0] + 1) * old[0]; x++) {
                crumbs[dmm_grid_get(grid, x / size[0], y / size[1], z / size[2])]++;
            }
        }
    }
    return old[0] * old[1] * old[2];
}

static dmm_status keep_covers(dmm_context *ctx, void *user, const float *covers, size_t count)
{
    (void)ctx;
    float **next = user;
    memcpy(*next, covers, count * sizeof *covers);
    *next += count;
    return DMM_OK;
}

static void expect_volume(const dmm_grid *source, const uint32_t size[3], uint32_t tenths)
{
    dmm_scene *scene = scene_of_grid(dmm_grid_share(source));
    const double mse =
        resample(scene, size, (dmm_resample_options){.threshold = tenths / 10.0}).mse;
    float covers[MOST_CELLS];
    float *next = covers;
    double soft_mse = 0;
    ASSERT_OK(dmm_grid_covers(test_ctx, source, size, keep_covers, &next, &soft_mse));
    const uint32_t cells = size[0] * size[1] * size[2];
    double error = 0;
    double soft_error = 0;
    bool right = next == covers + cells;
    for (uint32_t i = 0; i < cells; i++) {
        const uint32_t at[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
        uint32_t crumbs[VALUES];
        const uint32_t all = count_crumbs(source, size, at, crumbs);
        const uint32_t filled = all - crumbs[0];
        uint16_t best = 1;
        for (int value = 2; value < VALUES; value++) {
            best = crumbs[value] > crumbs[best] ? (uint16_t)value : best;
        }
        const uint16_t got = dmm_grid_get(first_grid(scene), at[0], at[1], at[2]);
        right &= got == (10 * filled >= tenths * all ? best : 0);
        right &= covers[i] == (float)((double)filled / all);

        /* At one half, flipping the voxel never leaves fewer crumbs wrong. */
        const uint32_t wrong = got != 0 ? crumbs[0] : filled;
        right &= tenths != 5 || wrong <= all - wrong;
        error += (double)wrong / all;
        soft_error += (filled * pow(1 - covers[i], 2) + crumbs[0] * pow(covers[i], 2)) / all;
    }
    ck_assert(right);
    ck_assert_double_eq_tol(mse, error / cells, 1e-12);
    ck_assert_double_eq_tol(soft_mse, soft_error / cells, 1e-6);
    dmm_scene_free(scene);
}

START_TEST(volume_matches_counting_and_no_flip_lowers_its_error)
{
    dmm_random random = {4};
    for (int round = 0; round < 400; round++) {
        uint32_t old[3];
        uint32_t size[3];
        random_size(&random, LONGEST, old);
        random_size(&random, 8, size);
        if (round % 10 == 0) {
            /* Rows of more than one word. */
            old[0] = 60 + dmm_random_below(&random, 40);
            memcpy(size, (uint32_t[]){60 + dmm_random_below(&random, 70), 2, 1}, sizeof size);
        }
        dmm_grid *grid = random_grid(&random, old, VALUES - 1);
        expect_volume(grid, size, round % 3 == 0 ? 5 : 1 + dmm_random_below(&random, 10));
        dmm_grid_free(grid);
    }
}
END_TEST

/* A new entry's finite crumbs, and their squared distance from `depth` in new voxels. */
typedef struct misfit {
    uint32_t all;
    uint32_t finite;
    double squares;
} misfit;

static misfit misfit_of(const dmm_reliefs *old, const dmm_reliefs *made, dmm_face face,
                        size_t entry, uint32_t depth)
{
    const uint32_t rows = dmm_reliefs_rows(old, face);
    const uint32_t columns = dmm_reliefs_columns(old, face);
    const uint32_t new_columns = dmm_reliefs_columns(made, face);
    const double scale = (double)dmm_reliefs_size(made)[face % 3] / dmm_reliefs_size(old)[face % 3];
    misfit found = {.all = rows * columns};
    for (uint32_t i = 0; i < found.all; i++) {
        const size_t row =
            (entry / new_columns * rows + i / columns) / dmm_reliefs_rows(made, face);
        const size_t column = (entry % new_columns * columns + i % columns) / new_columns;
        const uint32_t crumb = dmm_reliefs_matrix(old, face)[row * columns + column];
        if (crumb != DMM_INFINITE) {
            found.finite++;
            found.squares += pow(crumb * scale - depth, 2);
        }
    }
    return found;
}

static bool entry_is_best(const dmm_reliefs *old, const dmm_reliefs *made, dmm_face face,
                          size_t entry, const misfit *own)
{
    const uint32_t depth = dmm_reliefs_matrix(made, face)[entry];
    const uint32_t length = dmm_reliefs_size(made)[face % 3];
    bool best = (depth != DMM_INFINITE) == (2 * own->finite >= own->all);
    for (uint32_t other = 0; depth != DMM_INFINITE && other < length; other++) {
        /* Halves round up, so only a lower depth may be as good. */
        const double rise = misfit_of(old, made, face, entry, other).squares - own->squares;
        best &= rise > (other > depth ? 1e-9 : -1e-9);
    }
    return best;
}

START_TEST(no_change_of_one_entry_lowers_the_relief_error)
{
    dmm_random random = {5};
    for (int round = 0; round < 200; round++) {
        uint32_t old_size[3];
        uint32_t size[3];
        random_size(&random, LONGEST, old_size);
        random_size(&random, 8, size);
        dmm_reliefs *old = random_reliefs(&random, old_size, 10);
        dmm_scene *scene = scene_of_reliefs(copy_reliefs(old));
        const double mse =
            resample(scene, size, (dmm_resample_options){.repair = DMM_REPAIR_NONE}).mse;
        const dmm_reliefs *made = first_reliefs(scene);
        double squares = 0;
        double area = 0;
        bool best = true;
        for (dmm_face face = 0; face < DMM_FACES; face++) {
            for (size_t i = 0; i < entry_count(made, face); i++) {
                const uint32_t depth = dmm_reliefs_matrix(made, face)[i];
                const misfit own = misfit_of(old, made, face, i, depth);
                best &= entry_is_best(old, made, face, i, &own);
                squares += depth != DMM_INFINITE ? own.squares / own.all : 0;
                area += depth != DMM_INFINITE ? (double)own.finite / own.all : 0;
            }
        }
        ck_assert(best);
        ck_assert_double_eq_tol(mse, area > 0 ? squares / area : 0, 1e-9);
        dmm_scene_free(scene);
        dmm_reliefs_free(old);
    }
}
END_TEST

/* The paper's Table 1: the axes, then the matrices resampled in one size, in two, and requantized.
 */
static const char *const TABLE_1[][4] = {
    {"x", "1245", "", "03"},         {"y", "0235", "", "14"},      {"z", "0134", "", "25"},
    {"xy", "0134", "25", "0134"},    {"yz", "1245", "03", "1245"}, {"zx", "0235", "14", "0235"},
    {"xyz", "", "012345", "012345"},
};

START_TEST(table_1_says_which_matrices_change)
{
    const char *const *row = TABLE_1[_i];
    const uint32_t old_size[3] = {4, 5, 6};
    uint32_t size[3];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = old_size[axis] * (strchr(row[0], "xyz"[axis]) != NULL ? 2 : 1);
    }
    dmm_reliefs *old = random_reliefs(&(dmm_random){6}, old_size, 200);
    dmm_scene *scene = scene_of_reliefs(copy_reliefs(old));
    resample(scene, size, (dmm_resample_options){.repair = DMM_REPAIR_NONE});
    const dmm_reliefs *made = first_reliefs(scene);
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const int name = '0' + (int)face;
        const uint32_t columns = dmm_reliefs_columns(made, face);
        const uint32_t down = dmm_reliefs_rows(made, face) / dmm_reliefs_rows(old, face);
        const uint32_t across = columns / dmm_reliefs_columns(old, face);
        ck_assert_uint_eq(down + across - 2, strchr(row[1], name)   ? 1
                                             : strchr(row[2], name) ? 2
                                                                    : 0);
        for (size_t i = 0; i < entry_count(made, face); i++) {
            const uint32_t was = dmm_reliefs_matrix(
                old, face)[i / columns / down * (columns / across) + i % columns / across];
            const uint32_t factor = was != DMM_INFINITE && strchr(row[3], name) != NULL ? 2 : 1;
            ck_assert(dmm_reliefs_matrix(made, face)[i] == was * factor);
        }
    }
    dmm_scene_free(scene);
    dmm_reliefs_free(old);
}
END_TEST

START_TEST(relief_resampling_is_followed_by_the_chosen_repair)
{
    const uint32_t size[3] = {5, 11, 4};
    dmm_reliefs *old = random_reliefs(&(dmm_random){7}, (uint32_t[]){9, 8, 7}, 0);
    dmm_scene *at_once = scene_of_reliefs(copy_reliefs(old));
    dmm_scene *in_steps = scene_of_reliefs(old);
    const dmm_resample_figures figures =
        resample(at_once, size, (dmm_resample_options){.repair = (dmm_repair)_i});
    resample(in_steps, size, (dmm_resample_options){.repair = DMM_REPAIR_NONE});
    ck_assert(!dmm_reliefs_valid(first_reliefs(in_steps)));
    dmm_repair_figures repaired = {.struct_size = sizeof repaired};
    ASSERT_OK(dmm_model_repair(test_ctx, dmm_scene_model(in_steps, 0), (dmm_repair)_i, &repaired));
    ck_assert(dmm_reliefs_equal(first_reliefs(at_once), first_reliefs(in_steps)));
    ck_assert_uint_eq(figures.entries_repaired, repaired.entries_changed);
    dmm_scene_free(at_once);
    dmm_scene_free(in_steps);
}
END_TEST

START_TEST(labels_and_world_size_are_kept)
{
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, (uint32_t[]){2, 1, 1}, (uint8_t[]){1, 2}, &grid));
    dmm_scene *scene = scene_of_grid(grid);
    dmm_model *model = dmm_scene_model(scene, 0);
    ASSERT_OK(dmm_model_set_type(test_ctx, model, DMM_TYPE_I16, (uint64_t[]){700, 0xfffb}, 2));
    dmm_placement placement = {{7, 8, 9}, {{0, 3, 0}, {-1, 0, 0}, {0, 0, 5}}};
    dmm_model_set_placement(model, &placement);
    resample(scene, (uint32_t[]){1, 4, 1}, (dmm_resample_options){0});
    ck_assert_double_eq(dmm_model_number(model, dmm_grid_get(first_grid(scene), 0, 3, 0)), -5);
    dmm_model_placement(model, &placement);
    ck_assert(placement.origin[0] == 7 && placement.axes[0][1] == 6 &&
              placement.axes[1][0] == -0.25 && placement.axes[2][2] == 5);
    dmm_scene_free(scene);
}
END_TEST

START_TEST(wrong_requests_are_refused)
{
    dmm_scene *scene = scene_of_grid(random_grid(&(dmm_random){8}, (uint32_t[]){4, 4, 4}, 1));
    dmm_resample_options options = {.struct_size = sizeof options, .scale = {1, NAN, 1}};
    ASSERT_FAILS(dmm_scene_resample(test_ctx, scene, NULL), DMM_ERROR_ARGUMENT, "three sides");
    ASSERT_FAILS(dmm_scene_resample(test_ctx, scene, &options), DMM_ERROR_ARGUMENT, "above 0");
    options.scale[1] = 1e300;
    ASSERT_FAILS(dmm_scene_resample(test_ctx, scene, &options), DMM_ERROR_LIMIT, "");
    options.threshold = 1.5;
    ASSERT_FAILS(dmm_scene_resample(test_ctx, scene, &options), DMM_ERROR_ARGUMENT, "threshold");
    dmm_scene_free(scene);
}
END_TEST

TCase *resample_tests(void)
{
    TCase *tests = test_case_new("resample");
    tcase_add_test(tests, volume_matches_counting_and_no_flip_lowers_its_error);
    tcase_add_test(tests, no_change_of_one_entry_lowers_the_relief_error);
    tcase_add_loop_test(tests, table_1_says_which_matrices_change, 0, DMM_COUNT_OF(TABLE_1));
    tcase_add_loop_test(tests, relief_resampling_is_followed_by_the_chosen_repair,
                        DMM_REPAIR_SHRINK, DMM_REPAIR_GROW + 1);
    tcase_add_test(tests, labels_and_world_size_are_kept);
    tcase_add_test(tests, wrong_requests_are_refused);
    return tests;
}
