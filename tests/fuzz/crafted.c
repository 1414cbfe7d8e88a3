/* Crafted files that mutation does not arrive at: one tile, used all over a huge box. */
#include "libdmm/codec/reader.h"
#include "tests/support/support.h"

#include <string.h>

static dmm_scene *solid_tile(void)
{
    dmm_grid *grid = NULL;
    dmm_scene *scene = NULL;
    ASSERT_OK(
        dmm_grid_new(test_ctx, (uint32_t[]){DMM_TILE_SIDE, DMM_TILE_SIDE, DMM_TILE_SIDE}, &grid));
    for (uint32_t row = 0; row < DMM_TILE_SIDE * DMM_TILE_SIDE; row++) {
        ASSERT_OK(dmm_grid_set_runs(test_ctx, grid, row % DMM_TILE_SIDE, row / DMM_TILE_SIDE,
                                    &(dmm_run){0, DMM_TILE_SIDE, 1}, 1));
    }
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, NULL));
    return scene;
}

/* The reader's index as it now is, before the streams of its file. */
static dmm_buffer rewrite(dmm_reader *reader)
{
    dmm_buffer index = {0};
    dmm_coder coder = dmm_coder_encoding(&index);
    ASSERT_OK(dmm_code_index(test_ctx, &coder, &reader->index));
    dmm_coder_finish(&coder);
    const uint64_t streams = reader->index.groups[0].streams[0].start;
    dmm_buffer body = {0};
    dmm_buffer_varint(&body, index.size);
    dmm_buffer_append(&body, index.data, index.size);
    dmm_buffer_append(&body, dmm_container_at(&reader->container, streams),
                      reader->container.body_size - (size_t)streams);
    dmm_buffer file = {0};
    dmm_container_begin(&file, body.size, false);
    dmm_buffer_append(&file, body.data, body.size);
    dmm_container_seal(&file, false);
    dmm_buffer_release(&index);
    dmm_buffer_release(&body);
    return file;
}

/* Decodes, within 16 MiB, a solid cube whose index claims that many voxels. */
static dmm_status decode_cube(uint32_t side, uint64_t voxels)
{
    dmm_scene *scene = solid_tile();
    void *bytes = NULL;
    size_t size = 0;
    dmm_reader *reader = NULL;
    ASSERT_OK(dmm_encode(test_ctx, scene, NULL, &bytes, &size));
    ASSERT_OK(dmm_reader_open(test_ctx, bytes, size, &reader));
    dmm_scene_free(scene);

    dmm_model_entry *model = reader->index.models;
    for (size_t axis = 0; axis < 3; axis++) {
        model->size[axis] = model->tiling.box.max[axis] = side;
    }
    model->voxels = voxels;
    for (; model->use_count < dmm_tiling_count(&model->tiling); model->use_count++) {
        dmm_tile_use use = {0};
        const dmm_box cell = dmm_tiling_cell_box(&model->tiling, model->use_count);
        memcpy(use.corner, cell.min, sizeof use.corner);
        ASSERT_OK(dmm_index_add_use(test_ctx, &reader->index, &use));
    }
    dmm_buffer file = rewrite(reader);
    dmm_context_set_max_memory(test_ctx, 16 << 20);
    const dmm_status status = dmm_decode(test_ctx, file.data, file.size, &scene);
    dmm_scene_free(scene);
    dmm_buffer_release(&file);
    dmm_reader_free(reader);
    dmm_free(bytes);
    return status;
}

START_TEST(a_true_count_decodes_or_meets_the_limit)
{
    ASSERT_OK(decode_cube(512, UINT64_C(1) << 27));
    ASSERT_FAILS(decode_cube(4096, UINT64_C(1) << 36), DMM_ERROR_LIMIT, "the scene needs");
}
END_TEST

START_TEST(a_false_count_is_refused_and_buys_no_work)
{
    ASSERT_FAILS(decode_cube(512, 1), DMM_ERROR_CORRUPT, "does not match");
    ASSERT_FAILS(decode_cube(4096, 1), DMM_ERROR_LIMIT, "joining the tiles");
}
END_TEST

int main(void)
{
    TCase *tests = test_case_new("repeated tiles");
    tcase_add_test(tests, a_true_count_decodes_or_meets_the_limit);
    tcase_add_test(tests, a_false_count_is_refused_and_buys_no_work);
    return test_run("crafted", &tests, 1);
}
