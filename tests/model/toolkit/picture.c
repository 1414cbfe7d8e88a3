#include "libdmm/model/picture/facets.h"
#include "libdmm/model/picture/panel.h"
#include "tests/model/toolkit/toolkit.h"

#include <math.h>
#include <string.h>

enum { LONGEST = 6 };

static dmm_picture render(const dmm_scene *scene, dmm_view view, uint32_t side)
{
    const dmm_render_options options = {.struct_size = sizeof options, .view = view, .side = side};
    dmm_picture picture;
    ASSERT_OK(dmm_scene_render(test_ctx, scene, &options, &picture));
    return picture;
}

static bool same_pictures(dmm_picture a, dmm_picture b)
{
    const bool same = a.width == b.width && a.height == b.height &&
                      memcmp(a.pixels, b.pixels, sizeof(dmm_color) * a.width * a.height) == 0;
    dmm_free(a.pixels);
    dmm_free(b.pixels);
    return same;
}

static size_t count_color(const dmm_picture *picture, dmm_color color)
{
    size_t count = 0;
    for (size_t i = 0; i < (size_t)picture->width * picture->height; i++) {
        count += memcmp(&picture->pixels[i], &color, sizeof color) == 0;
    }
    return count;
}

typedef int facet_tally[DMM_FACES][LONGEST][LONGEST][LONGEST];

static void tally_facet(void *user, const dmm_facet *facet)
{
    facet_tally *tally = user;
    const uint32_t start = facet->face == DMM_FACE_PLUS_X ? facet->run.end - 1 : facet->run.start;
    const uint32_t end = facet->face % 3 == 0 ? start + 1 : facet->run.end;
    for (uint32_t x = start; x < end; x++) {
        (*tally)[facet->face][facet->z][facet->y][x] += facet->run.value;
    }
}

START_TEST(facets_are_the_open_sides_of_the_voxels_once_each)
{
    dmm_random random = {9};
    for (int round = 0; round < 200; round++) {
        uint32_t size[3];
        random_size(&random, LONGEST, size);
        dmm_scene *scene = scene_of_grid(random_grid(&random, size, 3));
        facet_tally tally = {0};
        ASSERT_OK(dmm_model_walk_facets(test_ctx, dmm_scene_model(scene, 0), tally_facet, &tally));
        bool right = true;
        for (uint32_t i = 0; i < DMM_FACES * LONGEST * LONGEST * LONGEST; i++) {
            const uint32_t face = i % DMM_FACES;
            const uint32_t cell = i / DMM_FACES;
            uint32_t at[3] = {cell % LONGEST, cell / LONGEST % LONGEST, cell / LONGEST / LONGEST};
            const int seen = tally[face][at[2]][at[1]][at[0]];
            const int value = dmm_grid_get(first_grid(scene), at[0], at[1], at[2]);
            at[face % 3] += face < 3 ? UINT32_MAX : 1;
            right &= seen == (dmm_grid_get(first_grid(scene), at[0], at[1], at[2]) ? 0 : value);
        }
        ck_assert(right);
        dmm_scene_free(scene);
    }
}
END_TEST

START_TEST(a_voxel_is_a_regular_hexagon_of_its_colour_lit_from_the_upper_left)
{
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, (uint32_t[]){1, 1, 1}, (uint8_t[]){9}, &grid));
    dmm_scene *scene = scene_of_grid(grid);
    dmm_scene_set_palette(scene, (dmm_color[DMM_PALETTE_SIZE]){[9] = {0, 200, 0, 255}});
    const dmm_picture picture = render(scene, DMM_VIEW_ISO, 200);
    ck_assert_uint_eq(picture.height, 200);
    int green = 0;
    for (size_t i = 0; i < (size_t)picture.width * picture.height; i++) {
        green += picture.pixels[i].r < 150;
    }
    /* The margins leave a radius of 86 pixels. */
    ck_assert_double_eq_tol(green, 1.5 * sqrt(3) * 86 * 86, 200);
    const dmm_color *middle = picture.pixels + (size_t)100 * picture.width + picture.width / 2;
    const int top = (middle - (size_t)40 * picture.width)->g;
    const int left = (middle + (size_t)20 * picture.width - 40)->g;
    const int right = (middle + (size_t)20 * picture.width + 40)->g;
    ck_assert(top > left + 15 && left > right + 15 && right > 100);
    ck_assert_mem_eq(picture.pixels, &DMM_PAPER, sizeof(dmm_color));
    dmm_free(picture.pixels);
    dmm_scene_free(scene);
}
END_TEST

START_TEST(reliefs_look_like_their_hull_on_any_number_of_threads)
{
    dmm_reliefs *reliefs = random_reliefs(&(dmm_random){10}, (uint32_t[]){7, 5, 6}, 0);
    dmm_grid *hull = NULL;
    ASSERT_OK(dmm_reliefs_hull(test_ctx, reliefs, &hull));
    dmm_scene *matrices = scene_of_reliefs(reliefs);
    dmm_scene *voxels = scene_of_grid(hull);
    dmm_context_set_threads(test_ctx, 1);
    const dmm_picture first = render(matrices, (dmm_view)_i, 96);
    dmm_context_set_threads(test_ctx, 3);
    ck_assert(same_pictures(first, render(voxels, (dmm_view)_i, 96)));
    dmm_scene_free(matrices);
    dmm_scene_free(voxels);
}
END_TEST

START_TEST(the_sheet_marks_even_one_wrong_entry_among_many)
{
    const uint32_t side = _i == 0 ? 4 : 600;
    dmm_reliefs *reliefs = NULL;
    ASSERT_OK(dmm_reliefs_new(test_ctx, (uint32_t[]){side, side, 3}, &reliefs));
    dmm_scene *scene = scene_of_reliefs(reliefs);
    dmm_picture picture = render(scene, DMM_VIEW_RELIEFS, 100);
    ck_assert_uint_eq(count_color(&picture, DMM_ALARM) + count_color(&picture, DMM_CARVER), 0);
    dmm_free(picture.pixels);

    /* The legend's swatch has 100 pixels. Five entries carve the voxel, and a mark has 25 or more.
     */
    ASSERT_OK(dmm_reliefs_set(test_ctx, reliefs, DMM_FACE_PLUS_Z, 2, 1, 1));
    picture = render(scene, DMM_VIEW_RELIEFS, 100);
    ck_assert_uint_ge(count_color(&picture, DMM_ALARM), 100 + 25);
    ck_assert_uint_ge(count_color(&picture, DMM_CARVER), 100 + 5 * 25);
    dmm_free(picture.pixels);
    dmm_scene_free(scene);
}
END_TEST

TCase *picture_tests(void)
{
    TCase *tests = test_case_new("picture");
    tcase_add_test(tests, facets_are_the_open_sides_of_the_voxels_once_each);
    tcase_add_test(tests, a_voxel_is_a_regular_hexagon_of_its_colour_lit_from_the_upper_left);
    tcase_add_loop_test(tests, reliefs_look_like_their_hull_on_any_number_of_threads, DMM_VIEW_ISO,
                        DMM_VIEW_RELIEFS + 1);
    tcase_add_loop_test(tests, the_sheet_marks_even_one_wrong_entry_among_many, 0, 2);
    return tests;
}
