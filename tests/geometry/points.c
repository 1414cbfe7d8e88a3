/* The parts of the cloud estimators, each against a plain reference, and then the whole. */
#include "libdmm/geometry/kdtree.h"
#include "libdmm/geometry/pca.h"
#include "libdmm/geometry/points/cubes.h"
#include "libdmm/geometry/points/cut.h"
#include "libdmm/geometry/points/predicates.h"
#include "libdmm/geometry/points/signs.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_POINTS = 5000 };

static dmm_vec points[MOST_POINTS];

static dmm_vec random_point(dmm_random *random)
{
    dmm_vec point;
    for (int axis = 0; axis < 3; axis++) {
        point.at[axis] = dmm_random_unit(random) - 0.5;
    }
    return point;
}

static bool count_point(void *user, uint32_t index, dmm_vec point)
{
    *(size_t *)user += dmm_vec_distance_squared(points[index], point) == 0;
    return true;
}

START_TEST(the_tree_agrees_with_a_full_search)
{
    const size_t count = (size_t[]){1, 17, MOST_POINTS}[_i];
    dmm_random random = {3};
    for (size_t i = 0; i < count; i++) {
        points[i] = i % 7 == 6 ? points[i - 1] : random_point(&random);
    }
    dmm_kdtree *tree = NULL;
    ASSERT_OK(dmm_kdtree_new(test_ctx, points, count, &tree));
    for (int trial = 0; trial < 50; trial++) {
        const dmm_vec query = random_point(&random);
        dmm_neighbor found[9];
        const size_t found_count = dmm_kdtree_neighbors(tree, query, DMM_COUNT_OF(found), found);
        ck_assert_uint_eq(found_count, DMM_MIN(count, DMM_COUNT_OF(found)));
        const dmm_neighbor last = found[found_count - 1];
        ck_assert(dmm_vec_distance_squared(points[last.index], query) == last.distance_squared);
        size_t nearer = 0;
        size_t in_ball = 0;
        double least = INFINITY;
        for (size_t i = 0; i < count; i++) {
            const double distance = dmm_vec_distance_squared(points[i], query);
            nearer += distance < last.distance_squared;
            in_ball += distance <= 0.25 * 0.25;
            least = fmin(least, distance);
        }
        size_t visited = 0;
        ck_assert(dmm_kdtree_in_ball(tree, query, 0.25, count_point, &visited));
        ck_assert(nearer < found_count && visited == in_ball);
        ck_assert(dmm_kdtree_nearest(tree, query).distance_squared == least);
    }
    dmm_kdtree_free(tree);
}
END_TEST

START_TEST(principal_axes_of_a_far_cross)
{
    const dmm_vec axes[] = {dmm_vec_of(2, 2, -1), dmm_vec_of(-1, 2, 2), dmm_vec_of(2, -1, 2)};
    for (int i = 0; i < 6; i++) {
        const int arm = i / 2;
        points[i] = dmm_vec_step(dmm_vec_of(5e6, 6e6, 0), axes[arm], (i % 2 ? -1 : 1) * (arm + 1));
    }
    const dmm_pca pca = dmm_pca_of(points, 6);
    for (int i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(pca.variances[i], 3 * (3 - i) * (3 - i), 1e-9);
        ck_assert_double_eq_tol(fabs(dmm_vec_dot(pca.axes[i], axes[2 - i])), 3, 1e-9);
    }
    const dmm_vec back = dmm_pca_to_world(&pca, dmm_pca_to_local(&pca, points[3]));
    ck_assert(dmm_vec_distance_squared(back, points[3]) < 1e-16);
}
END_TEST

/* The corners of any box lie on one sphere. One step off it is far below what doubles resolve. */
START_TEST(predicates_are_exact)
{
    dmm_random random = {4};
    for (int trial = 0; trial < 200; trial++) {
        const double x = 0x1p28 + dmm_random_below(&random, 1U << 28);
        const double y = 0x1p28 + dmm_random_below(&random, 1U << 28);
        for (int off = -1; off <= 1; off++) {
            const dmm_vec corners[] = {dmm_vec_of(-x, -y, -1 - off), dmm_vec_of(0, -y, -1 - off),
                                       dmm_vec_of(-x, 0, -1 - off), dmm_vec_of(-x, -y, 1 - off)};
            ck_assert_int_eq(dmm_in_sphere_sign(corners), off == 0);
            const dmm_vec rows[] = {dmm_vec_of(x, x - 1, y), dmm_vec_of(x + 1, x, y),
                                    dmm_vec_of(2 * x + 1, 2 * x - 1, 2 * y + off)};
            ck_assert_int_eq(dmm_triple_product_sign(rows), off);
        }
    }
}
END_TEST

static dmm_delaunay triangulate(size_t count)
{
    uint32_t order[MOST_POINTS];
    for (uint32_t i = 0; i < count; i++) {
        order[i] = i;
    }
    dmm_delaunay space;
    ASSERT_OK(dmm_delaunay_build(test_ctx, points, order, count, &space));
    return space;
}

static bool is_delaunay(const dmm_delaunay *space, uint32_t index)
{
    const dmm_tetra *cell = &space->cells[index];
    bool right = true;
    for (size_t point = 0; point < space->point_count; point++) {
        dmm_vec corners[4];
        for (int i = 0; i < 4; i++) {
            corners[i] = dmm_vec_sub(space->lattice[cell->corner[i]], space->lattice[point]);
        }
        right &= dmm_in_sphere_sign(corners) <= 0;
    }
    for (int face = 0; face < 4; face++) {
        if (cell->beyond[face] != DMM_NO_CELL) {
            const dmm_tetra *other = &space->cells[cell->beyond[face]];
            right &= other->beyond[dmm_tetra_face_towards(other, index)] == index;
        }
    }
    return right;
}

/* At random; on a lattice, with repeats; in a plane; on a sphere. */
START_TEST(cells_are_empty_and_fill_space)
{
    enum { COUNT = 200 };
    dmm_random random = {5};
    for (size_t i = 0; i < COUNT; i++) {
        const dmm_vec p = random_point(&random);
        points[i] = (dmm_vec[]){p, dmm_vec_of(floor(4 * p.x), floor(4 * p.y), floor(5 * p.z)),
                                dmm_vec_of(p.x, p.y, 0), dmm_vec_unit(p)}[_i];
    }
    dmm_delaunay space = triangulate(COUNT);
    double volume = 0;
    for (uint32_t i = 0; i < space.cell_count; i++) {
        const dmm_tetra *cell = &space.cells[i];
        const dmm_vec edge =
            dmm_vec_sub(space.lattice[cell->corner[1]], space.lattice[cell->corner[0]]);
        volume += fabs(dmm_vec_dot(edge, dmm_tetra_face_normal(&space, cell, 0))) / 6;
        ck_assert(is_delaunay(&space, i));
    }
    ck_assert_double_eq_tol(volume / 0x1p87, 8.0 / 3, 1e-9);
    dmm_delaunay_release(&space);
}
END_TEST

static double cost_of(const dmm_delaunay *space, const dmm_tetra_costs *costs, uint32_t inside)
{
    double cost = 0;
    for (size_t i = 0; i < space->cell_count; i++) {
        for (int face = 0; face < 4 && (inside >> i & 1); face++) {
            const uint32_t other = space->cells[i].beyond[face];
            cost += other == DMM_NO_CELL || (inside >> other & 1) ? 0 : costs[i].faces[face];
        }
        cost -= inside >> i & 1 ? costs[i].gain : 0;
    }
    return cost;
}

START_TEST(the_cut_is_the_cheapest_of_all)
{
    dmm_random random = {6};
    for (int trial = 0; trial < 30; trial++) {
        for (int i = 0; i < 3; i++) {
            points[i] = random_point(&random);
        }
        dmm_delaunay space = triangulate(3);
        dmm_tetra_costs costs[16] = {{0}};
        dmm_tetra_costs used[16];
        bool inside[16];
        ck_assert(space.cell_count <= DMM_COUNT_OF(costs));
        for (size_t i = 0; i < space.cell_count; i++) {
            costs[i].gain = (float)dmm_random_below(&random, 21) - 10;
            for (int face = 0; face < 4; face++) {
                const bool border = space.cells[i].beyond[face] == DMM_NO_CELL;
                costs[i].faces[face] = border ? 0 : (float)dmm_random_below(&random, 5);
            }
            used[i] = costs[i];
        }
        ASSERT_OK(dmm_minimum_cut(test_ctx, &space, used, inside));
        uint32_t found = 0;
        for (size_t i = 0; i < space.cell_count; i++) {
            found |= (uint32_t)inside[i] << i;
        }
        double least = 0;
        for (uint32_t choice = 0; choice < 1U << space.cell_count; choice++) {
            least = fmin(least, cost_of(&space, costs, choice));
        }
        ck_assert(cost_of(&space, costs, found) == least);
        dmm_delaunay_release(&space);
    }
}
END_TEST

/* One vote in twenty is wrong, which would mislead any spanning tree. */
START_TEST(signs_survive_wrong_votes)
{
    enum { SIDE = 40, NODES = SIDE * SIDE };
    static dmm_sign_vote votes[4 * NODES];
    int8_t truth[NODES];
    int8_t signs[NODES];
    dmm_random random = {7};
    for (size_t i = 0; i < NODES; i++) {
        truth[i] = (int8_t)(dmm_random_below(&random, 2) ? 1 : -1);
    }
    size_t count = DMM_COUNT_OF(votes);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t a = i / 4;
        const uint32_t b = (a + (uint32_t[]){1, SIDE - 1, SIDE, SIDE + 1}[i % 4]) % NODES;
        const double weight = dmm_random_unit(&random) * (dmm_random_below(&random, 20) ? 1 : -0.8);
        votes[i] = (dmm_sign_vote){{a, b}, (float)(weight * truth[a] * truth[b])};
    }
    ASSERT_OK(dmm_sign_votes_merge(test_ctx, votes, &count, NODES));
    ASSERT_OK(dmm_sign_votes_solve(test_ctx, votes, count, NODES, signs));
    int alike = 0;
    for (size_t i = 0; i < NODES; i++) {
        alike += signs[i] * truth[i];
    }
    ck_assert_int_gt(abs(alike), NODES * 98 / 100);
}
END_TEST

START_TEST(faces_follow_the_papers_rules)
{
    static const struct {
        dmm_intercept met[4];
        size_t count;
        dmm_judgement judgement;
    } faces[] = {
        {{{0, 0}}, 0, DMM_OUTSIDE},
        {{{5, 0.1}, {5.2, 0.2}, {5.1, 0.3}}, 3, DMM_INSIDE},
        {{{5, 0.1}, {9, 0.2}}, 2, DMM_DISCARDED},               /* two clusters */
        {{{5, 0.1}, {5.9, 0.2}, {6.8, 0.3}}, 3, DMM_DISCARDED}, /* one, but along a tangent */
        /* Four are too many. One step of shrinking, to 0.45, leaves just the first two. */
        {{{5, 0.1}, {5.1, 0.44}, {9, 0.46}, {9, 0.49}}, 4, DMM_INSIDE},
        {{{5, 0.1}, {5.1, 0.2}, {9, 0.44}, {9, 0.49}}, 4, DMM_DISCARDED}};
    for (size_t i = 0; i < DMM_COUNT_OF(faces); i++) {
        ck_assert_int_eq(dmm_cubes_judge(faces[i].met, faces[i].count, 1, 1), faces[i].judgement);
    }
}
END_TEST

static dmm_volume measure(size_t count, dmm_volume_method method)
{
    dmm_cloud *cloud = NULL;
    ASSERT_OK(dmm_cloud_new(test_ctx, &cloud));
    ASSERT_OK(dmm_cloud_add_points(test_ctx, cloud, (const double *)points, NULL, NULL, count));
    const dmm_volume_options options = {.struct_size = sizeof options, .method = method};
    dmm_volume found = {.struct_size = sizeof found};
    ASSERT_OK(dmm_cloud_volume(test_ctx, cloud, &options, &found));
    dmm_cloud_free(cloud);
    return found;
}

/* In map coordinates, with copies and a wild point. */
START_TEST(a_sphere_on_any_number_of_threads)
{
    const dmm_volume_method method = _i ? DMM_VOLUME_CUBES : DMM_VOLUME_AUTO;
    dmm_random random = {8};
    for (size_t i = 0; i < MOST_POINTS; i++) {
        const dmm_vec on_sphere = dmm_vec_unit(random_point(&random));
        points[i] = i % 10 == 9 ? points[i - 5] : dmm_vec_add(on_sphere, dmm_vec_of(6e5, 5e6, 80));
    }
    points[0] = dmm_vec_of(-1e308, 1e308, 0);
    dmm_context_set_threads(test_ctx, 1);
    const dmm_volume alone = measure(MOST_POINTS, method);
    dmm_context_set_threads(test_ctx, 3);
    ck_assert(measure(MOST_POINTS, method).volume == alone.volume);
    ck_assert_double_eq_tol(alone.volume / (4 * M_PI / 3), 1, _i ? 0.07 : 0.0005);
    ck_assert(alone.closed && alone.duplicate_points == MOST_POINTS / 10);
    ck_assert(_i || alone.outliers == 1);
}
END_TEST

/* One place; a line; two skew lines; a plane; dust; five points. */
START_TEST(no_solid_gives_no_number)
{
    dmm_random random = {9};
    for (size_t i = 0; i < 600; i++) {
        const dmm_vec p = random_point(&random);
        points[i] = (dmm_vec[]){dmm_vec_of(1, 2, 3),
                                dmm_vec_of(p.x, p.x, 0),
                                i % 2 ? dmm_vec_of(p.x, 0, 0) : dmm_vec_of(0, p.x, 1),
                                dmm_vec_of(p.x, p.y, 7),
                                p,
                                i < 5 ? p : points[i % 5]}[_i];
    }
    const dmm_volume found = measure(600, DMM_VOLUME_AUTO);
    ck_assert(isnan(found.volume) && found.reason && !found.closed);
    ck_assert(found.sparse || found.one_sided);
}
END_TEST

START_TEST(numbers_of_every_size_do_no_harm)
{
    dmm_random random = {10};
    for (size_t i = 0; i < 600; i++) {
        const dmm_vec p = random_point(&random);
        points[i] = dmm_vec_scale(p, pow(10, 400 * p.x - 110));
    }
    ck_assert(!measure(600, DMM_VOLUME_AUTO).closed);
    ck_assert(!measure(600, DMM_VOLUME_CUBES).closed);
}
END_TEST

int main(void)
{
    TCase *parts = test_case_new("parts");
    tcase_add_loop_test(parts, the_tree_agrees_with_a_full_search, 0, 3);
    tcase_add_test(parts, principal_axes_of_a_far_cross);
    tcase_add_test(parts, predicates_are_exact);
    tcase_add_loop_test(parts, cells_are_empty_and_fill_space, 0, 4);
    tcase_add_test(parts, the_cut_is_the_cheapest_of_all);
    tcase_add_test(parts, signs_survive_wrong_votes);
    tcase_add_test(parts, faces_follow_the_papers_rules);
    TCase *volumes = test_case_new("volumes");
    tcase_add_loop_test(volumes, a_sphere_on_any_number_of_threads, 0, 2);
    tcase_add_loop_test(volumes, no_solid_gives_no_number, 0, 6);
    tcase_add_test(volumes, numbers_of_every_size_do_no_harm);
    TCase *const cases[] = {parts, volumes};
    return test_run("points", cases, DMM_COUNT_OF(cases));
}
