#include "tests/codec/codec.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

static void assert_models_equal(const dmm_scene *a, const dmm_scene *b)
{
    ck_assert_uint_eq(dmm_scene_model_count(a), dmm_scene_model_count(b));
    for (size_t i = 0; i < dmm_scene_model_count(a); i++) {
        const dmm_model *left = dmm_scene_model(a, i);
        const dmm_model *right = dmm_scene_model(b, i);
        ck_assert(!dmm_model_grid(left) == !dmm_model_grid(right));
        ck_assert(dmm_model_grid(left)
                      ? dmm_grid_equal(dmm_model_grid(left), dmm_model_grid(right))
                      : dmm_reliefs_equal(dmm_model_reliefs(left), dmm_model_reliefs(right)));
    }
}

/* Frees the scene and returns the size of its file. */
static size_t round_trip(dmm_scene *scene, dmm_coding coding, bool best)
{
    coded file = encode_scene(scene, coding, best);
    dmm_scene *decoded = decode_file(&file);
    assert_models_equal(scene, decoded);
    uint64_t layers = 0;
    for (dmm_layer layer = DMM_LAYER_INDEX; layer <= DMM_LAYER_ATTRIBUTES; layer++) {
        layers += dmm_reader_layer_bytes(file.reader, layer);
    }
    ck_assert_uint_eq(layers, file.size);
    dmm_scene_free(decoded);
    dmm_scene_free(scene);
    release_coded(&file);
    return file.size;
}

static void add_random_model(dmm_scene *scene, dmm_random *random, uint32_t longest)
{
    static const uint32_t highest[] = {1, 4, 255, UINT16_MAX};
    plain_grid plain = plain_random(random, longest, highest[dmm_random_below(random, 4)]);
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, plain_to_grid(&plain), NULL));
    free(plain.values);
}

static dmm_reliefs *keep_reliefs(dmm_model *model)
{
    dmm_reliefs *reliefs = NULL;
    ASSERT_OK(dmm_reliefs_from_grid(test_ctx, dmm_model_grid(model), &reliefs));
    dmm_model_set_reliefs(model, reliefs);
    return reliefs;
}

START_TEST(random_scenes_come_back)
{
    dmm_random random = {(uint64_t)_i};
    for (int trial = 0; trial < 12; trial++) {
        dmm_scene *scene = NULL;
        ASSERT_OK(dmm_scene_new(test_ctx, &scene));
        for (size_t i = 0; i < (size_t)trial % 4; i++) {
            add_random_model(scene, &random, trial == 1 ? 70 : 20);
            const uint32_t change = dmm_random_below(&random, 6);
            dmm_reliefs *reliefs = change < 2 ? keep_reliefs(dmm_scene_model(scene, i)) : NULL;
            if (change == 0) {
                ASSERT_OK(dmm_reliefs_set(test_ctx, reliefs, DMM_FACE_PLUS_Y, 0, 0, 0));
            }
        }
        round_trip(scene, _i % 4 == 3 ? DMM_CODING_PACKED : DMM_CODING_COMPACT, _i % 4 == 2);
    }
}
END_TEST

START_TEST(awkward_sizes_come_back)
{
    static const uint32_t sizes[][3] = {{0, 0, 0},   {5, 0, 5},   {1, 1, 1},    {64, 9, 9},
                                        {128, 9, 9}, {256, 9, 9}, {9, 256, 9},  {9, 9, 256},
                                        {257, 9, 9}, {9, 600, 9}, {9, 9, 1100}, {300, 300, 2}};
    const uint32_t *size = sizes[_i];
    dmm_random random = {(uint64_t)_i};
    for (plain_kind kind = 0; kind < PLAIN_KINDS; kind++) {
        plain_grid plain = plain_empty(size[0], size[1], size[2]);
        for (size_t i = 0; kind == PLAIN_BLOCKS && i < plain_volume(&plain); i++) {
            plain.values[i] = 2;
        }
        plain_scribble(&plain, &random, kind, 3);
        round_trip(scene_of_plain(&plain), DMM_CODING_COMPACT, false);
        round_trip(scene_of_plain(&plain), DMM_CODING_PACKED, false);
        free(plain.values);
    }
}
END_TEST

START_TEST(far_apart_voxels_in_a_huge_box_stay_small)
{
    const uint32_t size[3] = {DMM_MAX_SIDE, 2048, 2048};
    const dmm_voxel voxels[] = {{0, 0, 0, 1}, {DMM_MAX_SIDE - 1, 2047, 2047, 2}};
    dmm_grid *grid = NULL;
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_grid_from_voxels(test_ctx, size, voxels, 2, &grid));
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, NULL));
    ck_assert_uint_lt(round_trip(scene, DMM_CODING_COMPACT, false), 64);
}
END_TEST

START_TEST(the_bytes_do_not_depend_on_threads)
{
    dmm_random random = {7};
    plain_grid plain = plain_empty(600, 300, 5);
    plain_scribble(&plain, &random, PLAIN_BALLS, 5);
    coded files[2];
    for (unsigned i = 0; i < 2; i++) {
        dmm_context_set_threads(test_ctx, 1 + 4 * i);
        files[i] = encode_plain(&plain, DMM_CODING_COMPACT);
    }
    ck_assert_uint_eq(files[0].size, files[1].size);
    ck_assert_mem_eq(files[0].bytes, files[1].bytes, files[0].size);
    round_trip(scene_of_plain(&plain), DMM_CODING_COMPACT, false);
    release_coded(&files[0]);
    release_coded(&files[1]);
    free(plain.values);
}
END_TEST

START_TEST(repeated_tiles_and_models_are_stored_once)
{
    dmm_random random = {3};
    plain_grid tile = plain_empty(256, 8, 8);
    plain_grid row = plain_empty(4 * 256, 8, 8);
    plain_scribble(&tile, &random, PLAIN_NOISE, 200);
    for (size_t i = 0; i < plain_volume(&row); i++) {
        row.values[i] = tile.values[i / row.size[0] * 256 + i % 256];
    }
    const size_t once = round_trip(scene_of_plain(&tile), DMM_CODING_COMPACT, false);
    dmm_scene *scene = scene_of_plain(&row);
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, plain_to_grid(&tile), NULL));
    ck_assert_uint_gt(once, 1000);
    ck_assert_uint_lt(round_trip(scene, DMM_CODING_COMPACT, false), once + 20);
    free(tile.values);
    free(row.values);
}
END_TEST

START_TEST(noise_stays_near_zstd)
{
    enum { SIDE = 130, VOLUME = SIDE * SIDE * SIDE };
    static const uint32_t levels[] = {256, 2, UINT16_MAX + 1};
    dmm_random random = {9};
    plain_grid plain = plain_empty(SIDE, SIDE, SIDE);
    uint8_t *narrow = malloc(VOLUME);
    for (size_t i = 0; i < VOLUME; i++) {
        plain.values[i] = (uint16_t)dmm_random_below(&random, levels[_i]);
        narrow[i] = (uint8_t)plain.values[i];
    }
    const bool wide = levels[_i] > 256;
    const size_t size = wide ? 2 * (size_t)VOLUME : VOLUME;
    void *frame = malloc(ZSTD_compressBound(size));
    const size_t peer = ZSTD_compress(frame, ZSTD_compressBound(size),
                                      wide ? (void *)plain.values : narrow, size, 3);
    ck_assert_uint_le(round_trip(scene_of_plain(&plain), DMM_CODING_COMPACT, false),
                      peer + peer / 20);
    free(frame);
    free(narrow);
    free(plain.values);
}
END_TEST

START_TEST(packed_reliefs_are_the_matrices_and_little_else)
{
    static const struct {
        uint32_t extent[3];
        size_t bits; /* 2 (yz log x + xz log y + xy log z), with log n = ceil(log2(n + 1)) */
    } cases[] = {{{15, 15, 3}, 1620}, {{16, 8, 1}, 464}, {{256, 255, 300}, 3780840}};
    const uint32_t *extent = cases[_i].extent;
    const uint32_t size[3] = {extent[0] + 5, extent[1] + 5, extent[2] + 5};
    const dmm_voxel corners[] = {{2, 2, 2, 1}, {extent[0] + 1, extent[1] + 1, extent[2] + 1, 1}};
    dmm_grid *grid = NULL;
    dmm_scene *scene = NULL;
    dmm_model *model = NULL;
    ASSERT_OK(dmm_grid_from_voxels(test_ctx, size, corners, 2, &grid));
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, &model));
    keep_reliefs(model);
    const size_t matrices = (cases[_i].bits + 7) / 8;
    const size_t file = round_trip(scene, DMM_CODING_PACKED, false);
    ck_assert_uint_gt(file, matrices);
    ck_assert_uint_le(file, matrices + 48);
}
END_TEST

START_TEST(slabs_give_the_same_model)
{
    dmm_random random = {(uint64_t)_i};
    plain_grid plain = plain_empty(_i ? 300 : 9, 7, _i ? 600 : 20);
    plain_scribble(&plain, &random, PLAIN_BALLS, 3);
    dmm_scene *scene = scene_of_plain(&plain);
    dmm_encoder *encoder = NULL;
    coded file = {0};
    ASSERT_OK(dmm_encoder_new(test_ctx, plain.size, NULL, &encoder));
    for (uint32_t z = 0; z < plain.size[2]; z += DMM_SLAB_HEIGHT) {
        ASSERT_FAILS(dmm_encoder_finish(test_ctx, encoder, scene, &file.bytes, &file.size),
                     DMM_ERROR_ARGUMENT, "after every slab");
        const plain_grid part = {{plain.size[0], 7, DMM_MIN(plain.size[2] - z, DMM_SLAB_HEIGHT)},
                                 plain_at(&plain, (uint32_t[]){0, 0, z})};
        dmm_grid *slab = plain_to_grid(&part);
        ASSERT_OK(dmm_encoder_add_slab(test_ctx, encoder, slab));
        dmm_grid_free(slab);
    }
    dmm_grid *extra = NULL;
    ASSERT_OK(dmm_grid_new(test_ctx, (uint32_t[]){plain.size[0], 7, 0}, &extra));
    ASSERT_FAILS(dmm_encoder_add_slab(test_ctx, encoder, extra), DMM_ERROR_ARGUMENT, "next one");
    dmm_grid_free(extra);
    ASSERT_OK(dmm_encoder_finish(test_ctx, encoder, scene, &file.bytes, &file.size));
    dmm_scene *decoded = decode_file(&file);
    assert_models_equal(scene, decoded);
    dmm_encoder_free(encoder);
    dmm_scene_free(decoded);
    dmm_scene_free(scene);
    release_coded(&file);
    free(plain.values);
}
END_TEST

TCase *round_trip_tests(void)
{
    TCase *tests = test_case_new("round trip");
    tcase_add_loop_test(tests, random_scenes_come_back, 0, 16);
    tcase_add_loop_test(tests, awkward_sizes_come_back, 0, 12);
    tcase_add_test(tests, far_apart_voxels_in_a_huge_box_stay_small);
    tcase_add_test(tests, the_bytes_do_not_depend_on_threads);
    tcase_add_test(tests, repeated_tiles_and_models_are_stored_once);
    tcase_add_loop_test(tests, noise_stays_near_zstd, 0, 3);
    tcase_add_loop_test(tests, packed_reliefs_are_the_matrices_and_little_else, 0, 3);
    tcase_add_loop_test(tests, slabs_give_the_same_model, 0, 2);
    return tests;
}
