/* Reading STL, binary and text. Stored normals are often wrong, so they are not used. */
#include "formats/mesh/soup.h"
#include "formats/mesh/writers.h"
#include "libdmm/base/cursor.h"

#include <inttypes.h>

enum {
    TITLE_SIZE = 80,
    HEADER_SIZE = 84,
    RECORD_SIZE = 50,
    POINT_SIZE = 12,
    COLOR_OFFSET = 48,
    COLOR_FLAG = 0x8000
};

static void load_point(const uint8_t *bytes, double point[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        const uint32_t bits = (uint32_t)dmm_load_le(bytes + 4 * axis, 4);
        float value = 0;
        memcpy(&value, &bits, sizeof value);
        point[axis] = value;
    }
}

static uint64_t claimed_triangles(const uint8_t *header)
{
    return dmm_load_le(header + TITLE_SIZE, 4);
}

static bool has_binary_length(const dmm_input_head *head)
{
    return head->size >= HEADER_SIZE &&
           head->total_size == HEADER_SIZE + RECORD_SIZE * claimed_triangles(head->bytes);
}

/* For a pipe, whose length cannot tell: every record in the head holds ordinary numbers. */
static bool has_binary_records(const dmm_input_head *head)
{
    size_t nonzero = 0;
    size_t records = 0;
    for (size_t at = HEADER_SIZE; at + RECORD_SIZE <= head->size; at += RECORD_SIZE, records++) {
        double numbers[12];
        for (size_t i = 0; i < 4; i++) {
            load_point(head->bytes + at + i * POINT_SIZE, numbers + 3 * i);
        }
        for (size_t i = 0; i < DMM_COUNT_OF(numbers); i++) {
            const double size = fabs(numbers[i]);
            if (size != 0 && !(size > 1e-35 && size < (i < 3 ? 1.001 : 1e9))) {
                return false;
            }
            nonzero += size != 0;
        }
    }
    return records > 0 && nonzero >= 2 * records && claimed_triangles(head->bytes) >= records;
}

/* Binary files may start with "solid" too, but their count holds a zero byte. */
static bool is_text(const dmm_input_head *head, bool needs_facet)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    if (memchr(rest.text, 0, DMM_MIN(rest.length, HEADER_SIZE))) {
        return false;
    }
    dmm_span word = dmm_span_word(&rest);
    if (!needs_facet) {
        return true;
    }
    const bool is_solid = dmm_span_starts(word, "solid");
    while (word.length && !dmm_span_is(word, "facet")) {
        word = dmm_span_word(&rest);
    }
    return is_solid && word.length;
}

static bool recognizes(const dmm_input_head *head)
{
    return (has_binary_length(head) && head->total_size > HEADER_SIZE) || is_text(head, true) ||
           (head->total_size == DMM_UNKNOWN_SIZE && has_binary_records(head));
}

/* Materialise Magics names the object's colour in the title. */
static const uint8_t *find_object_color(const uint8_t *title)
{
    static const char key[] = "COLOR=";
    for (size_t at = 0; at + strlen(key) + 3 <= TITLE_SIZE; at++) {
        if (memcmp(title + at, key, strlen(key)) == 0) {
            return title + at + strlen(key);
        }
    }
    return NULL;
}

/* Five bits a channel. Magics has red lowest and clears the flag; VisCAM does the opposite. */
static dmm_status end_triangle(dmm_context *ctx, dmm_soup *soup, const uint8_t *object_color,
                               uint64_t bits)
{
    const double low = (double)(bits & 31);
    const double middle = (double)(bits >> 5 & 31);
    const double high = (double)(bits >> 10 & 31);
    dmm_color color;
    if (object_color && (bits & COLOR_FLAG || bits == 0)) {
        color = (dmm_color){object_color[0], object_color[1], object_color[2], 255};
    } else if (object_color) {
        color = dmm_color_from((double[]){low, middle, high}, 31);
    } else if (bits & COLOR_FLAG) {
        color = dmm_color_from((double[]){high, middle, low}, 31);
    } else {
        return dmm_soup_end_face(ctx, soup, 0);
    }
    return dmm_soup_end_colored_face(ctx, soup, color);
}

static dmm_status count_triangles(dmm_context *ctx, const uint8_t *bytes, size_t size,
                                  size_t *count)
{
    if (size < HEADER_SIZE) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size, "the file ends inside its STL header");
    }
    const size_t present = (size - HEADER_SIZE) / RECORD_SIZE;
    const uint64_t claimed = claimed_triangles(bytes);
    if (claimed > present) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size,
                           "the header claims %" PRIu64 " triangles, but the file ends after %zu",
                           claimed, present);
    }
    /* Writers that cannot seek leave the count at zero. */
    const bool uncounted = claimed == 0 && (size - HEADER_SIZE) % RECORD_SIZE == 0;
    *count = uncounted ? present : (size_t)claimed;
    if (*count < present) {
        dmm_note(ctx, "%zu bytes after the header's %zu triangles are ignored",
                 size - HEADER_SIZE - *count * RECORD_SIZE, *count);
    }
    return DMM_OK;
}

static dmm_status read_binary(dmm_context *ctx, const uint8_t *bytes, size_t size, dmm_soup *soup)
{
    size_t count = 0;
    DMM_TRY(count_triangles(ctx, bytes, size, &count));
    const uint8_t *object_color = find_object_color(bytes);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *record = bytes + HEADER_SIZE + i * RECORD_SIZE;
        for (size_t corner = 1; corner <= 3; corner++) {
            double position[3];
            load_point(record + corner * POINT_SIZE, position);
            DMM_TRY(dmm_soup_add_corner_at(ctx, soup, position));
        }
        DMM_TRY(end_triangle(ctx, soup, object_color, dmm_load_le(record + COLOR_OFFSET, 2)));
    }
    return DMM_OK;
}

/* Passes over a name or a normal: the rest of the line, unless the next keyword is on it. */
static void skip_to(dmm_span *rest, const char *keyword)
{
    for (dmm_span after = *rest; rest->length && !dmm_span_is(dmm_span_word(&after), keyword);) {
        *rest = after;
    }
}

static dmm_status read_keyword(dmm_context *ctx, dmm_text *text, dmm_soup *soup, bool *in_solid)
{
    const dmm_span before = text->rest;
    const dmm_span word = dmm_span_word(&text->rest);
    if (dmm_span_is(word, "vertex")) {
        double position[3];
        DMM_TRY(dmm_soup_point(ctx, text, position));
        return dmm_soup_add_corner_at(ctx, soup, position);
    }
    if (dmm_span_is(word, "outer") || dmm_span_is(word, "loop") || dmm_span_is(word, "outerloop")) {
        return DMM_OK;
    }
    if (dmm_span_is(word, "facet")) {
        skip_to(&text->rest, "outer");
    } else if (dmm_span_starts(word, "solid") || dmm_span_starts(word, "endsolid") ||
               dmm_span_is(word, "color")) {
        *in_solid = !dmm_span_starts(word, "end");
        skip_to(&text->rest, "facet");
    } else if (dmm_span_is(word, "end")) { /* "end loop", "end facet", "end solid" */
        *in_solid = !dmm_span_is(dmm_span_word(&text->rest), "solid");
        text->rest.length = 0;
    } else if (!dmm_span_is(word, "endloop") && !dmm_span_is(word, "endfacet")) {
        text->rest = before;
        return dmm_text_expected(ctx, text, "an STL keyword such as \"facet\" or \"vertex\"");
    }
    if (soup->open_corners == 1 || soup->open_corners == 2) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "a facet has fewer than three vertices");
    }
    return soup->open_corners ? dmm_soup_end_face(ctx, soup, 0) : DMM_OK;
}

static dmm_status read_text(dmm_context *ctx, dmm_text *text, dmm_soup *soup)
{
    bool in_solid = false;
    /* Some writers pad the file with zeros. */
    while (dmm_text_more(ctx, text, '#') && (in_solid || *text->rest.text != '\0')) {
        DMM_TRY(read_keyword(ctx, text, soup, &in_solid));
    }
    if (soup->open_corners) {
        return dmm_text_ended(ctx, text, "the end of its last facet");
    }
    if (in_solid && text->status == DMM_OK) {
        dmm_note(ctx, "the file has no \"endsolid\", so it may be cut short");
    }
    return DMM_OK;
}

static dmm_status fill(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                       dmm_soup *soup)
{
    (void)options;
    dmm_input_head head = {.total_size = dmm_input_size(input)};
    DMM_TRY(dmm_input_peek(ctx, input, DMM_TEXT_HEAD_SIZE, &head.bytes, &head.size));
    if (!has_binary_length(&head) && is_text(&head, false)) {
        dmm_text text = dmm_text_over(input);
        return dmm_text_finish(&text, read_text(ctx, &text, soup));
    }
    DMM_TRY(dmm_input_rest(ctx, input, &head.bytes, &head.size));
    return read_binary(ctx, head.bytes, head.size, soup);
}

static dmm_status read_stl(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    return dmm_soup_read(ctx, input, options, receiver, fill);
}

const dmm_format dmm_format_stl = {
    .name = "stl",
    .extensions = ".stl",
    .summary = "STL mesh",
    .recognizes = recognizes,
    .read = read_stl,
    .write_scene = dmm_stl_write_scene,
    .write_mesh = dmm_stl_write_mesh,
};
