/* The grid formats with damaged files and stale or damaged headers, and their number helpers. */
#include "formats/grid/dense.h"
#include "formats/grid/frame.h"
#include "formats/read.h"
#include "tests/support/support.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROUNDS = 150, LARGEST_FILE = 4096 };

static const char *const formats[] = {"binvox", "npy", "nifti", "nrrd"};

static const char segmentation[] =
    "NRRD0005\n# two layers\ntype: int16\ndimension: 4\nspace: LAS\nsizes: 2 3 2 2\n"
    "space directions: none (0,0.5,0) (-0.5,0,0) (0,0,0.5)\nkinds: list space space space\n"
    "labels: \"\" \"x\" \"y\" \"z\"\nencoding: ascii\nspace origin: (0.1,2,3)\n"
    "Segment0_Color:=1 0 0\nSegment0_Extent:=0 2 0 1 0 1\nSegment1_Layer:=1\n\n"
    "0 1 2 0 0 0 1 1 200 0 0 0 3 0 0 1 0 1 0 0 2 0 2 1\n";

typedef struct file {
    uint8_t bytes[LARGEST_FILE];
    size_t size;
} file;

static dmm_status load(const char *format, const void *bytes, size_t size, dmm_scene **scene)
{
    /* An allocation of the exact size lets a sanitizer see a read past the end. */
    void *copy = malloc(size ? size : 1);
    ck_assert_ptr_nonnull(copy);
    memcpy(copy, bytes, size);
    const dmm_file_options options = {.struct_size = sizeof options, .from = format};
    dmm_input *input = NULL;
    ASSERT_OK(dmm_input_from_memory(test_ctx, "test", copy, size, &input));
    const dmm_status status = dmm_load_input(test_ctx, input, NULL, &options, scene, NULL);
    dmm_input_close(input);
    free(copy);
    return status;
}

static file save(const char *format, const dmm_scene *scene)
{
    char path[] = "grid-test-XXXXXX";
    close(mkstemp(path));
    unlink(path);
    const dmm_file_options options = {
        .struct_size = sizeof options, .to = format, .defer_sync = true};
    ASSERT_OK(dmm_save_scene(test_ctx, path, &options, scene));
    FILE *stream = fopen(path, "rb");
    ck_assert_ptr_nonnull(stream);
    file result;
    result.size = fread(result.bytes, 1, sizeof result.bytes, stream);
    fclose(stream);
    unlink(path);
    return result;
}

/* A file whose header needs an attribute. */
static file sample(const char *format)
{
    static const char binvox[] = "#binvox 2\n# hi\nscale 1.50\ndim 2 3 1\ndata\n\1\2\0\3\7\1";
    static const char npy[] =
        "\x93NUMPY\1\0\x3a\0{'shape':(1,2,1,2),'fortran_order':True,'descr':'>u2'}"
        "   \n\0\1\0\0\0\2\0\2";
    file result = {.size = sizeof segmentation - 1};
    memcpy(result.bytes, segmentation, result.size);
    if (strcmp(format, "nifti") == 0) {
        dmm_scene *scene = NULL;
        ASSERT_OK(load("nrrd", result.bytes, result.size, &scene));
        result = save(format, scene);
        dmm_scene_free(scene);
        memcpy(result.bytes + 148, "a scan", sizeof "a scan");
        result.bytes[270] ^= 1; /* the qform's offset */
    } else if (strcmp(format, "nrrd") != 0) {
        const bool is_npy = strcmp(format, "npy") == 0;
        result.size = (is_npy ? sizeof npy : sizeof binvox) - 1;
        memcpy(result.bytes, is_npy ? npy : binvox, result.size);
    }
    return result;
}

static void damage(dmm_random *random, file *target)
{
    static const char telling[] = "0019 -.,(e\n\n\x0f\x11\x14\x7f\xff";
    for (uint32_t count = 1 + dmm_random_below(random, 3); count > 0 && target->size > 0; count--) {
        uint8_t *at = target->bytes + dmm_random_below(random, (uint32_t)target->size);
        const size_t after = target->size - (size_t)(at - target->bytes);
        const uint32_t kind = dmm_random_below(random, 4);
        if (kind == 0) {
            memmove(at, at + 1, after - 1);
            target->size--;
        } else if (kind == 1) {
            *at ^= (uint8_t)(1U << dmm_random_below(random, 8));
        } else {
            *at = (uint8_t)telling[dmm_random_below(random, sizeof telling)];
        }
    }
}

static void expect_same_numbers(const dmm_model *a, const dmm_model *b)
{
    const uint32_t *size = dmm_model_size(a);
    ck_assert_mem_eq(size, dmm_model_size(b), 3 * sizeof *size);
    size_t wrong = 0;
    for (uint32_t i = 0; i < size[0] * size[1] * size[2]; i++) {
        const uint32_t at[3] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
        wrong += dmm_model_number(a, dmm_grid_get(dmm_model_grid(a), at[0], at[1], at[2])) !=
                 dmm_model_number(b, dmm_grid_get(dmm_model_grid(b), at[0], at[1], at[2]));
    }
    ck_assert_uint_eq(wrong, 0);
}

START_TEST(a_damaged_attribute_never_spoils_the_voxels)
{
    const char *format = formats[_i];
    const file source = sample(format);
    dmm_scene *scene = NULL;
    ASSERT_OK(load(format, source.bytes, source.size, &scene));
    dmm_attributes *attributes = dmm_model_attributes(dmm_scene_model(scene, 0));
    file stored;
    const void *bytes = dmm_attributes_get(attributes, format, &stored.size);
    ck_assert_ptr_nonnull(bytes);
    memcpy(stored.bytes, bytes, stored.size);
    dmm_random random = {1};
    for (int round = 0; round < ROUNDS; round++) {
        file changed = stored;
        damage(&random, &changed);
        ASSERT_OK(dmm_attributes_set(test_ctx, attributes, format, changed.bytes, changed.size));
        const file written = save(format, scene);
        dmm_scene *back = NULL;
        ASSERT_OK(load(format, written.bytes, written.size, &back));
        ck_assert_uint_eq(dmm_scene_model_count(back), dmm_scene_model_count(scene));
        for (size_t i = 0; i < dmm_scene_model_count(back); i++) {
            expect_same_numbers(dmm_scene_model(scene, i), dmm_scene_model(back, i));
        }
        dmm_scene_free(back);
    }
    dmm_scene_free(scene);
}
END_TEST

START_TEST(a_damaged_file_is_refused_or_can_be_written_again)
{
    const char *format = formats[_i];
    const file source = sample(format);
    dmm_random random = {2};
    for (int round = 0; round < ROUNDS; round++) {
        file changed = source;
        damage(&random, &changed);
        dmm_scene *scene = NULL;
        if (load(format, changed.bytes, changed.size, &scene) == DMM_OK) {
            const file written = save(format, scene);
            dmm_scene *back = NULL;
            ASSERT_OK(load(format, written.bytes, written.size, &back));
            ck_assert(dmm_grid_equal(dmm_model_grid(dmm_scene_model(scene, 0)),
                                     dmm_model_grid(dmm_scene_model(back, 0))));
            dmm_scene_free(back);
        }
        dmm_scene_free(scene);
    }
}
END_TEST

START_TEST(every_truncation_is_refused)
{
    const file source = sample(formats[_i]);
    /* Text is whole without its last line feed. */
    for (size_t size = 0; size < source.size - (strcmp(formats[_i], "nrrd") == 0); size++) {
        dmm_scene *scene = NULL;
        ck_assert_msg(load(formats[_i], source.bytes, size, &scene) != DMM_OK, "%zu bytes", size);
    }
}
END_TEST

START_TEST(every_half_float_finds_its_pattern)
{
    size_t wrong = 0;
    for (uint64_t pattern = 0; pattern <= UINT16_MAX; pattern++) {
        const double number = dmm_type_number(DMM_TYPE_F16, pattern);
        uint64_t found = 0;
        wrong += !dmm_number_to_pattern(DMM_TYPE_F16, number, &found) ||
                 (found != pattern && !isnan(number));
    }
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

START_TEST(numbers_that_do_not_fit_are_refused)
{
    static const struct {
        dmm_type type;
        double number;
    } misfits[] = {{DMM_TYPE_F16, 2049},  {DMM_TYPE_F16, 1e9},  {DMM_TYPE_F32, 0.1},
                   {DMM_TYPE_F32, 1e300}, {DMM_TYPE_U8, 256},   {DMM_TYPE_U8, -1},
                   {DMM_TYPE_I8, 128},    {DMM_TYPE_I32, 0.5},  {DMM_TYPE_U64, -1},
                   {DMM_TYPE_I64, NAN},   {DMM_TYPE_I64, 1e300}};
    for (size_t i = 0; i < DMM_COUNT_OF(misfits); i++) {
        uint64_t pattern = 0;
        ck_assert_msg(!dmm_number_to_pattern(misfits[i].type, misfits[i].number, &pattern), "%zu",
                      i);
    }
}
END_TEST

START_TEST(a_short_centre_survives_the_corner)
{
    size_t wrong = 0;
    for (int thousandths = -2000; thousandths <= 2000; thousandths += 7) {
        const dmm_placement centred = {{thousandths / 1000.0, 0, 100.1},
                                       {{0.78125, 0, 0}, {0, -0.7, 0}, {0, 0, 3.3}}};
        const dmm_placement back = dmm_frame_to_centre(dmm_frame_from_centre(centred));
        wrong += !dmm_frame_equal(&centred, &back);
    }
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

int main(void)
{
    TCase *cases[] = {test_case_new("damage"), test_case_new("numbers")};
    const int count = DMM_COUNT_OF(formats);
    tcase_add_loop_test(cases[0], a_damaged_attribute_never_spoils_the_voxels, 0, count);
    tcase_add_loop_test(cases[0], a_damaged_file_is_refused_or_can_be_written_again, 0, count);
    tcase_add_loop_test(cases[0], every_truncation_is_refused, 0, count);
    tcase_add_test(cases[1], every_half_float_finds_its_pattern);
    tcase_add_test(cases[1], numbers_that_do_not_fit_are_refused);
    tcase_add_test(cases[1], a_short_centre_survives_the_corner);
    return test_run("grid formats", cases, DMM_COUNT_OF(cases));
}
