#include "libdmm/geometry/skin.h"

#include "libdmm/base/memory.h"

/* The three sides of every face are numbered in 32 bits. */
enum { MAX_ELEMENTS = 1 << 30 };

dmm_bounds dmm_mesh_bounds(const dmm_mesh *mesh)
{
    dmm_bounds bounds = dmm_bounds_empty();
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            dmm_bounds_add(&bounds, mesh->vertices[mesh->triangles[i].corner[k]]);
        }
    }
    return bounds;
}

static dmm_status check_count(dmm_context *ctx, size_t count)
{
    if (count > MAX_ELEMENTS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the mesh has over 2^30 triangles or vertices");
    }
    return DMM_OK;
}

dmm_status dmm_skin_init(dmm_context *ctx, dmm_skin *skin, const dmm_mesh *mesh)
{
    *skin = (dmm_skin){0};
    DMM_TRY(check_count(ctx, DMM_MAX(mesh->vertex_count, mesh->triangle_count)));
    DMM_TRY(DMM_RESERVE(ctx, skin->vertices, skin->vertex_capacity, mesh->vertex_count));
    DMM_TRY(DMM_RESERVE(ctx, skin->faces, skin->face_capacity, mesh->triangle_count));
    if (mesh->triangle_count == 0) {
        return DMM_OK;
    }
    const dmm_bounds bounds = dmm_mesh_bounds(mesh);
    skin->center = dmm_bounds_center(&bounds);
    skin->diagonal = dmm_vec_length(dmm_bounds_extent(&bounds));
    skin->vertex_count = mesh->vertex_count;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        skin->vertices[i] = dmm_vec_sub(mesh->vertices[i], skin->center);
    }
    skin->face_count = mesh->triangle_count;
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corner = mesh->triangles[i].corner;
        skin->faces[i] =
            (dmm_facet){.corner = {corner[0], corner[1], corner[2]}, .source = i, .forward = 1};
    }
    return DMM_OK;
}

void dmm_skin_release(dmm_skin *skin)
{
    free(skin->vertices);
    free(skin->faces);
    *skin = (dmm_skin){0};
}

dmm_status dmm_skin_add_vertex(dmm_context *ctx, dmm_skin *skin, dmm_vec vertex)
{
    DMM_TRY(check_count(ctx, skin->vertex_count + 1));
    DMM_TRY(DMM_RESERVE(ctx, skin->vertices, skin->vertex_capacity, skin->vertex_count + 1));
    skin->vertices[skin->vertex_count++] = vertex;
    return DMM_OK;
}

dmm_status dmm_skin_add_face(dmm_context *ctx, dmm_skin *skin, dmm_facet face)
{
    if (skin->face_count >= skin->face_capacity) {
        DMM_TRY(DMM_RESERVE(ctx, skin->faces, skin->face_capacity, skin->face_count + 1));
    }
    DMM_TRY(check_count(ctx, skin->face_count + 1));
    skin->faces[skin->face_count++] = face;
    return DMM_OK;
}

double dmm_skin_area(const dmm_skin *skin)
{
    double area = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        area += dmm_vec_length(dmm_facet_area_vector(skin, &skin->faces[i]));
    }
    return area;
}
