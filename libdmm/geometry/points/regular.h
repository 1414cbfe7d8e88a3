/* Some clouds are not scans but lists of the voxels of a solid. */
#ifndef DMM_GEOMETRY_POINTS_REGULAR_H
#define DMM_GEOMETRY_POINTS_REGULAR_H

#include "libdmm/geometry/cloud.h"
#include "libdmm/geometry/lattice.h"

typedef struct dmm_voxel_list {
    dmm_vec first; /* the centre of voxel (0, 0, 0) */
    dmm_vec step;
    dmm_grid *grid; /* NULL where the cloud is no such list; free it */
} dmm_voxel_list;

/* Finds whether the points lie on a lattice along the axes, and fill space there rather than lie
 * on a surface. Each voxel's value is 1. */
dmm_status dmm_voxel_list_find(dmm_context *ctx, const dmm_cloud *cloud, dmm_voxel_list *list);

/* The voxel of one of the cloud's points. */
dmm_voxel dmm_voxel_list_place(const dmm_voxel_list *list, dmm_vec point);

#endif
