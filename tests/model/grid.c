/* Grids, reliefs and hulls against their plain definitions. */
#include "tests/support/plain.h"

#include <stdlib.h>
#include <string.h>

#define INF DMM_INFINITE

static const uint32_t origin[3] = {0};

typedef struct voxel_list {
    dmm_voxel *voxels;
    size_t count;
} voxel_list;

static bool collect(void *user, dmm_voxel voxel)
{
    voxel_list *list = user;
    list->voxels[list->count++] = voxel;
    return true;
}

static void assert_summary_matches(const dmm_grid *grid, const plain_grid *plain)
{
    dmm_box box = {.min = {UINT32_MAX, UINT32_MAX, UINT32_MAX}};
    uint64_t count = 0;
    uint16_t highest = 0;
    for (size_t i = 0; i < plain_volume(plain); i++) {
        uint32_t point[3];
        plain_point(plain, i, point);
        for (int axis = 0; axis < 3 && plain->values[i]; axis++) {
            box.min[axis] = DMM_MIN(box.min[axis], point[axis]);
            box.max[axis] = DMM_MAX(box.max[axis], point[axis] + 1);
        }
        count += plain->values[i] != 0;
        highest = DMM_MAX(highest, plain->values[i]);
    }
    const dmm_box wanted = count ? box : (dmm_box){0};
    const dmm_box got = dmm_grid_box(grid);
    ck_assert_mem_eq(&got, &wanted, sizeof got);
    ck_assert_uint_eq(dmm_grid_count(grid), count);
    ck_assert_uint_eq(dmm_grid_max_value(grid), highest);
}

START_TEST(a_grid_holds_what_it_was_given)
{
    dmm_random random = {(uint64_t)_i};
    plain_grid plain = plain_random(&random, 40, _i % 2 ? 3 : UINT16_MAX);
    dmm_grid *grid = plain_to_grid(&plain);
    assert_grid_matches(grid, &plain, origin);
    assert_summary_matches(grid, &plain);

    voxel_list list = {calloc(plain_volume(&plain), sizeof(dmm_voxel)), 0};
    dmm_grid_walk(grid, collect, &list);
    ck_assert_uint_eq(list.count, dmm_grid_count(grid));
    for (size_t i = list.count; i > 1; i--) {
        const size_t other = dmm_random_below(&random, (uint32_t)i);
        const dmm_voxel swapped = list.voxels[i - 1];
        list.voxels[i - 1] = list.voxels[other];
        list.voxels[other] = swapped;
    }
    dmm_grid *rebuilt = NULL;
    ASSERT_OK(dmm_grid_from_voxels(test_ctx, plain.size, list.voxels, list.count, &rebuilt));
    ck_assert(dmm_grid_equal(grid, rebuilt));
    dmm_grid_free(rebuilt);

    plain.values[dmm_random_below(&random, (uint32_t)plain_volume(&plain))] ^= 1;
    rebuilt = plain_to_grid(&plain);
    ck_assert(!dmm_grid_equal(grid, rebuilt));
    dmm_grid_free(rebuilt);
    dmm_grid_free(grid);
    free(list.voxels);
    free(plain.values);
}
END_TEST

START_TEST(rows_longer_than_any_scratch_work)
{
    dmm_random random = {5};
    plain_grid plain = plain_empty(70000, 2, 1);
    plain_scribble(&plain, &random, _i ? PLAIN_NOISE : PLAIN_BLOCKS, 9);
    dmm_grid *grid = plain_to_grid(&plain);
    dmm_grid *part = NULL;
    const dmm_box box = {{4001, 1, 0}, {69000, 2, 1}};
    ASSERT_OK(dmm_grid_crop(test_ctx, grid, &box, &part));
    assert_grid_matches(part, &plain, box.min);
    assert_summary_matches(grid, &plain);
    dmm_grid_free(part);
    dmm_grid_free(grid);
    free(plain.values);
}
END_TEST

START_TEST(misuse_is_refused)
{
    dmm_grid *grid = NULL;
    ASSERT_FAILS(dmm_grid_new(test_ctx, (uint32_t[]){DMM_MAX_SIDE + 1, 1, 1}, &grid),
                 DMM_ERROR_LIMIT, "1048577x1x1");
    ASSERT_OK(dmm_grid_new(test_ctx, (uint32_t[]){8, 2, 1}, &grid));
    const dmm_run runs[] = {{0, 4, 1}, {3, 5, 2}, {7, 9, 1}};
    ASSERT_FAILS(dmm_grid_set_runs(test_ctx, grid, 0, 0, runs, 2), DMM_ERROR_ARGUMENT, "overlap");
    ASSERT_FAILS(dmm_grid_set_runs(test_ctx, grid, 0, 0, runs + 2, 1), DMM_ERROR_ARGUMENT, "leave");
    ASSERT_OK(dmm_grid_set_runs(test_ctx, grid, 1, 0, runs, 1));
    ASSERT_FAILS(dmm_grid_set_runs(test_ctx, grid, 0, 0, runs, 1), DMM_ERROR_ARGUMENT, "order");
    dmm_grid_free(grid);
}
END_TEST

START_TEST(reliefs_and_hull_match_the_definitions)
{
    dmm_random random = {(uint64_t)_i};
    plain_grid plain = plain_random(&random, _i % 10 ? 12 : 80, 3);
    dmm_grid *grid = plain_to_grid(&plain);
    dmm_reliefs *reliefs = NULL;
    ASSERT_OK(dmm_reliefs_from_grid(test_ctx, grid, &reliefs));
    assert_reliefs_match(reliefs, &plain);
    const dmm_box boxes[] = {dmm_grid_box(grid), dmm_reliefs_box(reliefs)};
    ck_assert(memcmp(&boxes[0], &boxes[1], sizeof boxes[0]) == 0);
    /* The hull is defined for broken reliefs too. */
    for (dmm_face face = 0; _i % 2 && face < DMM_FACES; face++) {
        ASSERT_OK(dmm_reliefs_set(test_ctx, reliefs, face, 0, 0,
                                  dmm_random_below(&random, plain.size[face % 3])));
    }
    plain_grid wanted = plain_hull(reliefs);
    dmm_grid *hull = NULL;
    ASSERT_OK(dmm_reliefs_hull(test_ctx, reliefs, &hull));
    assert_grid_matches(hull, &wanted, origin);
    dmm_grid_free(hull);
    dmm_grid_free(grid);
    dmm_reliefs_free(reliefs);
    free(wanted.values);
    free(plain.values);
}
END_TEST

/* Reuta, Hab Raman and Mozgovoy (2020) print only this matrix of their 15x15x3 torus. */
START_TEST(the_papers_torus_gives_its_matrix)
{
    static const uint32_t m0[3][15] = {{INF, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, INF},
                                       {4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4},
                                       {INF, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, INF}};
    plain_grid ring = plain_empty(15, 15, 3);
    for (size_t i = 0; i < plain_volume(&ring); i++) {
        uint32_t at[3];
        plain_point(&ring, i, at);
        const int x = (int)at[0] - 7;
        const int y = (int)at[1] - 7;
        const uint32_t depth = m0[at[2]][at[1]];
        ring.values[i] = at[0] >= depth && 14 - at[0] >= depth && x * x + y * y > 16;
    }
    dmm_grid *grid = plain_to_grid(&ring);
    dmm_reliefs *reliefs = NULL;
    dmm_grid *hull = NULL;
    ASSERT_OK(dmm_reliefs_from_grid(test_ctx, grid, &reliefs));
    ck_assert_mem_eq(dmm_reliefs_matrix(reliefs, DMM_FACE_MINUS_X), m0, sizeof m0);
    ck_assert_mem_eq(dmm_reliefs_matrix(reliefs, DMM_FACE_PLUS_X), m0, sizeof m0);
    ASSERT_OK(dmm_reliefs_hull(test_ctx, reliefs, &hull));
    ck_assert(dmm_grid_equal(hull, grid));
    dmm_grid_free(hull);
    dmm_grid_free(grid);
    dmm_reliefs_free(reliefs);
    free(ring.values);
}
END_TEST

int main(void)
{
    TCase *tests = test_case_new("grid");
    tcase_add_loop_test(tests, a_grid_holds_what_it_was_given, 0, 30);
    tcase_add_loop_test(tests, rows_longer_than_any_scratch_work, 0, 2);
    tcase_add_test(tests, misuse_is_refused);
    tcase_add_loop_test(tests, reliefs_and_hull_match_the_definitions, 0, 40);
    tcase_add_test(tests, the_papers_torus_gives_its_matrix);
    return test_run("grid", &tests, 1);
}
