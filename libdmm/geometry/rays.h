/* The crossings of a skin with a bundle of parallel lines, in order along each line. */
#ifndef DMM_GEOMETRY_RAYS_H
#define DMM_GEOMETRY_RAYS_H

#include "libdmm/geometry/skin.h"

typedef struct dmm_hit {
    double depth;
    uint32_t line;
    unsigned face : 31;
    unsigned entering : 1;
} dmm_hit;

typedef struct dmm_rays {
    dmm_hit *hits; /* by line, then by depth */
    size_t count;
    size_t capacity;
} dmm_rays;

/* The skin is in grid coordinates. With u = (axis + 1) % 3 and v = (axis + 2) % 3, the line
 * through the centres of voxels (u, v) is number v size[u] + u. Release the rays even after a
 * failure. */
dmm_status dmm_rays_cast(dmm_context *ctx, const dmm_skin *skin, int axis, const uint32_t size[3],
                         dmm_rays *rays);
void dmm_rays_release(dmm_rays *rays);

#endif
