/* The primitives of a glTF mesh. */
#include "formats/mesh/gltf.h"

#include <stdio.h>
#include <stdlib.h>

enum { POINTS = 0, TRIANGLES = 4, TRIANGLE_STRIP = 5, TRIANGLE_FAN = 6 };

/* Primitives in a row often share their vertices, and differ only in indices and material. */
typedef struct vertex_range {
    const json_t *attributes;
    size_t first;
    size_t count;
} vertex_range;

typedef struct primitive {
    size_t mode;
    bool is_mirrored;
    vertex_range vertices;
    dmm_gltf_look look;
    dmm_gltf_array indices;
    dmm_gltf_array uvs;
} primitive;

static bool mirrors(const dmm_gltf_transform *transform)
{
    const double(*m)[4] = transform->at;
    double determinant = 0;
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        determinant += m[0][i] * (m[1][j] * m[2][k] - m[1][k] * m[2][j]);
    }
    return determinant < 0;
}

static dmm_status add_vertex(dmm_context *ctx, dmm_soup *soup, const dmm_gltf_transform *transform,
                             const double *local, const double *linear_color)
{
    double position[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const double *row = transform->at[axis];
        position[axis] = row[0] * local[0] + row[1] * local[1] + row[2] * local[2] + row[3];
    }
    DMM_TRY(dmm_soup_add_vertex(ctx, soup, position));
    if (!linear_color) {
        return DMM_OK;
    }
    const double rgb[3] = {dmm_srgb_from_linear(linear_color[0]),
                           dmm_srgb_from_linear(linear_color[1]),
                           dmm_srgb_from_linear(linear_color[2])};
    return dmm_soup_color_vertex(ctx, soup, rgb, 1);
}

static dmm_status add_vertices(dmm_context *ctx, dmm_gltf *gltf, const json_t *attributes,
                               const dmm_gltf_transform *transform, vertex_range *range)
{
    dmm_soup *soup = gltf->soup;
    dmm_gltf_array positions;
    dmm_gltf_array colors;
    DMM_TRY(dmm_gltf_accessor(ctx, gltf, json_object_get(attributes, "POSITION"), 3, &positions));
    dmm_status status = dmm_gltf_accessor(
        ctx, gltf, soup->wants_colors ? json_object_get(attributes, "COLOR_0") : NULL, 3, &colors);
    *range = (vertex_range){attributes, soup->vertex_count, positions.count};
    for (size_t i = 0; i < positions.count && status == DMM_OK; i++) {
        status = add_vertex(ctx, soup, transform, positions.values + 3 * i,
                            i < colors.count ? colors.values + 3 * i : NULL);
    }
    free(positions.values);
    free(colors.values);
    return status;
}

static dmm_status add_triangle(dmm_context *ctx, dmm_soup *soup, const primitive *source,
                               const size_t places[3], bool reversed)
{
    size_t vertices[3];
    for (size_t i = 0; i < 3; i++) {
        const size_t place = places[reversed ? 2 - i : i];
        const double index = source->indices.values ? source->indices.values[place] : (double)place;
        if (!(index >= 0 && index < (double)source->vertices.count)) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a triangle names vertex %s of %zu",
                            dmm_double_text(index).text, source->vertices.count);
        }
        vertices[i] = (size_t)index;
    }
    /* Strips are joined by triangles with a repeated index. */
    if (source->mode == TRIANGLE_STRIP &&
        (vertices[0] == vertices[1] || vertices[1] == vertices[2] || vertices[2] == vertices[0])) {
        return DMM_OK;
    }
    for (size_t i = 0; i < 3; i++) {
        float uv[2];
        const bool has_uv = vertices[i] < source->uvs.count;
        if (has_uv) {
            dmm_gltf_map_uv(&source->look, source->uvs.values + 2 * vertices[i], uv);
        }
        DMM_TRY(dmm_soup_add_corner(ctx, soup, (uint32_t)(source->vertices.first + vertices[i]),
                                    has_uv ? uv : NULL));
    }
    return dmm_soup_end_face(ctx, soup, source->look.material);
}

static dmm_status add_faces(dmm_context *ctx, dmm_gltf *gltf, const json_t *json, primitive *source)
{
    DMM_TRY(dmm_gltf_material(ctx, gltf, json_object_get(json, "material"), &source->look));
    DMM_TRY(dmm_gltf_accessor(ctx, gltf, json_object_get(json, "indices"), 1, &source->indices));
    if (source->look.is_textured) {
        char key[32];
        snprintf(key, sizeof key, "TEXCOORD_%zu", source->look.uv_set);
        DMM_TRY(dmm_gltf_accessor(ctx, gltf, json_object_get(source->vertices.attributes, key), 2,
                                  &source->uvs));
    }
    const size_t count = source->indices.values ? source->indices.count : source->vertices.count;
    for (size_t i = 0; i + 2 < count; i += source->mode == TRIANGLES ? 3 : 1) {
        const size_t places[3] = {source->mode == TRIANGLE_FAN ? 0 : i, i + 1, i + 2};
        const bool turned = source->mode == TRIANGLE_STRIP && i % 2;
        DMM_TRY(add_triangle(ctx, gltf->soup, source, places, turned != source->is_mirrored));
    }
    return DMM_OK;
}

dmm_status dmm_gltf_add_mesh(dmm_context *ctx, dmm_gltf *gltf, const json_t *mesh,
                             const dmm_gltf_transform *transform, bool points)
{
    const json_t *primitives = json_object_get(mesh, "primitives");
    vertex_range vertices = {0};
    for (size_t i = 0; i < json_array_size(primitives); i++) {
        const json_t *json = json_array_get(primitives, i);
        const json_t *attributes = json_object_get(json, "attributes");
        const size_t mode = dmm_json_size(json, "mode", TRIANGLES);
        const bool is_wanted = points ? mode == POINTS : mode >= TRIANGLES && mode <= TRIANGLE_FAN;
        if (!is_wanted || !json_object_get(attributes, "POSITION")) {
            continue;
        }
        if (!json_equal(attributes, vertices.attributes)) {
            DMM_TRY(add_vertices(ctx, gltf, attributes, transform, &vertices));
        }
        primitive source = {.mode = mode, .is_mirrored = mirrors(transform), .vertices = vertices};
        const dmm_status status = points ? DMM_OK : add_faces(ctx, gltf, json, &source);
        free(source.indices.values);
        free(source.uvs.values);
        DMM_TRY(status);
    }
    return DMM_OK;
}
