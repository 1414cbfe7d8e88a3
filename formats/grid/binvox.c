/* A text header, then (value, count) bytes that run along y, then z, then x. The voxels stay runs
 * all the way. */
#include "formats/grid/binvox_header.h"
#include "formats/grid/dense.h"
#include "formats/grid/frame.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>

enum { LONGEST_RUN = 255 };

static const dmm_orientation from_file = {.from = {2, 0, 1}};
static const dmm_orientation to_file = {.from = {1, 2, 0}};

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    return dmm_span_starts(dmm_span_trim(dmm_text_of_head(head, &room)), "#binvox");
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
    dmm_binvox header;
    DMM_TRY(dmm_binvox_read_header(ctx, input, text, &header));
    dmm_grid *grid = NULL;
    DMM_TRY(read_voxels(ctx, input, &header.array, &grid));
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    return dmm_binvox_keep_header(ctx, model, &header, dmm_header_span(text));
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
        status = dmm_binvox_write_header(ctx, output, model, dmm_grid_max_value(turned) > 1);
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
