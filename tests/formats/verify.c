/* Verification against outputs that a faulty writer would leave. */
#include "formats/verify.h"

#include "formats/table.h"
#include "tests/support/support.h"

enum { LENGTH = 3 };

static const struct {
    const char *format;
    uint16_t meant[LENGTH];
    uint16_t written[LENGTH];
    const char *complaint;
} faults[] = {
    {"npy", {1, 0, 7}, {1, 0, 8}, "from 7 to 8"},
    {"vox", {1, 0, 7}, {1, 0, 8}, "from 7 to 8"},
    {"vox", {1, 0, 300}, {1, 2, 300}, "1 filled only in B"},
    {"relief-json", {1, 0, 7}, {1, 7, 0}, "reliefs: "},
};

static dmm_scene *scene_of(const uint16_t row[LENGTH])
{
    dmm_grid *grid = NULL;
    dmm_scene *scene = NULL;
    dmm_model *model = NULL;
    ASSERT_OK(dmm_grid_new(test_ctx, (uint32_t[3]){LENGTH, 1, 1}, &grid));
    ASSERT_OK(dmm_grid_set_row(test_ctx, grid, 0, 0, row));
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, &model));
    ASSERT_OK(dmm_model_set_type(test_ctx, model, DMM_TYPE_U16, NULL, 0));
    return scene;
}

START_TEST(a_wrong_output_is_noticed)
{
    const dmm_file_options options = {.struct_size = sizeof options, .to = faults[_i].format};
    dmm_scene *meant = scene_of(faults[_i].meant);
    dmm_scene *written = scene_of(faults[_i].written);
    const dmm_format *format = NULL;
    dmm_output *output = NULL;
    ASSERT_OK(dmm_format_for_output(test_ctx, "", &options, &format));
    ASSERT_OK(dmm_output_open(test_ctx, "never-put-in-place", false, &output));
    ASSERT_OK(format->write_scene(test_ctx, output, &options, written));
    ASSERT_FAILS(dmm_verify_output(test_ctx, output, format, &options, meant), DMM_ERROR_CORRUPT,
                 faults[_i].complaint);
    dmm_output_close(output);
    dmm_scene_free(written);
    dmm_scene_free(meant);
}
END_TEST

int main(void)
{
    TCase *verify = test_case_new("verify");
    tcase_add_loop_test(verify, a_wrong_output_is_noticed, 0, DMM_COUNT_OF(faults));
    return test_run("verify", &verify, 1);
}
