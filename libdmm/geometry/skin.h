/* The working copy of a mesh's triangles that mending changes and the voxelizer reads. */
#ifndef DMM_GEOMETRY_SKIN_H
#define DMM_GEOMETRY_SKIN_H

#include "libdmm/geometry/bounds.h"
#include "libdmm/geometry/mesh/mesh.h"

/* No vertex, face or source triangle. */
#define DMM_NONE UINT32_MAX

typedef struct dmm_facet {
    uint32_t corner[3];
    uint32_t source;   /* the mesh's triangle, or DMM_NONE for a cap */
    uint32_t forward;  /* how often the mesh gives it this way round */
    uint32_t backward; /* and the other way */
    uint32_t shell;
} dmm_facet;

typedef struct dmm_skin {
    dmm_vec *vertices; /* measured from center, which keeps map coordinates precise */
    size_t vertex_count;
    size_t vertex_capacity;
    dmm_facet *faces;
    size_t face_count;
    size_t face_capacity;
    dmm_vec center;
    double diagonal;
} dmm_skin;

/* Around the vertices that triangles use. */
dmm_bounds dmm_mesh_bounds(const dmm_mesh *mesh);

/* The mesh as it is. Release the skin even after a failure. */
dmm_status dmm_skin_init(dmm_context *ctx, dmm_skin *skin, const dmm_mesh *mesh);
void dmm_skin_release(dmm_skin *skin);

dmm_status dmm_skin_add_vertex(dmm_context *ctx, dmm_skin *skin, dmm_vec vertex);
dmm_status dmm_skin_add_face(dmm_context *ctx, dmm_skin *skin, dmm_facet face);
double dmm_skin_area(const dmm_skin *skin);

static inline void dmm_facet_corners(const dmm_skin *skin, const dmm_facet *face,
                                     dmm_vec corners[3])
{
    for (int i = 0; i < 3; i++) {
        corners[i] = skin->vertices[face->corner[i]];
    }
}

/* The normal, as long as the triangle's area. */
static inline dmm_vec dmm_area_vector(dmm_vec a, dmm_vec b, dmm_vec c)
{
    return dmm_vec_scale(dmm_vec_cross(dmm_vec_sub(b, a), dmm_vec_sub(c, a)), 0.5);
}

static inline dmm_vec dmm_facet_area_vector(const dmm_skin *skin, const dmm_facet *face)
{
    const dmm_vec *vertices = skin->vertices;
    return dmm_area_vector(vertices[face->corner[0]], vertices[face->corner[1]],
                           vertices[face->corner[2]]);
}

/* The signed volume between the face and the skin's centre. */
static inline double dmm_facet_volume(const dmm_skin *skin, const dmm_facet *face)
{
    return dmm_vec_dot(skin->vertices[face->corner[0]], dmm_facet_area_vector(skin, face)) / 3;
}

static inline dmm_facet dmm_facet_reversed(dmm_facet face)
{
    dmm_facet reversed = face;
    reversed.corner[1] = face.corner[2];
    reversed.corner[2] = face.corner[1];
    reversed.forward = face.backward;
    reversed.backward = face.forward;
    return reversed;
}

#endif
