/* Puts grids and a palette back into a skeleton. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

typedef struct writer {
    const dmm_vox_plan *plan;
    dmm_buffer out;
    size_t sizes;
    size_t models;
    bool wrote_palette;
} writer;

static dmm_status put_xyzi(dmm_context *ctx, dmm_buffer *out, const dmm_model *model,
                           const dmm_grid *grid, unsigned scan)
{
    bool restored = false;
    DMM_TRY(dmm_vox_restore_order(ctx, model, grid, out, &restored));
    if (restored) {
        return DMM_OK;
    }
    const size_t count = (size_t)dmm_grid_count(grid);
    dmm_vox_put_u32(out, count);
    uint8_t *voxels = dmm_buffer_extend(out, count * 4);
    return voxels ? dmm_xyzi_from_grid(ctx, grid, scan < DMM_VOX_SCANS ? scan : 0, voxels)
                  : dmm_buffer_status(ctx, out);
}

static dmm_status put_tdcz(dmm_context *ctx, dmm_buffer *out, const dmm_model *model,
                           const dmm_grid *grid)
{
    size_t size = 0;
    const void *kept =
        model ? dmm_attributes_get(dmm_model_attributes(model), DMM_VOX_DEFLATE_KEY, &size) : NULL;
    dmm_grid *inflated = NULL;
    if (kept && dmm_tdcz_to_grid(ctx, dmm_cursor_over(kept, size), &inflated) == DMM_ERROR_MEMORY) {
        return DMM_ERROR_MEMORY;
    }
    const bool current = inflated && dmm_grid_equal(inflated, grid);
    dmm_grid_free(inflated);
    if (!current) {
        return dmm_tdcz_from_grid(ctx, grid, out);
    }
    dmm_buffer_append(out, kept, size);
    return DMM_OK;
}

/* As many bytes as the source had, unless the palette has since grown past them. */
static void put_palette(writer *state, size_t size)
{
    uint8_t bytes[DMM_VOX_PALETTE_BYTES];
    for (size_t i = 0; i < DMM_PALETTE_SIZE; i++) {
        const dmm_color color = state->plan->palette[(i + 1) % DMM_PALETTE_SIZE];
        memcpy(bytes + 4 * i, (uint8_t[4]){color.r, color.g, color.b, color.a}, 4);
    }
    for (size_t i = size; i < sizeof bytes; i++) {
        size = bytes[i] ? sizeof bytes : size;
    }
    dmm_buffer_append(&state->out, bytes, DMM_MIN(size, sizeof bytes));
    state->wrote_palette = true;
}

static dmm_status put_chunk(dmm_context *ctx, writer *state, dmm_chunk chunk)
{
    const dmm_vox_plan *plan = state->plan;
    dmm_buffer *out = &state->out;
    const size_t colours = chunk.id == DMM_VOX_RGBA ? dmm_cursor_uint(&chunk.content, 2) : 0;
    if (colours && !plan->has_palette) {
        return DMM_OK;
    }
    const size_t mark = dmm_chunk_begin(out, chunk.id);
    if (colours) {
        put_palette(state, colours);
    } else if (chunk.id == DMM_VOX_SIZE) {
        const uint32_t *size = dmm_grid_size(plan->grids[state->sizes++]);
        for (int i = 0; i < 3; i++) {
            dmm_vox_put_u32(out, size[i]);
        }
    } else if (dmm_chunk_is_voxels(chunk.id)) {
        const unsigned scan = (unsigned)dmm_cursor_uint(&chunk.content, 1) & DMM_VOX_SCAN;
        const dmm_model *model = dmm_scene_model(plan->scene, state->models);
        const dmm_grid *grid = plan->grids[state->models++];
        DMM_TRY(chunk.id == DMM_VOX_XYZI ? put_xyzi(ctx, out, model, grid, scan)
                                         : put_tdcz(ctx, out, model, grid));
    }
    dmm_chunk_end_like(out, mark, &chunk);
    return DMM_OK;
}

static dmm_status fail_too_large(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                    "a VOX file takes 4 bytes a voxel and ends at 2 GiB; take a part with --region "
                    "or shrink the model with dmm resample");
}

/* Sizes the buffer once. */
static dmm_status reserve(dmm_context *ctx, writer *state)
{
    const dmm_vox_plan *plan = state->plan;
    uint64_t bytes = plan->skeleton.chunks.size + (uint64_t)2 * DMM_VOX_PALETTE_BYTES;
    for (size_t i = 0; i < plan->count; i++) {
        bytes += DMM_VOX_SIZE_BYTES + 4 + 4 * dmm_grid_count(plan->grids[i]);
    }
    if (bytes > INT32_MAX) {
        return fail_too_large(ctx);
    }
    DMM_TRY(dmm_require_memory(ctx, bytes, "the VOX file"));
    dmm_buffer_extend(&state->out, (size_t)bytes);
    state->out.size = 0;
    return dmm_buffer_status(ctx, &state->out);
}

static dmm_status put_file(dmm_context *ctx, writer *state)
{
    DMM_TRY(reserve(ctx, state));
    dmm_skeleton skeleton = state->plan->skeleton;
    dmm_buffer *out = &state->out;
    dmm_buffer_text(out, "VOX ");
    dmm_vox_put_u32(out, skeleton.version);
    const size_t claim_offset = out->size + DMM_VOX_CHUNK_HEADER - 4;
    dmm_chunk chunk = {0};
    dmm_chunk_next(&skeleton.chunks, &chunk);
    dmm_chunk_put(out, &chunk);
    const size_t start = out->size;
    while (dmm_chunk_next(&skeleton.chunks, &chunk)) {
        DMM_TRY(put_chunk(ctx, state, chunk));
    }
    if (state->plan->has_palette && !state->wrote_palette) {
        const size_t mark = dmm_chunk_begin(out, DMM_VOX_RGBA);
        put_palette(state, DMM_VOX_PALETTE_BYTES);
        dmm_chunk_end(out, mark);
    }
    const size_t actual = out->size - start;
    if (actual > INT32_MAX) {
        return fail_too_large(ctx);
    }
    dmm_vox_patch_u32(out, claim_offset, actual == skeleton.actual ? skeleton.claimed : actual);
    dmm_vox_put_rest(out, skeleton.trailing);
    return dmm_buffer_status(ctx, out);
}

static dmm_status write_plan(dmm_context *ctx, dmm_vox_plan *plan, dmm_output *output)
{
    DMM_TRY(dmm_vox_plan_indices(ctx, plan));
    DMM_TRY(dmm_vox_plan_skeleton(ctx, plan));
    DMM_TRY(dmm_vox_plan_tiles(ctx, plan));
    writer state = {.plan = plan};
    dmm_status status = put_file(ctx, &state);
    if (status == DMM_OK) {
        dmm_output_write(output, state.out.data, state.out.size);
        status = dmm_output_status(ctx, output);
    }
    dmm_buffer_release(&state.out);
    return status;
}

dmm_status dmm_vox_write(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                         const dmm_scene *scene)
{
    (void)options;
    dmm_vox_plan plan = {.scene = scene};
    const dmm_status status = write_plan(ctx, &plan, output);
    for (size_t i = 0; i < plan.count; i++) {
        dmm_grid_free(plan.grids[i]);
    }
    free((void *)plan.grids);
    dmm_buffer_release(&plan.storage);
    return status;
}
