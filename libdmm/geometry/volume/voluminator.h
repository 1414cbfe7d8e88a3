/* Sindram, Machl, Steuer, Pueltz and Kolbe, "Voluminator 2.0": volumes of broken buildings from
 * voxels. Each function takes a skin of the mesh, and may move its vertices. */
#ifndef DMM_GEOMETRY_VOLUME_VOLUMINATOR_H
#define DMM_GEOMETRY_VOLUME_VOLUMINATOR_H

#include "libdmm/geometry/skin.h"
#include "libdmm/geometry/voxelizer/fill.h"

typedef struct dmm_segment {
    uint32_t from;
    uint32_t to;
} dmm_segment;

/* The edges of the rings around the mesh's polygons: an edge of two polygons comes twice. */
typedef struct dmm_rings {
    dmm_segment *segments; /* free them even after a failure */
    size_t count;
    double length;
} dmm_rings;

dmm_status dmm_rings_find(dmm_context *ctx, const dmm_mesh *mesh, const dmm_skin *skin,
                          dmm_rings *rings);

/* The paper's (1) to (3): the most that voxels of this size can err on a closed surface. */
static inline double dmm_voxel_error_bound(double area, double ring_length, double voxel_size)
{
    return area * voxel_size / 2 + ring_length / 2 * voxel_size * voxel_size;
}

/* How a point is found inside. Parity takes the common part of two shells for outside. */
typedef enum dmm_inside_rule {
    DMM_INSIDE_THREE_RAYS,   /* the paper's vote */
    DMM_INSIDE_OPPOSED_RAYS, /* two of the three must be opposite; not for the octree */
    DMM_INSIDE_WINDING       /* for closed, oriented shells */
} dmm_inside_rule;

/* The regular grid. bounds are the mesh's. */
dmm_status dmm_vote_volume(dmm_context *ctx, dmm_skin *skin, const dmm_bounds *bounds,
                           double voxel_size, dmm_inside_rule rule, double *volume);

/* Algorithm 1. Its smallest cells are more than half of voxel_size, and no more than all of it. */
dmm_status dmm_octree_volume(dmm_context *ctx, dmm_skin *skin, const dmm_rings *rings,
                             const dmm_bounds *bounds, double voxel_size, dmm_inside_rule rule,
                             double *volume);
/* The side of the cube that the octree starts from. */
double dmm_octree_root(const dmm_bounds *bounds);

#endif
