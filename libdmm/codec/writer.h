/* A file being encoded: models go in one after another, and the bytes come out at the end. */
#ifndef DMM_CODEC_WRITER_H
#define DMM_CODEC_WRITER_H

#include "libdmm/codec/compact/survey.h"
#include "libdmm/codec/index.h"

#include <dmm/codec.h>

typedef struct dmm_group_bytes {
    dmm_buffer streams[DMM_STREAMS];
} dmm_group_bytes;

/* Start it zeroed. */
typedef struct dmm_writer {
    bool best;
    bool streaming; /* the caller then reports the progress */
    dmm_index index;
    dmm_survey tiles;       /* one for each of the index's tiles */
    dmm_group_bytes *bytes; /* one for each of its groups */
    size_t bytes_capacity;
    size_t coded_groups;
    uint64_t open_cost; /* of the last group while small models may join it; else zero */
    uint32_t *by_hash;  /* open addressing: a tile's number plus one */
    size_t hash_slots;
} dmm_writer;

void dmm_writer_release(dmm_writer *writer);

/* Adds a grid's tiles, z_offset higher, to the last model. The grid must live until
 * dmm_writer_code_tiles(). `whole` says that it is all of the model. */
dmm_status dmm_writer_add_tiles(dmm_context *ctx, dmm_writer *writer, const dmm_grid *grid,
                                const dmm_tiling *tiling, uint32_t z_offset, bool whole);
/* Gives the last model a group of its own, whose streams the caller fills. */
dmm_status dmm_writer_add_packed(dmm_context *ctx, dmm_writer *writer, dmm_buffer **streams);
/* Codes the tiles added since the last call, on all cores. */
dmm_status dmm_writer_code_tiles(dmm_context *ctx, dmm_writer *writer);
dmm_status dmm_writer_finish(dmm_context *ctx, dmm_writer *writer, const dmm_scene *description,
                             void **bytes, size_t *size);

#endif
