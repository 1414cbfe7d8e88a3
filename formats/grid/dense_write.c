/* Grids are turned into the file's order first, so that each row of the file is a row of runs. */
#include "formats/grid/dense.h"

#include "formats/grid/frame.h"
#include "formats/io/number.h"
#include "libdmm/base/memory.h"

typedef struct row_writer {
    dmm_dense_source source;
    const dmm_array *array;
    dmm_row_fn *take;
    void *user;
    size_t width; /* of an element */
    uint32_t lane_count;
    dmm_grid **grids; /* of the lanes */
    uint8_t *row;
    dmm_run *runs;
    uint64_t slices_done;
    bool merged_values;
} row_writer;

static dmm_status pattern_of(dmm_context *ctx, row_writer *writer, const dmm_model *model,
                             uint16_t value, uint64_t *pattern)
{
    const dmm_type from = dmm_model_type(model);
    const dmm_type to = writer->array->type;
    *pattern = dmm_model_pattern(model, value);
    if (to == DMM_TYPE_BIT) {
        writer->merged_values = writer->merged_values || dmm_type_number(from, *pattern) != 1;
        *pattern = 1;
        return DMM_OK;
    }
    if (from == to) {
        return DMM_OK;
    }
    if (dmm_type_is_color(from) || dmm_type_is_color(to)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "%s values cannot be written as %s; --keep shape writes the occupancy",
                        dmm_type_name(from), dmm_type_name(to));
    }
    const double number = dmm_type_number(from, *pattern);
    /* A 64-bit integer may have lost digits on its way to a double. */
    uint64_t back = 0;
    const bool whole = dmm_type_is_float(from) || dmm_number_to_pattern(from, number, &back);
    if (!whole || !dmm_number_to_pattern(to, number, pattern)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the value %s does not fit the type %s; --threshold or --keep shape "
                        "writes a mask",
                        dmm_double_text(number).text, dmm_type_name(to));
    }
    return DMM_OK;
}

/* Inlined for each width, so that the copy is a single store. */
__attribute__((always_inline)) static inline void repeat(uint8_t *to, const uint8_t *element,
                                                         size_t width, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        memcpy(to + i * stride, element, width);
    }
}

static void fill_run(const row_writer *writer, uint32_t lane, dmm_run run, uint64_t pattern)
{
    const size_t width = writer->width;
    const size_t stride = width * writer->lane_count;
    const size_t count = run.end - run.start;
    uint8_t *to = writer->row + run.start * stride + lane * width;
    uint8_t element[sizeof pattern] = {0};
    dmm_store_element(element, pattern, width,
                      writer->array->big_endian && !dmm_type_is_color(writer->array->type));
    if (stride == 1) {
        memset(to, element[0], count);
    } else if (width == 2) {
        repeat(to, element, 2, stride, count);
    } else if (width == 4) {
        repeat(to, element, 4, stride, count);
    } else if (width == 8) {
        repeat(to, element, 8, stride, count);
    } else {
        repeat(to, element, width, stride, count);
    }
}

static dmm_status fill_lane(dmm_context *ctx, row_writer *writer, const dmm_model *model,
                            uint32_t lane, uint32_t y, uint32_t z)
{
    const size_t count = dmm_grid_get_runs(writer->grids[lane], y, z, writer->runs);
    for (size_t i = 0; i < count; i++) {
        uint64_t pattern = 0;
        DMM_TRY(pattern_of(ctx, writer, model, writer->runs[i].value, &pattern));
        fill_run(writer, lane, writer->runs[i], pattern);
    }
    return DMM_OK;
}

static bool values_are_bytes(const row_writer *writer, const dmm_model *model)
{
    size_t label_count = 0;
    dmm_model_labels(model, &label_count);
    return writer->width == 1 && writer->lane_count == 1 && label_count == 0 &&
           dmm_model_type(model) == writer->array->type;
}

/* Writes the lanes' grids, which belong to the models from `first` on. */
static dmm_status write_grids(dmm_context *ctx, row_writer *writer, size_t first)
{
    const dmm_scene *scene = writer->source.scene;
    const uint32_t *size = dmm_grid_size(writer->grids[0]);
    const size_t row_size = size[0] * writer->width * writer->lane_count;
    const bool plain = values_are_bytes(writer, dmm_scene_model(scene, first));
    const double slices = (double)writer->array->size[writer->array->order[2]] *
                          writer->array->layers / writer->lane_count;
    for (uint32_t z = 0; z < size[2] && row_size != 0; z++) {
        for (uint32_t y = 0; y < size[1]; y++) {
            if (plain) {
                dmm_grid_get_row_bytes(writer->grids[0], y, z, writer->row);
            } else {
                memset(writer->row, 0, row_size);
                for (uint32_t lane = 0; lane < writer->lane_count; lane++) {
                    const dmm_model *model = dmm_scene_model(scene, first + lane);
                    DMM_TRY(fill_lane(ctx, writer, model, lane, y, z));
                }
            }
            DMM_TRY(writer->take(ctx, writer->user, writer->row, row_size));
        }
        dmm_progress(ctx, "writing", (double)++writer->slices_done / slices);
    }
    return DMM_OK;
}

/* Loads a region of a layer, or all of it, into a lane. */
static dmm_status load_lane(dmm_context *ctx, row_writer *writer, size_t layer,
                            const dmm_box *region)
{
    dmm_grid **target = &writer->grids[layer % writer->lane_count];
    dmm_grid_free(*target);
    *target = NULL;
    dmm_grid *grid = NULL;
    if (writer->source.reader) {
        DMM_TRY(dmm_reader_grid(ctx, writer->source.reader, layer, region, &grid));
    } else {
        DMM_TRY(dmm_model_voxels(ctx, dmm_scene_model(writer->source.scene, layer), &grid));
    }
    dmm_orientation turn = {0};
    memcpy(turn.from, writer->array->order, sizeof turn.from);
    const dmm_status status = dmm_grid_orient(ctx, grid, &turn, target);
    dmm_grid_free(grid);
    return status;
}

static dmm_status write_all(dmm_context *ctx, row_writer *writer)
{
    const uint32_t *size = writer->array->size;
    if (writer->source.reader && dmm_dense_streams(writer->array)) {
        for (uint32_t z = 0; z < size[2]; z += DMM_SLAB_HEIGHT) {
            const dmm_box slab = {{0, 0, z},
                                  {size[0], size[1], DMM_MIN(z + DMM_SLAB_HEIGHT, size[2])}};
            DMM_TRY(load_lane(ctx, writer, 0, &slab));
            DMM_TRY(write_grids(ctx, writer, 0));
        }
        return DMM_OK;
    }
    for (size_t first = 0; first < writer->array->layers; first += writer->lane_count) {
        for (size_t lane = 0; lane < writer->lane_count; lane++) {
            DMM_TRY(load_lane(ctx, writer, first + lane, NULL));
        }
        DMM_TRY(write_grids(ctx, writer, first));
    }
    return DMM_OK;
}

dmm_status dmm_dense_rows(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                          dmm_row_fn *take, void *user)
{
    row_writer writer = {
        .source = source,
        .array = array,
        .take = take,
        .user = user,
        .width = dmm_type_size(array->type),
        .lane_count = array->interleaved ? array->layers : 1,
    };
    const uint64_t length = array->size[array->order[0]];
    writer.grids = dmm_alloc_zeroed(ctx, writer.lane_count, sizeof(dmm_grid *));
    writer.row = dmm_alloc(ctx, length * writer.lane_count, writer.width);
    writer.runs = dmm_alloc(ctx, length, sizeof *writer.runs);
    const dmm_status status =
        writer.grids && writer.row && writer.runs ? write_all(ctx, &writer) : dmm_failure(ctx);
    if (status == DMM_OK && writer.merged_values) {
        dmm_note(ctx, "every value but zero was written as 1");
    }
    for (uint32_t lane = 0; writer.grids && lane < writer.lane_count; lane++) {
        dmm_grid_free(writer.grids[lane]);
    }
    free(writer.grids);
    free(writer.row);
    free(writer.runs);
    return status;
}

static dmm_status write_row(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    dmm_output_write(user, row, size);
    return dmm_output_status(ctx, user);
}

typedef struct bit_packer {
    dmm_output *output;
    bool high_first;
    size_t bit_count;
    uint8_t bytes[4096];
} bit_packer;

static void flush_bits(bit_packer *packer)
{
    dmm_output_write(packer->output, packer->bytes, (packer->bit_count + 7) / 8);
    memset(packer->bytes, 0, sizeof packer->bytes);
    packer->bit_count = 0;
}

static dmm_status pack_row(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    bit_packer *packer = user;
    /* Multiplying gathers the low bits of eight bytes in the top byte. */
    const uint64_t gather =
        packer->high_first ? UINT64_C(0x8040201008040201) : UINT64_C(0x0102040810204080);
    for (size_t x = 0; x < size;) {
        const size_t phase = packer->bit_count % 8;
        const size_t count = DMM_MIN(8 - phase, size - x);
        const uint64_t bits = count == 8 ? dmm_load_le(row + x, 8) : dmm_load_le(row + x, count);
        packer->bytes[packer->bit_count / 8] |= (uint8_t)((bits << (8 * phase)) * gather >> 56);
        x += count;
        packer->bit_count += count;
        if (packer->bit_count == 8 * sizeof packer->bytes) {
            flush_bits(packer);
        }
    }
    return dmm_output_status(ctx, packer->output);
}

dmm_status dmm_dense_write(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                           dmm_output *output)
{
    if (!array->packed_bits) {
        return dmm_dense_rows(ctx, source, array, write_row, output);
    }
    bit_packer packer = {.output = output, .high_first = array->big_endian};
    DMM_TRY(dmm_dense_rows(ctx, source, array, pack_row, &packer));
    flush_bits(&packer);
    return DMM_OK;
}

static bool is_layered(const dmm_scene *scene, const char *const *keys)
{
    const dmm_model *first = dmm_scene_model(scene, 0);
    bool layered = false;
    for (; first && *keys; keys++) {
        layered = layered || dmm_attributes_get(dmm_model_attributes(first), *keys, NULL);
    }
    for (size_t i = 1; layered && i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        dmm_placement frames[2];
        dmm_model_placement(first, &frames[0]);
        dmm_model_placement(model, &frames[1]);
        layered = memcmp(dmm_model_size(model), dmm_model_size(first), 3 * sizeof(uint32_t)) == 0 &&
                  dmm_model_type(model) == dmm_model_type(first) &&
                  dmm_frame_equal(&frames[0], &frames[1]);
    }
    return layered;
}

dmm_status dmm_dense_write_layers(dmm_context *ctx, dmm_output *output,
                                  const dmm_file_options *options, const dmm_scene *scene,
                                  const char *const *keys, dmm_write_slabs_fn *write)
{
    if (is_layered(scene, keys)) {
        return write(ctx, output, options, scene, NULL);
    }
    dmm_scene *flat = NULL;
    DMM_TRY(dmm_scene_flatten(ctx, scene, &flat));
    const dmm_status status = write(ctx, output, options, flat, NULL);
    dmm_scene_free(flat);
    return status;
}

void dmm_dense_note_type(dmm_context *ctx, const dmm_scene *scene, const char *format,
                         dmm_type written)
{
    const dmm_type type = dmm_model_type(dmm_scene_model(scene, 0));
    if (type != written) {
        dmm_note(ctx, "%s has no type %s; the values are written as %s", format,
                 dmm_type_name(type), dmm_type_name(written));
    }
}

void dmm_dense_note_losses(dmm_context *ctx, const dmm_scene *scene, const char *format,
                           const char *key, unsigned holds)
{
    static const struct {
        const char *key;
        bool is_text; /* of which only the lines that are spelled out say anything more */
        const char *what;
    } headers[] = {
        {DMM_KEY_BINVOX, true, "the rest of the binvox header"},
        {DMM_KEY_NIFTI, false, "the rest of the NIfTI header"},
        {DMM_KEY_NIFTI_EXTENSIONS, false, "the NIfTI extensions"},
        {DMM_KEY_NIFTI_SCALING, false,
         "the NIfTI scaling of values; they are written as they were stored"},
        {DMM_KEY_NRRD, true, "the rest of the NRRD header"},
    };
    const dmm_model *model = dmm_scene_model(scene, 0);
    dmm_placement frame;
    if (!(holds & DMM_HOLDS_PLACEMENT) && dmm_model_placement(model, &frame)) {
        dmm_note(ctx, "%s has no place for the spacing, origin and orientation", format);
    }
    if (!(holds & DMM_HOLDS_PALETTE) && dmm_scene_palette(scene)) {
        dmm_note(ctx, "%s has no place for the palette; values are written without their colours",
                 format);
    }
    for (size_t i = 0; i < DMM_COUNT_OF(headers); i++) {
        size_t size = 0;
        const void *kept = dmm_attributes_get(dmm_model_attributes(model), headers[i].key, &size);
        if (kept && size != 0 && (!headers[i].is_text || memchr(kept, '\n', size)) &&
            strncmp(headers[i].key, key, strlen(key)) != 0) {
            dmm_note(ctx, "%s has no place for %s", format, headers[i].what);
        }
    }
}
