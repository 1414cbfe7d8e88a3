/* Which faces of a skin meet along which edges. Side 3f + i runs from corner i of face f to the
 * next corner. */
#ifndef DMM_GEOMETRY_MENDING_EDGES_H
#define DMM_GEOMETRY_MENDING_EDGES_H

#include "libdmm/geometry/skin.h"

typedef struct dmm_edges {
    size_t count;
    uint32_t *first;   /* edge e has sides[first[e]] up to sides[first[e + 1]], by rising face */
    uint32_t *sides;   /* grouped by edge */
    uint32_t *of_side; /* the edge that each side lies on */
} dmm_edges;

/* Replaces what edges holds, which starts zeroed. Release it even after a failure. */
dmm_status dmm_edges_find(dmm_context *ctx, const dmm_skin *skin, dmm_edges *edges);
void dmm_edges_release(dmm_edges *edges);

static inline uint32_t dmm_edge_faces(const dmm_edges *edges, size_t edge)
{
    return edges->first[edge + 1] - edges->first[edge];
}

static inline uint32_t dmm_side_from(const dmm_skin *skin, uint32_t side)
{
    return skin->faces[side / 3].corner[side % 3];
}

static inline uint32_t dmm_side_to(const dmm_skin *skin, uint32_t side)
{
    return skin->faces[side / 3].corner[(side + 1) % 3];
}

/* 1 for a side that runs from its edge's lower vertex to the higher, else -1. */
static inline int dmm_side_direction(const dmm_skin *skin, uint32_t side)
{
    return dmm_side_from(skin, side) < dmm_side_to(skin, side) ? 1 : -1;
}

static inline double dmm_side_length(const dmm_skin *skin, uint32_t side)
{
    return sqrt(dmm_vec_distance_squared(skin->vertices[dmm_side_from(skin, side)],
                                         skin->vertices[dmm_side_to(skin, side)]));
}

#endif
