/* Reading Geomview's OFF, with the ST, C and N variants. */
#include "formats/mesh/soup.h"
#include "formats/mesh/writers.h"

#include <inttypes.h>

typedef struct off_header {
    bool has_colors;
    bool has_normals;
    uint64_t vertices;
    uint64_t faces;
} off_header;

static bool take_prefix(dmm_span *rest, const char *prefix, size_t length)
{
    const bool found = dmm_span_starts(*rest, prefix);
    dmm_span_advance(rest, found ? length : 0);
    return found;
}

/* ModelNet glues the counts to the keyword. */
static bool take_keyword(dmm_span *line, off_header *header)
{
    dmm_span rest = *line;
    take_prefix(&rest, "st", 2);
    const bool has_colors = take_prefix(&rest, "c", 1);
    const bool has_normals = take_prefix(&rest, "n", 1);
    const bool has_late_colors = take_prefix(&rest, "c", 1);
    if (!take_prefix(&rest, "off", 3) || (rest.length && *rest.text > '9')) {
        return false;
    }
    *header = (off_header){.has_colors = has_colors || has_late_colors, .has_normals = has_normals};
    *line = rest;
    return true;
}

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    while (dmm_span_skip_blanks(&rest) && *rest.text == '#') {
        dmm_span_line(&rest);
    }
    off_header header;
    return take_keyword(&rest, &header);
}

static dmm_status read_header(dmm_context *ctx, dmm_text *text, off_header *header)
{
    if (!dmm_text_next_content(ctx, text, '#')) {
        return dmm_text_ended(ctx, text, "the keyword OFF");
    }
    take_keyword(&text->rest, header); /* which is optional */
    if (!dmm_text_more(ctx, text, '#')) {
        return dmm_text_ended(ctx, text, "the counts");
    }
    if (dmm_span_starts(text->rest, "binary")) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "binary OFF is not supported; save it as text");
    }
    DMM_TRY(dmm_text_uint(ctx, text, "OFF and the number of vertices", &header->vertices));
    return dmm_text_uint(ctx, text, "the number of faces", &header->faces);
}

static bool take_triple(dmm_span *rest, double triple[3])
{
    return dmm_soup_number(rest, &triple[0]) && dmm_soup_number(rest, &triple[1]) &&
           dmm_soup_number(rest, &triple[2]);
}

static dmm_status read_vertex(dmm_context *ctx, dmm_text *text, const off_header *header,
                              dmm_soup *soup)
{
    double triple[3];
    DMM_TRY(dmm_soup_point(ctx, text, triple));
    DMM_TRY(dmm_soup_add_vertex(ctx, soup, triple));
    if (header->has_normals && take_triple(&text->rest, triple) && header->faces == 0) {
        DMM_TRY(dmm_soup_add_normal(ctx, soup, triple));
    }
    if (header->has_colors && take_triple(&text->rest, triple)) {
        DMM_TRY(dmm_soup_color_vertex(ctx, soup, triple, 0));
    }
    return DMM_OK;
}

static dmm_status read_face(dmm_context *ctx, dmm_text *text, dmm_soup *soup)
{
    uint64_t size = 0;
    DMM_TRY(dmm_text_uint(ctx, text, "a face's number of corners", &size));
    for (uint64_t i = 0; i < size; i++) {
        uint64_t vertex = 0;
        DMM_TRY(dmm_text_uint(ctx, text, "a vertex number", &vertex));
        if (vertex >= soup->vertex_count) {
            return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT,
                                 "a face names vertex %" PRIu64
                                 ", but the %zu vertices are numbered from 0",
                                 vertex, soup->vertex_count);
        }
        DMM_TRY(dmm_soup_add_corner(ctx, soup, (uint32_t)vertex, NULL));
    }
    double rgb[3];
    if (soup->color_count == 0 && take_triple(&text->rest, rgb)) {
        double alpha = 0;
        dmm_soup_number(&text->rest, &alpha);
        const double full = dmm_color_is_in_bytes(rgb) || alpha >= 2 ? 255 : 1;
        return dmm_soup_end_colored_face(ctx, soup, dmm_color_from(rgb, full));
    }
    return dmm_soup_end_face(ctx, soup, 0);
}

static dmm_status read_body(dmm_context *ctx, dmm_text *text, dmm_soup *soup)
{
    off_header header = {0};
    DMM_TRY(read_header(ctx, text, &header));
    for (uint64_t i = 0; i < header.vertices; i++) {
        if (!dmm_text_next_content(ctx, text, '#')) {
            return dmm_text_ended(ctx, text, "the last of the vertices that it claims");
        }
        DMM_TRY(read_vertex(ctx, text, &header, soup));
    }
    for (uint64_t i = 0; i < header.faces; i++) {
        if (!dmm_text_next_content(ctx, text, '#')) {
            return dmm_text_ended(ctx, text, "the last of the faces that it claims");
        }
        DMM_TRY(read_face(ctx, text, soup));
    }
    if (dmm_text_next_content(ctx, text, '#')) {
        dmm_note(ctx, "line %" PRIu64 " and on are beyond the header's counts, and are ignored",
                 text->line_number);
    }
    return DMM_OK;
}

static dmm_status fill(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                       dmm_soup *soup)
{
    (void)options;
    dmm_text text = dmm_text_over(input);
    return dmm_text_finish(&text, read_body(ctx, &text, soup));
}

static dmm_status read_off(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    return dmm_soup_read(ctx, input, options, receiver, fill);
}

const dmm_format dmm_format_off = {
    .name = "off",
    .extensions = ".off",
    .summary = "Object File Format mesh",
    .recognizes = recognizes,
    .read = read_off,
    .write_scene = dmm_off_write_scene,
    .write_mesh = dmm_off_write_mesh,
};
