/* The colours of a mesh, as voxel values. */
#ifndef DMM_GEOMETRY_VOXELIZER_TINT_H
#define DMM_GEOMETRY_VOXELIZER_TINT_H

#include "libdmm/geometry/skin.h"
#include "libdmm/geometry/voxelizer/palette.h"

typedef struct dmm_tint {
    const dmm_mesh *mesh;
    dmm_palette *palette; /* NULL for a mesh without colours; free it */
    uint8_t plain;        /* the value of a mesh that has only one, or zero */
} dmm_tint;

/* Chooses a palette that extends the scene's. */
dmm_status dmm_tint_init(dmm_context *ctx, dmm_tint *tint, const dmm_mesh *mesh,
                         const dmm_scene *scene);

/* The value near a point of one of the mesh's triangles. The point and the triangle's corners may
 * be in any one frame. */
uint8_t dmm_tint_value(const dmm_tint *tint, uint32_t triangle, const dmm_vec corners[3],
                       dmm_vec point);

/* Colours a solid from its surface. The skin is the unmended mesh in grid coordinates. */
dmm_status dmm_tint_solid(dmm_context *ctx, const dmm_tint *tint, const dmm_skin *skin,
                          const dmm_grid *shape, dmm_grid **grid);

#endif
