/* A group of compact tiles to its three streams and back. */
#ifndef DMM_CODEC_COMPACT_GROUP_H
#define DMM_CODEC_COMPACT_GROUP_H

#include "libdmm/base/cursor.h"
#include "libdmm/codec/compact/survey.h"
#include "libdmm/codec/index.h"

/* tiles holds the group's own. Fills the empty streams and sets the group's framed flags. */
dmm_status dmm_encode_group(dmm_context *ctx, const dmm_index *index, dmm_group *group,
                            const dmm_tile_survey *tiles, bool best,
                            dmm_buffer streams[DMM_STREAMS]);

/* Takes one decoded tile. grid is NULL when only reliefs are decoded; share it to keep it. */
typedef dmm_status dmm_tile_fn(dmm_context *ctx, void *user, uint32_t number, const dmm_tile *tile,
                               const dmm_grid *grid);

/* The container must have verified the streams that this reads. */
dmm_status dmm_decode_group(dmm_context *ctx, const dmm_container *container,
                            const dmm_index *index, const dmm_group *group, bool reliefs_only,
                            dmm_tile_fn *take, void *user);

static inline dmm_cursor dmm_group_stream(const dmm_container *container, const dmm_group *group,
                                          int stream)
{
    const dmm_extent extent = group->streams[stream];
    return dmm_cursor_over(dmm_container_at(container, extent.start), (size_t)extent.size);
}

#endif
