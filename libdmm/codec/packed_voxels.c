/* Both streams are pairs of varints, a length and a value. The residual's run over the hull's
 * voxels and say whether they are filled; the values' run over the filled voxels. */
#include "libdmm/codec/packed_voxels.h"

#include "libdmm/base/memory.h"
#include "libdmm/codec/entropy/frame.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"

typedef struct run_stream {
    dmm_buffer bytes;
    dmm_cursor cursor;
    uint64_t length; /* of the run being written, or left of the one being read */
    uint64_t value;
} run_stream;

typedef struct voxel_streams {
    const dmm_box *box;
    run_stream residual;
    run_stream values;
    dmm_run *runs;
    const dmm_grid *source;
    const dmm_box *region;
    dmm_grid *target;
} voxel_streams;

static void end_run(run_stream *stream)
{
    if (stream->length) {
        dmm_buffer_varint(&stream->bytes, stream->length);
        dmm_buffer_varint(&stream->bytes, stream->value);
    }
    stream->length = 0;
}

static void put_run(run_stream *stream, uint64_t length, uint64_t value)
{
    if (length && value != stream->value) {
        end_run(stream);
        stream->value = value;
    }
    stream->length += length;
}

static dmm_status pack_row(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                           const dmm_run *hull, size_t hull_count)
{
    (void)ctx;
    voxel_streams *streams = user;
    const dmm_box *box = streams->box;
    const dmm_run *run = streams->runs;
    const dmm_run *end = run + dmm_grid_clip_runs(streams->source, box->min[1] + y, box->min[2] + z,
                                                  box->min[0], box->max[0], streams->runs);
    for (size_t i = 0; i < hull_count; i++) {
        uint32_t x = hull[i].start;
        for (; run < end && run->start < hull[i].end; run++) {
            put_run(&streams->residual, run->start - x, 0);
            put_run(&streams->residual, run->end - run->start, 1);
            put_run(&streams->values, run->end - run->start, run->value);
            x = run->end;
        }
        put_run(&streams->residual, hull[i].end - x, 0);
    }
    return DMM_OK;
}

static dmm_status compress_runs(dmm_context *ctx, run_stream *stream, dmm_buffer *output)
{
    if (stream->bytes.size == 0 && !stream->bytes.failed && stream->value == 1) {
        return DMM_OK;
    }
    end_run(stream);
    DMM_TRY(dmm_buffer_status(ctx, &stream->bytes));
    return dmm_frame_compress(ctx, stream->bytes.data, stream->bytes.size, DMM_FRAME_FAST, output);
}

static void release_streams(voxel_streams *streams)
{
    free(streams->runs);
    dmm_buffer_release(&streams->residual.bytes);
    dmm_buffer_release(&streams->values.bytes);
}

dmm_status dmm_pack_voxels(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                           const dmm_reliefs *reliefs, dmm_buffer *residual, dmm_buffer *values)
{
    voxel_streams streams = {.box = box, .source = grid};
    streams.runs = dmm_alloc(ctx, reliefs->size[0], sizeof *streams.runs);
    dmm_status status =
        streams.runs ? dmm_reliefs_walk_hull(ctx, reliefs, pack_row, &streams) : dmm_failure(ctx);
    if (status == DMM_OK) {
        status = compress_runs(ctx, &streams.residual, residual);
    }
    if (status == DMM_OK) {
        status = compress_runs(ctx, &streams.values, values);
    }
    release_streams(&streams);
    return status;
}

static dmm_status expand_runs(dmm_context *ctx, run_stream *stream, dmm_cursor frame)
{
    if (frame.size == 0) {
        stream->length = UINT64_MAX;
        stream->value = 1;
        return DMM_OK;
    }
    DMM_TRY(dmm_frame_expand(ctx, frame.data, frame.size, UINT64_MAX, &stream->bytes));
    stream->cursor = dmm_cursor_over(stream->bytes.data, stream->bytes.size);
    return DMM_OK;
}

/* Takes up to `wanted` voxels of the current run; none where the stream is damaged. */
static uint32_t take_run(run_stream *stream, uint32_t wanted, uint64_t lowest, uint64_t highest)
{
    if (stream->length == 0) {
        stream->length = dmm_cursor_varint(&stream->cursor);
        stream->value = dmm_cursor_varint(&stream->cursor);
        if (stream->cursor.failed || stream->length > DMM_MAX_VOXELS || stream->value < lowest ||
            stream->value > highest) {
            return 0;
        }
    }
    const uint32_t taken = (uint32_t)DMM_MIN(stream->length, wanted);
    stream->length -= taken;
    return taken;
}

static bool is_used_up(const run_stream *stream)
{
    return stream->length > DMM_MAX_VOXELS ||
           (stream->length == 0 && dmm_cursor_left(&stream->cursor) == 0);
}

static dmm_status refuse_runs(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the residual or the values do not fit the reliefs");
}

/* Gives the filled voxels from x to end their values, and keeps those within the region. */
static bool take_values(voxel_streams *streams, uint32_t x, uint32_t end, size_t *count)
{
    const uint32_t min = streams->region->min[0];
    const uint32_t max = streams->region->max[0];
    while (x < end) {
        const uint32_t length = take_run(&streams->values, end - x, 1, UINT16_MAX);
        if (length == 0) {
            return false;
        }
        if (DMM_MAX(x, min) < DMM_MIN(x + length, max)) {
            streams->runs[(*count)++] =
                (dmm_run){DMM_MAX(x, min) - min, DMM_MIN(x + length, max) - min,
                          (uint16_t)streams->values.value};
        }
        x += length;
    }
    return true;
}

static dmm_status unpack_row(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                             const dmm_run *hull, size_t hull_count)
{
    voxel_streams *streams = user;
    const uint32_t *corner = streams->box->min;
    size_t count = 0;
    for (size_t i = 0; i < hull_count; i++) {
        const uint32_t end = corner[0] + hull[i].end;
        for (uint32_t x = corner[0] + hull[i].start; x < end;) {
            const uint32_t length = take_run(&streams->residual, end - x, 0, 1);
            if (length == 0 ||
                (streams->residual.value && !take_values(streams, x, x + length, &count))) {
                return refuse_runs(ctx);
            }
            x += length;
        }
    }
    const uint32_t *size = dmm_grid_size(streams->target);
    y += corner[1] - streams->region->min[1];
    z += corner[2] - streams->region->min[2];
    return y < size[1] && z < size[2]
               ? dmm_grid_set_runs(ctx, streams->target, y, z, streams->runs, count)
               : DMM_OK;
}

dmm_status dmm_unpack_voxels(dmm_context *ctx, const dmm_reliefs *reliefs, const dmm_box *box,
                             dmm_cursor residual, dmm_cursor values, const dmm_box *region,
                             dmm_grid *grid)
{
    voxel_streams streams = {.box = box, .region = region, .target = grid};
    streams.runs = dmm_alloc(ctx, reliefs->size[0], sizeof *streams.runs);
    dmm_status status =
        streams.runs ? expand_runs(ctx, &streams.residual, residual) : dmm_failure(ctx);
    if (status == DMM_OK) {
        status = expand_runs(ctx, &streams.values, values);
    }
    if (status == DMM_OK) {
        status = dmm_reliefs_walk_hull(ctx, reliefs, unpack_row, &streams);
    }
    if (status == DMM_OK && !(is_used_up(&streams.residual) && is_used_up(&streams.values))) {
        status = refuse_runs(ctx);
    }
    release_streams(&streams);
    return status;
}
