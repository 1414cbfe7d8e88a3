/* The Delaunay tetrahedra of a set of points. */
#ifndef DMM_GEOMETRY_POINTS_DELAUNAY_H
#define DMM_GEOMETRY_POINTS_DELAUNAY_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/vector.h"

#define DMM_NO_CELL UINT32_MAX
/* Of the cube that holds the points, in steps. */
#define DMM_LATTICE_SIDE 0x1p24

/* A tetrahedron of positive volume. Face i lies opposite corner i. */
typedef struct dmm_tetra {
    uint32_t corner[4];
    uint32_t beyond[4]; /* the cell behind each face, or DMM_NO_CELL */
} dmm_tetra;

/* The cells fill a far tetrahedron, whose corners follow the given points. */
typedef struct dmm_delaunay {
    dmm_vec *lattice; /* the points, moved and scaled to whole numbers */
    size_t point_count;
    dmm_vec origin;
    double step; /* a point is origin + step * lattice, to half a step */
    dmm_tetra *cells;
    size_t cell_count;
} dmm_delaunay;

/* The corners of each face, counter-clockwise from outside the cell. */
extern const uint8_t dmm_tetra_faces[4][3];

/* Inserts the points in the given order, which is fastest when it goes from coarse to fine and
 * near points follow each other. Release the result even after a failure. */
dmm_status dmm_delaunay_build(dmm_context *ctx, const dmm_vec *points, const uint32_t *order,
                              size_t count, dmm_delaunay *result);
void dmm_delaunay_release(dmm_delaunay *delaunay);

static inline bool dmm_tetra_is_far(const dmm_delaunay *delaunay, const dmm_tetra *cell)
{
    return DMM_MAX(DMM_MAX(cell->corner[0], cell->corner[1]),
                   DMM_MAX(cell->corner[2], cell->corner[3])) >= delaunay->point_count;
}

static inline uint32_t dmm_tetra_face_towards(const dmm_tetra *cell, uint32_t neighbor)
{
    return (cell->beyond[1] == neighbor) + 2U * (cell->beyond[2] == neighbor) +
           3U * (cell->beyond[3] == neighbor);
}

/* Outward, and twice as long as the face's area on the lattice. */
static inline dmm_vec dmm_tetra_face_normal(const dmm_delaunay *delaunay, const dmm_tetra *cell,
                                            int face)
{
    const uint8_t *of = dmm_tetra_faces[face];
    const dmm_vec first = delaunay->lattice[cell->corner[of[0]]];
    return dmm_vec_cross(dmm_vec_sub(delaunay->lattice[cell->corner[of[1]]], first),
                         dmm_vec_sub(delaunay->lattice[cell->corner[of[2]]], first));
}

#endif
