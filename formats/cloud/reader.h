/* What the readers of point clouds share. */
#ifndef DMM_FORMATS_CLOUD_READER_H
#define DMM_FORMATS_CLOUD_READER_H

#include "formats/format.h"

enum { DMM_POINT_BATCH = 256 };

/* Gathers points for a cloud. Set the two flags before the first point. */
typedef struct dmm_point_sink {
    dmm_cloud *cloud;
    bool has_normals;
    bool has_colors;
    size_t count;
    double positions[DMM_POINT_BATCH][3];
    double normals[DMM_POINT_BATCH][3];
    dmm_color colors[DMM_POINT_BATCH];
} dmm_point_sink;

typedef struct dmm_point {
    double position[3];
    double normal[3];
    dmm_color color;
} dmm_point;

typedef dmm_status dmm_read_points_fn(dmm_context *ctx, dmm_input *input, dmm_point_sink *sink);

dmm_status dmm_point_sink_add(dmm_context *ctx, dmm_point_sink *sink, const dmm_point *point);

/* Runs a reader and hands its cloud over. */
dmm_status dmm_read_points(dmm_context *ctx, dmm_input *input, dmm_read_points_fn *read,
                           const dmm_receiver *receiver);

#endif
