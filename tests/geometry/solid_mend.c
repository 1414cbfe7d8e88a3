/* The methods auto and exact on shapes whose volume is known. */
#include "libdmm/geometry/mending/mend.h"
#include "tests/geometry/solid.h"

#define AT dmm_vec_of
#define ASSERT_NEAR(got, wanted, share) ck_assert_double_eq_tol(got, wanted, (share) * (wanted))

static const damage SOUND = {0};
static const damage INSIDE_OUT = {.flipped = EVERY};

/* Frees the mesh. */
static dmm_volume measure_by(dmm_mesh *mesh, dmm_volume_method method)
{
    const dmm_volume_options options = {.struct_size = sizeof options, .method = method};
    dmm_volume found = {.struct_size = sizeof found};
    ASSERT_OK(dmm_mesh_volume(test_ctx, mesh, &options, &found));
    dmm_mesh_free(mesh);
    return found;
}

static dmm_volume measure(dmm_mesh *mesh)
{
    return measure_by(mesh, DMM_VOLUME_AUTO);
}

/* 30 x 10 x 8, which holds 2400. */
static dmm_mesh *house(damage harm)
{
    dmm_mesh *mesh = new_mesh();
    add_box(mesh, AT(0, 0, 0), AT(30, 10, 8), harm);
    return mesh;
}

START_TEST(closed_shapes_are_exact_even_in_map_coordinates)
{
    dmm_mesh *mesh = _i ? test_torus(3, 1, 24) : test_sphere(2, 24);
    const double volume = test_signed_volume(mesh);
    move_far_away(mesh);
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, volume, 1e-9);
    ck_assert_str_eq(found.method, "exact");
    ck_assert(found.closed && found.error_bound == 0 && !found.reason);
    ck_assert(found.holes + found.flipped_faces + found.duplicate_faces == 0);
    ck_assert(found.degenerate_faces == 0 && found.overlap == 0);
}
END_TEST

START_TEST(every_choice_of_flipped_faces_is_counted_and_mended)
{
    for (unsigned flipped = 0; flipped <= EVERY; flipped++) {
        const dmm_volume found = measure_by(house((damage){.flipped = flipped}), DMM_VOLUME_EXACT);
        ASSERT_NEAR(found.volume, 2400.0, 1e-12);
        ck_assert_int_eq((int)found.flipped_faces, __builtin_popcount(flipped));
    }
}
END_TEST

START_TEST(any_one_or_two_missing_faces_are_restored)
{
    static const double AREAS[] = {80, 240, 300};
    for (unsigned first = 0; first < 6; first++) {
        for (unsigned second = first; second < 6; second++) {
            dmm_mesh *mesh = house((damage){.missing = 1U << first | 1U << second, .flipped = 9});
            move_far_away(mesh);
            const dmm_volume found = measure(mesh);
            ASSERT_NEAR(found.volume, 2400.0, 1e-8);
            ASSERT_NEAR(found.hole_area,
                        AREAS[first % 3] + (first == second ? 0 : AREAS[second % 3]), 1e-8);
            ck_assert_uint_eq(found.holes, second == first + 3 ? 2 : 1);
            ck_assert(!found.closed && isnan(found.error_bound));
            ck_assert_str_eq(found.method, "capped");
        }
    }
}
END_TEST

START_TEST(exact_refuses_an_open_mesh_and_names_an_overlap)
{
    dmm_volume found = measure_by(house((damage){.missing = ROOF}), DMM_VOLUME_EXACT);
    ck_assert(isnan(found.volume) && found.holes == 1 && strstr(found.reason, "open"));

    dmm_mesh *mesh = house(SOUND);
    add_box(mesh, AT(25, 2, 2), AT(35, 6, 6), SOUND);
    found = measure_by(mesh, DMM_VOLUME_EXACT);
    ASSERT_NEAR(found.volume, 2560.0, 1e-12);
    ASSERT_NEAR(found.overlap, 80.0, 0.01);
    ck_assert(strstr(found.reason, "overlap") && isnan(found.error_bound));
}
END_TEST

/* A reversed polygon is cut along its other diagonal, so its triangles are no twins. */
START_TEST(doubled_and_double_sided_faces_count_once)
{
    const bool as_triangles = _i;
    for (unsigned doubled = 1; doubled <= EVERY; doubled++) {
        dmm_mesh *mesh = house(SOUND);
        add_box(mesh, AT(0, 0, 0), AT(30, 10, 8),
                (damage){.missing = ~doubled, .flipped = doubled % 3 ? EVERY : 0});
        for (uint32_t i = 0; as_triangles && i < mesh->triangle_count; i++) {
            mesh->polygons[i] = i;
            mesh->polygon_count = i + 1;
        }
        const dmm_volume found = measure(mesh);
        ASSERT_NEAR(found.volume, 2400.0, 1e-12);
        ck_assert(found.closed && found.flipped_faces == 0);
        ck_assert_int_eq((int)found.duplicate_faces, __builtin_popcount(doubled) << as_triangles);
    }
}
END_TEST

START_TEST(faces_without_area_are_counted)
{
    dmm_mesh *mesh = test_box(AT(0, 0, 0), AT(1, 1, 1));
    ASSERT_OK(dmm_mesh_add_vertices(test_ctx, mesh, (double[]){2, 2, 2, 3, 3, 3, 4, 4, 4}, 0, 3));
    ASSERT_OK(dmm_mesh_add_triangles(test_ctx, mesh, (uint32_t[]){0, 0, 1, 8, 9, 10}, 2));
    const dmm_volume found = measure(mesh);
    ck_assert(found.closed && found.degenerate_faces == 2);
    ASSERT_NEAR(found.volume, 1.0, 1e-12);
}
END_TEST

START_TEST(t_junctions_close_and_pass_the_orientation_on)
{
    dmm_mesh *mesh = house((damage){.missing = ROOF});
    add_polygon(mesh, (double[]){0, 0, 8, 7, 0, 8, 7, 10, 8, 0, 10, 8}, 4, 0);
    add_polygon(mesh, (double[]){7, 0, 8, 7, 4, 8, 30, 4, 8, 30, 0, 8}, 4, 0);
    add_polygon(mesh, (double[]){7, 4, 8, 30, 4, 8, 30, 10, 8, 7, 10, 8}, 4, 0);
    move_far_away(mesh);
    const dmm_volume found = measure_by(mesh, DMM_VOLUME_EXACT);
    ASSERT_NEAR(found.volume, 2400.0, 1e-8);
    ck_assert(found.closed && found.flipped_faces == 1);
}
END_TEST

START_TEST(a_soup_of_drifting_faces_holds_together)
{
    static const struct {
        double distance;
        double error;
        bool closed;
    } CASES[] = {{1e-12, 1e-9, true}, {1e-5, 1e-5, true}, {3e-3, 3e-3, false}, {0.02, 0.02, false}};
    dmm_mesh *torus = test_torus(3, 1, 16);
    const double volume = test_signed_volume(torus);
    dmm_mesh *mesh = new_mesh();
    add_part(mesh, torus,
             (damage){.flipped = 21, .shifted = EVERY, .distance = CASES[_i].distance});
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, volume, CASES[_i].error);
    ck_assert(found.closed == CASES[_i].closed);
}
END_TEST

START_TEST(shifted_faces_do_not_change_the_volume)
{
    static const unsigned SHIFTED[] = {ROOF, ROOF | FLOOR, ROOF | SOUTH};
    const dmm_volume found = measure(house((damage){.shifted = SHIFTED[_i], .distance = 0.3}));
    ASSERT_NEAR(found.volume, 2400.0, 1e-9);
    ck_assert(!found.closed);
}
END_TEST

START_TEST(rays_vote_where_faces_are_far_apart)
{
    /* Six planes that overshoot each other, like a house of cards. */
    dmm_mesh *mesh = new_mesh();
    for (int axis = 0; axis < 3; axis++) {
        dmm_vec min = AT(-0.5, -0.5, -0.5);
        dmm_vec max = AT(10.5, 10.5, 10.5);
        min.at[axis] = 0;
        max.at[axis] = 10;
        add_box(mesh, min, max, (damage){.missing = ~(9U << axis)});
    }
    const dmm_volume found = measure(mesh);
    ck_assert_str_eq(found.method, "vote");
    ck_assert(strstr(found.reason, "estimate"));
    /* The cube, and over each face a layer that four rays find enclosed. */
    ASSERT_NEAR(found.volume, 1000.0 + 6 * 50, 0.02);
}
END_TEST

START_TEST(a_nested_shell_is_a_cavity_only_when_it_faces_the_other_way)
{
    const bool outer_flipped = _i & 1;
    const bool inner_flipped = _i & 2;
    dmm_mesh *mesh = house(outer_flipped ? INSIDE_OUT : SOUND);
    add_box(mesh, AT(1, 1, 1), AT(11, 6, 5), inner_flipped ? INSIDE_OUT : SOUND);
    add_box(mesh, AT(40, 0, 0), AT(42, 2, 2), INSIDE_OUT);
    const bool hollow = outer_flipped != inner_flipped;
    ASSERT_NEAR(measure(mesh).volume, hollow ? 2208.0 : 2408.0, hollow ? 1e-12 : 1e-4);
}
END_TEST

START_TEST(overlapping_parts_give_their_union)
{
    static const damage HARMS[] = {{0}, {.flipped = EVERY}, {.missing = WEST}, {.flipped = ROOF}};
    dmm_mesh *mesh = house(SOUND);
    add_box(mesh, AT(20, 2, 0), AT(40, 6, 6), HARMS[_i]);
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, 2640.0, 1e-4);
    ASSERT_NEAR(found.overlap, 240.0, 1e-3);
    ck_assert_str_eq(found.method, "union");
}
END_TEST

/* The wall between two houses is given by both, one or neither, and faces are flipped. */
START_TEST(party_walls_do_not_count)
{
    dmm_random random = {7};
    for (unsigned round = 0; round < 200; round++) {
        const unsigned missing = round % 4 < 2 ? 0 : WEST;
        const unsigned flipped = round < 4 ? 0 : dmm_random_below(&random, EVERY + 1);
        dmm_mesh *mesh = house((damage){.missing = round % 2 ? EAST : 0});
        add_box(mesh, AT(30, 0, 0), AT(40, 10, 8), (damage){missing, flipped, 0, 0, 0});
        const dmm_volume found = measure(mesh);
        ASSERT_NEAR(found.volume, 3200.0, flipped ? 1e-4 : 1e-12);
        ck_assert(found.closed);
    }
}
END_TEST

/* Cubes that touch along faces, edges and corners, every face given once or both ways. */
START_TEST(random_blocks_add_up)
{
    dmm_random random = {(uint64_t)_i};
    dmm_mesh *mesh = new_mesh();
    double blocks = 0;
    for (int cell = 0; cell < 36; cell++) {
        const int layer = cell / 12;
        const dmm_vec min = AT(cell % 3, cell / 3 % 4, layer);
        const dmm_vec max = dmm_vec_add(min, AT(1, 1, 1));
        if (dmm_random_below(&random, 2)) {
            blocks++;
            add_box(mesh, min, max, SOUND);
            add_box(mesh, min, max, (damage){.missing = _i % 2 ? 0 : EVERY, .flipped = EVERY});
        }
    }
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, blocks, 1e-12);
    ck_assert(found.closed);
}
END_TEST

START_TEST(fins_and_stray_sheets_add_nothing)
{
    dmm_mesh *mesh = house(SOUND);
    add_polygon(mesh, (double[]){0, 0, 8, 30, 0, 8, 30, -2, 7, 0, -2, 7}, 4, 0);
    add_polygon(mesh, (double[]){-5, -5, 3, 50, -5, 3, 50, 20, 3, -5, 20, 3}, 4, 0);
    ASSERT_NEAR(measure(mesh).volume, 2400.0, 1e-12);
}
END_TEST

START_TEST(a_building_without_walls_is_the_space_under_its_roof)
{
    dmm_mesh *mesh = house((damage){.missing = EVERY & ~FLOOR});
    add_polygon(mesh, (double[]){0, 0, 8, 30, 0, 8, 30, 5, 12, 0, 5, 12}, 4, 0);
    add_polygon(mesh, (double[]){0, 5, 12, 30, 5, 12, 30, 10, 8, 0, 10, 8}, 4, 0);
    ASSERT_OK(dmm_mesh_set_name(test_ctx, mesh, "barn"));
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, 3000.0, 1e-12);
    ck_assert(!found.closed && strstr(found.reason, "walls"));
}
END_TEST

START_TEST(a_missing_ring_is_one_hole)
{
    dmm_mesh *mesh = house((damage){.missing = FLOOR | ROOF});
    add_box(mesh, AT(5, 2, 0), AT(15, 7, 8), (damage){.missing = FLOOR | ROOF, .flipped = EVERY});
    const dmm_volume found = measure(mesh);
    ASSERT_NEAR(found.volume, 2000.0, 1e-12);
    ASSERT_NEAR(found.hole_area, 500.0, 1e-12);
    ck_assert(found.holes == 2 && found.flipped_faces == 0);
}
END_TEST

/* The lid is a concave quadrilateral with one corner raised a little. */
START_TEST(a_warped_polygon_counts_as_its_fan)
{
    const double ring[4][3] = {{0, 0, 1}, {4, 1, 1.01}, {8, 0, 1}, {4, 6, 1}};
    dmm_mesh *mesh = new_mesh();
    add_polygon(mesh, (const double *)ring, 4, 0);
    for (int i = 0; i < 4; i++) {
        const double *a = ring[i];
        const double *b = ring[(i + 1) % 4];
        add_polygon(mesh, (double[]){b[0], b[1], b[2], a[0], a[1], a[2], 4, 3, 0}, 3, 0);
    }
    /* The tetrahedra from the apex to (0, 2, 3) and, facing down, to (0, 1, 2). */
    ASSERT_NEAR(measure(mesh).volume, 8 - 8 * 1.03 / 6, 1e-12);
}
END_TEST

START_TEST(what_encloses_nothing_has_no_volume)
{
    dmm_mesh *slanted = house((damage){.missing = EVERY & ~ROOF});
    move_far_away(slanted);
    dmm_volume found = measure(slanted);
    ck_assert(isnan(found.volume) && !found.closed && strstr(found.reason, "nothing"));
    found = measure(new_mesh());
    ck_assert(isnan(found.volume) && !found.closed && strstr(found.reason, "no faces"));
    found = measure(test_box(AT(-9e59, 0, 0), AT(9e59, 1, 1)));
    ck_assert(isnan(found.volume) && strstr(found.reason, "1e60"));
}
END_TEST

/* Whatever comes in, mending must leave no open edge, or the voxelizer would draw streaks. */
START_TEST(random_triangles_mend_into_closed_shells)
{
    dmm_random random = {(uint64_t)_i};
    dmm_mesh *mesh = new_mesh();
    for (int i = 0; i < 4 + 3 * _i; i++) {
        double corners[9];
        for (int k = 0; k < 9; k++) {
            corners[k] = dmm_random_below(&random, 3) + _i % 3 * 1e-4 * dmm_random_unit(&random);
        }
        add_polygon(mesh, corners, 3, 0);
    }
    dmm_mended mended;
    ASSERT_OK(dmm_mend(test_ctx, mesh, &mended));
    dmm_mesh *result = new_mesh();
    const dmm_skin *skin = &mended.skin;
    ASSERT_OK(dmm_mesh_add_vertices(test_ctx, result, (const double *)skin->vertices, NULL,
                                    skin->vertex_count));
    for (size_t i = 0; i < skin->face_count; i++) {
        ASSERT_OK(dmm_mesh_add_triangles(test_ctx, result, skin->faces[i].corner, 1));
    }
    ck_assert_uint_eq(test_open_edges(result), 0);
    dmm_mesh_free(result);
    dmm_mended_release(&mended);
    ck_assert(!(measure(mesh).volume > 8.1));
}
END_TEST

TCase *mending_cases(void)
{
    TCase *tests = test_case_new("mending");
    tcase_add_loop_test(tests, closed_shapes_are_exact_even_in_map_coordinates, 0, 2);
    tcase_add_test(tests, every_choice_of_flipped_faces_is_counted_and_mended);
    tcase_add_test(tests, any_one_or_two_missing_faces_are_restored);
    tcase_add_test(tests, exact_refuses_an_open_mesh_and_names_an_overlap);
    tcase_add_loop_test(tests, doubled_and_double_sided_faces_count_once, 0, 2);
    tcase_add_test(tests, faces_without_area_are_counted);
    tcase_add_test(tests, t_junctions_close_and_pass_the_orientation_on);
    tcase_add_loop_test(tests, a_soup_of_drifting_faces_holds_together, 0, 4);
    tcase_add_loop_test(tests, shifted_faces_do_not_change_the_volume, 0, 3);
    tcase_add_test(tests, rays_vote_where_faces_are_far_apart);
    tcase_add_loop_test(tests, a_nested_shell_is_a_cavity_only_when_it_faces_the_other_way, 0, 4);
    tcase_add_loop_test(tests, overlapping_parts_give_their_union, 0, 4);
    tcase_add_test(tests, party_walls_do_not_count);
    tcase_add_loop_test(tests, random_blocks_add_up, 0, 30);
    tcase_add_test(tests, fins_and_stray_sheets_add_nothing);
    tcase_add_test(tests, a_building_without_walls_is_the_space_under_its_roof);
    tcase_add_test(tests, a_missing_ring_is_one_hole);
    tcase_add_test(tests, a_warped_polygon_counts_as_its_fan);
    tcase_add_test(tests, what_encloses_nothing_has_no_volume);
    tcase_add_loop_test(tests, random_triangles_mend_into_closed_shells, 0, 24);
    return tests;
}
