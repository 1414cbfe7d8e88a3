#include "formats/mesh/soup.h"

#include "libdmm/base/memory.h"

#include <string.h>

/* DMM_RESERVE without the call, which would be made for every number in the file. */
#define MAKE_ROOM(ctx, soup, array, needed)                                                        \
    ((needed) <= (soup)->capacity.array                                                            \
         ? DMM_OK                                                                                  \
         : DMM_RESERVE(ctx, (soup)->array, (soup)->capacity.array, needed))

dmm_status dmm_soup_add_vertex(dmm_context *ctx, dmm_soup *soup, const double position[3])
{
    DMM_TRY(MAKE_ROOM(ctx, soup, positions, soup->vertex_count + 1));
    memcpy(soup->positions[soup->vertex_count++], position, sizeof *soup->positions);
    return DMM_OK;
}

dmm_status dmm_soup_add_normal(dmm_context *ctx, dmm_soup *soup, const double normal[3])
{
    DMM_TRY(MAKE_ROOM(ctx, soup, normals, soup->normal_count + 1));
    memcpy(soup->normals[soup->normal_count++], normal, sizeof *soup->normals);
    return DMM_OK;
}

static dmm_status pad_colors(dmm_context *ctx, dmm_soup *soup)
{
    DMM_TRY(MAKE_ROOM(ctx, soup, colors, soup->vertex_count));
    while (soup->color_count < soup->vertex_count) {
        soup->colors[soup->color_count++] = DMM_WHITE;
    }
    return DMM_OK;
}

static dmm_status pad_uvs(dmm_context *ctx, dmm_soup *soup)
{
    DMM_TRY(MAKE_ROOM(ctx, soup, uvs, soup->corner_count));
    for (; soup->uv_count < soup->corner_count; soup->uv_count++) {
        soup->uvs[soup->uv_count][0] = soup->uvs[soup->uv_count][1] = 0;
    }
    return DMM_OK;
}

dmm_status dmm_soup_color_vertex(dmm_context *ctx, dmm_soup *soup, const double rgb[3], double full)
{
    if (!soup->wants_colors) {
        return DMM_OK;
    }
    if (full == 0 && !soup->colors_in_bytes && dmm_color_is_in_bytes(rgb)) {
        soup->colors_in_bytes = true;
        for (size_t i = 0; i < soup->color_count; i++) {
            const dmm_color bright = soup->colors[i];
            soup->colors[i] = dmm_color_from((double[]){bright.r, bright.g, bright.b}, 255 * 255);
        }
    }
    DMM_TRY(pad_colors(ctx, soup));
    const double guess = soup->colors_in_bytes ? 255 : 1;
    soup->colors[soup->vertex_count - 1] = dmm_color_from(rgb, full != 0 ? full : guess);
    return DMM_OK;
}

dmm_status dmm_soup_flush_points(dmm_context *ctx, dmm_soup *soup)
{
    const size_t count = soup->vertex_count;
    if (!soup->cloud) {
        DMM_TRY(dmm_cloud_new(ctx, &soup->cloud));
    }
    if (soup->color_count) {
        DMM_TRY(pad_colors(ctx, soup));
    }
    DMM_TRY(dmm_cloud_add_points(ctx, soup->cloud, (const double *)soup->positions,
                                 soup->normal_count == count ? (const double *)soup->normals : NULL,
                                 soup->color_count ? soup->colors : NULL, count));
    soup->vertex_count = soup->normal_count = soup->color_count = 0;
    return DMM_OK;
}

dmm_status dmm_soup_add_corner(dmm_context *ctx, dmm_soup *soup, uint32_t vertex, const float *uv)
{
    DMM_TRY(MAKE_ROOM(ctx, soup, indices, soup->corner_count + 1));
    soup->indices[soup->corner_count++] = vertex;
    soup->open_corners++;
    if (uv) {
        DMM_TRY(pad_uvs(ctx, soup));
        memcpy(soup->uvs[soup->corner_count - 1], uv, sizeof *soup->uvs);
    }
    return DMM_OK;
}

dmm_status dmm_soup_add_corner_at(dmm_context *ctx, dmm_soup *soup, const double position[3])
{
    /* Adding zero turns -0 into 0. */
    const double key[3] = {position[0] + 0.0, position[1] + 0.0, position[2] + 0.0};
    uint32_t vertex = 0;
    DMM_TRY(dmm_dictionary_add(ctx, &soup->welded, key, sizeof key, &vertex));
    if (vertex == soup->vertex_count) {
        DMM_TRY(dmm_soup_add_vertex(ctx, soup, key));
    }
    return dmm_soup_add_corner(ctx, soup, vertex, NULL);
}

dmm_status dmm_soup_end_face(dmm_context *ctx, dmm_soup *soup, uint32_t material)
{
    if (soup->open_corners > UINT32_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a face has over 2^32 corners");
    }
    DMM_TRY(MAKE_ROOM(ctx, soup, faces, soup->face_count + 1));
    soup->faces[soup->face_count++] = (dmm_soup_face){(uint32_t)soup->open_corners, material};
    soup->open_corners = 0;
    return DMM_OK;
}

dmm_status dmm_soup_end_colored_face(dmm_context *ctx, dmm_soup *soup, dmm_color color)
{
    if (!soup->wants_colors) {
        return dmm_soup_end_face(ctx, soup, 0);
    }
    uint32_t known = 0;
    DMM_TRY(dmm_dictionary_add(ctx, &soup->face_colors, &color, sizeof color, &known));
    uint32_t material = known + 1;
    if (material > dmm_mesh_material_count(soup->mesh)) {
        DMM_TRY(dmm_mesh_add_material(ctx, soup->mesh, color, 0, &material));
    }
    return dmm_soup_end_face(ctx, soup, material);
}

bool dmm_soup_number(dmm_span *rest, double *value)
{
    if (dmm_span_double(rest, value)) {
        return true;
    }
    dmm_span after = *rest;
    const dmm_span word = dmm_span_word(&after);
    if (word.length == 0 || word.text[word.length - 1] == ',' ||
        dmm_scan_double(word.text, word.length, ',', value) != word.length) {
        return false;
    }
    *rest = after;
    return true;
}

dmm_status dmm_soup_point(dmm_context *ctx, dmm_text *text, double position[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (!dmm_soup_number(&text->rest, &position[axis])) {
            return dmm_text_expected(ctx, text, "a coordinate");
        }
    }
    return DMM_OK;
}

static bool is_finite(const double position[3])
{
    return isfinite(position[0]) && isfinite(position[1]) && isfinite(position[2]);
}

/* Scanners mark missed samples with NaN, and leave them out of the faces. */
static dmm_status check_vertices(dmm_context *ctx, dmm_soup *soup)
{
    const uint32_t *index = soup->indices;
    for (size_t face = 0; face < soup->face_count; face++) {
        for (uint32_t i = 0; i < soup->faces[face].size; i++, index++) {
            if (*index >= soup->vertex_count || !is_finite(soup->positions[*index])) {
                return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "face %zu has a vertex that is %s",
                                face + 1,
                                *index >= soup->vertex_count ? "missing" : "not a finite number");
            }
        }
    }
    for (size_t i = 0; i < soup->vertex_count; i++) {
        if (!is_finite(soup->positions[i])) {
            memcpy(soup->positions[i], soup->positions[soup->indices[0]], sizeof *soup->positions);
        }
    }
    return DMM_OK;
}

static dmm_status add_faces(dmm_context *ctx, dmm_soup *soup)
{
    const bool has_materials = dmm_mesh_material_count(soup->mesh) > 0;
    for (size_t face = 0, corner = 0; face < soup->face_count;) {
        const dmm_soup_face *next = &soup->faces[face];
        size_t plain = 0;
        while (!has_materials && face + plain < soup->face_count && next[plain].size == 3) {
            plain++;
        }
        if (plain) {
            DMM_TRY(dmm_mesh_add_triangles(ctx, soup->mesh, soup->indices + corner, plain));
            face += plain;
            corner += 3 * plain;
            continue;
        }
        const dmm_polygon polygon = {.struct_size = sizeof polygon,
                                     .indices = soup->indices + corner,
                                     .ring_sizes = &next->size,
                                     .ring_count = 1,
                                     .uvs = soup->uv_count ? (float *)(soup->uvs + corner) : NULL,
                                     .material = has_materials ? next->material : 0};
        DMM_TRY(dmm_mesh_add_polygon(ctx, soup->mesh, &polygon));
        face++;
        corner += next->size;
    }
    return DMM_OK;
}

static dmm_status finish(dmm_context *ctx, dmm_soup *soup)
{
    if (soup->vertex_count == 0 && !soup->cloud) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "the file holds no faces and no points");
    }
    if (soup->corner_count == 0) {
        return dmm_soup_flush_points(ctx, soup);
    }
    dmm_dictionary_release(&soup->welded);
    DMM_TRY(check_vertices(ctx, soup));
    if (soup->color_count) {
        DMM_TRY(pad_colors(ctx, soup));
    }
    if (soup->uv_count) {
        DMM_TRY(pad_uvs(ctx, soup));
    }
    DMM_TRY(dmm_mesh_add_vertices(ctx, soup->mesh, (const double *)soup->positions,
                                  soup->color_count ? soup->colors : NULL, soup->vertex_count));
    return add_faces(ctx, soup);
}

static void release_arrays(dmm_soup *soup)
{
    free(soup->positions);
    free(soup->normals);
    free(soup->colors);
    free(soup->indices);
    free(soup->uvs);
    free(soup->faces);
    dmm_dictionary_release(&soup->welded);
    dmm_dictionary_release(&soup->face_colors);
}

dmm_status dmm_soup_read(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                         const dmm_receiver *receiver, dmm_soup_fill_fn *fill)
{
    dmm_soup soup = {.wants_colors = options->keep == DMM_KEEP_ALL};
    DMM_TRY(dmm_mesh_new(ctx, &soup.mesh));
    dmm_status status = fill(ctx, input, options, &soup);
    if (status == DMM_OK) {
        status = finish(ctx, &soup);
    }
    release_arrays(&soup);
    if (status == DMM_OK && !soup.cloud) {
        return receiver->mesh(ctx, receiver->user, soup.mesh);
    }
    dmm_mesh_free(soup.mesh);
    if (status == DMM_OK) {
        return receiver->cloud(ctx, receiver->user, soup.cloud);
    }
    dmm_cloud_free(soup.cloud);
    return status;
}
