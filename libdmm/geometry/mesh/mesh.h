/* The inside of a mesh. */
#ifndef DMM_GEOMETRY_MESH_MESH_H
#define DMM_GEOMETRY_MESH_MESH_H

#include "libdmm/geometry/vector.h"

#include <dmm/mesh.h>

#define DMM_NO_MATERIAL UINT32_MAX

typedef struct dmm_triangle {
    uint32_t corner[3];
} dmm_triangle;

/* The top left of the texture is (0, 0), and it repeats outside [0, 1]. */
typedef struct dmm_triangle_look {
    uint32_t material; /* an index into materials, or DMM_NO_MATERIAL */
    float uv[3][2];
} dmm_triangle_look;

/* All colours are sRGB. A texture is multiplied by the colour. */
typedef struct dmm_material {
    dmm_color color;
    const dmm_color *texture; /* top row first, owned by the mesh; or NULL */
    uint32_t width;
    uint32_t height;
} dmm_material;

typedef struct dmm_texture {
    dmm_color *pixels;
    uint32_t width;
    uint32_t height;
} dmm_texture;

struct dmm_mesh {
    dmm_vec *vertices;
    dmm_color *colors; /* one a vertex, or NULL */
    size_t vertex_count;
    dmm_triangle *triangles;  /* a polygon's first starts at the polygon's first corner */
    uint32_t *polygons;       /* the source polygon of each triangle, counted from 0 */
    dmm_triangle_look *looks; /* one a triangle, or NULL */
    size_t triangle_count;
    size_t polygon_count;
    size_t degenerate_polygons; /* too thin or too short to give a triangle */
    dmm_material *materials;
    size_t material_count;
    dmm_texture *textures;
    size_t texture_count;
    uint64_t texture_bytes;
    char *name;
    char *problem;
    struct {
        size_t vertices;
        size_t colors;
        size_t triangles;
        size_t polygons;
        size_t looks;
        size_t materials;
        size_t textures;
    } capacity;
};

#endif
