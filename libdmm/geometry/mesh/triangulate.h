/* Polygons into triangles. */
#ifndef DMM_GEOMETRY_MESH_TRIANGULATE_H
#define DMM_GEOMETRY_MESH_TRIANGULATE_H

#include "libdmm/geometry/mesh/mesh.h"

/* The length of polygon->indices. */
uint64_t dmm_polygon_corners(const dmm_polygon *polygon);

/* Writes at most corners + 2 ring_count triangles, as places in polygon->indices. Whatever the
 * rings look like, the triangles' unpaired edges are the rings' edges of non-zero length.
 * The first triangle starts at the polygon's first corner. */
dmm_status dmm_triangulate(dmm_context *ctx, const dmm_vec *vertices, const dmm_polygon *polygon,
                           dmm_triangle *triangles, size_t *count);

#endif
