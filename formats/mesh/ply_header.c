#include "formats/mesh/ply_header.h"

#include "libdmm/base/memory.h"

static const struct {
    const char *name;
    const char *sized_name;
    dmm_ply_type type;
} TYPES[] = {
    {"char", "int8", {1, true, false}},    {"uchar", "uint8", {1, false, false}},
    {"short", "int16", {2, true, false}},  {"ushort", "uint16", {2, false, false}},
    {"int", "int32", {4, true, false}},    {"uint", "uint32", {4, false, false}},
    {"long", "int64", {8, true, false}},   {"ulong", "uint64", {8, false, false}},
    {"float", "float32", {4, true, true}}, {"double", "float64", {8, true, true}},
};

static const char *const ROLE_NAMES[DMM_PLY_ROLE_COUNT][4] = {
    [DMM_PLY_X] = {"x"},
    [DMM_PLY_Y] = {"y"},
    [DMM_PLY_Z] = {"z"},
    [DMM_PLY_NX] = {"nx", "normal_x"},
    [DMM_PLY_NY] = {"ny", "normal_y"},
    [DMM_PLY_NZ] = {"nz", "normal_z"},
    [DMM_PLY_RED] = {"red", "r", "diffuse_red"},
    [DMM_PLY_GREEN] = {"green", "g", "diffuse_green"},
    [DMM_PLY_BLUE] = {"blue", "b", "diffuse_blue"},
    [DMM_PLY_U] = {"s", "u", "texture_u", "texture_s"},
    [DMM_PLY_V] = {"t", "v", "texture_v", "texture_t"},
    [DMM_PLY_TEXTURE_NUMBER] = {"texnumber"},
    [DMM_PLY_INDEX_LIST] = {"vertex_indices", "vertex_index", "vertex_ids"},
    [DMM_PLY_UV_LIST] = {"texcoord"},
};

void dmm_ply_header_release(dmm_ply_header *header)
{
    free(header->elements);
    free(header->properties);
    dmm_dictionary_release(&header->texture_files);
}

/* Takes the next word if it is this one. */
static bool take_word(dmm_text *text, const char *word)
{
    dmm_span rest = text->rest;
    if (!dmm_span_is(dmm_span_word(&rest), word)) {
        return false;
    }
    text->rest = rest;
    return true;
}

static dmm_status read_encoding(dmm_context *ctx, dmm_text *text, dmm_ply_header *header)
{
    static const char *const names[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    for (size_t i = 0; i < DMM_COUNT_OF(names); i++) {
        if (take_word(text, names[i])) {
            header->encoding = (dmm_ply_encoding)i;
            return DMM_OK;
        }
    }
    return dmm_text_expected(ctx, text, "ascii, binary_little_endian or binary_big_endian");
}

static dmm_status read_type(dmm_context *ctx, dmm_text *text, dmm_ply_type *type)
{
    for (size_t i = 0; i < DMM_COUNT_OF(TYPES); i++) {
        if (take_word(text, TYPES[i].name) || take_word(text, TYPES[i].sized_name)) {
            *type = TYPES[i].type;
            return DMM_OK;
        }
    }
    return dmm_text_expected(ctx, text, "a type such as float or uchar");
}

static dmm_ply_role role_of(dmm_span name, bool is_list)
{
    for (size_t role = 0; role < DMM_PLY_ROLE_COUNT; role++) {
        for (size_t i = 0; i < DMM_COUNT_OF(ROLE_NAMES[0]) && ROLE_NAMES[role][i]; i++) {
            if (dmm_span_is(name, ROLE_NAMES[role][i]) && is_list == (role >= DMM_PLY_INDEX_LIST)) {
                return (dmm_ply_role)role;
            }
        }
    }
    return DMM_PLY_UNUSED;
}

static dmm_status read_element(dmm_context *ctx, dmm_text *text, dmm_ply_header *header)
{
    const dmm_span name = dmm_span_word(&text->rest);
    dmm_ply_element element = {.name = dmm_span_quote(name),
                               .first_property = header->property_count};
    if (dmm_span_is(name, "vertex")) {
        element.kind = DMM_PLY_VERTICES;
    } else if (dmm_span_is(name, "face")) {
        element.kind = DMM_PLY_FACES;
    } else if (dmm_span_is(name, "tristrips")) {
        element.kind = DMM_PLY_STRIPS;
    }
    DMM_TRY(dmm_text_uint(ctx, text, "the element's count", &element.count));
    DMM_TRY(
        DMM_RESERVE(ctx, header->elements, header->element_capacity, header->element_count + 1));
    header->elements[header->element_count++] = element;
    return DMM_OK;
}

static dmm_status read_property(dmm_context *ctx, dmm_text *text, dmm_ply_header *header)
{
    if (header->element_count == 0) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "a property comes before any element");
    }
    dmm_ply_element *element = &header->elements[header->element_count - 1];
    dmm_ply_property property = {0};
    const bool is_list = take_word(text, "list");
    if (is_list) {
        DMM_TRY(read_type(ctx, text, &property.length_type));
    }
    DMM_TRY(read_type(ctx, text, &property.type));
    const dmm_ply_role role = role_of(dmm_span_word(&text->rest), is_list);
    property.role = element->has[role] ? DMM_PLY_UNUSED : role;
    element->has[role] = true;
    if (property.role >= DMM_PLY_RED && property.role <= DMM_PLY_BLUE && !property.type.is_float) {
        /* A colour in a char is a byte all the same. */
        property.type.is_signed &= property.type.size > 1;
        element->full_color = property.type.size == 2 && !property.type.is_signed ? 65535 : 255;
    }
    DMM_TRY(DMM_RESERVE(ctx, header->properties, header->property_capacity,
                        header->property_count + 1));
    header->properties[header->property_count++] = property;
    element->property_count++;
    return DMM_OK;
}

static dmm_status check_elements(dmm_context *ctx, const dmm_ply_header *header)
{
    for (size_t i = 0; i < header->element_count; i++) {
        const dmm_ply_element *element = &header->elements[i];
        if (element->count == 0 || element->kind == DMM_PLY_OTHER) {
            continue;
        }
        const bool *has = element->has;
        const bool is_vertex = element->kind == DMM_PLY_VERTICES;
        if (is_vertex ? !(has[DMM_PLY_X] && has[DMM_PLY_Y] && has[DMM_PLY_Z])
                      : !has[DMM_PLY_INDEX_LIST]) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the element \"%s\" lacks %s",
                            element->name.text,
                            is_vertex ? "the property x, y or z" : "the list vertex_indices");
        }
    }
    return DMM_OK;
}

/* Other lines are comments, with or without the keyword: old exporters leave it out. */
static dmm_status read_line(dmm_context *ctx, dmm_text *text, dmm_ply_header *header)
{
    double number = 0;
    dmm_span rest = text->rest;
    if (dmm_span_double(&rest, &number) || *text->rest.text == '\0') {
        return dmm_text_expected(ctx, text, "end_header");
    }
    if (take_word(text, "format")) {
        return read_encoding(ctx, text, header);
    }
    if (take_word(text, "element")) {
        return read_element(ctx, text, header);
    }
    if (take_word(text, "property")) {
        return read_property(ctx, text, header);
    }
    if (!take_word(text, "comment")) {
        return DMM_OK;
    }
    dmm_grid_mark_read(text->rest, &header->grid);
    if (take_word(text, "texturefile")) {
        const dmm_span path = dmm_span_trim(text->rest);
        uint32_t texture = 0;
        return dmm_dictionary_add(ctx, &header->texture_files, path.text, path.length, &texture);
    }
    return DMM_OK;
}

dmm_status dmm_ply_read_header(dmm_context *ctx, dmm_text *text, dmm_ply_header *header)
{
    if (!dmm_text_next_content(ctx, text, '\0') || !take_word(text, "ply")) {
        DMM_TRY(text->status);
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT,
                        "this is not a PLY file: it must start with \"ply\"");
    }
    while (dmm_text_next_content(ctx, text, '\0')) {
        if (take_word(text, "end_header")) {
            return check_elements(ctx, header);
        }
        DMM_TRY(read_line(ctx, text, header));
    }
    return dmm_text_ended(ctx, text, "end_header");
}
