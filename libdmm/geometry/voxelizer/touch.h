/* The voxels that a surface touches. */
#ifndef DMM_GEOMETRY_VOXELIZER_TOUCH_H
#define DMM_GEOMETRY_VOXELIZER_TOUCH_H

#include "libdmm/geometry/voxelizer/tint.h"

/* The skin is the unmended mesh in grid coordinates. A face that lies exactly between two layers
 * of voxels takes the one behind it. */
dmm_status dmm_touched_voxels(dmm_context *ctx, const dmm_tint *tint, const dmm_skin *skin,
                              const uint32_t size[3], dmm_grid **grid);

#endif
