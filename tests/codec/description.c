#include "tests/codec/codec.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MODELS = 40 };

static double random_number(dmm_random *random)
{
    static const double special[] = {0, -0.0, 1, -1, 0.1, 0.78125, 1e300, 5e-324, INFINITY, NAN};
    const uint64_t bits = dmm_random_next(random);
    double number = 0;
    switch (dmm_random_below(random, 5)) {
    case 0:
        memcpy(&number, &bits, sizeof number);
        return number;
    case 1:
        return (float)dmm_random_unit(random);
    case 2:
        return ((double)(bits % 200000) - 100000) / 1000 / (double)(1 + bits % 3);
    default:
        return special[bits % DMM_COUNT_OF(special)];
    }
}

static void describe_at_random(dmm_model *model, dmm_random *random)
{
    static const char *const keys[] = {"name", "nrrd", "vox", "a key of the user's"};
    dmm_placement placement;
    for (int i = 0; i < 9; i++) {
        placement.axes[i / 3][i % 3] = random_number(random);
        placement.origin[i / 3] = random_number(random);
    }
    dmm_model_set_placement(model, dmm_random_below(random, 4) ? &placement : NULL);
    const dmm_type type = (dmm_type)dmm_random_below(random, DMM_TYPE_RGBA + 1);
    const unsigned bits = type == DMM_TYPE_BIT ? 1 : 8 * (unsigned)dmm_type_size(type);
    uint64_t labels[4];
    for (size_t i = 0; i < DMM_COUNT_OF(labels); i++) {
        labels[i] = dmm_random_next(random) >> (64 - bits);
    }
    ASSERT_OK(dmm_model_set_type(test_ctx, model, type, labels, dmm_random_below(random, 5)));
    static uint8_t text[20000];
    for (size_t k = 0; k < DMM_COUNT_OF(keys); k++) {
        const size_t size =
            dmm_random_below(random, 50) ? dmm_random_below(random, 60) : sizeof text;
        for (size_t i = 0; i < size; i++) {
            text[i] = i > 9 && i % 11 ? text[i - 9] : (uint8_t)dmm_random_next(random);
        }
        if (dmm_random_below(random, 2)) {
            ASSERT_OK(
                dmm_attributes_set(test_ctx, dmm_model_attributes(model), keys[k], text, size));
        }
    }
}

static void assert_same_description(const dmm_model *a, const dmm_model *b)
{
    dmm_placement placements[2];
    ck_assert(dmm_model_placement(a, &placements[0]) == dmm_model_placement(b, &placements[1]));
    ck_assert_mem_eq(&placements[0], &placements[1], sizeof placements[0]);
    ck_assert_int_eq(dmm_model_type(a), dmm_model_type(b));
    for (uint16_t value = 0; value < 6; value++) {
        ck_assert_uint_eq(dmm_model_pattern(a, value), dmm_model_pattern(b, value));
    }
    const char *key = NULL;
    size_t i = 0;
    for (; (key = dmm_attributes_key(dmm_model_attributes(a), i)) != NULL; i++) {
        size_t sizes[2];
        const void *left = dmm_attributes_get(dmm_model_attributes(a), key, &sizes[0]);
        const void *right = dmm_attributes_get(dmm_model_attributes(b), key, &sizes[1]);
        ck_assert_pstr_eq(dmm_attributes_key(dmm_model_attributes(b), i), key);
        ck_assert(sizes[0] == sizes[1] && memcmp(left, right, sizes[0]) == 0);
    }
    ck_assert_ptr_null(dmm_attributes_key(dmm_model_attributes(b), i));
}

START_TEST(descriptions_come_back_bit_for_bit)
{
    dmm_random random = {(uint64_t)_i};
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    for (uint32_t i = 0; i < MODELS; i++) {
        dmm_grid *grid = NULL;
        dmm_model *model = NULL;
        ASSERT_OK(dmm_grid_new(test_ctx, (uint32_t[]){i, 3, 2}, &grid));
        ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, &model));
        describe_at_random(model, &random);
    }
    coded file = encode_scene(scene, DMM_CODING_COMPACT, false);
    dmm_scene *decoded = decode_file(&file);
    for (size_t i = 0; i < MODELS; i++) {
        assert_same_description(dmm_scene_model(scene, i), dmm_scene_model(decoded, i));
    }
    dmm_scene_free(decoded);
    dmm_scene_free(scene);
    release_coded(&file);
}
END_TEST

START_TEST(a_value_without_a_label_is_refused)
{
    plain_grid plain = plain_empty(1, 1, 1);
    plain.values[0] = 2;
    dmm_scene *scene = scene_of_plain(&plain);
    coded file = encode_scene(scene, DMM_CODING_COMPACT, false);
    ck_assert_uint_eq(dmm_reader_layer_bytes(file.reader, DMM_LAYER_ATTRIBUTES), 0);
    release_coded(&file);
    ASSERT_OK(dmm_model_set_type(test_ctx, dmm_scene_model(scene, 0), DMM_TYPE_U32,
                                 (uint64_t[]){70000}, 1));
    ASSERT_FAILS(dmm_encode(test_ctx, scene, NULL, &file.bytes, &file.size), DMM_ERROR_ARGUMENT,
                 "value 2");
    dmm_scene_free(scene);
    free(plain.values);
}
END_TEST

TCase *description_tests(void)
{
    TCase *tests = test_case_new("description");
    tcase_add_loop_test(tests, descriptions_come_back_bit_for_bit, 0, 10);
    tcase_add_test(tests, a_value_without_a_label_is_refused);
    return tests;
}
