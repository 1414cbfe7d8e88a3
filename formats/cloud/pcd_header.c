#include "formats/cloud/pcd_header.h"

#include "libdmm/base/memory.h"

enum { MOST_VALUES_A_FIELD = 1 << 20 };

#define NOT_GIVEN UINT64_MAX

static bool names_fields(dmm_span keyword)
{
    return dmm_span_is(keyword, "FIELDS") || dmm_span_is(keyword, "COLUMNS");
}

bool dmm_pcd_recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    for (dmm_span rest = dmm_text_of_head(head, &room); rest.length;) {
        dmm_span line = dmm_span_line(&rest);
        const dmm_span keyword = dmm_span_word(&line);
        if (keyword.length && keyword.text[0] != '#' && !dmm_span_is(keyword, "VERSION")) {
            return names_fields(keyword);
        }
    }
    return false;
}

static dmm_status read_names(dmm_context *ctx, dmm_text *text, dmm_pcd *header)
{
    if (header->field_count) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "a second FIELDS line");
    }
    while (dmm_span_skip_blanks(&text->rest)) {
        if (header->field_count == DMM_PCD_MAX_FIELDS) {
            return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_LIMIT, "more than %d fields",
                                 DMM_PCD_MAX_FIELDS);
        }
        /* Where two fields could serve, the first does, unless the other is x, y or z itself. */
        const dmm_span name = dmm_span_word(&text->rest);
        dmm_role role = dmm_role_of(name);
        const bool is_axis =
            dmm_span_is(name, "x") || dmm_span_is(name, "y") || dmm_span_is(name, "z");
        for (size_t i = 0; is_axis && i < header->field_count; i++) {
            if (header->fields[i].role == role) {
                header->fields[i].role = DMM_ROLE_NONE;
            }
        }
        role = header->has[role] && !is_axis ? DMM_ROLE_NONE : role;
        header->has[role] = true;
        header->fields[header->field_count++] =
            (dmm_pcd_field){.role = role, .type = 'f', .size = 4, .count = 1};
    }
    return DMM_OK;
}

static dmm_status read_property(dmm_context *ctx, dmm_text *text, dmm_span keyword,
                                dmm_pcd_field *field)
{
    dmm_span rest = text->rest;
    uint64_t value = 0;
    if (dmm_span_is(keyword, "TYPE")) {
        const dmm_span type = dmm_span_word(&rest);
        if (!dmm_span_is(type, "F") && !dmm_span_is(type, "I") && !dmm_span_is(type, "U")) {
            return dmm_text_expected(ctx, text, "a type of F, I or U for each field");
        }
        field->type = (char)(type.text[0] | 0x20);
    } else if (dmm_span_is(keyword, "SIZE")) {
        if (!dmm_span_uint(&rest, &value) || value == 0 || value > 8 || (value & (value - 1))) {
            return dmm_text_expected(ctx, text, "a size of 1, 2, 4 or 8 for each field");
        }
        field->size = (uint32_t)value;
    } else {
        if (!dmm_span_uint(&rest, &value) || value == 0 || value > MOST_VALUES_A_FIELD) {
            return dmm_text_expected(ctx, text, "a count from 1 to 2^20 for each field");
        }
        field->count = (uint32_t)value;
    }
    text->rest = rest;
    return DMM_OK;
}

static dmm_status read_properties(dmm_context *ctx, dmm_text *text, dmm_span keyword,
                                  dmm_pcd *header)
{
    for (size_t i = 0; i < header->field_count; i++) {
        DMM_TRY(read_property(ctx, text, keyword, &header->fields[i]));
    }
    if (dmm_span_skip_blanks(&text->rest)) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "more values than FIELDS has named");
    }
    return DMM_OK;
}

static dmm_status finish(dmm_context *ctx, dmm_text *text, dmm_pcd *header)
{
    static const char *const kinds[] = {"ascii", "binary", "binary_compressed"};
    dmm_span rest = text->rest;
    const dmm_span kind = dmm_span_word(&rest);
    while (!dmm_span_is(kind, kinds[header->data])) {
        if (header->data++ == DMM_PCD_COMPRESSED) {
            return dmm_text_expected(ctx, text, "ascii, binary or binary_compressed");
        }
    }
    if (!header->has[DMM_ROLE_X] || !header->has[DMM_ROLE_Y] || !header->has[DMM_ROLE_Z]) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "the PCD file's FIELDS lack x, y or z");
    }
    if (header->points == NOT_GIVEN) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "DATA comes before POINTS or WIDTH");
    }
    for (size_t i = 0; i < header->field_count; i++) {
        dmm_pcd_field *field = &header->fields[i];
        if (field->role != DMM_ROLE_NONE && field->type == 'f' && field->size < 4) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "field %zu is a float of under 4 bytes", i + 1);
        }
        field->offset = header->record_size;
        header->record_size += (uint64_t)field->size * field->count;
    }
    return DMM_OK;
}

dmm_status dmm_pcd_read_header(dmm_context *ctx, dmm_text *text, dmm_pcd *header)
{
    *header = (dmm_pcd){.points = NOT_GIVEN};
    uint64_t width = NOT_GIVEN;
    uint64_t height = 1;
    while (dmm_text_next_content(ctx, text, '#')) {
        const dmm_span keyword = dmm_span_word(&text->rest);
        if (names_fields(keyword)) {
            DMM_TRY(read_names(ctx, text, header));
        } else if (dmm_span_is(keyword, "SIZE") || dmm_span_is(keyword, "TYPE") ||
                   dmm_span_is(keyword, "COUNT")) {
            DMM_TRY(read_properties(ctx, text, keyword, header));
        } else if (dmm_span_is(keyword, "WIDTH")) {
            DMM_TRY(dmm_text_uint(ctx, text, "the width", &width));
        } else if (dmm_span_is(keyword, "HEIGHT")) {
            DMM_TRY(dmm_text_uint(ctx, text, "the height", &height));
        } else if (dmm_span_is(keyword, "POINTS")) {
            DMM_TRY(dmm_text_uint(ctx, text, "the number of points", &header->points));
        } else if (dmm_span_is(keyword, "DATA")) {
            if (header->points == NOT_GIVEN && width != NOT_GIVEN) {
                header->points = dmm_multiply(width, height);
            }
            return finish(ctx, text, header);
        } else if (!dmm_span_is(keyword, "VERSION") && !dmm_span_is(keyword, "VIEWPOINT")) {
            return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_FORMAT, "\"%s\" is no part of a PCD header",
                                 dmm_span_quote(keyword).text);
        }
    }
    return dmm_text_ended(ctx, text, "the header's DATA line");
}
