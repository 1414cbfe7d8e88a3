/* Saving pictures, covers and pages. */
#include "formats/format.h"
#include "formats/grid/npy_header.h"
#include "formats/image/png.h"
#include "formats/report/page.h"
#include "libdmm/base/cursor.h"

static dmm_status begin(dmm_context *ctx, const char *path, const dmm_file_options *options,
                        dmm_output **output)
{
    dmm_file_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    return dmm_output_open(ctx, path, whole.overwrite, output);
}

static dmm_status end(dmm_context *ctx, dmm_output *output, dmm_status status)
{
    if (status == DMM_OK) {
        status = dmm_output_commit(ctx, output);
    }
    dmm_output_close(output);
    return status;
}

dmm_status dmm_save_picture(dmm_context *ctx, const char *path, const dmm_file_options *options,
                            const dmm_picture *picture)
{
    const dmm_image image = dmm_image_of_picture(picture);
    dmm_output *output = NULL;
    DMM_TRY(begin(ctx, path, options, &output));
    return end(ctx, output, dmm_png_write(ctx, output, &image));
}

dmm_status dmm_save_report(dmm_context *ctx, const char *path, const dmm_file_options *options,
                           const dmm_report *report)
{
    dmm_output *output = NULL;
    DMM_TRY(begin(ctx, path, options, &output));
    dmm_page_write(output, report);
    return end(ctx, output, DMM_OK);
}

static dmm_status write_plane(dmm_context *ctx, void *output, const float *covers, size_t count)
{
    uint8_t bytes[4096];
    for (size_t done = 0; done < count;) {
        size_t size = 0;
        for (; size < sizeof bytes && done < count; size += sizeof(uint32_t)) {
            uint32_t bits = 0;
            memcpy(&bits, &covers[done++], sizeof bits);
            dmm_store_le(bytes + size, bits, sizeof bits);
        }
        dmm_output_write(output, bytes, size);
    }
    return dmm_output_status(ctx, output);
}

/* Covers come with x fastest, so swapping x and z gives C order, which every reader takes. */
static dmm_status write_covers(dmm_context *ctx, dmm_output *output, const dmm_grid *grid,
                               const dmm_resample_options *resampling)
{
    dmm_resample_figures figures = {.struct_size = sizeof figures, .method = DMM_RESAMPLE_VOLUME};
    memcpy(figures.old_size, dmm_grid_size(grid), sizeof figures.old_size);
    DMM_TRY(dmm_resampled_size(ctx, figures.old_size, resampling, figures.size));
    dmm_grid *swapped = NULL;
    DMM_TRY(dmm_grid_orient(ctx, grid, &(dmm_orientation){.from = {2, 1, 0}}, &swapped));
    const uint32_t size[3] = {figures.size[2], figures.size[1], figures.size[0]};
    dmm_npy_write_header(output, figures.size, DMM_TYPE_F32, false);
    const dmm_status status =
        dmm_grid_covers(ctx, swapped, size, write_plane, output, &figures.mse);
    dmm_grid_free(swapped);
    if (status == DMM_OK && resampling->on_resample != NULL) {
        resampling->on_resample(resampling->user, &figures);
    }
    return status;
}

dmm_status dmm_save_covers(dmm_context *ctx, const char *path, const dmm_file_options *options,
                           const dmm_scene *scene, const dmm_resample_options *resampling)
{
    dmm_resample_options whole;
    dmm_struct_import(&whole, sizeof whole, resampling);
    dmm_output *output = NULL;
    DMM_TRY(begin(ctx, path, options, &output));
    dmm_scene *flat = NULL;
    dmm_status status = dmm_scene_flatten(ctx, scene, &flat);
    if (status == DMM_OK) {
        status = write_covers(ctx, output, dmm_model_grid(dmm_scene_model(flat, 0)), &whole);
    }
    dmm_scene_free(flat);
    return end(ctx, output, status);
}
