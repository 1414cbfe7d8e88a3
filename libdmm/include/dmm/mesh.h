/* Triangle meshes in doubles, as readers give them: possibly open, doubled or flipped.
 * Include <dmm.h>. */
#ifndef DMM_MESH_H
#define DMM_MESH_H

#include <dmm/scene.h>

typedef struct dmm_mesh dmm_mesh;

DMM_API dmm_status dmm_mesh_new(dmm_context *ctx, dmm_mesh **mesh);
DMM_API void dmm_mesh_free(dmm_mesh *mesh);

/* Appends count vertices of three finite doubles each. colors may be NULL. */
DMM_API dmm_status dmm_mesh_add_vertices(dmm_context *ctx, dmm_mesh *mesh, const double *positions,
                                         const dmm_color *colors, size_t count);
/* Appends count triangles of three vertex indices each, counter-clockwise from outside. */
DMM_API dmm_status dmm_mesh_add_triangles(dmm_context *ctx, dmm_mesh *mesh, const uint32_t *indices,
                                          size_t count);

/* The arrays stay valid until the mesh changes. */
DMM_API const double *dmm_mesh_vertices(const dmm_mesh *mesh, size_t *count);
DMM_API const uint32_t *dmm_mesh_triangles(const dmm_mesh *mesh, size_t *count);
/* One a vertex, or NULL. */
DMM_API const dmm_color *dmm_mesh_colors(const dmm_mesh *mesh);
/* A building's id, or NULL for a file that is one mesh. */
DMM_API const char *dmm_mesh_name(const dmm_mesh *mesh);
/* Why this building's geometry could not be read, or NULL. */
DMM_API const char *dmm_mesh_problem(const dmm_mesh *mesh);

#endif
