/* Triangulating an outline by clipping its ears. */
#ifndef DMM_GEOMETRY_MESH_EARS_H
#define DMM_GEOMETRY_MESH_EARS_H

#include "libdmm/geometry/mesh/outline.h"

/* Writes outline->count - 2 triangles of places, and leaves the outline's links in pieces. */
dmm_status dmm_clip_ears(dmm_context *ctx, dmm_outline *outline, dmm_triangle *triangles);

#endif
