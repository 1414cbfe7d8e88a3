/* Reading Stanford PLY: a mesh, or a cloud where it has no faces. */
#include "formats/mesh/ply_header.h"
#include "formats/mesh/soup.h"
#include "formats/mesh/texture.h"
#include "formats/mesh/writers.h"
#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>

enum { POINTS_PER_FLUSH = 4096 };

typedef struct number_list {
    double *values;
    size_t count;
    size_t capacity;
} number_list;

typedef struct ply_reader {
    dmm_text text;
    dmm_cursor bytes; /* of a binary body */
    dmm_ply_header header;
    dmm_soup *soup;
    uint64_t claimed_vertices;
    bool has_faces;
    bool is_textured;
    bool uses_face_colors;
    /* The latest record. */
    double values[DMM_PLY_ROLE_COUNT];
    number_list indices;
    number_list uvs;
    number_list unused;
    number_list vertex_uvs;
} ply_reader;

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    return dmm_span_is(dmm_span_word(&rest), "ply");
}

static inline double decode_number(const uint8_t *bytes, dmm_ply_type type, bool big_endian)
{
    if (type.size == 1) {
        return type.is_signed ? (double)(int8_t)*bytes : (double)*bytes;
    }
    if (type.size == 4) {
        const uint32_t bits =
            (uint32_t)(big_endian ? dmm_load_be(bytes, 4) : dmm_load_le(bytes, 4));
        float value = 0;
        memcpy(&value, &bits, sizeof value);
        return type.is_float    ? (double)value
               : type.is_signed ? (double)(int32_t)bits
                                : (double)bits;
    }
    if (type.size == 2) {
        const uint16_t bits =
            (uint16_t)(big_endian ? dmm_load_be(bytes, 2) : dmm_load_le(bytes, 2));
        return type.is_signed ? (double)(int16_t)bits : (double)bits;
    }
    const uint64_t bits = big_endian ? dmm_load_be(bytes, 8) : dmm_load_le(bytes, 8);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return type.is_float ? value : type.is_signed ? (double)(int64_t)bits : (double)bits;
}

static inline dmm_status read_number(dmm_context *ctx, ply_reader *reader, dmm_ply_type type,
                                     double *value)
{
    if (reader->header.encoding == DMM_PLY_TEXT) {
        return dmm_soup_number(&reader->text.rest, value)
                   ? DMM_OK
                   : dmm_text_expected(ctx, &reader->text, "a number");
    }
    dmm_cursor *bytes = &reader->bytes;
    if (dmm_cursor_left(bytes) < type.size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, bytes->base + bytes->size,
                           "the file is cut short");
    }
    *value = decode_number(bytes->data + bytes->position, type,
                           reader->header.encoding == DMM_PLY_BIG_ENDIAN);
    bytes->position += type.size;
    return DMM_OK;
}

static dmm_status append(dmm_context *ctx, number_list *list, double value)
{
    if (list->count == list->capacity) {
        DMM_TRY(DMM_RESERVE(ctx, list->values, list->capacity, list->count + 1));
    }
    list->values[list->count++] = value;
    return DMM_OK;
}

static dmm_status read_list(dmm_context *ctx, ply_reader *reader, const dmm_ply_property *property)
{
    number_list *list = property->role == DMM_PLY_INDEX_LIST ? &reader->indices
                        : property->role == DMM_PLY_UV_LIST  ? &reader->uvs
                                                             : &reader->unused;
    double length = 0;
    DMM_TRY(read_number(ctx, reader, property->length_type, &length));
    if (!(length >= 0 && length <= UINT32_MAX && length == (uint32_t)length)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a list has the length %s",
                        dmm_double_text(length).text);
    }
    for (list->count = 0; list->count < (size_t)length;) {
        double value = 0;
        DMM_TRY(read_number(ctx, reader, property->type, &value));
        DMM_TRY(append(ctx, list, value));
    }
    return DMM_OK;
}

static dmm_status read_record(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    if (reader->header.encoding == DMM_PLY_TEXT &&
        !dmm_text_next_content(ctx, &reader->text, '#')) {
        return dmm_text_ended(ctx, &reader->text, "this record");
    }
    const dmm_ply_property *properties = reader->header.properties + element->first_property;
    for (size_t i = 0; i < element->property_count; i++) {
        DMM_TRY(properties[i].length_type.size ? read_list(ctx, reader, &properties[i])
                                               : read_number(ctx, reader, properties[i].type,
                                                             &reader->values[properties[i].role]));
    }
    return DMM_OK;
}

static bool has_three(const dmm_ply_element *element, dmm_ply_role first)
{
    return element->has[first] && element->has[first + 1] && element->has[first + 2];
}

static dmm_status add_vertex(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    dmm_soup *soup = reader->soup;
    DMM_TRY(dmm_soup_add_vertex(ctx, soup, &reader->values[DMM_PLY_X]));
    if (has_three(element, DMM_PLY_RED) && !reader->is_textured) {
        DMM_TRY(
            dmm_soup_color_vertex(ctx, soup, &reader->values[DMM_PLY_RED], element->full_color));
    }
    if (element->has[DMM_PLY_U] && reader->is_textured) {
        DMM_TRY(append(ctx, &reader->vertex_uvs, reader->values[DMM_PLY_U]));
        DMM_TRY(append(ctx, &reader->vertex_uvs, reader->values[DMM_PLY_V]));
    }
    if (!reader->has_faces && has_three(element, DMM_PLY_NX)) {
        DMM_TRY(dmm_soup_add_normal(ctx, soup, &reader->values[DMM_PLY_NX]));
    }
    if (!reader->has_faces && soup->vertex_count == POINTS_PER_FLUSH) {
        DMM_TRY(dmm_soup_flush_points(ctx, soup));
    }
    return DMM_OK;
}

/* place is in the record's list of indices. */
static dmm_status add_corner(dmm_context *ctx, ply_reader *reader, size_t place)
{
    const double index = reader->indices.values[place];
    if (!(index >= 0 && index < (double)reader->claimed_vertices && index == (uint32_t)index)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "it names vertex %s, but the %" PRIu64 " vertices are numbered from 0",
                        dmm_double_text(index).text, reader->claimed_vertices);
    }
    const size_t vertex = (size_t)index;
    const bool has_own_uv = 2 * place + 1 < reader->uvs.count;
    if (!reader->is_textured || !(has_own_uv || 2 * vertex + 1 < reader->vertex_uvs.count)) {
        return dmm_soup_add_corner(ctx, reader->soup, (uint32_t)vertex, NULL);
    }
    const double *given =
        has_own_uv ? reader->uvs.values + 2 * place : reader->vertex_uvs.values + 2 * vertex;
    const float uv[2] = {dmm_uv_coordinate(given[0]), dmm_uv_coordinate(1 - given[1])};
    return dmm_soup_add_corner(ctx, reader->soup, (uint32_t)vertex, uv);
}

static dmm_status end_face(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    if (reader->uses_face_colors) {
        const double *rgb = &reader->values[DMM_PLY_RED];
        const double guess = dmm_color_is_in_bytes(rgb) ? 255 : 1;
        const double full = element->full_color != 0 ? element->full_color : guess;
        return dmm_soup_end_colored_face(ctx, reader->soup, dmm_color_from(rgb, full));
    }
    const double texture = reader->values[DMM_PLY_TEXTURE_NUMBER];
    const bool exists =
        reader->is_textured && texture >= 0 && texture < reader->header.texture_files.count;
    return dmm_soup_end_face(ctx, reader->soup, exists ? (uint32_t)texture + 1 : 0);
}

static dmm_status add_face(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    for (size_t i = 0; i < reader->indices.count; i++) {
        DMM_TRY(add_corner(ctx, reader, i));
    }
    return end_face(ctx, reader, element);
}

/* -1 starts a new strip, and a repeated index only turns one round. */
static dmm_status add_strips(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    const double *index = reader->indices.values;
    for (size_t i = 0, length = 0; i < reader->indices.count; i++) {
        length = index[i] == -1 ? 0 : length + 1;
        if (length >= 3 && index[i] != index[i - 1] && index[i] != index[i - 2] &&
            index[i - 1] != index[i - 2]) {
            DMM_TRY(add_corner(ctx, reader, length % 2 ? i - 2 : i - 1));
            DMM_TRY(add_corner(ctx, reader, length % 2 ? i - 1 : i - 2));
            DMM_TRY(add_corner(ctx, reader, i));
            DMM_TRY(end_face(ctx, reader, element));
        }
    }
    return DMM_OK;
}

/* Where both have colours, the vertices' win unless they are all one default. */
static void choose_colors(ply_reader *reader, const dmm_ply_element *faces)
{
    dmm_soup *soup = reader->soup;
    reader->uses_face_colors =
        has_three(faces, DMM_PLY_RED) && !reader->is_textured &&
        (soup->color_count == 0 ||
         memcmp(soup->colors, soup->colors + 1, (soup->color_count - 1) * sizeof(dmm_color)) == 0);
    if (reader->uses_face_colors) {
        soup->color_count = 0;
    }
}

static dmm_status read_element(dmm_context *ctx, ply_reader *reader, const dmm_ply_element *element)
{
    if (element->count && (element->kind == DMM_PLY_FACES || element->kind == DMM_PLY_STRIPS)) {
        choose_colors(reader, element);
    }
    for (uint64_t i = 0; i < element->count && element->property_count; i++) {
        dmm_status status = read_record(ctx, reader, element);
        if (status == DMM_OK && element->kind == DMM_PLY_VERTICES) {
            status = add_vertex(ctx, reader, element);
        } else if (status == DMM_OK && element->kind == DMM_PLY_FACES) {
            status = add_face(ctx, reader, element);
        } else if (status == DMM_OK && element->kind == DMM_PLY_STRIPS) {
            status = add_strips(ctx, reader, element);
        }
        if (status != DMM_OK) {
            dmm_prefix_error(ctx, "%s %" PRIu64 " of %" PRIu64, element->name.text, i + 1,
                             element->count);
            return status;
        }
    }
    return DMM_OK;
}

/* Material n has texture file n, whether or not it can be read. */
static dmm_status load_textures(dmm_context *ctx, ply_reader *reader,
                                const dmm_file_options *options)
{
    const dmm_dictionary *files = &reader->header.texture_files;
    dmm_mesh *mesh = reader->soup->mesh;
    uint32_t *textures = dmm_alloc(ctx, files->count, sizeof *textures);
    if (!textures) {
        return dmm_failure(ctx);
    }
    dmm_status status = DMM_OK;
    for (uint32_t i = 0; i < files->count && status == DMM_OK; i++) {
        dmm_span path;
        path.text = dmm_dictionary_key(files, i, &path.length);
        status = dmm_texture_from_file(ctx, reader->text.input, path, options, mesh, &textures[i]);
    }
    reader->is_textured = dmm_mesh_texture_count(mesh) > 0;
    for (uint32_t i = 0; i < files->count && status == DMM_OK && reader->is_textured; i++) {
        uint32_t material = 0;
        status = dmm_mesh_add_material(ctx, mesh, DMM_WHITE, textures[i], &material);
    }
    free(textures);
    return status;
}

static dmm_status read_all(dmm_context *ctx, ply_reader *reader, const dmm_file_options *options)
{
    const dmm_ply_header *header = &reader->header;
    DMM_TRY(dmm_ply_read_header(ctx, &reader->text, &reader->header));
    size_t needed = 0; /* elements after the last useful one need not be whole */
    bool has_uvs = false;
    for (size_t i = 0; i < header->element_count; i++) {
        const dmm_ply_element *element = &header->elements[i];
        if (element->kind == DMM_PLY_OTHER || element->count == 0) {
            continue;
        }
        needed = i + 1;
        has_uvs |= element->has[DMM_PLY_U] || element->has[DMM_PLY_UV_LIST];
        reader->has_faces |= element->kind != DMM_PLY_VERTICES;
        if (element->kind == DMM_PLY_VERTICES) {
            reader->claimed_vertices =
                DMM_MIN(dmm_add(reader->claimed_vertices, element->count), UINT32_MAX);
        }
    }
    if (reader->has_faces && has_uvs && reader->soup->wants_colors) {
        DMM_TRY(load_textures(ctx, reader, options));
    }
    if (header->encoding != DMM_PLY_TEXT) {
        reader->bytes.base = dmm_input_position(reader->text.input);
        DMM_TRY(dmm_input_rest(ctx, reader->text.input, &reader->bytes.data, &reader->bytes.size));
    }
    for (size_t i = 0; i < needed; i++) {
        DMM_TRY(read_element(ctx, reader, &header->elements[i]));
    }
    if (header->grid.found && !reader->has_faces && reader->claimed_vertices > 0) {
        DMM_TRY(dmm_soup_flush_points(ctx, reader->soup));
        dmm_cloud_set_grid(reader->soup->cloud, header->grid.size, &header->grid.placement);
    }
    /* A count that is too low would lose faces in silence. Binary files may end in a line end. */
    if (needed == header->element_count &&
        (header->encoding == DMM_PLY_TEXT ? dmm_text_next_content(ctx, &reader->text, '#')
                                          : dmm_cursor_left(&reader->bytes) > 2)) {
        dmm_note(ctx, "data beyond the header's counts is ignored");
    }
    return DMM_OK;
}

static dmm_status fill(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                       dmm_soup *soup)
{
    ply_reader reader = {.text = dmm_text_over(input), .soup = soup};
    const dmm_status status = dmm_text_finish(&reader.text, read_all(ctx, &reader, options));
    dmm_ply_header_release(&reader.header);
    free(reader.indices.values);
    free(reader.uvs.values);
    free(reader.unused.values);
    free(reader.vertex_uvs.values);
    return status;
}

static dmm_status read_ply(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    return dmm_soup_read(ctx, input, options, receiver, fill);
}

const dmm_format dmm_format_ply = {
    .name = "ply",
    .extensions = ".ply",
    .summary = "Stanford PLY mesh or point cloud",
    .recognizes = recognizes,
    .read = read_ply,
    .write_scene = dmm_ply_write_scene,
    .write_mesh = dmm_ply_write_mesh,
};
