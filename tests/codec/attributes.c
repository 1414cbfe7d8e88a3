/* The models of the attribute "vox" and of palettes. */
#include "libdmm/codec/description/palette.h"
#include "libdmm/codec/description/vox_chunks.h"
#include "libdmm/codec/description/vox_stream.h"
#include "libdmm/model/scene.h"
#include "tests/support/support.h"

enum { MODELS = 3, HEIGHT = 41 };

/* Returns the coded size. */
static size_t chunks_come_back(dmm_buffer *bytes)
{
    dmm_buffer coded = {0};
    dmm_buffer back = {0};
    dmm_coder coder = dmm_coder_encoding(&coded);
    ASSERT_OK(dmm_code_vox_chunks(test_ctx, &coder, MODELS, HEIGHT, bytes));
    dmm_coder_finish(&coder);
    coder = dmm_coder_decoding(coded.data, coded.size);
    ASSERT_OK(dmm_code_vox_chunks(test_ctx, &coder, MODELS, HEIGHT, &back));
    ck_assert(dmm_coder_finish(&coder));
    ck_assert_uint_eq(back.size, bytes->size);
    ck_assert(!back.size || memcmp(back.data, bytes->data, back.size) == 0);
    const size_t size = coded.size;
    dmm_buffer_release(&coded);
    dmm_buffer_release(&back);
    return size;
}

static dmm_cursor text(const char *string)
{
    return dmm_cursor_over(string, strlen(string));
}

/* Values at the edges of what counts as numbers, under more keys than the model can hold. */
static void put_random_dict(dmm_buffer *out, dmm_random *random)
{
    static const char *const words[] = {"",      "0",          "-0",          "00",        "-0.0",
                                        "1.",    ".5",         "17",          "0.05",      "1.05",
                                        "-3.25", "0.00000001", "0.000000001", "999999999", "1e",
                                        "+1",    "-999999999", "1000000000",  "_metal",    "255"};
    static const char *const keys[] = {"_t", "_r", "_type", "_rough", "_ior", "_name", ""};
    const uint32_t count = dmm_random_below(random, dmm_random_below(random, 8) ? 4 : 40);
    dmm_vox_put_u32(out, count);
    for (uint32_t i = 0; i < count; i++) {
        char key[16];
        const uint32_t pick = dmm_random_below(random, dmm_random_below(random, 2) ? 7 : 200);
        snprintf(key, sizeof key, "k%u", pick);
        dmm_vox_put_string(out, text(pick < DMM_COUNT_OF(keys) ? keys[pick] : key));
        dmm_buffer value = {0};
        for (uint32_t left = dmm_random_below(random, 2) * dmm_random_below(random, 5);; left--) {
            dmm_buffer_text(&value, words[dmm_random_below(random, DMM_COUNT_OF(words))]);
            if (!left) {
                break;
            }
            dmm_buffer_byte(&value, ' ');
        }
        dmm_vox_put_string(out, dmm_cursor_over(value.data, value.size));
        dmm_buffer_release(&value);
    }
}

static void put_shuffled_indices(dmm_buffer *out, dmm_random *random)
{
    uint8_t *map = dmm_buffer_extend(out, 256);
    for (uint32_t i = 0; i < 256; i++) {
        const uint32_t other = dmm_random_below(random, 4) ? i : dmm_random_below(random, i + 1);
        map[i] = map[other];
        map[other] = (uint8_t)(i + 1);
    }
}

/* After the id: an int32, a DICT, a STRING, a byte, a permutation, or a count. */
static void put_random_chunk(dmm_buffer *out, dmm_random *random)
{
    static const char *const layouts[] = {
        "PACKi",   "SIZE",      "XYZIb",   "TDCZb", "nTRNiDiii1D", "nTRNiDiii2DD", "nGRPiD2ii",
        "nGRPiD0", "nSHPiD1iD", "LAYRiDi", "IMAPp", "MATLiD",      "rCAMiD",       "NOTE2SS",
        "METAD",   "rOBJD",     "rLITD",   "rDISD", "RGBAbb",      "MATTiiD"};
    const char *layout = layouts[dmm_random_below(random, DMM_COUNT_OF(layouts))];
    const size_t mark = dmm_chunk_begin(out, (uint32_t)dmm_load_le((const uint8_t *)layout, 4));
    for (layout += 4; *layout; layout++) {
        const uint64_t number = dmm_random_next(random);
        if (*layout == 'D') {
            put_random_dict(out, random);
        } else if (*layout == 'S') {
            dmm_vox_put_string(out, text(number % 3 ? &"NOTE"[number % 5] : "12"));
        } else if (*layout == 'p') {
            put_shuffled_indices(out, random);
        } else if (*layout == 'i' || *layout == 'b') {
            dmm_buffer_uint(out, number >> 63 ? number : number % 5, *layout == 'i' ? 4 : 1);
        } else {
            dmm_vox_put_u32(out, (uint64_t)(*layout - '0'));
        }
    }
    dmm_chunk_end(out, mark);
}

START_TEST(any_chunks_come_back_whole_or_damaged)
{
    dmm_random random = {(uint64_t)_i};
    dmm_buffer bytes = {0};
    dmm_skeleton_begin(&bytes, 200);
    for (int i = 0; i < 60; i++) {
        put_random_chunk(&bytes, &random);
    }
    chunks_come_back(&bytes);
    for (int i = 0; i < 6; i++) {
        bytes.data[dmm_random_below(&random, i < 3 ? (uint32_t)bytes.size : 28)] ^= 1;
        chunks_come_back(&bytes);
    }
    bytes.size = (size_t)_i * 3;
    chunks_come_back(&bytes);
    dmm_buffer_release(&bytes);
}
END_TEST

static void put_materials(dmm_buffer *out, uint32_t count)
{
    for (uint32_t id = 1; id <= count; id++) {
        const size_t mark = dmm_chunk_begin(out, DMM_VOX_ID('M', 'A', 'T', 'L'));
        dmm_vox_put_u32(out, id);
        const size_t dict = dmm_dict_begin(out);
        dmm_dict_add(out, dict, "_rough", text("0.1"));
        dmm_dict_add(out, dict, "_ior", text("0.3"));
        dmm_dict_add(out, dict, "_d", text("0.05"));
        dmm_chunk_end(out, mark);
    }
}

START_TEST(default_materials_cost_almost_nothing)
{
    dmm_buffer bytes = {0};
    dmm_skeleton_begin(&bytes, 150);
    put_materials(&bytes, 256);
    ck_assert_uint_le(chunks_come_back(&bytes), 5);
    dmm_buffer_release(&bytes);
}
END_TEST

START_TEST(skeletons_at_and_past_the_modelled_limit_come_back)
{
    dmm_buffer bytes = {0};
    dmm_skeleton_begin(&bytes, 150);
    put_materials(&bytes, 120000);
    const size_t mark = dmm_chunk_begin(&bytes, DMM_VOX_ID('f', 'i', 'l', 'l'));
    const size_t rest = DMM_MODELLED_LIMIT + (size_t)_i - bytes.size;
    memset(dmm_buffer_extend(&bytes, rest), 0, rest);
    dmm_chunk_end(&bytes, mark);
    chunks_come_back(&bytes);
    dmm_buffer_release(&bytes);
}
END_TEST

/* Zeros answer yes to every question, so they unfold into the most. */
START_TEST(crafted_input_stays_bounded)
{
    dmm_random random = {(uint64_t)_i};
    uint8_t coded[4096] = {0};
    for (size_t i = 0; i < (_i < 4 ? (size_t)_i * 4 : sizeof coded); i++) {
        coded[i] = (uint8_t)dmm_random_next(&random);
    }
    dmm_buffer back = {0};
    dmm_coder coder = dmm_coder_decoding(coded, sizeof coded);
    const dmm_status status = dmm_code_vox_chunks(test_ctx, &coder, DMM_MAX_MODELS, 9, &back);
    ck_assert(status != DMM_OK || !dmm_coder_finish(&coder));
    ck_assert_uint_le(back.size, (size_t)2 * DMM_MODELLED_LIMIT);
    dmm_buffer_release(&back);
}
END_TEST

static size_t palette_comes_back(dmm_color *palette)
{
    dmm_buffer coded = {0};
    dmm_color back[DMM_PALETTE_SIZE];
    dmm_coder coder = dmm_coder_encoding(&coded);
    dmm_code_palette(&coder, palette);
    dmm_coder_finish(&coder);
    coder = dmm_coder_decoding(coded.data, coded.size);
    dmm_code_palette(&coder, back);
    ck_assert(dmm_coder_finish(&coder));
    ck_assert(memcmp(back, palette, sizeof back) == 0);
    const size_t size = coded.size;
    dmm_buffer_release(&coded);
    return size;
}

START_TEST(palettes_cost_what_they_hold)
{
    dmm_color palette[DMM_PALETTE_SIZE];
    for (int i = 0; i < DMM_PALETTE_SIZE; i++) {
        palette[i] = dmm_default_color((uint8_t)i);
    }
    ck_assert_uint_le(palette_comes_back(palette), 1);
    palette[100] = (dmm_color){1, 2, 3, 4};
    ck_assert_uint_le(palette_comes_back(palette), 10);
    for (int i = 0; i < DMM_PALETTE_SIZE; i++) {
        palette[i] = (dmm_color){(uint8_t)i, (uint8_t)(255 - i), 7, 255};
    }
    ck_assert_uint_le(palette_comes_back(palette), 16);
    dmm_random random = {1};
    for (int i = 0; i < DMM_PALETTE_SIZE; i++) {
        const uint64_t bits = dmm_random_next(&random);
        palette[i] = (dmm_color){(uint8_t)bits, (uint8_t)(bits >> 8), (uint8_t)(bits >> 16), 255};
    }
    ck_assert_uint_le(palette_comes_back(palette), 3 * DMM_PALETTE_SIZE * 105 / 100);
    for (int i = 0; i < 2000; i++) {
        dmm_color *color = &palette[dmm_random_below(&random, DMM_PALETTE_SIZE)];
        *color = palette[dmm_random_below(&random, DMM_PALETTE_SIZE)];
        color->a = i % 9 ? color->a : (uint8_t)i;
        if (i % 100 == 0) {
            palette_comes_back(palette);
        }
    }
}
END_TEST

int main(void)
{
    TCase *cases = test_case_new("attributes");
    tcase_add_loop_test(cases, any_chunks_come_back_whole_or_damaged, 0, 12);
    tcase_add_test(cases, default_materials_cost_almost_nothing);
    tcase_add_loop_test(cases, skeletons_at_and_past_the_modelled_limit_come_back, 0, 2);
    tcase_add_loop_test(cases, crafted_input_stays_bounded, 0, 24);
    tcase_add_test(cases, palettes_cost_what_they_hold);
    return test_run("attributes", &cases, 1);
}
