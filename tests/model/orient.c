/* dmm_grid_orient() against its definition, voxel by voxel. */
#include "tests/support/support.h"

#include <stdlib.h>

static dmm_orientation nth_orientation(int index)
{
    static const uint8_t orders[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                         {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    const uint8_t *from = orders[index / 8];
    return (dmm_orientation){{from[0], from[1], from[2]}, {index & 1, index & 2, index & 4}};
}

/* Overlapping boxes of a few values, so that rows have touching runs, gaps and empty margins. */
static dmm_grid *random_boxes(const uint32_t size[3], uint64_t seed, int boxes)
{
    dmm_random random = {seed};
    uint8_t *values = calloc((size_t)size[0] * size[1], size[2]);
    ck_assert_ptr_nonnull(values);
    for (int i = 0; i < boxes; i++) {
        dmm_box box;
        for (int axis = 0; axis < 3; axis++) {
            box.min[axis] = dmm_random_below(&random, size[axis]);
            box.max[axis] =
                box.min[axis] + 1 + dmm_random_below(&random, size[axis] - box.min[axis]);
        }
        const uint8_t value = (uint8_t)((i + 1) % 4);
        for (size_t z = box.min[2]; z < box.max[2]; z++) {
            for (size_t y = box.min[1]; y < box.max[1]; y++) {
                for (size_t x = box.min[0]; x < box.max[0]; x++) {
                    values[(z * size[1] + y) * size[0] + x] = value;
                }
            }
        }
    }
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, size, values, &grid));
    free(values);
    return grid;
}

typedef struct comparison {
    const dmm_grid *result;
    dmm_orientation turn;
    uint64_t wrong;
} comparison;

static bool compare_voxel(void *user, dmm_voxel voxel)
{
    comparison *state = user;
    const uint32_t source[3] = {voxel.x, voxel.y, voxel.z};
    uint32_t at[3];
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t position = source[state->turn.from[axis]];
        at[axis] =
            state->turn.flip[axis] ? dmm_grid_size(state->result)[axis] - 1 - position : position;
    }
    state->wrong += dmm_grid_get(state->result, at[0], at[1], at[2]) != voxel.value;
    return true;
}

static void expect_oriented(dmm_grid *grid, dmm_orientation turn)
{
    dmm_grid *result = NULL;
    ASSERT_OK(dmm_grid_orient(test_ctx, grid, &turn, &result));
    for (int axis = 0; axis < 3; axis++) {
        ck_assert_uint_eq(dmm_grid_size(result)[axis], dmm_grid_size(grid)[turn.from[axis]]);
    }
    comparison state = {result, turn, 0};
    dmm_grid_walk(grid, compare_voxel, &state);
    ck_assert_uint_eq(state.wrong, 0);
    ck_assert_uint_eq(dmm_grid_count(result), dmm_grid_count(grid));
    dmm_grid_free(result);
    dmm_grid_free(grid);
}

START_TEST(every_orientation_moves_every_voxel)
{
    static const uint32_t sizes[][3] = {{1, 1, 1}, {7, 4, 5}, {1, 9, 2}, {70, 3, 11}};
    for (int turn = 0; turn < 48; turn++) {
        for (size_t i = 0; i < DMM_COUNT_OF(sizes); i++) {
            for (int boxes = 0; boxes < 40; boxes = boxes * 3 + 1) {
                expect_oriented(random_boxes(sizes[i], (uint64_t)turn, boxes),
                                nth_orientation(turn));
            }
        }
    }
}
END_TEST

START_TEST(large_grids_are_shared_among_threads)
{
    dmm_context_set_threads(test_ctx, 3);
    expect_oriented(random_boxes((uint32_t[3]){300, 3, 260}, 1, 90), nth_orientation(_i * 9));
}
END_TEST

START_TEST(a_repeated_axis_is_refused)
{
    dmm_grid *grid = random_boxes((uint32_t[3]){2, 2, 2}, 1, 1);
    dmm_grid *result = NULL;
    const dmm_orientation turn = {{0, 1, 1}, {false, false, false}};
    ASSERT_FAILS(dmm_grid_orient(test_ctx, grid, &turn, &result), DMM_ERROR_ARGUMENT, "each axis");
    dmm_grid_free(grid);
}
END_TEST

int main(void)
{
    TCase *orient = test_case_new("orient");
    tcase_add_test(orient, every_orientation_moves_every_voxel);
    tcase_add_loop_test(orient, large_grids_are_shared_among_threads, 0, 6);
    tcase_add_test(orient, a_repeated_axis_is_refused);
    return test_run("orient", &orient, 1);
}
