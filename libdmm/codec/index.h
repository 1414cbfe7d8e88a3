/* The index: a file's models, their tiles, and where the streams of each lie. */
#ifndef DMM_CODEC_INDEX_H
#define DMM_CODEC_INDEX_H

#include "libdmm/codec/container.h"
#include "libdmm/codec/entropy/coder.h"
#include "libdmm/codec/tiling.h"

enum { DMM_STREAM_RELIEFS, DMM_STREAM_RESIDUAL, DMM_STREAM_VALUES, DMM_STREAMS };
enum { DMM_MAX_GROUP_TILES = 256, DMM_MAX_TILE_USES = 1 << 22 };

/* What one set of three streams holds: a packed model, or a run of tiles that share what their
 * coders learn. It is the unit of threading and of partial reads. */
typedef struct dmm_group {
    uint32_t first_tile;
    uint32_t tile_count; /* zero for a packed model */
    bool framed[DMM_STREAMS];
    dmm_extent streams[DMM_STREAMS];
} dmm_group;

/* A distinct tile. */
typedef struct dmm_tile_entry {
    uint32_t size[3];
    uint32_t group;
    uint32_t first_model;
} dmm_tile_entry;

/* A place where a model has a tile. */
typedef struct dmm_tile_use {
    uint32_t corner[3];
    uint32_t tile;
} dmm_tile_use;

typedef struct dmm_model_entry {
    uint32_t size[3];
    dmm_tiling tiling;
    uint64_t voxels;
    bool reliefs_only;
    bool packed;
    bool valid;
    uint32_t group;     /* where packed */
    uint32_t first_use; /* otherwise; uses rise by cell */
    uint32_t use_count;
} dmm_model_entry;

typedef struct dmm_index {
    dmm_model_entry *models;
    size_t model_count;
    size_t model_capacity;
    dmm_tile_use *uses;
    size_t use_count;
    size_t use_capacity;
    dmm_tile_entry *tiles;
    size_t tile_count;
    size_t tile_capacity;
    dmm_group *groups;
    size_t group_count;
    size_t group_capacity;
    uint64_t unknown_bytes; /* of optional parts that this version skips */
} dmm_index;

void dmm_index_release(dmm_index *index);

/* Refuses that many more uses where they would pass the limit. */
dmm_status dmm_index_admit_uses(dmm_context *ctx, const dmm_index *index, uint64_t more);
/* Each appends a copy. */
dmm_status dmm_index_add_model(dmm_context *ctx, dmm_index *index, const dmm_model_entry *model);
dmm_status dmm_index_add_use(dmm_context *ctx, dmm_index *index, const dmm_tile_use *use);
dmm_status dmm_index_add_tile(dmm_context *ctx, dmm_index *index, const dmm_tile_entry *tile);
dmm_status dmm_index_add_group(dmm_context *ctx, dmm_index *index, const dmm_group *group);

dmm_box dmm_index_use_box(const dmm_index *index, const dmm_tile_use *use);

/* Codes everything but where the streams start. A decoder's index starts zeroed. */
dmm_status dmm_code_index(dmm_context *ctx, dmm_coder *coder, dmm_index *index);

#endif
