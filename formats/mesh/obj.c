/* Reading Wavefront OBJ. */
#include "formats/mesh/mtl.h"
#include "formats/mesh/writers.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

typedef struct obj_reader {
    dmm_text text;
    dmm_soup *soup;
    dmm_buffer joined; /* a statement that goes on over several lines */
    float (*uvs)[2];
    size_t uv_count;
    size_t uv_capacity;
    dmm_dictionary libraries;
    dmm_dictionary material_names;
    uint32_t material;
    uint64_t highest_vertex; /* that a face names, from 1 */
    uint64_t highest_vertex_line;
    uint64_t curves;
    uint64_t unknown_lines;
    uint64_t first_unknown_line;
} obj_reader;

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    for (dmm_span rest = dmm_text_of_head(head, &room); dmm_span_skip_blanks(&rest);) {
        dmm_span line = dmm_span_line(&rest);
        const dmm_span keyword = dmm_span_word(&line);
        double numbers[2];
        if (dmm_span_is_listed(keyword, "v vn vt")) {
            return dmm_soup_number(&line, &numbers[0]) && dmm_soup_number(&line, &numbers[1]);
        }
        if (*keyword.text != '#' && !dmm_span_is_listed(keyword, "o g s mtllib usemtl")) {
            break;
        }
    }
    return false;
}

static dmm_status read_vertex(dmm_context *ctx, obj_reader *reader)
{
    double numbers[3];
    DMM_TRY(dmm_soup_point(ctx, &reader->text, numbers));
    DMM_TRY(dmm_soup_add_vertex(ctx, reader->soup, numbers));
    size_t count = 0;
    while (count < 3 && dmm_span_skip_blanks(&reader->text.rest) &&
           dmm_soup_number(&reader->text.rest, &numbers[count])) {
        count++;
    }
    return count == 3 ? dmm_soup_color_vertex(ctx, reader->soup, numbers, 0) : DMM_OK;
}

/* Normals matter only to a cloud, so a bad one is not an error. */
static dmm_status read_normal(dmm_context *ctx, obj_reader *reader)
{
    double normal[3] = {0, 0, 0};
    if (reader->soup->face_count) {
        return DMM_OK;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        dmm_soup_number(&reader->text.rest, &normal[axis]);
    }
    return dmm_soup_add_normal(ctx, reader->soup, normal);
}

static dmm_status read_uv(dmm_context *ctx, obj_reader *reader)
{
    if (!reader->soup->wants_colors) {
        return DMM_OK;
    }
    DMM_TRY(DMM_RESERVE(ctx, reader->uvs, reader->uv_capacity, reader->uv_count + 1));
    for (size_t axis = 0; axis < 2; axis++) {
        double value = 0;
        reader->uvs[reader->uv_count][axis] =
            dmm_soup_number(&reader->text.rest, &value) ? dmm_uv_coordinate(value) : 0;
    }
    reader->uv_count++;
    return DMM_OK;
}

/* Takes "v", "v/t", "v//n" or "v/t/n". */
static bool take_corner(dmm_span *line, int64_t *vertex, int64_t *uv)
{
    dmm_span rest = *line;
    const size_t digits = dmm_scan_int(rest.text, rest.length, vertex);
    dmm_span_advance(&rest, digits);
    int64_t normal = 0;
    for (int part = 0; part < 3 && rest.length && *rest.text == '/'; part++) {
        dmm_span_advance(&rest, 1);
        dmm_span_advance(&rest, dmm_scan_int(rest.text, rest.length, part == 0 ? uv : &normal));
    }
    if (digits == 0 || (rest.length && !dmm_is_blank(*rest.text) && *rest.text != '#')) {
        return false;
    }
    *line = rest;
    return true;
}

/* Counted from 1. Negative numbers count back from the latest. */
static int64_t absolute_number(int64_t number, size_t count)
{
    return number < 0 ? number + (int64_t)count + 1 : number;
}

static dmm_status read_face(dmm_context *ctx, obj_reader *reader)
{
    dmm_text *text = &reader->text;
    while (dmm_span_skip_blanks(&text->rest) && *text->rest.text != '#') {
        int64_t given = 0;
        int64_t uv = 0;
        if (!take_corner(&text->rest, &given, &uv)) {
            return dmm_text_expected(ctx, text, "a corner such as 7, 7/2 or 7/2/5");
        }
        const int64_t vertex = absolute_number(given, reader->soup->vertex_count);
        if (vertex < 1) {
            return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT,
                                 "there is no vertex %" PRId64 "; OBJ numbers them from 1", given);
        }
        if ((uint64_t)vertex > reader->highest_vertex) {
            reader->highest_vertex = (uint64_t)vertex;
            reader->highest_vertex_line = text->line_number;
        }
        uv = absolute_number(uv, reader->uv_count);
        const bool has_uv = uv >= 1 && (uint64_t)uv <= reader->uv_count;
        DMM_TRY(dmm_soup_add_corner(ctx, reader->soup, (uint32_t)(vertex - 1),
                                    has_uv ? reader->uvs[uv - 1] : NULL));
    }
    if (reader->soup->open_corners < 3 && !text->line_ended) {
        return dmm_text_expected(ctx, text, "a face's third corner");
    }
    return dmm_soup_end_face(ctx, reader->soup, reader->material);
}

static dmm_status read_name(dmm_context *ctx, obj_reader *reader, dmm_dictionary *names,
                            uint32_t *number)
{
    const dmm_span name = dmm_mtl_name(reader->text.rest);
    DMM_TRY(dmm_dictionary_add(ctx, names, name.text, name.length, number));
    ++*number;
    return DMM_OK;
}

static dmm_status read_statement(dmm_context *ctx, obj_reader *reader)
{
    const dmm_span keyword = dmm_span_word(&reader->text.rest);
    if (dmm_span_is(keyword, "f") || dmm_span_is(keyword, "fo")) {
        return read_face(ctx, reader);
    }
    if (dmm_span_is(keyword, "v")) {
        return read_vertex(ctx, reader);
    }
    if (dmm_span_is(keyword, "vt")) {
        return read_uv(ctx, reader);
    }
    if (dmm_span_is(keyword, "vn")) {
        return read_normal(ctx, reader);
    }
    if (dmm_span_is(keyword, "usemtl")) {
        return read_name(ctx, reader, &reader->material_names, &reader->material);
    }
    if (dmm_span_is(keyword, "mtllib")) {
        uint32_t number = 0;
        return read_name(ctx, reader, &reader->libraries, &number);
    }
    if (dmm_span_is_listed(keyword, "l curv surf")) {
        reader->curves++;
    } else if (!dmm_span_is_listed(keyword,
                                   "o g s p vp vc mg lod usemap maplib bevel c_interp d_interp "
                                   "shadow_obj trace_obj cstype deg bmat step curv2 parm trim hole "
                                   "scrv sp end con ctech stech") &&
               reader->unknown_lines++ == 0) {
        reader->first_unknown_line = reader->text.line_number;
    }
    return DMM_OK;
}

static bool take_continuation_mark(dmm_span *line)
{
    *line = dmm_span_trim(*line);
    const bool continues = line->length && line->text[line->length - 1] == '\\';
    line->length -= continues;
    return continues;
}

static dmm_status join_lines(dmm_context *ctx, obj_reader *reader)
{
    dmm_text *text = &reader->text;
    reader->joined.size = 0;
    for (bool continues = true;; continues = take_continuation_mark(&text->rest)) {
        DMM_TRY(dmm_require_memory(ctx, reader->joined.size, "a continued line"));
        dmm_buffer_append(&reader->joined, text->rest.text, text->rest.length);
        dmm_buffer_byte(&reader->joined, ' ');
        if (!continues || !dmm_text_next(ctx, text)) {
            break;
        }
    }
    text->rest = (dmm_span){(const char *)reader->joined.data, reader->joined.size};
    return dmm_buffer_status(ctx, &reader->joined);
}

static dmm_status read_statements(dmm_context *ctx, obj_reader *reader)
{
    dmm_text *text = &reader->text;
    /* A '#' inside a line may be part of a name, such as "Material #25". */
    while (dmm_text_next_content(ctx, text, '\0')) {
        if (*text->rest.text == '#') {
            continue;
        }
        if (take_continuation_mark(&text->rest)) {
            DMM_TRY(join_lines(ctx, reader));
        }
        DMM_TRY(read_statement(ctx, reader));
    }
    DMM_TRY(text->status);
    if (reader->highest_vertex > reader->soup->vertex_count) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "line %" PRIu64 ": a face names vertex %" PRIu64 ", but the file has %zu",
                        reader->highest_vertex_line, reader->highest_vertex,
                        reader->soup->vertex_count);
    }
    if (reader->curves) {
        dmm_note(ctx, "lines, curves and free-form surfaces are left out: %" PRIu64,
                 reader->curves);
    }
    if (reader->unknown_lines && reader->soup->vertex_count) {
        dmm_note(ctx, "lines that are not OBJ are ignored: %" PRIu64 ", from line %" PRIu64,
                 reader->unknown_lines, reader->first_unknown_line);
    }
    return DMM_OK;
}

static dmm_status fill(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                       dmm_soup *soup)
{
    obj_reader reader = {.text = dmm_text_over(input), .soup = soup};
    dmm_status status = dmm_text_finish(&reader.text, read_statements(ctx, &reader));
    /* Vertex colours are the finished ones: a material beside them is the exporter's default. */
    const bool is_painted = soup->color_count == soup->vertex_count && soup->uv_count == 0;
    if (status == DMM_OK && soup->wants_colors && !is_painted && reader.material_names.count) {
        status =
            dmm_mtl_apply(ctx, input, options, &reader.libraries, &reader.material_names, soup);
    }
    dmm_dictionary_release(&reader.libraries);
    dmm_dictionary_release(&reader.material_names);
    dmm_buffer_release(&reader.joined);
    free(reader.uvs);
    return status;
}

static dmm_status read_obj(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    return dmm_soup_read(ctx, input, options, receiver, fill);
}

const dmm_format dmm_format_obj = {
    .name = "obj",
    .extensions = ".obj",
    .summary = "Wavefront OBJ mesh, with its MTL colours",
    .recognizes = recognizes,
    .read = read_obj,
    .write_scene = dmm_obj_write_scene,
    .write_mesh = dmm_obj_write_mesh,
    .y_up = true,
};
