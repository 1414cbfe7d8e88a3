/* The Segment<N>_<property> keys of a 3D Slicer segmentation. */
#ifndef DMM_FORMATS_GRID_NRRD_SEGMENTS_H
#define DMM_FORMATS_GRID_NRRD_SEGMENTS_H

#include "formats/grid/header_lines.h"

#include <dmm/scene.h>

typedef struct dmm_segment {
    bool present;
    bool has_color;
    dmm_color color;
    uint64_t label;
    uint64_t layer;
    size_t new_index; /* among the segments whose layer is still there */
} dmm_segment;

/* Release the items with free(). */
typedef struct dmm_segments {
    dmm_segment *items;
    size_t count;
    uint32_t layers; /* of the grid as it is now */
} dmm_segments;

dmm_status dmm_segments_parse(dmm_context *ctx, dmm_span header, uint32_t layers,
                              dmm_segments *segments);
/* Gives the labels their colours. Where layers share a label, the first has its way. */
void dmm_segments_paint(const dmm_segments *segments, dmm_scene *scene);
bool dmm_segments_is_key(dmm_span key);
/* Appends a segment's line as it must read for a grid that has changed, or nothing where the
 * segment's layer is gone. */
void dmm_segments_update_line(const dmm_segments *segments, dmm_span key, dmm_span value,
                              const uint32_t size[3], dmm_buffer *header);
/* Appends the header with only one layer's segments, as those of layer 0, and gives `part` their
 * colours. */
dmm_status dmm_segments_take_layer(dmm_context *ctx, dmm_span header, uint64_t layer,
                                   dmm_scene *part, dmm_buffer *result);

#endif
