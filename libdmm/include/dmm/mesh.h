/* Triangle meshes in doubles, as readers give them: possibly open, doubled or flipped.
 * Include <dmm.h>. */
#ifndef DMM_MESH_H
#define DMM_MESH_H

#include <dmm/scene.h>

typedef struct dmm_mesh dmm_mesh;

/* A face of any number of corners, concave or with holes. It need not be quite flat. */
typedef struct dmm_polygon {
    size_t struct_size;
    /* The vertices of each ring in turn. The outer ring is first, counter-clockwise from outside;
     * the others run either way. A ring may repeat its first point at its end. */
    const uint32_t *indices;
    const uint32_t *ring_sizes;
    size_t ring_count;
    /* Two an index, or NULL. A texture's top left is (0, 0), and it repeats outside [0, 1]. */
    const float *uvs;
    uint32_t material; /* zero for none */
} dmm_polygon;

typedef struct dmm_surface_options {
    size_t struct_size;
    bool uncolored; /* no materials, so faces merge across values */
    bool y_up;      /* turn a scene that has no placement so that its z becomes y */
} dmm_surface_options;

DMM_API dmm_status dmm_mesh_new(dmm_context *ctx, dmm_mesh **mesh);
DMM_API void dmm_mesh_free(dmm_mesh *mesh);

/* Appends count vertices of three finite doubles each. colors may be NULL; where only some
 * vertices are given colours, the others are white. */
DMM_API dmm_status dmm_mesh_add_vertices(dmm_context *ctx, dmm_mesh *mesh, const double *positions,
                                         const dmm_color *colors, size_t count);
/* Appends count triangles of three vertex indices each, counter-clockwise from outside. */
DMM_API dmm_status dmm_mesh_add_triangles(dmm_context *ctx, dmm_mesh *mesh, const uint32_t *indices,
                                          size_t count);
/* Appends the polygon as triangles that keep every edge of its rings, so that a closed solid stays
 * closed. They are a fan from the first corner wherever that fan is valid, and for a small ring
 * that is too warped to have a plane. */
DMM_API dmm_status dmm_mesh_add_polygon(dmm_context *ctx, dmm_mesh *mesh,
                                        const dmm_polygon *polygon);

/* Textures and materials are numbered from 1, and zero is none. Colours are sRGB; those of the
 * vertices, the material and its texture are multiplied. The pixels, top row first, are copied. */
DMM_API dmm_status dmm_mesh_add_texture(dmm_context *ctx, dmm_mesh *mesh, const dmm_color *pixels,
                                        uint32_t width, uint32_t height, uint32_t *texture);
DMM_API dmm_status dmm_mesh_add_material(dmm_context *ctx, dmm_mesh *mesh, dmm_color color,
                                         uint32_t texture, uint32_t *material);

/* Each copies the text. NULL removes it. */
DMM_API dmm_status dmm_mesh_set_name(dmm_context *ctx, dmm_mesh *mesh, const char *name);
DMM_API dmm_status dmm_mesh_set_problem(dmm_context *ctx, dmm_mesh *mesh, const char *problem);

/* The arrays stay valid until the mesh changes. */
DMM_API const double *dmm_mesh_vertices(const dmm_mesh *mesh, size_t *count);
DMM_API const uint32_t *dmm_mesh_triangles(const dmm_mesh *mesh, size_t *count);
/* One a vertex, or NULL. */
DMM_API const dmm_color *dmm_mesh_colors(const dmm_mesh *mesh);
DMM_API size_t dmm_mesh_texture_count(const dmm_mesh *mesh);
DMM_API size_t dmm_mesh_material_count(const dmm_mesh *mesh);
/* White for a number that names no material. */
DMM_API dmm_color dmm_mesh_material_color(const dmm_mesh *mesh, uint32_t material);
DMM_API uint32_t dmm_mesh_triangle_material(const dmm_mesh *mesh, size_t triangle);
/* A building's id, or NULL for a file that is one mesh. */
DMM_API const char *dmm_mesh_name(const dmm_mesh *mesh);
/* Why this building's geometry could not be read, or NULL. */
DMM_API const char *dmm_mesh_problem(const dmm_mesh *mesh);

/* The faces between filled and empty voxels, merged, facing outwards and with a material a colour.
 * Placed models each appear in their world coordinates; any other scene is flattened first. The
 * mesh is closed and has no T-junctions. Voxels that touch only along an edge share that edge. */
DMM_API dmm_status dmm_scene_surface(dmm_context *ctx, const dmm_scene *scene,
                                     const dmm_surface_options *options, dmm_mesh **mesh);

#endif
