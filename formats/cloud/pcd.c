/* The Point Cloud Library's format, in its three encodings. */
#include "formats/cloud/lzf.h"
#include "formats/cloud/pcd_header.h"
#include "formats/cloud/reader.h"
#include "formats/mesh/color.h"
#include "libdmm/base/memory.h"

#include <float.h>
#include <inttypes.h>

static dmm_status add_point(dmm_context *ctx, const dmm_pcd *header, const double values[DMM_ROLES],
                            dmm_point_sink *sink)
{
    dmm_point point = {.color = dmm_color_from(values + DMM_ROLE_RED, UINT8_MAX)};
    memcpy(point.position, values + DMM_ROLE_X, sizeof point.position);
    memcpy(point.normal, values + DMM_ROLE_NORMAL_X, sizeof point.normal);
    if (header->has[DMM_ROLE_PACKED_COLOR]) {
        const uint32_t bits = (uint32_t)values[DMM_ROLE_PACKED_COLOR];
        point.color = (dmm_color){(uint8_t)(bits >> 16), (uint8_t)(bits >> 8), (uint8_t)bits, 255};
    }
    return dmm_point_sink_add(ctx, sink, &point);
}

/* A packed colour is written as a whole number, or as the float that has its bits. */
static dmm_status read_packed_color(dmm_context *ctx, dmm_text *text, double *value)
{
    int64_t whole = 0;
    if (dmm_span_int(&text->rest, &whole)) {
        *value = (uint32_t)whole;
        return DMM_OK;
    }
    DMM_TRY(dmm_text_doubles(ctx, text, "a packed colour", value, 1));
    const float single = fabs(*value) <= FLT_MAX ? (float)*value : NAN;
    uint32_t bits = 0;
    memcpy(&bits, &single, sizeof bits);
    *value = bits;
    return DMM_OK;
}

static dmm_status read_row(dmm_context *ctx, dmm_text *text, const dmm_pcd *header,
                           double values[DMM_ROLES])
{
    for (size_t i = 0; i < header->field_count; i++) {
        const dmm_pcd_field *field = &header->fields[i];
        for (uint32_t place = 0; place < field->count; place++) {
            const dmm_role role = place == 0 ? field->role : DMM_ROLE_NONE;
            DMM_TRY(role == DMM_ROLE_PACKED_COLOR
                        ? read_packed_color(ctx, text, &values[role])
                        : dmm_text_doubles(ctx, text, "a number", &values[role], 1));
        }
    }
    return dmm_span_skip_blanks(&text->rest) ? dmm_text_expected(ctx, text, "the end of the row")
                                             : DMM_OK;
}

static dmm_status read_ascii(dmm_context *ctx, dmm_text *text, const dmm_pcd *header,
                             dmm_point_sink *sink)
{
    double values[DMM_ROLES] = {0};
    for (uint64_t i = 0; i < header->points; i++) {
        if (!dmm_text_next_content(ctx, text, '#')) {
            return dmm_text_ended(ctx, text, "the last of the points that its header counts");
        }
        DMM_TRY(read_row(ctx, text, header, values));
        DMM_TRY(add_point(ctx, header, values, sink));
    }
    if (dmm_text_next_content(ctx, text, '#')) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT,
                             "more points than the %" PRIu64 " of the header; mend its POINTS line",
                             header->points);
    }
    return DMM_OK;
}

static double load_value(const dmm_pcd_field *field, const uint8_t *bytes)
{
    const uint64_t bits = dmm_load_le(bytes, field->size);
    if (field->role == DMM_ROLE_PACKED_COLOR) {
        return (uint32_t)bits;
    }
    if (field->type != 'f') {
        const uint64_t sign = UINT64_C(1) << (8 * field->size - 1);
        return field->type == 'u' ? (double)bits : (double)(int64_t)((bits ^ sign) - sign);
    }
    if (field->size == sizeof(float)) {
        float single = 0;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        return single;
    }
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Plain data runs point by point, and compressed data field by field. */
static dmm_status read_records(dmm_context *ctx, const dmm_pcd *header, const uint8_t *data,
                               dmm_point_sink *sink)
{
    double values[DMM_ROLES] = {0};
    for (uint64_t point = 0; point < header->points; point++) {
        for (size_t i = 0; i < header->field_count; i++) {
            const dmm_pcd_field *field = &header->fields[i];
            if (field->role != DMM_ROLE_NONE) {
                const uint64_t at =
                    header->data == DMM_PCD_BINARY
                        ? point * header->record_size + field->offset
                        : field->offset * header->points + point * field->size * field->count;
                values[field->role] = load_value(field, data + at);
            }
        }
        DMM_TRY(add_point(ctx, header, values, sink));
    }
    return DMM_OK;
}

static dmm_status read_compressed(dmm_context *ctx, const dmm_pcd *header, dmm_cursor body,
                                  dmm_point_sink *sink)
{
    const uint64_t packed_size = dmm_cursor_u32(&body);
    const uint64_t size = dmm_cursor_u32(&body);
    const dmm_cursor packed = dmm_cursor_split(&body, packed_size);
    if (body.failed) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, body.base + body.size,
                           "the file ends inside its compressed points");
    }
    if (size != dmm_multiply(header->points, header->record_size) ||
        size > packed_size * DMM_LZF_MOST_GROWTH) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, body.base,
                           "the size of the compressed points does not agree with the header");
    }
    uint8_t *data = dmm_alloc(ctx, size, 1);
    if (!data) {
        return dmm_failure(ctx);
    }
    dmm_status status = DMM_OK;
    if (dmm_lzf_unpack(packed, data, (size_t)size)) {
        status = read_records(ctx, header, data, sink);
    } else {
        status =
            DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, packed.base, "the compressed points are damaged");
    }
    free(data);
    return status;
}

static dmm_status read_file(dmm_context *ctx, dmm_text *text, dmm_point_sink *sink)
{
    dmm_pcd header;
    DMM_TRY(dmm_pcd_read_header(ctx, text, &header));
    sink->has_normals = dmm_has_triple(header.has, DMM_ROLE_NORMAL_X);
    sink->has_colors =
        header.has[DMM_ROLE_PACKED_COLOR] || dmm_has_triple(header.has, DMM_ROLE_RED);
    if (header.data == DMM_PCD_ASCII || header.points == 0) {
        return header.data == DMM_PCD_ASCII ? read_ascii(ctx, text, &header, sink) : DMM_OK;
    }
    dmm_cursor body = {.base = dmm_input_position(text->input)};
    DMM_TRY(dmm_input_rest(ctx, text->input, &body.data, &body.size));
    if (header.data == DMM_PCD_COMPRESSED) {
        return read_compressed(ctx, &header, body, sink);
    }
    if (dmm_multiply(header.points, header.record_size) > body.size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, body.base + body.size,
                           "the file ends after %" PRIu64 " of its %" PRIu64 " points",
                           body.size / header.record_size, header.points);
    }
    return read_records(ctx, &header, body.data, sink);
}

static dmm_status read_points(dmm_context *ctx, dmm_input *input, dmm_point_sink *sink)
{
    dmm_text text = dmm_text_over(input);
    return dmm_text_finish(&text, read_file(ctx, &text, sink));
}

static dmm_status read_pcd(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    (void)options;
    return dmm_read_points(ctx, input, read_points, receiver);
}

const dmm_format dmm_format_pcd = {
    .name = "pcd",
    .extensions = ".pcd",
    .summary = "Point Cloud Library file",
    .recognizes = dmm_pcd_recognizes,
    .read = read_pcd,
};
