/* One relief of a tile, with what the reliefs coded before it say about each of its rays. */
#ifndef DMM_CODEC_COMPACT_FACE_H
#define DMM_CODEC_COMPACT_FACE_H

#include "libdmm/codec/compact/tile.h"
#include "libdmm/codec/entropy/mixer.h"

/* Both lie so far from every depth that a difference tells them apart. */
enum { DMM_DEPTH_NONE = 1024, DMM_DEPTH_OUTSIDE = 2048, DMM_FACE_MARGIN = 3 };

enum { DMM_NO_DEPTH = -1 };

enum { DMM_ASK_SPAN = 0, DMM_ASK_EMPTY = 2, DMM_ASK_DEPTH, DMM_ASK_DEEPER, DMM_ASK_FARTHER };

static inline bool dmm_is_finite(int depth)
{
    return depth < DMM_DEPTH_NONE;
}

/* The rays of an earlier axis, laid out so that each row runs along the rays being coded. */
typedef struct dmm_crossing {
    dmm_rays rays;
    bool row_by_column; /* its row is the entry's column, and its depths count the entry's rows */
} dmm_crossing;

/* The matrices share one stride, and have DMM_FACE_MARGIN entries of DMM_DEPTH_OUTSIDE around. */
typedef struct dmm_face_view {
    int rows;
    int columns;
    int length;
    ptrdiff_t stride;
    int16_t *depth;
    const int16_t *low;      /* the first voxel not yet carved, or DMM_DEPTH_NONE */
    const int16_t *high;     /* the first known witness, or DMM_DEPTH_NONE */
    const int16_t *opposite; /* the near face's depths while the far one is coded; else NULL */
    const dmm_crossing *crossings;
    int crossing_count;
} dmm_face_view;

/* Whether no earlier axis carves the voxel at that finite depth. */
static inline bool dmm_face_is_open(const dmm_face_view *face, int row, int column, int depth)
{
    const size_t along = (size_t)(face->opposite ? face->length - 1 - depth : depth);
    for (int i = 0; i < face->crossing_count; i++) {
        const dmm_crossing *crossing = &face->crossings[i];
        const size_t line = (size_t)(crossing->row_by_column ? column : row);
        const int at = crossing->row_by_column ? row : column;
        const size_t entry = line * crossing->rays.stride + along;
        if (at < crossing->rays.first[entry] || at > crossing->rays.last[entry]) {
            return false;
        }
    }
    return true;
}

/* Counts the faces in the order they are coded. */
static inline uint32_t dmm_face_stage(const dmm_face_view *face)
{
    return 2 * (uint32_t)face->crossing_count + (face->opposite != NULL);
}

/* Codes the depths. A decoder's always lie within the bounds and on open voxels. */
void dmm_code_face(dmm_coder *coder, dmm_mixer *mixer, const dmm_face_view *face);
/* Codes one entry whose bounds differ. `refused` is a depth it is known not to have, or
 * DMM_NO_DEPTH. */
int dmm_code_depth(dmm_coder *coder, dmm_mixer *mixer, const dmm_face_view *face, int row,
                   int column, int refused);

#endif
