/* A text header, then (value, count) bytes that run along y, then z, then x. The voxels stay runs
 * all the way. */
#include "formats/grid/dense.h"
#include "formats/grid/frame.h"
#include "formats/grid/header_lines.h"
#include "libdmm/base/memory.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

enum { LINE_MAGIC, LINE_DIM, LINE_TRANSLATE, LINE_SCALE, LINE_COUNT };
enum { LONGEST_RUN = 255, USUAL_DIGITS = 6 };

static const dmm_orientation from_file = {.from = {2, 0, 1}};
static const dmm_orientation to_file = {.from = {1, 2, 0}};

typedef struct binvox_header {
    dmm_array array;
    unsigned lines_seen; /* a bit for each of the standard ones */
    double translate[3];
    double scale; /* the length of the longest side */
} binvox_header;

static uint32_t longest_side(const uint32_t size[3])
{
    return DMM_MAX(DMM_MAX(size[0], 1), DMM_MAX(size[1], size[2]));
}

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    return dmm_span_starts(dmm_span_trim(dmm_text_of_head(head, &room)), "#binvox");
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

static dmm_status parse_line(dmm_context *ctx, dmm_span line, binvox_header *header)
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

static dmm_status parse_header(dmm_context *ctx, dmm_span text, binvox_header *header)
{
    *header = (binvox_header){0};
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
static dmm_placement placement_of(const binvox_header *header)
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

static dmm_status keep_header(dmm_context *ctx, dmm_model *model, const binvox_header *header,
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

/* Cuts the file's runs at the ends of rows. */
typedef struct row_cutter {
    dmm_grid *grid;
    dmm_run *runs;
    size_t count;
    uint64_t row;
} row_cutter;

static dmm_status finish_row(dmm_context *ctx, row_cutter *cutter)
{
    const uint32_t height = dmm_grid_size(cutter->grid)[1];
    const size_t count = cutter->count;
    cutter->count = 0;
    return count == 0 ? DMM_OK
                      : dmm_grid_set_runs(ctx, cutter->grid, (uint32_t)(cutter->row % height),
                                          (uint32_t)(cutter->row / height), cutter->runs, count);
}

static dmm_status add_span(dmm_context *ctx, row_cutter *cutter, uint64_t start, uint64_t end,
                           uint8_t value)
{
    const uint32_t width = dmm_grid_size(cutter->grid)[0];
    while (start < end) {
        if (start >= (cutter->row + 1) * width) {
            DMM_TRY(finish_row(ctx, cutter));
            cutter->row = start / width;
        }
        const uint64_t base = cutter->row * width;
        const uint64_t stop = DMM_MIN(end, base + width);
        cutter->runs[cutter->count++] =
            (dmm_run){(uint32_t)(start - base), (uint32_t)(stop - base), value};
        start = stop;
    }
    return DMM_OK;
}

static dmm_status decode_pairs(dmm_context *ctx, dmm_input *input, uint64_t voxels,
                               row_cutter *cutter)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    uint64_t position = 0;
    size_t at = 0;
    for (; at + 2 <= size && (position < voxels || bytes[at + 1] == 0); at += 2) {
        const uint64_t end = position + bytes[at + 1];
        if (end > voxels) {
            return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, dmm_input_position(input) + at,
                               "a run goes past the %" PRIu64 " voxels that dim gives", voxels);
        }
        if (bytes[at] != 0) {
            DMM_TRY(add_span(ctx, cutter, position, end, bytes[at]));
        }
        position = end;
    }
    if (position < voxels) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                        "the runs end after %" PRIu64 " of the %" PRIu64
                        " voxels that dim gives; the file is cut short",
                        position, voxels);
    }
    if (dmm_span_trim((dmm_span){(const char *)bytes + at, size - at}).length != 0) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, dmm_input_position(input) + at,
                           "%zu bytes follow the %" PRIu64 " voxels that dim gives", size - at,
                           voxels);
    }
    return finish_row(ctx, cutter);
}

static dmm_status read_voxels(dmm_context *ctx, dmm_input *input, const dmm_array *array,
                              dmm_grid **grid)
{
    const uint32_t size[3] = {array->size[1], array->size[2], array->size[0]};
    row_cutter cutter = {.runs = dmm_alloc(ctx, size[0], sizeof(dmm_run))};
    dmm_status status = cutter.runs ? dmm_grid_new(ctx, size, &cutter.grid) : dmm_failure(ctx);
    if (status == DMM_OK) {
        status = decode_pairs(ctx, input, dmm_array_elements(array), &cutter);
    }
    if (status == DMM_OK) {
        status = dmm_grid_orient(ctx, cutter.grid, &from_file, grid);
    }
    dmm_grid_free(cutter.grid);
    free(cutter.runs);
    return status;
}

static dmm_status read_model(dmm_context *ctx, dmm_input *input, dmm_buffer *text, dmm_scene *scene)
{
    bool ended = false;
    DMM_TRY(dmm_header_collect(ctx, input, is_data_line, text, &ended));
    binvox_header header;
    DMM_TRY(parse_header(ctx, dmm_header_span(text), &header));
    if (!ended) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the binvox header has no data line");
    }
    dmm_grid *grid = NULL;
    DMM_TRY(read_voxels(ctx, input, &header.array, &grid));
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    return keep_header(ctx, model, &header, dmm_header_span(text));
}

static dmm_status read_binvox(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                              const dmm_receiver *receiver)
{
    (void)options;
    dmm_scene *scene = NULL;
    DMM_TRY(dmm_scene_new(ctx, &scene));
    dmm_buffer text = {0};
    const dmm_status status = read_model(ctx, input, &text, scene);
    dmm_buffer_release(&text);
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

/* Of the stored header, the comments always stay, and the numbers where they still hold. */
static dmm_status write_header(dmm_context *ctx, dmm_output *output, const dmm_model *model,
                               bool has_values)
{
    dmm_standard_lines lines;
    make_lines(model, has_values, &lines);
    dmm_buffer stored = {0};
    dmm_header_restore(model, DMM_KEY_BINVOX, &lines, &stored);
    dmm_span rest = dmm_header_span(&stored);
    dmm_context trial = dmm_dense_trial(ctx);
    binvox_header header;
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
    const dmm_status status = dmm_buffer_status(ctx, &stored);
    dmm_buffer_release(&stored);
    return status;
}

typedef struct pair_writer {
    dmm_output *output;
    uint64_t start; /* of the voxels that have not been written */
    uint64_t end;
    uint8_t value;
} pair_writer;

static void flush_pairs(pair_writer *writer)
{
    while (writer->start < writer->end) {
        const uint8_t pair[2] = {writer->value,
                                 (uint8_t)DMM_MIN(writer->end - writer->start, LONGEST_RUN)};
        dmm_output_write(writer->output, pair, sizeof pair);
        writer->start += pair[1];
    }
}

static void extend_to(pair_writer *writer, uint64_t end, uint8_t value)
{
    if (end > writer->end && value != writer->value) {
        flush_pairs(writer);
        writer->value = value;
    }
    writer->end = end;
}

/* The grid lies as the file does, and holds bytes. */
static dmm_status write_pairs(dmm_context *ctx, dmm_output *output, const dmm_grid *grid)
{
    const uint32_t *size = dmm_grid_size(grid);
    dmm_run *runs = dmm_alloc(ctx, size[0], sizeof *runs);
    if (!runs) {
        return dmm_failure(ctx);
    }
    pair_writer writer = {.output = output};
    const dmm_box box = dmm_grid_box(grid);
    for (uint32_t z = box.min[2]; z < box.max[2]; z++) {
        for (uint32_t y = box.min[1]; y < box.max[1]; y++) {
            const uint64_t base = ((uint64_t)z * size[1] + y) * size[0];
            const size_t count = dmm_grid_get_runs(grid, y, z, runs);
            for (size_t i = 0; i < count; i++) {
                extend_to(&writer, base + runs[i].start, 0);
                extend_to(&writer, base + runs[i].end, (uint8_t)runs[i].value);
            }
        }
    }
    extend_to(&writer, (uint64_t)size[0] * size[1] * size[2], 0);
    flush_pairs(&writer);
    free(runs);
    return DMM_OK;
}

/* The model's numbers where all of them are bytes, and otherwise its occupancy. */
static dmm_status byte_grid(dmm_context *ctx, const dmm_model *model, dmm_grid **grid)
{
    const dmm_grid *source = dmm_model_grid(model);
    const size_t count = (size_t)dmm_grid_max_value(source) + 1;
    uint16_t *map = dmm_alloc_zeroed(ctx, count, sizeof *map);
    if (!map) {
        return dmm_failure(ctx);
    }
    bool fits = !dmm_type_is_color(dmm_model_type(model));
    bool changes = false;
    for (size_t value = 1; fits && value < count; value++) {
        uint64_t byte = 0;
        fits = dmm_number_to_pattern(DMM_TYPE_U8, dmm_model_number(model, (uint16_t)value), &byte);
        map[value] = (uint16_t)byte;
        changes = changes || byte != value;
    }
    dmm_status status = DMM_OK;
    if (fits && !changes) {
        *grid = dmm_grid_share(source);
    } else {
        status = dmm_grid_map(ctx, source, fits ? map : NULL, grid);
    }
    if (!fits) {
        dmm_note(ctx, "binvox holds only the values 0 to 255, so every filled voxel became 1");
    }
    free(map);
    return status;
}

static void note_losses(dmm_context *ctx, const dmm_scene *scene)
{
    dmm_placement frame;
    dmm_model_placement(dmm_scene_model(scene, 0), &frame);
    dmm_placement cubes = {.origin = {frame.origin[0], frame.origin[1], frame.origin[2]}};
    for (int i = 0; i < 3; i++) {
        cubes.axes[i][i] = dmm_frame_spacing(&frame, 0);
    }
    if (!dmm_frame_equal(&frame, &cubes)) {
        dmm_note(ctx, "binvox has only upright cubes: the orientation was dropped, and the spacing "
                      "along x serves for all axes");
    }
    dmm_dense_note_losses(ctx, scene, "binvox", DMM_KEY_BINVOX, DMM_HOLDS_PLACEMENT);
}

static dmm_status write_binvox(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    (void)options;
    const dmm_model *model = dmm_scene_model(scene, 0);
    dmm_grid *bytes = NULL;
    DMM_TRY(byte_grid(ctx, model, &bytes));
    dmm_grid *turned = NULL;
    dmm_status status = dmm_grid_orient(ctx, bytes, &to_file, &turned);
    dmm_grid_free(bytes);
    if (status == DMM_OK) {
        status = write_header(ctx, output, model, dmm_grid_max_value(turned) > 1);
    }
    if (status == DMM_OK) {
        status = write_pairs(ctx, output, turned);
        note_losses(ctx, scene);
    }
    dmm_grid_free(turned);
    return status;
}

const dmm_format dmm_format_binvox = {
    .name = "binvox",
    .extensions = ".binvox",
    .summary = "run-length occupancy grid",
    .recognizes = recognizes,
    .read = read_binvox,
    .write_scene = write_binvox,
    .takes = DMM_TAKES_ONE_GRID,
};
