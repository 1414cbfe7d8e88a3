/* Meshes into scenes. */
#include "libdmm/geometry/skin.h"
#include "libdmm/geometry/voxelizer/palette.h"
#include "tests/geometry/solid.h"

#define AT dmm_vec_of

static const dmm_color RED = {255, 0, 0, 255};
static const dmm_color BLUE = {0, 0, 255, 255};

static dmm_scene *new_scene(void)
{
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    return scene;
}

static dmm_status add_to(dmm_scene *scene, const dmm_mesh *mesh, dmm_voxelize_options options)
{
    options.struct_size = sizeof options;
    return dmm_mesh_voxelize(test_ctx, mesh, &options, scene);
}

static dmm_scene *voxelize(const dmm_mesh *mesh, dmm_voxelize_options options)
{
    dmm_scene *scene = new_scene();
    ASSERT_OK(add_to(scene, mesh, options));
    return scene;
}

static const dmm_grid *grid_of(const dmm_scene *scene)
{
    return dmm_model_grid(dmm_scene_model(scene, 0));
}

static dmm_vec center_of(const dmm_scene *scene, size_t model, dmm_voxel voxel)
{
    dmm_placement place;
    ck_assert(dmm_model_placement(dmm_scene_model(scene, model), &place));
    dmm_vec center;
    for (int i = 0; i < 3; i++) {
        center.at[i] = place.origin[i] + (voxel.x + 0.5) * place.axes[0][i] +
                       (voxel.y + 0.5) * place.axes[1][i] + (voxel.z + 0.5) * place.axes[2][i];
    }
    return center;
}

static dmm_voxel voxel_number(const dmm_grid *grid, uint32_t number)
{
    const uint32_t *size = dmm_grid_size(grid);
    dmm_voxel voxel = {number % size[0], number / size[0] % size[1], number / size[0] / size[1], 0};
    voxel.value = dmm_grid_get(grid, voxel.x, voxel.y, voxel.z);
    return voxel;
}

static uint32_t capacity(const dmm_grid *grid)
{
    return dmm_grid_size(grid)[0] * dmm_grid_size(grid)[1] * dmm_grid_size(grid)[2];
}

static void assert_color(const dmm_scene *scene, size_t model, dmm_voxel at, dmm_color wanted)
{
    const dmm_grid *grid = dmm_model_grid(dmm_scene_model(scene, model));
    ck_assert_mem_eq(&dmm_scene_palette(scene)[dmm_grid_get(grid, at.x, at.y, at.z)], &wanted, 4);
}

START_TEST(a_cube_fills_its_grid_at_every_size)
{
    const double side = _i ? 0.3 : 7;
    const dmm_vec min = _i ? AT(690000.1, -5330000.7, 0.1) : AT(0, 0, 0);
    dmm_mesh *cube = test_box(min, dmm_vec_add(min, AT(side, side, side)));
    for (uint32_t n = 1; n <= 70; n++) {
        const uint32_t core = n > 2 ? n - 2 : 0;
        const dmm_voxelize_options ways[] = {{.resolution = n},
                                             {.voxel_size = side / n, .up = DMM_UP_Y},
                                             {.voxel_size = side / (n + 0.3)},
                                             {.resolution = n, .fill = DMM_FILL_SURFACE}};
        for (size_t way = 0; way < DMM_COUNT_OF(ways); way++) {
            dmm_scene *scene = voxelize(cube, ways[way]);
            ck_assert_uint_eq(capacity(grid_of(scene)), (uint64_t)n * n * n);
            ck_assert_uint_eq(dmm_grid_count(grid_of(scene)),
                              n * n * n - (way == 3 ? core * core * core : 0));
            dmm_scene_free(scene);
        }
    }
    ck_assert_str_eq(test_notes(), "");
    dmm_mesh_free(cube);
}
END_TEST

/* The solid angle that the mesh subtends, in whole spheres (Van Oosterom and Strackee, 1983). */
static double winding_number(const dmm_mesh *mesh, dmm_vec point)
{
    double angle = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        dmm_vec to[3];
        for (int k = 0; k < 3; k++) {
            to[k] = dmm_vec_unit(dmm_vec_sub(mesh->vertices[mesh->triangles[i].corner[k]], point));
        }
        angle += 2 * atan2(dmm_vec_dot(to[0], dmm_vec_cross(to[1], to[2])),
                           1 + dmm_vec_dot(to[0], to[1]) + dmm_vec_dot(to[1], to[2]) +
                               dmm_vec_dot(to[2], to[0]));
    }
    return angle / (4 * M_PI);
}

static dmm_mesh *knot(damage harm)
{
    dmm_mesh *mesh = new_mesh();
    add_part(mesh, test_torus(3, 1, 8), (damage){.flipped = harm.flipped});
    add_box(mesh, AT(-1, -0.7, -2), AT(4.5, 0.9, 0.3), harm);
    move_far_away(mesh);
    return mesh;
}

START_TEST(a_solid_is_the_centres_inside_the_sound_mesh)
{
    static const damage HARMS[] = {{0}, {.flipped = 13}, {.missing = ROOF, .flipped = EVERY}};
    dmm_mesh *sound = knot(HARMS[0]);
    dmm_mesh *broken = knot(HARMS[_i]);
    dmm_scene *scene =
        voxelize(broken, (dmm_voxelize_options){.resolution = 17, .up = _i ? DMM_UP_Y : DMM_UP_Z});
    size_t wrong = 0;
    for (uint32_t i = 0; i < capacity(grid_of(scene)); i++) {
        const dmm_voxel voxel = voxel_number(grid_of(scene), i);
        wrong += voxel.value != (winding_number(sound, center_of(scene, 0, voxel)) > 0.5);
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert((strstr(test_notes(), "1 hole") != NULL) == (HARMS[_i].missing != 0));
    dmm_scene_free(scene);
    dmm_mesh_free(sound);
    dmm_mesh_free(broken);
}
END_TEST

/* An octahedron whose vertices and edges lie on lines of voxel centres. */
START_TEST(a_line_through_an_edge_or_vertex_crosses_once)
{
    dmm_mesh *mesh = test_sphere(4.5, 4);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            mesh->vertices[i].at[axis] = round(2 * mesh->vertices[i].at[axis]) / 2;
        }
    }
    dmm_scene *scene = voxelize(mesh, (dmm_voxelize_options){.resolution = 9});
    ck_assert_uint_eq(dmm_grid_count(grid_of(scene)), 129); /* points with |x| + |y| + |z| <= 4 */
    dmm_scene_free(scene);
    dmm_mesh_free(mesh);
}
END_TEST

/* By separating axes. */
static bool touches(const dmm_vec corners[3], dmm_vec center, double half)
{
    for (int i = 0; i < 13; i++) {
        dmm_vec axis = AT(i % 3 == 0, i % 3 == 1, i % 3 == 2);
        if (i == 12) {
            axis = dmm_area_vector(corners[0], corners[1], corners[2]);
        } else if (i >= 3) {
            axis = dmm_vec_cross(axis, dmm_vec_sub(corners[i / 3 % 3], corners[i / 3 - 1]));
        }
        const double reach = half * (fabs(axis.x) + fabs(axis.y) + fabs(axis.z));
        int sides = 0;
        for (int k = 0; k < 3; k++) {
            const double height = dmm_vec_dot(dmm_vec_sub(corners[k], center), axis);
            sides += (height > reach) - (height < -reach);
        }
        if (sides == 3 || sides == -3) {
            return false;
        }
    }
    return true;
}

START_TEST(a_surface_is_the_voxels_it_touches)
{
    dmm_random random = {(uint64_t)_i};
    dmm_vec corners[3];
    for (int i = 0; i < 9; i++) {
        corners[i / 3].at[i % 3] = 20 * dmm_random_unit(&random);
    }
    dmm_mesh *mesh = new_mesh();
    add_polygon(mesh, (const double *)corners, 3, 0);
    dmm_scene *scene =
        voxelize(mesh, (dmm_voxelize_options){.voxel_size = 1, .fill = DMM_FILL_SURFACE});
    size_t wrong = 0;
    for (uint32_t i = 0; i < capacity(grid_of(scene)); i++) {
        const dmm_voxel voxel = voxel_number(grid_of(scene), i);
        wrong += voxel.value != touches(corners, center_of(scene, 0, voxel), 0.5);
    }
    ck_assert_uint_eq(wrong, 0);
    dmm_scene_free(scene);
    dmm_mesh_free(mesh);
}
END_TEST

START_TEST(an_empty_solid_and_a_huge_grid_are_errors)
{
    dmm_mesh *mesh = new_mesh();
    dmm_scene *scene = new_scene();
    ASSERT_FAILS(add_to(scene, mesh, (dmm_voxelize_options){0}), DMM_ERROR_GEOMETRY, "no faces");
    add_box(mesh, AT(0, 0, 0), AT(1, 1, 1), (damage){.missing = EVERY & ~ROOF});
    ASSERT_FAILS(add_to(scene, mesh, (dmm_voxelize_options){0}), DMM_ERROR_GEOMETRY,
                 "--fill surface");
    ASSERT_FAILS(add_to(scene, mesh, (dmm_voxelize_options){.voxel_size = 1e-9}), DMM_ERROR_LIMIT,
                 "larger voxels");
    const dmm_voxelize_options fine = {.resolution = 100000, .fill = DMM_FILL_SURFACE};
    ASSERT_FAILS(add_to(scene, mesh, fine), DMM_ERROR_LIMIT, "memory limit");
    ck_assert_uint_eq(dmm_scene_model_count(scene), 0);
    dmm_scene_free(scene);
    dmm_mesh_free(mesh);
}
END_TEST

static dmm_mesh *painted_box(dmm_vec min, dmm_vec max, dmm_color color, const char *name)
{
    dmm_mesh *mesh = new_mesh();
    dmm_mesh *box = test_box(min, max);
    for (size_t i = 0; i < box->vertex_count; i++) {
        ASSERT_OK(dmm_mesh_add_vertices(test_ctx, mesh, box->vertices[i].at, &color, 1));
    }
    ASSERT_OK(dmm_mesh_add_triangles(test_ctx, mesh, (const uint32_t *)box->triangles, 12));
    ASSERT_OK(dmm_mesh_set_name(test_ctx, mesh, name));
    dmm_mesh_free(box);
    return mesh;
}

START_TEST(named_meshes_share_a_lattice_and_a_palette)
{
    dmm_scene *scene = new_scene();
    const dmm_color colors[] = {RED, BLUE, RED};
    for (size_t i = 0; i < 3; i++) {
        const dmm_vec min = AT(690000.1 + 7.3 * (double)i, -20.4, 3.3);
        dmm_mesh *mesh = painted_box(min, dmm_vec_add(min, AT(4, 4, 4)), colors[i], "shed");
        ASSERT_OK(add_to(scene, mesh, (dmm_voxelize_options){.voxel_size = 0.5}));
        dmm_mesh_free(mesh);
    }
    for (size_t i = 0; i < 3; i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        ck_assert_str_eq(dmm_attributes_get(dmm_model_attributes(model), "name", NULL), "shed");
        ck_assert_uint_eq(dmm_grid_count(dmm_model_grid(model)), 512);
        ck_assert_uint_eq(dmm_grid_max_value(dmm_model_grid(model)), i == 1 ? 2 : 1);
        ck_assert(fmod(center_of(scene, i, (dmm_voxel){0}).x, 0.5) == 0.25);
        assert_color(scene, i, (dmm_voxel){3, 3, 3, 0}, colors[i]);
    }
    dmm_scene_free(scene);
}
END_TEST

/* A texture, red over blue, on a sheet just outside a green box's west wall. */
START_TEST(a_decal_shows_and_the_interior_repeats_it)
{
    const dmm_color green = {0, 200, 0, 255};
    const dmm_color white = {255, 255, 255, 255};
    dmm_mesh *mesh = new_mesh();
    uint32_t texture = 0;
    uint32_t materials[2];
    ASSERT_OK(dmm_mesh_add_texture(test_ctx, mesh, (dmm_color[]){RED, BLUE}, 1, 2, &texture));
    ASSERT_OK(dmm_mesh_add_material(test_ctx, mesh, white, texture, &materials[0]));
    ASSERT_OK(dmm_mesh_add_material(test_ctx, mesh, green, 0, &materials[1]));
    const double sheet[] = {-0.01, 2, 2, -0.01, 6, 2, -0.01, 6, 6, -0.01, 2, 6};
    ASSERT_OK(dmm_mesh_add_vertices(test_ctx, mesh, sheet, NULL, 4));
    const dmm_polygon decal = {sizeof decal,
                               (uint32_t[]){0, 1, 2, 3},
                               (uint32_t[]){4},
                               1,
                               (float[]){0, 1, 1, 1, 1, 0, 0, 0},
                               materials[0]};
    ASSERT_OK(dmm_mesh_add_polygon(test_ctx, mesh, &decal));
    dmm_mesh *box = test_box(AT(0, 0, 0), AT(8, 8, 8));
    for (size_t i = 0; i < box->triangle_count; i++) {
        const uint32_t *corner = box->triangles[i].corner;
        const dmm_vec at[] = {box->vertices[corner[0]], box->vertices[corner[1]],
                              box->vertices[corner[2]]};
        add_polygon(mesh, (const double *)at, 3, materials[1]);
    }
    dmm_scene *scene = voxelize(mesh, (dmm_voxelize_options){.resolution = 8});
    ck_assert_uint_eq(dmm_grid_count(grid_of(scene)), 512);
    for (uint32_t x = 0; x < 8; x++) {
        assert_color(scene, 0, (dmm_voxel){x, 3, 5, 0}, x < 7 ? RED : green);
        assert_color(scene, 0, (dmm_voxel){x, 3, 2, 0}, x < 7 ? BLUE : green);
        assert_color(scene, 0, (dmm_voxel){x, 6, 2, 0}, green);
    }
    dmm_scene_free(scene);
    dmm_mesh_free(box);
    dmm_mesh_free(mesh);
}
END_TEST

/* A sphere whose red follows x and whose green follows z. */
START_TEST(many_colors_are_reduced_alike_on_any_thread_count)
{
    dmm_mesh *sphere = test_sphere(100, 40);
    dmm_mesh *mesh = new_mesh();
    for (size_t i = 0; i < sphere->vertex_count; i++) {
        const dmm_vec at = sphere->vertices[i];
        const dmm_color color = {(uint8_t)(at.x + 128.5), (uint8_t)(at.z + 128.5), 9, 255};
        ASSERT_OK(dmm_mesh_add_vertices(test_ctx, mesh, at.at, &color, 1));
    }
    ASSERT_OK(dmm_mesh_add_triangles(test_ctx, mesh, (const uint32_t *)sphere->triangles,
                                     sphere->triangle_count));
    const dmm_voxelize_options options = {.resolution = 200, .fill = (dmm_fill)_i};
    dmm_context_set_threads(test_ctx, 1);
    dmm_scene *scene = voxelize(mesh, options);
    dmm_context_set_threads(test_ctx, 5);
    dmm_scene *threaded = voxelize(mesh, options);
    ck_assert(dmm_grid_equal(grid_of(scene), grid_of(threaded)));
    ck_assert(strstr(test_notes(), "palette of 255"));
    for (uint32_t step = 0; step < 100; step++) {
        dmm_voxel top = {40 + step, 140 - step / 2, 199, 0};
        while (!(top.value = dmm_grid_get(grid_of(scene), top.x, top.y, top.z))) {
            top.z--;
        }
        const dmm_color color = dmm_scene_palette(scene)[top.value];
        ck_assert_double_eq_tol(color.r, center_of(scene, 0, top).x + 128, 14);
        ck_assert_double_eq_tol(color.g, center_of(scene, 0, top).z + 128, 14);
    }
    dmm_scene_free(scene);
    dmm_scene_free(threaded);
    dmm_mesh_free(sphere);
    dmm_mesh_free(mesh);
}
END_TEST

/* The limit applies to each allocation, so raising it fails one step after another. */
START_TEST(running_out_of_memory_leaves_the_scene_empty)
{
    dmm_mesh *mesh = painted_box(AT(0, 0, 0), AT(3, 3, 3), RED, NULL);
    add_part(mesh, test_torus(3, 1, 12),
             (damage){.missing = WEST, .shifted = ROOF, .distance = 0.1});
    dmm_scene *scene = new_scene();
    const dmm_voxelize_options options = {.resolution = 150, .fill = (dmm_fill)_i};
    dmm_status status = DMM_ERROR_LIMIT;
    for (uint64_t limit = 64; status == DMM_ERROR_LIMIT; limit += limit / 2) {
        ck_assert_uint_eq(dmm_scene_model_count(scene), 0);
        dmm_context_set_max_memory(test_ctx, limit);
        dmm_volume found = {.struct_size = sizeof found};
        const dmm_status measured = dmm_mesh_volume(test_ctx, mesh, NULL, &found);
        ck_assert(measured == DMM_ERROR_LIMIT || (measured == DMM_OK && found.volume > 27));
        status = add_to(scene, mesh, options);
    }
    ASSERT_OK(status);
    dmm_scene_free(scene);
    dmm_mesh_free(mesh);
}
END_TEST

START_TEST(up_to_255_colors_are_kept_exactly)
{
    dmm_color colors[255];
    for (uint8_t i = 0; i < 255; i++) {
        colors[i] = (dmm_color){i % 5, i / 5 % 8, i / 40, 255};
    }
    dmm_scene *scene = new_scene();
    dmm_palette *palette = NULL;
    ASSERT_OK(dmm_palette_choose(test_ctx, colors, 255, scene, &palette));
    for (size_t i = 0; i < 255; i++) {
        const uint8_t value = dmm_palette_value(palette, colors[i]);
        ck_assert_mem_eq(&dmm_palette_colors(palette)[value], &colors[i], 4);
    }
    ck_assert_str_eq(test_notes(), "");
    dmm_palette_free(palette);
    dmm_scene_free(scene);
}
END_TEST

TCase *voxelizer_cases(void)
{
    TCase *tests = test_case_new("voxelizer");
    tcase_add_loop_test(tests, a_cube_fills_its_grid_at_every_size, 0, 2);
    tcase_add_loop_test(tests, a_solid_is_the_centres_inside_the_sound_mesh, 0, 3);
    tcase_add_test(tests, a_line_through_an_edge_or_vertex_crosses_once);
    tcase_add_loop_test(tests, a_surface_is_the_voxels_it_touches, 0, 8);
    tcase_add_test(tests, an_empty_solid_and_a_huge_grid_are_errors);
    tcase_add_test(tests, named_meshes_share_a_lattice_and_a_palette);
    tcase_add_test(tests, a_decal_shows_and_the_interior_repeats_it);
    tcase_add_loop_test(tests, many_colors_are_reduced_alike_on_any_thread_count, 0, 2);
    tcase_add_loop_test(tests, running_out_of_memory_leaves_the_scene_empty, 0, 2);
    tcase_add_test(tests, up_to_255_colors_are_kept_exactly);
    return tests;
}
