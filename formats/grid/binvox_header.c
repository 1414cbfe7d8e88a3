#include "formats/grid/binvox_header.h"

#include "formats/grid/dense.h"
#include "formats/grid/frame.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

enum { LINE_MAGIC, LINE_DIM, LINE_TRANSLATE, LINE_SCALE, LINE_COUNT };
enum { USUAL_DIGITS = 6 };

static uint32_t longest_side(const uint32_t size[3])
{
    return DMM_MAX(DMM_MAX(size[0], 1), DMM_MAX(size[1], size[2]));
}

static bool is_data_line(dmm_span line)
{
    return dmm_span_is(dmm_span_word(&line), "data");
}

/* Returns which standard line it is, or LINE_COUNT, and leaves what follows the keyword. */
static int identify(dmm_span *line)
{
    static const char *const keywords[] = {"#binvox", "dim", "translate", "scale"};
    const dmm_span word = dmm_span_word(line);
    int number = 0;
    while (number < LINE_COUNT && !dmm_span_is(word, keywords[number])) {
        number++;
    }
    dmm_span rest = *line;
    dmm_span_until(&rest, '#', line);
    return number;
}

static dmm_status parse_line(dmm_context *ctx, dmm_span line, dmm_binvox *header)
{
    const int number = identify(&line);
    header->lines_seen |= 1U << number;
    if (number == LINE_DIM) {
        uint64_t size[3] = {0};
        if (!dmm_span_uint(&line, &size[0]) || !dmm_span_uint(&line, &size[2]) ||
            !dmm_span_uint(&line, &size[1])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "dim needs three whole numbers");
        }
        return dmm_array_set_shape(ctx, &header->array, size, 1);
    }
    for (int i = 0; number == LINE_TRANSLATE && i < 3; i++) {
        if (!dmm_span_double(&line, &header->translate[i])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "translate needs three numbers");
        }
    }
    if (number == LINE_SCALE && !dmm_span_double(&line, &header->scale)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "scale needs a number");
    }
    return DMM_OK;
}

static dmm_status parse_header(dmm_context *ctx, dmm_span text, dmm_binvox *header)
{
    *header = (dmm_binvox){0};
    if (!dmm_span_starts(dmm_span_trim(text), "#binvox")) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "not a binvox file: it does not start with #binvox");
    }
    size_t line_number = 1;
    for (dmm_span line; dmm_header_next_line(&text, &line); line_number++) {
        const dmm_status status = parse_line(ctx, line, header);
        if (status != DMM_OK) {
            dmm_prefix_error(ctx, "line %zu", line_number);
            return status;
        }
    }
    if (!(header->lines_seen & 1U << LINE_DIM)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the binvox header has no dim line");
    }
    if (!(header->lines_seen & 1U << LINE_SCALE)) {
        header->scale = longest_side(header->array.size);
    }
    return DMM_OK;
}

/* Unit voxels where the header's numbers make no sense. */
static dmm_placement placement_of(const dmm_binvox *header)
{
    dmm_placement frame = {0};
    for (int i = 0; i < 3; i++) {
        frame.origin[i] = header->translate[i];
        frame.axes[i][i] = header->scale / longest_side(header->array.size);
    }
    return dmm_frame_is_usable(&frame) ? frame : dmm_frame_unit();
}

/* The first of 6, 15 and 17 digits that gives back `part` when divided by `parts`. */
static dmm_number_text total_text(double part, double parts)
{
    static const int precisions[] = {USUAL_DIGITS, DBL_DIG};
    for (size_t i = 0; i < DMM_COUNT_OF(precisions); i++) {
        const dmm_number_text text = dmm_double_text_as(part * parts, 'g', precisions[i]);
        double total = 0;
        if (dmm_parse_double(text.text, text.length, &total) && total / parts == part) {
            return text;
        }
    }
    return dmm_double_text(part * parts);
}

static void make_lines(const dmm_model *model, bool has_values, dmm_standard_lines *lines)
{
    const uint32_t *size = dmm_model_size(model);
    dmm_placement frame;
    dmm_model_placement(model, &frame);
    /* Where axes are reversed or turned, the box's lowest corner is not the origin. */
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < 3; i++) {
            frame.origin[i] += fmin(frame.axes[axis][i], 0) * size[axis];
        }
    }
    *lines = (dmm_standard_lines){0};
    dmm_standard_line_add(lines, LINE_MAGIC, "#binvox %d", has_values ? 2 : 1);
    dmm_standard_line_add(lines, LINE_DIM, "dim %" PRIu32 " %" PRIu32 " %" PRIu32, size[0], size[2],
                          size[1]);
    dmm_standard_line_add(lines, LINE_TRANSLATE, "translate %s %s %s",
                          total_text(frame.origin[0], 1).text, total_text(frame.origin[1], 1).text,
                          total_text(frame.origin[2], 1).text);
    dmm_standard_line_add(lines, LINE_SCALE, "scale %s",
                          total_text(dmm_frame_spacing(&frame, 0), longest_side(size)).text);
}

dmm_status dmm_binvox_keep_header(dmm_context *ctx, dmm_model *model, const dmm_binvox *header,
                                  dmm_span text)
{
    const dmm_placement frame = placement_of(header);
    const dmm_placement unit = dmm_frame_unit();
    dmm_model_set_placement(model, dmm_frame_equal(&frame, &unit) ? NULL : &frame);
    dmm_standard_lines lines;
    make_lines(model, dmm_grid_max_value(dmm_model_grid(model)) > 1, &lines);
    dmm_span rest = text;
    bool usual = true;
    int number = 0;
    for (dmm_span line; usual && dmm_header_next_line(&rest, &line); number++) {
        usual = number < LINE_COUNT && dmm_header_equal(line, dmm_span_of(lines.text[number]));
    }
    return usual ? DMM_OK : dmm_header_store(ctx, model, DMM_KEY_BINVOX, &lines, text);
}

dmm_status dmm_binvox_read_header(dmm_context *ctx, dmm_input *input, dmm_buffer *text,
                                  dmm_binvox *header)
{
    bool ended = false;
    DMM_TRY(dmm_header_collect(ctx, input, is_data_line, text, &ended));
    DMM_TRY(parse_header(ctx, dmm_header_span(text), header));
    if (!ended) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the binvox header has no data line");
    }
    return DMM_OK;
}

/* Of the stored header, the comments always stay, and the numbers where they still hold. */
dmm_status dmm_binvox_write_header(dmm_context *ctx, dmm_output *output, const dmm_model *model,
                                   bool has_values)
{
    dmm_standard_lines lines;
    make_lines(model, has_values, &lines);
    dmm_buffer stored = {0};
    dmm_header_restore(model, DMM_KEY_BINVOX, &lines, &stored);
    dmm_span rest = dmm_header_span(&stored);
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_binvox header;
    const bool parses = parse_header(&trial, rest, &header) == DMM_OK;
    dmm_placement frame;
    dmm_model_placement(model, &frame);
    const dmm_placement old_frame = placement_of(&header);
    const bool holds =
        dmm_frame_equal(&frame, &old_frame) &&
        memcmp(header.array.size, dmm_model_size(model), sizeof header.array.size) == 0;
    for (dmm_span line; parses && dmm_header_next_line(&rest, &line);) {
        dmm_span words = line;
        const int number = identify(&words);
        if (!holds && number != LINE_MAGIC && number != LINE_COUNT) {
            line = dmm_span_of(lines.text[number]);
        }
        if (!is_data_line(line)) {
            dmm_output_write(output, line.text, line.length);
            dmm_output_text(output, "\n");
        }
    }
    for (int number = 0; number < LINE_COUNT; number++) {
        if (!parses || !(header.lines_seen & 1U << number)) {
            dmm_output_printf(output, "%s\n", lines.text[number]);
        }
    }
    dmm_output_text(output, "data\n");
    if (has_values) {
        dmm_note(ctx, "values over 1 need binvox version 2, which many programs do not read; "
                      "--keep shape writes version 1");
    }
    const dmm_status status = dmm_buffer_status(ctx, &stored);
    dmm_buffer_release(&stored);
    return status;
}
