#include "formats/cloud/reader.h"

#include <string.h>

static dmm_status flush(dmm_context *ctx, dmm_point_sink *sink)
{
    const size_t count = sink->count;
    sink->count = 0;
    return dmm_cloud_add_points(ctx, sink->cloud, (const double *)sink->positions,
                                sink->has_normals ? (const double *)sink->normals : NULL,
                                sink->has_colors ? sink->colors : NULL, count);
}

dmm_status dmm_point_sink_add(dmm_context *ctx, dmm_point_sink *sink, const dmm_point *point)
{
    memcpy(sink->positions[sink->count], point->position, sizeof point->position);
    memcpy(sink->normals[sink->count], point->normal, sizeof point->normal);
    sink->colors[sink->count++] = point->color;
    return sink->count == DMM_POINT_BATCH ? flush(ctx, sink) : DMM_OK;
}

dmm_status dmm_read_points(dmm_context *ctx, dmm_input *input, dmm_read_points_fn *read,
                           const dmm_receiver *receiver)
{
    dmm_point_sink sink = {0};
    DMM_TRY(dmm_cloud_new(ctx, &sink.cloud));
    dmm_status status = read(ctx, input, &sink);
    if (status == DMM_OK) {
        status = flush(ctx, &sink);
    }
    if (status != DMM_OK) {
        dmm_cloud_free(sink.cloud);
        return status;
    }
    return receiver->cloud(ctx, receiver->user, sink.cloud);
}
