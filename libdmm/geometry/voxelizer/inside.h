/* Which voxels a skin fills. The skin is in grid coordinates. */
#ifndef DMM_GEOMETRY_VOXELIZER_INSIDE_H
#define DMM_GEOMETRY_VOXELIZER_INSIDE_H

#include "libdmm/geometry/skin.h"
#include "libdmm/geometry/voxelizer/fill.h"

/* For closed shells: the voxels whose centres they wind around. */
dmm_status dmm_inside_by_winding(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                                 dmm_grid **grid);

/* For any surface: the voxels whose centres win the six-ray vote. */
dmm_status dmm_inside_by_vote(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                              dmm_quorum quorum, dmm_grid **grid);

#endif
