#include "libdmm/geometry/mesh/mesh.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/mesh/triangulate.h"

#include <inttypes.h>
#include <string.h>

/* Three times this fits 32 bits, so a corner or an edge can be numbered too. */
#define MAX_ELEMENTS (UINT32_C(1) << 30)
/* Beyond this, the fourth powers in areas and volumes would overflow. */
#define MAX_COORDINATE 1e60

static const dmm_color WHITE = {255, 255, 255, 255};

dmm_status dmm_mesh_new(dmm_context *ctx, dmm_mesh **mesh)
{
    *mesh = dmm_alloc_zeroed(ctx, 1, sizeof **mesh);
    return *mesh ? DMM_OK : dmm_failure(ctx);
}

void dmm_mesh_free(dmm_mesh *mesh)
{
    if (!mesh) {
        return;
    }
    for (size_t i = 0; i < mesh->texture_count; i++) {
        free(mesh->textures[i].pixels);
    }
    free(mesh->textures);
    free(mesh->materials);
    free(mesh->vertices);
    free(mesh->colors);
    free(mesh->triangles);
    free(mesh->polygons);
    free(mesh->looks);
    free(mesh->name);
    free(mesh->problem);
    free(mesh);
}

static dmm_status require_size(dmm_context *ctx, const dmm_mesh *mesh, uint64_t vertices,
                               uint64_t triangles)
{
    if (vertices > MAX_ELEMENTS || triangles > MAX_ELEMENTS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "a mesh holds at most %" PRIu32 " vertices and as many triangles",
                        MAX_ELEMENTS);
    }
    const size_t vertex_bytes = sizeof(dmm_vec) + (mesh->colors ? sizeof(dmm_color) : 0);
    const size_t triangle_bytes =
        sizeof(dmm_triangle) + sizeof(uint32_t) + (mesh->looks ? sizeof(dmm_triangle_look) : 0);
    return dmm_require_memory(
        ctx, vertices * vertex_bytes + triangles * triangle_bytes + mesh->texture_bytes,
        "the mesh");
}

static dmm_status add_colors(dmm_context *ctx, dmm_mesh *mesh, const dmm_color *colors,
                             size_t count)
{
    const size_t first_new = mesh->vertex_count;
    const size_t first_unset = mesh->colors ? first_new : 0;
    DMM_TRY(DMM_RESERVE(ctx, mesh->colors, mesh->capacity.colors, first_new + count));
    for (size_t i = first_unset; i < first_new + count; i++) {
        mesh->colors[i] = colors && i >= first_new ? colors[i - first_new] : WHITE;
    }
    return DMM_OK;
}

dmm_status dmm_mesh_add_vertices(dmm_context *ctx, dmm_mesh *mesh, const double *positions,
                                 const dmm_color *colors, size_t count)
{
    if (count == 0) {
        return DMM_OK;
    }
    const uint64_t total = dmm_add(mesh->vertex_count, count);
    DMM_TRY(require_size(ctx, mesh, total, mesh->triangle_count));
    for (size_t i = 0; i < 3 * count; i++) {
        if (!(fabs(positions[i]) <= MAX_COORDINATE)) {
            return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                            "a vertex has a coordinate that is not a number, or is beyond 1e60");
        }
    }
    DMM_TRY(DMM_RESERVE(ctx, mesh->vertices, mesh->capacity.vertices, total));
    if (colors || mesh->colors) {
        DMM_TRY(add_colors(ctx, mesh, colors, count));
    }
    memcpy(mesh->vertices + mesh->vertex_count, positions, count * sizeof(dmm_vec));
    mesh->vertex_count += count;
    return DMM_OK;
}

static dmm_status check_indices(dmm_context *ctx, const dmm_mesh *mesh, const uint32_t *indices,
                                size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (indices[i] >= mesh->vertex_count) {
            return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                            "a face names vertex %" PRIu32
                            ", counting from 0, but there are only %zu vertices",
                            indices[i], mesh->vertex_count);
        }
    }
    return DMM_OK;
}

static void clear_looks(dmm_mesh *mesh, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        mesh->looks[i] = (dmm_triangle_look){.material = DMM_NO_MATERIAL};
    }
}

static dmm_status reserve_triangles(dmm_context *ctx, dmm_mesh *mesh, uint64_t count,
                                    bool with_looks)
{
    const uint64_t total = dmm_add(mesh->triangle_count, count);
    DMM_TRY(require_size(ctx, mesh, mesh->vertex_count, total));
    DMM_TRY(DMM_RESERVE(ctx, mesh->triangles, mesh->capacity.triangles, total));
    DMM_TRY(DMM_RESERVE(ctx, mesh->polygons, mesh->capacity.polygons, total));
    if (with_looks || mesh->looks) {
        const size_t first_unset = mesh->looks ? mesh->triangle_count : 0;
        DMM_TRY(DMM_RESERVE(ctx, mesh->looks, mesh->capacity.looks, total));
        clear_looks(mesh, first_unset, (size_t)total);
    }
    return DMM_OK;
}

dmm_status dmm_mesh_add_triangles(dmm_context *ctx, dmm_mesh *mesh, const uint32_t *indices,
                                  size_t count)
{
    if (count == 0) {
        return DMM_OK;
    }
    DMM_TRY(reserve_triangles(ctx, mesh, count, false));
    DMM_TRY(check_indices(ctx, mesh, indices, 3 * count));
    memcpy(mesh->triangles + mesh->triangle_count, indices, count * sizeof(dmm_triangle));
    for (size_t i = 0; i < count; i++) {
        mesh->polygons[mesh->triangle_count++] = (uint32_t)mesh->polygon_count++;
    }
    return DMM_OK;
}

/* Takes in the triangles just past the end, whose corners are still places in the polygon. */
static void adopt_triangles(dmm_mesh *mesh, const dmm_polygon *polygon, size_t count)
{
    for (size_t i = mesh->triangle_count; i < mesh->triangle_count + count; i++) {
        for (size_t corner = 0; corner < 3; corner++) {
            const size_t place = mesh->triangles[i].corner[corner];
            mesh->triangles[i].corner[corner] = polygon->indices[place];
            for (size_t axis = 0; polygon->material && polygon->uvs && axis < 2; axis++) {
                const float coordinate = polygon->uvs[2 * place + axis];
                mesh->looks[i].uv[corner][axis] = isfinite(coordinate) ? coordinate : 0;
            }
        }
        if (polygon->material) {
            mesh->looks[i].material = polygon->material - 1;
        }
        mesh->polygons[i] = (uint32_t)mesh->polygon_count;
    }
    mesh->triangle_count += count;
    mesh->polygon_count++;
}

dmm_status dmm_mesh_add_polygon(dmm_context *ctx, dmm_mesh *mesh, const dmm_polygon *polygon)
{
    dmm_polygon whole;
    dmm_struct_import(&whole, sizeof whole, polygon);
    if (whole.material > mesh->material_count) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the mesh has no material %" PRIu32,
                        whole.material);
    }
    const uint64_t corners = dmm_polygon_corners(&whole);
    DMM_TRY(reserve_triangles(ctx, mesh, corners + 2 * whole.ring_count, whole.material != 0));
    DMM_TRY(check_indices(ctx, mesh, whole.indices, (size_t)corners));
    size_t count = 0;
    if (corners >= 3) {
        DMM_TRY(dmm_triangulate(ctx, mesh->vertices, &whole, mesh->triangles + mesh->triangle_count,
                                &count));
    }
    if (count == 0) {
        mesh->degenerate_polygons++;
    } else {
        adopt_triangles(mesh, &whole, count);
    }
    return DMM_OK;
}

dmm_status dmm_mesh_add_texture(dmm_context *ctx, dmm_mesh *mesh, const dmm_color *pixels,
                                uint32_t width, uint32_t height, uint32_t *texture)
{
    if (width == 0 || height == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "a texture needs at least one pixel");
    }
    const uint64_t bytes = dmm_multiply((uint64_t)width * height, sizeof *pixels);
    DMM_TRY(dmm_require_memory(ctx, dmm_add(mesh->texture_bytes, bytes), "keeping the textures"));
    DMM_TRY(DMM_RESERVE(ctx, mesh->textures, mesh->capacity.textures, mesh->texture_count + 1));
    dmm_color *copy = dmm_duplicate(ctx, pixels, (size_t)bytes);
    if (!copy) {
        return dmm_failure(ctx);
    }
    mesh->textures[mesh->texture_count++] = (dmm_texture){copy, width, height};
    mesh->texture_bytes += bytes;
    *texture = (uint32_t)mesh->texture_count;
    return DMM_OK;
}

dmm_status dmm_mesh_add_material(dmm_context *ctx, dmm_mesh *mesh, dmm_color color,
                                 uint32_t texture, uint32_t *material)
{
    if (texture > mesh->texture_count) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the mesh has no texture %" PRIu32, texture);
    }
    DMM_TRY(DMM_RESERVE(ctx, mesh->materials, mesh->capacity.materials, mesh->material_count + 1));
    const dmm_texture image = texture ? mesh->textures[texture - 1] : (dmm_texture){0};
    mesh->materials[mesh->material_count++] =
        (dmm_material){color, image.pixels, image.width, image.height};
    *material = (uint32_t)mesh->material_count;
    return DMM_OK;
}

static dmm_status replace_text(dmm_context *ctx, char **field, const char *text)
{
    char *copy = text ? dmm_duplicate(ctx, text, strlen(text)) : NULL;
    if (text && !copy) {
        return dmm_failure(ctx);
    }
    free(*field);
    *field = copy;
    return DMM_OK;
}

dmm_status dmm_mesh_set_name(dmm_context *ctx, dmm_mesh *mesh, const char *name)
{
    return replace_text(ctx, &mesh->name, name);
}

dmm_status dmm_mesh_set_problem(dmm_context *ctx, dmm_mesh *mesh, const char *problem)
{
    return replace_text(ctx, &mesh->problem, problem);
}

const double *dmm_mesh_vertices(const dmm_mesh *mesh, size_t *count)
{
    *count = mesh->vertex_count;
    return (const double *)mesh->vertices;
}

const uint32_t *dmm_mesh_triangles(const dmm_mesh *mesh, size_t *count)
{
    *count = mesh->triangle_count;
    return (const uint32_t *)mesh->triangles;
}

const dmm_color *dmm_mesh_colors(const dmm_mesh *mesh)
{
    return mesh->colors;
}

size_t dmm_mesh_texture_count(const dmm_mesh *mesh)
{
    return mesh->texture_count;
}

size_t dmm_mesh_material_count(const dmm_mesh *mesh)
{
    return mesh->material_count;
}

dmm_color dmm_mesh_material_color(const dmm_mesh *mesh, uint32_t material)
{
    return material && material <= mesh->material_count ? mesh->materials[material - 1].color
                                                        : WHITE;
}

uint32_t dmm_mesh_triangle_material(const dmm_mesh *mesh, size_t triangle)
{
    if (!mesh->looks || triangle >= mesh->triangle_count) {
        return 0;
    }
    const uint32_t index = mesh->looks[triangle].material;
    return index == DMM_NO_MATERIAL ? 0 : index + 1;
}

const char *dmm_mesh_name(const dmm_mesh *mesh)
{
    return mesh->name;
}

const char *dmm_mesh_problem(const dmm_mesh *mesh)
{
    return mesh->problem;
}
