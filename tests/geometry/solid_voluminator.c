/* The vote and the octree, against the paper and against one ray at a time. */
#include "libdmm/geometry/volume/voluminator.h"
#include "libdmm/geometry/voxelizer/inside.h"
#include "tests/geometry/solid.h"

#define AT dmm_vec_of

static dmm_volume measure(const dmm_mesh *mesh, dmm_volume_method method, double voxel_size)
{
    const dmm_volume_options options = {
        .struct_size = sizeof options, .method = method, .voxel_size = voxel_size};
    dmm_volume found = {.struct_size = sizeof found};
    ASSERT_OK(dmm_mesh_volume(test_ctx, mesh, &options, &found));
    return found;
}

/* The paper prints 56.58, with two digits exchanged; its 0.79% fits either. */
START_TEST(the_papers_worked_bound_is_reproduced)
{
    const double bound = dmm_voxel_error_bound(2210.8, 1263.4, 0.05);
    ck_assert_double_eq_tol(bound, 56.85, 0.005);
    ck_assert_double_eq_tol(100 * bound / 7159.8, 0.79, 0.005);
}
END_TEST

START_TEST(the_bound_follows_the_polygons_and_holds)
{
    const dmm_volume_method method = _i ? DMM_VOLUME_OCTREE : DMM_VOLUME_VOTE;
    dmm_mesh *box = test_box(AT(0, 0, 0), AT(30, 10, 8));
    move_far_away(box);
    for (int halvings = 0; halvings < 4; halvings++) {
        const double size = 2.0 / (1 << halvings);
        const dmm_volume found = measure(box, method, size);
        /* An area of 1240, and rings of 384 in all. */
        ck_assert_double_eq_tol(found.error_bound, 620 * size + 192 * size * size, 1e-6);
        ck_assert_double_eq_tol(found.volume, 2400, found.error_bound / 10);
        ck_assert_str_eq(found.method, _i ? "octree" : "vote");
    }
    dmm_mesh_free(box);
}
END_TEST

START_TEST(missing_flipped_and_doubled_faces_are_outvoted)
{
    for (unsigned face = 1; face < EVERY; face *= 2) {
        dmm_mesh *mesh = new_mesh();
        add_box(mesh, AT(0, 0, 0), AT(16, 8, 4), (damage){.missing = face, .flipped = 21});
        add_box(mesh, AT(0, 0, 0), AT(16, 8, 4), (damage){.missing = face});
        const dmm_volume found = measure(mesh, _i ? DMM_VOLUME_OCTREE : DMM_VOLUME_VOTE, 0.5);
        ck_assert_double_eq_tol(found.volume, 512, 0.5);
        ck_assert(!found.closed && found.holes == 1);
        dmm_mesh_free(mesh);
    }
}
END_TEST

/* Figures 8 and 9: shapes that no corner of a large cell notices. Two small cubes set the root. */
START_TEST(the_octree_finds_what_lies_between_its_corners)
{
    static const struct {
        double min[3];
        double max[3];
    } SHAPES[] = {{{18, 18, 18}, {22, 22, 22}}, /* within one cell */
                  {{18, 18, 2}, {20, 20, 62}},  /* a tower through cells */
                  {{2, 2, 18}, {62, 62, 20}}};  /* a slab across their edges */
    const dmm_vec min = AT(SHAPES[_i].min[0], SHAPES[_i].min[1], SHAPES[_i].min[2]);
    const dmm_vec max = AT(SHAPES[_i].max[0], SHAPES[_i].max[1], SHAPES[_i].max[2]);
    const dmm_vec sides = dmm_vec_sub(max, min);
    for (int hollow = 0; hollow < 2; hollow++) {
        dmm_mesh *mesh = new_mesh();
        add_box(mesh, min, max, (damage){.flipped = hollow ? EVERY : 0});
        add_box(mesh, AT(0, 0, 0), hollow ? AT(64, 64, 64) : AT(1, 1, 1), (damage){0});
        add_box(mesh, AT(63, 63, 63), AT(64, 64, 64), (damage){.missing = hollow ? EVERY : 0});
        const double shape = sides.x * sides.y * sides.z;
        const double cell = pow(1 + 1.0 / 4096, 3);
        ck_assert_double_eq_tol(measure(mesh, DMM_VOLUME_OCTREE, 1.01).volume / cell,
                                hollow ? 64 * 64 * 64 - shape : shape + 2, 1e-6);
        dmm_mesh_free(mesh);
    }
}
END_TEST

static bool wins_vote(const dmm_skin *skin, dmm_vec point, dmm_quorum quorum)
{
    bool between = false;
    int votes = 0;
    for (int axis = 0; axis < 3; axis++) {
        int crossings[2] = {0, 0};
        for (size_t i = 0; i < skin->face_count; i++) {
            dmm_vec at[3];
            dmm_facet_corners(skin, &skin->faces[i], at);
            const double whole = dmm_area_vector(at[0], at[1], at[2]).at[axis];
            double depth = 0;
            bool hit = true;
            for (int k = 0; k < 3; k++) {
                const double part =
                    dmm_area_vector(point, at[(k + 1) % 3], at[(k + 2) % 3]).at[axis];
                hit &= part / whole > 0;
                depth += part / whole * at[k].at[axis];
            }
            crossings[depth > point.at[axis]] += hit;
        }
        votes += crossings[0] % 2 + crossings[1] % 2;
        between |= crossings[0] % 2 && crossings[1] % 2;
    }
    return votes >= 3 && (between || quorum == DMM_QUORUM_ANY);
}

/* Widths about a word's, and triangles that reach out of the grid. */
START_TEST(the_bitwise_vote_matches_single_rays)
{
    const uint32_t size[3] = {63 + (uint32_t)_i / 2, 9, 7};
    dmm_random random = {(uint64_t)_i};
    dmm_skin skin = {0};
    for (uint32_t i = 0; i < 60; i++) {
        dmm_vec point;
        for (int axis = 0; axis < 3; axis++) {
            point.at[axis] = size[axis] * (1.4 * dmm_random_unit(&random) - 0.2);
        }
        ASSERT_OK(dmm_skin_add_vertex(test_ctx, &skin, point));
        if (i % 3 == 2) {
            ASSERT_OK(dmm_skin_add_face(test_ctx, &skin, (dmm_facet){.corner = {i - 2, i - 1, i}}));
        }
    }
    const dmm_quorum quorum = _i % 2 ? DMM_QUORUM_BETWEEN : DMM_QUORUM_ANY;
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_inside_by_vote(test_ctx, &skin, size, quorum, &grid));
    size_t wrong = 0;
    for (uint32_t i = 0; i < size[0] * size[1] * size[2]; i++) {
        const uint32_t x = i % size[0];
        const uint32_t y = i / size[0] % size[1];
        const uint32_t z = i / size[0] / size[1];
        wrong +=
            dmm_grid_get(grid, x, y, z) != wins_vote(&skin, AT(x + 0.5, y + 0.5, z + 0.5), quorum);
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert_uint_gt(dmm_grid_count(grid), 100);
    dmm_grid_free(grid);
    dmm_skin_release(&skin);
}
END_TEST

START_TEST(bad_options_and_tiny_voxels_are_refused)
{
    dmm_mesh *box = test_box(AT(0, 0, 0), AT(1, 1, 1));
    dmm_volume found = {.struct_size = sizeof found};
    dmm_volume_options options = {sizeof options, DMM_VOLUME_CUBES, 0, 0, 0};
    ASSERT_FAILS(dmm_mesh_volume(test_ctx, box, &options, &found), DMM_ERROR_ARGUMENT, "clouds");
    options = (dmm_volume_options){sizeof options, DMM_VOLUME_VOTE, NAN, 0, 0};
    ASSERT_FAILS(dmm_mesh_volume(test_ctx, box, &options, &found), DMM_ERROR_ARGUMENT, "voxel");
    options = (dmm_volume_options){sizeof options, DMM_VOLUME_VOTE, 1e-4, 0, 0};
    ASSERT_FAILS(dmm_mesh_volume(test_ctx, box, &options, &found), DMM_ERROR_LIMIT, "voxels");
    options.method = DMM_VOLUME_OCTREE;
    ASSERT_FAILS(dmm_mesh_volume(test_ctx, box, &options, &found), DMM_ERROR_LIMIT, "voxels");
    dmm_mesh_free(box);
}
END_TEST

TCase *voluminator_cases(void)
{
    TCase *tests = test_case_new("voluminator");
    tcase_add_test(tests, the_papers_worked_bound_is_reproduced);
    tcase_add_loop_test(tests, the_bound_follows_the_polygons_and_holds, 0, 2);
    tcase_add_loop_test(tests, missing_flipped_and_doubled_faces_are_outvoted, 0, 2);
    tcase_add_loop_test(tests, the_octree_finds_what_lies_between_its_corners, 0, 3);
    tcase_add_loop_test(tests, the_bitwise_vote_matches_single_rays, 0, 6);
    tcase_add_test(tests, bad_options_and_tiny_voxels_are_refused);
    return tests;
}
