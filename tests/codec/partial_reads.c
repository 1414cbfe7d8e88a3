#include "tests/codec/codec.h"

#include <stdlib.h>

static plain_grid several_tiles(dmm_random *random, int seed)
{
    uint32_t size[3] = {12, 12, 12};
    size[seed % 3] = 700;
    size[(seed + 1) % 3] = seed % 2 ? 270 : 5;
    size[(seed + 2) % 3] = 4;
    plain_grid plain = plain_empty(size[0], size[1], size[2]);
    plain_scribble(&plain, random, seed % 4 ? PLAIN_BALLS : PLAIN_SPARSE, 300);
    return plain;
}

START_TEST(regions_and_reliefs_match_the_source)
{
    dmm_random random = {(uint64_t)_i};
    plain_grid plain = several_tiles(&random, _i);
    coded file = encode_plain(&plain, _i < 6 ? DMM_CODING_COMPACT : DMM_CODING_PACKED);
    for (int trial = 0; trial < 8; trial++) {
        dmm_box region;
        for (int axis = 0; axis < 3; axis++) {
            region.min[axis] = dmm_random_below(&random, plain.size[axis]);
            region.max[axis] = region.min[axis] +
                               dmm_random_below(&random, plain.size[axis] - region.min[axis] + 1);
        }
        dmm_grid *part = NULL;
        ASSERT_OK(dmm_reader_grid(test_ctx, file.reader, 0, &region, &part));
        ck_assert_uint_eq(dmm_grid_size(part)[1], region.max[1] - region.min[1]);
        assert_grid_matches(part, &plain, region.min);
        dmm_grid_free(part);
    }
    dmm_reliefs *reliefs = NULL;
    ASSERT_OK(dmm_reader_reliefs(test_ctx, file.reader, 0, &reliefs));
    assert_reliefs_match(reliefs, &plain);
    dmm_reliefs_free(reliefs);
    release_coded(&file);
    free(plain.values);
}
END_TEST

START_TEST(every_packed_entry_reads_in_place)
{
    dmm_random random = {(uint64_t)_i};
    plain_grid plain = plain_random(&random, 18, 1);
    coded file = encode_plain(&plain, DMM_CODING_PACKED);
    uint32_t depth = 0;
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const uint32_t rows = plain.size[face % 3 == 2 ? 1 : 2];
        const uint32_t columns = plain.size[face % 3 == 0 ? 1 : 0];
        for (uint32_t i = 0; i < rows * columns; i++) {
            ASSERT_OK(
                dmm_reader_entry(test_ctx, file.reader, 0, face, i / columns, i % columns, &depth));
            if (depth != plain_depth(&plain, face, i / columns, i % columns)) {
                ck_abort_msg("entry %u of face %d differs", i, face);
            }
        }
        ASSERT_FAILS(dmm_reader_entry(test_ctx, file.reader, 0, face, rows, 0, &depth),
                     DMM_ERROR_ARGUMENT, "has no row");
    }
    release_coded(&file);
    free(plain.values);
}
END_TEST

/* Damage shows exactly which bytes a read depends on. */
START_TEST(a_partial_read_verifies_what_it_reads_and_no_more)
{
    dmm_random random = {2};
    plain_grid plain = plain_empty(512, 12, 12);
    for (size_t i = 0; i < plain_volume(&plain); i++) {
        plain.values[i] = (uint16_t)(1 + dmm_random_below(&random, 255));
    }
    coded file = encode_plain(&plain, DMM_CODING_COMPACT);
    ((uint8_t *)file.bytes)[file.size * 3 / 4] ^= 1;
    const dmm_box halves[] = {{{0, 0, 0}, {256, 12, 12}}, {{256, 0, 0}, {257, 1, 1}}};
    dmm_grid *grid = NULL;
    dmm_reliefs *reliefs = NULL;
    ASSERT_FAILS(dmm_reader_grid(test_ctx, file.reader, 0, &halves[1], &grid), DMM_ERROR_CORRUPT,
                 "checksum");
    ck_assert_uint_eq(dmm_context_offset(test_ctx), file.size * 3 / 4 / 4096 * 4096);
    ASSERT_OK(dmm_reader_grid(test_ctx, file.reader, 0, &halves[0], &grid));
    assert_grid_matches(grid, &plain, halves[0].min);
    ASSERT_OK(dmm_reader_reliefs(test_ctx, file.reader, 0, &reliefs));
    ASSERT_FAILS(dmm_reader_verify(test_ctx, file.reader), DMM_ERROR_CORRUPT, "checksum");
    dmm_reliefs_free(reliefs);
    dmm_grid_free(grid);
    release_coded(&file);
    free(plain.values);
}
END_TEST

START_TEST(a_damaged_packed_entry_is_refused)
{
    dmm_random random = {2};
    plain_grid plain = plain_empty(90, 90, 90);
    plain_scribble(&plain, &random, PLAIN_NOISE, 1);
    plain.values[0] = plain.values[plain_volume(&plain) - 1] = 1;
    coded file = encode_plain(&plain, DMM_CODING_PACKED);
    const uint64_t matrices = dmm_reader_layer_bytes(file.reader, DMM_LAYER_RELIEFS);
    ((uint8_t *)file.bytes)[matrices] ^= 1;
    dmm_reader_free(file.reader);
    const dmm_status opened = dmm_reader_open(test_ctx, file.bytes, file.size, &file.reader);
    uint32_t depth = 0;
    ASSERT_FAILS(opened == DMM_OK
                     ? dmm_reader_entry(test_ctx, file.reader, 0, DMM_FACE_PLUS_Z, 89, 70, &depth)
                     : opened,
                 DMM_ERROR_CORRUPT, "checksum");
    release_coded(&file);
    free(plain.values);
}
END_TEST

TCase *partial_read_tests(void)
{
    TCase *tests = test_case_new("partial reads");
    tcase_add_loop_test(tests, regions_and_reliefs_match_the_source, 0, 9);
    tcase_add_loop_test(tests, every_packed_entry_reads_in_place, 0, 8);
    tcase_add_test(tests, a_partial_read_verifies_what_it_reads_and_no_more);
    tcase_add_test(tests, a_damaged_packed_entry_is_refused);
    return tests;
}
