/* The mesh builder, polygon triangulation and surface extraction. */
#include "tests/support/shapes.h"
#include "tests/support/support.h"

#include <stdlib.h>

enum { MAX_RINGS = 512 };

/* Rings in the plane, added to the mesh on a tilted plane or on z = 0. */
typedef struct drawing {
    dmm_mesh *mesh;
    uint32_t ring_sizes[MAX_RINGS];
    size_t ring_count;
    bool tilted;
} drawing;

static drawing start_drawing(bool tilted)
{
    drawing d = {.ring_count = 1, .tilted = tilted};
    ASSERT_OK(dmm_mesh_new(test_ctx, &d.mesh));
    return d;
}

static void draw(drawing *d, double x, double y)
{
    const dmm_vec point =
        d->tilted ? dmm_vec_of(500000 + 0.6 * x, 5400000 + 0.8 * x, 100 + y) : dmm_vec_of(x, y, 0);
    if (dmm_mesh_add_vertices(test_ctx, d->mesh, point.at, NULL, 1) != DMM_OK) {
        ck_abort();
    }
    d->ring_sizes[d->ring_count - 1]++;
}

static void draw_all(drawing *d, const double (*points)[2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        draw(d, points[i][0], points[i][1]);
    }
}

static void triangulate(drawing *d)
{
    uint32_t *indices = calloc(d->mesh->vertex_count + 1, sizeof *indices);
    ck_assert_ptr_nonnull(indices);
    for (uint32_t i = 0; i < d->mesh->vertex_count; i++) {
        indices[i] = i;
    }
    const dmm_polygon polygon = {.struct_size = sizeof polygon,
                                 .indices = indices,
                                 .ring_sizes = d->ring_sizes,
                                 .ring_count = d->ring_count};
    ASSERT_OK(dmm_mesh_add_polygon(test_ctx, d->mesh, &polygon));
    free(indices);
}

static double area_of(dmm_vec a, dmm_vec b, dmm_vec c)
{
    return dmm_vec_length(dmm_vec_cross(dmm_vec_sub(b, a), dmm_vec_sub(c, a))) / 2;
}

/* The outer ring's area less the holes', by the shoelace formula. */
static double drawn_area(const drawing *d)
{
    const dmm_vec *ring = d->mesh->vertices;
    double area = 0;
    for (size_t r = 0; r < d->ring_count; ring += d->ring_sizes[r++]) {
        dmm_vec sum = dmm_vec_of(0, 0, 0);
        for (size_t i = 2; i < d->ring_sizes[r]; i++) {
            sum = dmm_vec_add(sum, dmm_vec_cross(dmm_vec_sub(ring[i - 1], ring[0]),
                                                 dmm_vec_sub(ring[i], ring[0])));
        }
        area += dmm_vec_length(sum) / (r == 0 ? 2 : -2);
    }
    return area;
}

/* Triangles with the rings' edges tile the polygon exactly when their areas add up to its. */
static void assert_tiled(drawing *d, size_t edges)
{
    triangulate(d);
    const dmm_vec *at = d->mesh->vertices;
    double area = 0;
    double smallest = INFINITY;
    for (size_t i = 0; i < d->mesh->triangle_count; i++) {
        const uint32_t *corner = d->mesh->triangles[i].corner;
        const double part = area_of(at[corner[0]], at[corner[1]], at[corner[2]]);
        area += part;
        smallest = fmin(smallest, part);
    }
    ck_assert_double_eq_tol(area, drawn_area(d), 1e-7 * area);
    ck_assert_double_gt(smallest, 1e-8);
    ck_assert_uint_eq(d->mesh->triangles[0].corner[0], 0);
    ck_assert_uint_eq(test_open_edges(d->mesh), edges);
    dmm_mesh_free(d->mesh);
}

START_TEST(generated_shapes_are_closed_and_have_their_volumes)
{
    const struct {
        dmm_mesh *mesh;
        double volume;
    } shapes[] = {{test_box(dmm_vec_of(1, 1, 1), dmm_vec_of(2, 3, 4)), 6},
                  {test_sphere(2, 96), 4 * M_PI / 3 * 8},
                  {test_torus(3, 1, 96), 2 * M_PI * M_PI * 3},
                  {test_capsule(1, 4, 96), 4 * M_PI / 3 + 4 * M_PI}};
    for (size_t i = 0; i < DMM_COUNT_OF(shapes); i++) {
        ck_assert_uint_eq(test_open_edges(shapes[i].mesh), 0);
        ck_assert_double_eq_tol(test_signed_volume(shapes[i].mesh) / shapes[i].volume, 1, 0.003);
        dmm_mesh_free(shapes[i].mesh);
    }
}
END_TEST

START_TEST(a_valid_fan_is_kept)
{
    static const double points[][2] = {{0, 0}, {4, 0}, {2, 1}, {4, 4}, {1, 2}, {0, 4}};
    drawing d = start_drawing(false);
    draw_all(&d, points, DMM_COUNT_OF(points));
    triangulate(&d);
    ck_assert_uint_eq(d.mesh->triangle_count, 4);
    for (uint32_t i = 0; i < 4; i++) {
        const uint32_t *corner = d.mesh->triangles[i].corner;
        ck_assert(corner[0] == 0 && corner[1] == i + 1 && corner[2] == i + 2);
    }
    dmm_mesh_free(d.mesh);
}
END_TEST

START_TEST(a_concave_quad_is_fanned_only_when_it_is_warped)
{
    drawing d = start_drawing(false);
    draw_all(&d, (const double[][2]){{0, 0}, {2, 1}, {4, 0}, {2, 4}}, 4);
    d.mesh->vertices[1].z = _i ? 1 : 0.01;
    triangulate(&d);
    ck_assert_uint_eq(d.mesh->triangles[0].corner[2], _i ? 2 : 3);
    dmm_mesh_free(d.mesh);
}
END_TEST

START_TEST(repeated_and_collinear_points_are_tiled_from_every_start)
{
    static const double letter[][2] = {{0, 0}, {0, 0}, {1, 0}, {2, 0}, {3, 0}, {3, 3}, {2, 3},
                                       {2, 1}, {2, 1}, {1, 1}, {1, 3}, {0, 3}, {0, 2}, {0, 1}};
    static const double wedge[][2] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 3}, {0, 2}, {0, 1}};
    for (size_t start = 0; start < DMM_COUNT_OF(letter); start++) {
        drawing d = start_drawing(_i);
        draw_all(&d, letter + start, DMM_COUNT_OF(letter) - start);
        draw_all(&d, letter, start + 1);
        assert_tiled(&d, 12);
    }
    for (size_t start = 0; start < DMM_COUNT_OF(wedge); start++) {
        drawing d = start_drawing(_i);
        draw_all(&d, wedge + start, DMM_COUNT_OF(wedge) - start);
        draw_all(&d, wedge, start);
        assert_tiled(&d, 7);
    }
}
END_TEST

START_TEST(a_wall_of_aligned_windows_is_tiled)
{
    dmm_random random = {(uint64_t)_i};
    drawing d = start_drawing(_i % 2);
    draw_all(&d, (const double[][2]){{0, 0}, {25, 0}, {25, 25}, {0, 25}}, 4);
    for (int row = 0; row < 8; row++) {
        for (int column = 0; column < 8; column++) {
            const double x = 1 + 3 * column;
            const double y = 1 + 3 * row;
            const double width = 1 + dmm_random_below(&random, 2);
            const double height = 1 + dmm_random_below(&random, 2);
            if (dmm_random_below(&random, 3) != 0) {
                d.ring_count++;
                draw_all(&d, (const double[][2]){{x, y}, {x, y + height}}, 2);
                draw_all(&d, (const double[][2]){{x + width, y + height}, {x + width, y}}, 2);
            }
        }
    }
    assert_tiled(&d, d.mesh->vertex_count);
}
END_TEST

static void draw_star(drawing *d, dmm_random *random, double x, double y, double radius,
                      uint32_t points)
{
    const double turn = dmm_random_below(random, 2) ? 2 * M_PI : -2 * M_PI;
    for (uint32_t i = 0; i < points; i++) {
        const double reach = radius * (0.5 + 0.5 * dmm_random_unit(random));
        draw(d, x + reach * cos(turn * i / points), y + reach * sin(turn * i / points));
    }
}

START_TEST(random_stars_with_holes_either_way_round_are_tiled)
{
    dmm_random random = {7};
    for (int trial = 0; trial < 300; trial++) {
        drawing d = start_drawing(trial % 2);
        draw_star(&d, &random, 0, 0, 100, 12 + dmm_random_below(&random, 40));
        for (int row = -2; row <= 2; row++) {
            for (int column = -2; column <= 2; column++) {
                if (dmm_random_below(&random, 4) == 0) {
                    d.ring_count++;
                    draw_star(&d, &random, 12 * column, 12 * row, 5.5,
                              3 + dmm_random_below(&random, 8));
                }
            }
        }
        assert_tiled(&d, d.mesh->vertex_count);
    }
}
END_TEST

START_TEST(a_hole_may_touch_the_outer_ring)
{
    static const double holes[][3][2] = {{{0, 0}, {1, 3}, {3, 1}},
                                         {{4, 4}, {3, 1}, {1, 3}},
                                         {{4, 0}, {1, 1}, {3, 3}},
                                         {{0, 4}, {3, 3}, {1, 1}}};
    drawing d = start_drawing(false);
    draw_all(&d, (const double[][2]){{0, 0}, {4, 0}, {4, 4}, {0, 4}}, 4);
    d.ring_count++;
    draw_all(&d, holes[_i], 3);
    assert_tiled(&d, 7);
}
END_TEST

/* Clipping stops looking for ears once its work is no longer linear, and would then fail these. */
START_TEST(huge_combs_and_spirals_are_tiled)
{
    enum { STEPS = 10000 };
    drawing d = start_drawing(false);
    if (_i == 0) {
        for (int i = STEPS; i > 0; i--) {
            draw_all(&d, (const double[][2]){{2.0 * i, 1}, {2.0 * i, 99}, {2.0 * i - 1, 99}}, 3);
            draw(&d, 2.0 * i - 1, 1);
        }
        draw_all(&d, (const double[][2]){{0, 0}, {2.0 * STEPS + 1, 0}}, 2);
    } else {
        for (int i = 0; i < 2 * STEPS; i++) {
            const double angle = 0.05 * (i < STEPS ? i : 2 * STEPS - 1 - i);
            const double radius = angle + (i < STEPS ? 13 : 10);
            draw(&d, radius * cos(angle), radius * sin(angle));
        }
    }
    assert_tiled(&d, d.mesh->vertex_count);
}
END_TEST

START_TEST(tangled_rings_keep_their_edges)
{
    dmm_random random = {3};
    for (int trial = 0; trial < 500; trial++) {
        drawing d = start_drawing(false);
        const uint32_t size = 3 + dmm_random_below(&random, 30);
        for (uint32_t i = 0; i < size; i++) {
            draw(&d, dmm_random_below(&random, 5), dmm_random_below(&random, 5));
        }
        triangulate(&d);
        /* A cone on the reversed ring closes whatever keeps the ring's edges. */
        ASSERT_OK(dmm_mesh_add_vertices(test_ctx, d.mesh, (double[]){0, 0, 1}, NULL, 1));
        for (uint32_t i = 0; i < size; i++) {
            dmm_mesh_add_triangles(test_ctx, d.mesh, (uint32_t[]){size, (i + 1) % size, i}, 1);
        }
        ck_assert_uint_eq(test_open_edges(d.mesh), 0);
        dmm_mesh_free(d.mesh);
    }
}
END_TEST

START_TEST(short_rings_are_counted_and_bad_input_is_refused)
{
    drawing d = start_drawing(false);
    draw_all(&d, (const double[][2]){{0, 0}, {1, 0}, {1, 0}, {0, 0}}, 4);
    triangulate(&d);
    ck_assert_uint_eq(d.mesh->triangle_count, 0);
    ck_assert_uint_eq(d.mesh->degenerate_polygons, 1);
    ASSERT_FAILS(dmm_mesh_add_triangles(test_ctx, d.mesh, (uint32_t[]){0, 1, 4}, 1),
                 DMM_ERROR_GEOMETRY, "vertex 4");
    ASSERT_FAILS(dmm_mesh_add_vertices(test_ctx, d.mesh, (double[]){0, NAN, 0}, NULL, 1),
                 DMM_ERROR_GEOMETRY, "not a number");
    dmm_mesh_free(d.mesh);
}
END_TEST

static dmm_scene *scene_of(const uint32_t size[3], const uint8_t *values, dmm_model **model)
{
    dmm_scene *scene = NULL;
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, size, values, &grid));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, model));
    return scene;
}

/* The area of each value's bare faces, voxel by voxel. */
static void count_bare_faces(const dmm_grid *grid, double *areas)
{
    const uint32_t *size = dmm_grid_size(grid);
    for (uint32_t i = 0; i < 6 * size[0] * size[1] * size[2]; i++) {
        uint32_t at[3] = {i / 6 % size[0], i / 6 / size[0] % size[1], i / 6 / size[0] / size[1]};
        const uint16_t value = dmm_grid_get(grid, at[0], at[1], at[2]);
        at[i % 3] += i % 6 < 3 ? 1 : UINT32_MAX;
        areas[value] += dmm_grid_get(grid, at[0], at[1], at[2]) == 0;
    }
}

static void assert_colored_areas(const dmm_scene *scene, const dmm_model *model,
                                 const dmm_mesh *mesh, double face_area)
{
    double smallest = INFINITY;
    double wanted[4] = {0};
    count_bare_faces(dmm_model_grid(model), wanted);
    for (uint16_t value = 1; value < 4; value++) {
        const dmm_color color = dmm_scene_color(scene, model, value);
        double area = 0;
        for (size_t i = 0; i < mesh->triangle_count; i++) {
            const uint32_t *corner = mesh->triangles[i].corner;
            const double part = area_of(mesh->vertices[corner[0]], mesh->vertices[corner[1]],
                                        mesh->vertices[corner[2]]);
            const dmm_color own =
                dmm_mesh_material_color(mesh, dmm_mesh_triangle_material(mesh, i));
            area += memcmp(&own, &color, sizeof own) == 0 ? part : 0;
            smallest = fmin(smallest, part);
        }
        ck_assert_double_eq_tol(area / face_area, wanted[value], 1e-5);
    }
    ck_assert_double_gt(smallest, 0.49 * face_area);
}

START_TEST(random_models_give_closed_surfaces_of_their_volume)
{
    dmm_random random = {(uint64_t)_i};
    const uint32_t size[3] = {3 + dmm_random_below(&random, 7), 1 + dmm_random_below(&random, 8),
                              6};
    uint8_t values[9 * 8 * 6];
    for (size_t i = 0; i < sizeof values; i++) {
        const bool changes = i == 0 || dmm_random_below(&random, 1 + (uint32_t)_i) == 0;
        values[i] = changes ? (uint8_t)dmm_random_below(&random, 4) : values[i - 1];
    }
    dmm_model *model = NULL;
    dmm_scene *scene = scene_of(size, values, &model);
    const double mirror = _i % 2 ? -1 : 1;
    dmm_model_set_placement(
        model, &(dmm_placement){{500000, 5400000, 10},
                                {{0.3, 0.4, 0}, {-0.4, 0.3, 0}, {0, 0, 0.5 * mirror}}});
    dmm_mesh *mesh = NULL;
    ASSERT_OK(dmm_scene_surface(test_ctx, scene, NULL, &mesh));
    ck_assert_uint_eq(test_open_edges(mesh), 0);
    ck_assert_double_eq_tol(test_signed_volume(mesh),
                            (double)dmm_grid_count(dmm_model_grid(model)) / 8, 1e-6);
    assert_colored_areas(scene, model, mesh, 0.25);
    dmm_mesh_free(mesh);
    dmm_scene_free(scene);
}
END_TEST

START_TEST(an_uncolored_block_merges_into_twelve_triangles_and_stands_on_y)
{
    uint8_t values[3 * 4 * 5];
    for (size_t i = 0; i < sizeof values; i++) {
        values[i] = (uint8_t)(1 + i);
    }
    dmm_scene *scene = scene_of((uint32_t[]){3, 4, 5}, values, NULL);
    const dmm_surface_options options = {sizeof options, .uncolored = true, .y_up = true};
    dmm_mesh *mesh = NULL;
    ASSERT_OK(dmm_scene_surface(test_ctx, scene, &options, &mesh));
    ck_assert_uint_eq(mesh->triangle_count, 12);
    ck_assert_uint_eq(mesh->vertex_count, 8);
    ck_assert_double_eq(test_signed_volume(mesh), 60);
    for (size_t i = 0; i < 8; i++) {
        ck_assert(mesh->vertices[i].y == 0 || mesh->vertices[i].y == 5);
    }
    dmm_mesh_free(mesh);
    dmm_scene_free(scene);
}
END_TEST

int main(void)
{
    TCase *tests = test_case_new("mesh");
    tcase_add_test(tests, generated_shapes_are_closed_and_have_their_volumes);
    tcase_add_test(tests, a_valid_fan_is_kept);
    tcase_add_loop_test(tests, repeated_and_collinear_points_are_tiled_from_every_start, 0, 2);
    tcase_add_loop_test(tests, a_wall_of_aligned_windows_is_tiled, 0, 20);
    tcase_add_test(tests, random_stars_with_holes_either_way_round_are_tiled);
    tcase_add_loop_test(tests, a_hole_may_touch_the_outer_ring, 0, 4);
    tcase_add_loop_test(tests, huge_combs_and_spirals_are_tiled, 0, 2);
    tcase_add_test(tests, tangled_rings_keep_their_edges);
    tcase_add_test(tests, short_rings_are_counted_and_bad_input_is_refused);
    tcase_add_loop_test(tests, a_concave_quad_is_fanned_only_when_it_is_warped, 0, 2);
    tcase_add_loop_test(tests, random_models_give_closed_surfaces_of_their_volume, 0, 24);
    tcase_add_test(tests, an_uncolored_block_merges_into_twelve_triangles_and_stands_on_y);
    return test_run("mesh", &tests, 1);
}
