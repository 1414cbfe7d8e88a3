/* Where a triangle crosses the lines of voxel centres. Coordinates are the grid's. An edge gives
 * the same numbers in both its triangles, and a line that meets it belongs to exactly one of them,
 * so the crossings of a closed surface always balance. */
#ifndef DMM_GEOMETRY_SCAN_H
#define DMM_GEOMETRY_SCAN_H

#include "libdmm/geometry/lattice.h"
#include "libdmm/geometry/skin.h"

typedef struct dmm_crossing {
    int axis;
    uint32_t voxel[3]; /* the line; voxel[axis] is free for the visitor's use */
    double depth;      /* the coordinate along the axis */
    bool entering;     /* the triangle faces against the axis */
} dmm_crossing;

typedef dmm_status dmm_crossing_fn(dmm_context *ctx, void *user, dmm_crossing *crossing);

/* Visits the crossings with the lines along an axis that pass through the window. */
dmm_status dmm_scan_triangle(dmm_context *ctx, const dmm_vec corners[3], int axis,
                             const dmm_box *window, dmm_crossing_fn *visit, void *user);

/* About how many crossings the skin has with the lines along an axis. */
double dmm_scan_estimate(const dmm_skin *skin, int axis);

/* Moves the skin's vertices into the lattice's grid coordinates. */
void dmm_skin_to_grid(dmm_skin *skin, const dmm_lattice *lattice);

typedef dmm_status dmm_slab_face_fn(dmm_context *ctx, void *user, const dmm_facet *face,
                                    const dmm_vec corners[3], const dmm_box *slab);

/* Cuts the grid into slabs along z and, on the context's threads, visits the faces that come
 * within a voxel of each. A visitor that marks only voxels of its slab needs no lock. */
dmm_status dmm_scan_slabs(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                          dmm_slab_face_fn *visit, void *user);

#endif
