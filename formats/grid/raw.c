/* Elements with no header. The options or the file's name give the size and the type. */
#include "formats/grid/raw.h"

#include "formats/grid/dense.h"
#include "formats/grid/raw_name.h"
#include "formats/io/text.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum {
    COUNTING_STEP = 1 << 20,
    /* How far past the expected end a stream is followed, to be able to name its length. */
    COUNTING_FACTOR = 64,
    LEAST_COUNTED = 64 << 20,
    LONGEST_HEADER = 4096,
};

typedef struct advice {
    char text[160];
} advice;

static void set_type(dmm_array *array, dmm_type type)
{
    array->type = type;
    array->packed_bits = type == DMM_TYPE_BIT;
}

static bool parse_order(const char *order, uint8_t axes[3])
{
    unsigned seen = 0;
    for (size_t i = 0; i < 3 && strlen(order) == 3; i++) {
        const unsigned axis = (unsigned)((order[i] | ('a' - 'A')) - 'x');
        seen |= axis < 3 ? 1U << axis : 0;
        axes[i] = (uint8_t)axis;
    }
    return seen == 7;
}

static dmm_status set_layout(dmm_context *ctx, const char *order, dmm_endian endian,
                             dmm_array *array)
{
    array->big_endian = endian == DMM_ENDIAN_BIG;
    if (!parse_order(order ? order : "xyz", array->order)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "--order names the three axes, fastest first, as in xyz or zyx");
    }
    if (!dmm_type_name(array->type)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no element type %d", (int)array->type);
    }
    return DMM_OK;
}

/* The likeliest types first. */
static const dmm_type guesses[] = {DMM_TYPE_U8,  DMM_TYPE_U16, DMM_TYPE_F32,
                                   DMM_TYPE_F64, DMM_TYPE_BIT, DMM_TYPE_RGB};

static bool suggest_type(dmm_array array, uint64_t length, advice *result)
{
    static const char *const alike[] = {" (or i8)",       " (or i16)", " (or u32, i32)",
                                        " (or u64, i64)", "",          ""};
    for (size_t i = 0; i < DMM_COUNT_OF(guesses); i++) {
        set_type(&array, guesses[i]);
        if (dmm_array_bytes(&array) == length) {
            snprintf(result->text, sizeof result->text, "; --type %s%s would fit",
                     dmm_type_name(array.type), alike[i]);
            return true;
        }
    }
    return false;
}

static uint64_t elements_in(const dmm_array *array, uint64_t length)
{
    const size_t width = dmm_type_size(array->type);
    if (array->packed_bits) {
        return dmm_multiply(length, 8);
    }
    return length % width == 0 ? length / width : 0;
}

static bool suggest_size(const uint64_t size[3], dmm_type type, advice *result)
{
    snprintf(result->text, sizeof result->text,
             "; --dims %" PRIu64 ",%" PRIu64 ",%" PRIu64 "%s%s would fit", size[0], size[1],
             size[2], type == DMM_TYPE_U8 ? "" : " --type ",
             type == DMM_TYPE_U8 ? "" : dmm_type_name(type));
    return true;
}

static bool suggest_cube(const dmm_array *array, uint64_t length, advice *result)
{
    const uint64_t elements = elements_in(array, length);
    const uint64_t side = (uint64_t)llround(cbrt((double)elements));
    return side != 0 && side <= DMM_MAX_SIDE && side * side * side == elements &&
           suggest_size((uint64_t[3]){side, side, side}, array->type, result);
}

/* Keeps two sides and changes the third, the slowest first. */
static bool suggest_side(const dmm_array *array, uint64_t length, advice *result)
{
    const uint64_t elements = elements_in(array, length);
    for (int i = 2; i >= 0 && elements != 0; i--) {
        uint64_t size[3] = {array->size[0], array->size[1], array->size[2]};
        size[array->order[i]] = 1;
        const uint64_t others = size[0] * size[1] * size[2];
        if (others != 0 && elements % others == 0 && elements / others <= DMM_MAX_SIDE) {
            size[array->order[i]] = elements / others;
            return suggest_size(size, array->type, result);
        }
    }
    return false;
}

static dmm_status wrong_length(dmm_context *ctx, const dmm_array *array, uint64_t length,
                               bool at_least)
{
    const uint64_t needed = dmm_array_bytes(array);
    advice hint = {"; check --dims and --type"};
    if (!at_least && !suggest_type(*array, length, &hint) && !suggest_cube(array, length, &hint) &&
        !suggest_side(array, length, &hint) && length > needed &&
        length - needed <= LONGEST_HEADER && length - needed < needed) {
        snprintf(hint.text, sizeof hint.text,
                 "; if the first %" PRIu64 " are a header, tail -c %" PRIu64 " gives the rest",
                 length - needed, needed);
    }
    return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                    "the raw data has %s%" PRIu64 " bytes, but %" PRIu32 " x %" PRIu32 " x %" PRIu32
                    " voxels of %s take %" PRIu64 "%s",
                    at_least ? "at least " : "", length, array->size[0], array->size[1],
                    array->size[2], dmm_type_name(array->type), needed, hint.text);
}

static dmm_status size_missing(dmm_context *ctx, dmm_array array, bool typed, uint64_t length)
{
    advice hint = {""};
    bool found = length == DMM_UNKNOWN_SIZE || suggest_cube(&array, length, &hint);
    for (size_t i = 0; !found && !typed && i < DMM_COUNT_OF(guesses); i++) {
        set_type(&array, guesses[i]);
        found = suggest_cube(&array, length, &hint);
    }
    return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "a raw grid needs --dims X,Y,Z%s", hint.text);
}

/* A stream shows its length only at its end. */
static dmm_status check_stream_length(dmm_context *ctx, dmm_input *input, const dmm_array *array)
{
    const uint64_t needed = dmm_array_bytes(array);
    const uint64_t limit = DMM_MAX(dmm_multiply(needed, COUNTING_FACTOR), LEAST_COUNTED);
    size_t size = 0;
    do {
        const uint8_t *bytes = NULL;
        DMM_TRY(dmm_input_peek(ctx, input, COUNTING_STEP, &bytes, &size));
        dmm_input_consume(input, size);
    } while (size != 0 && dmm_input_position(input) < limit);
    const uint64_t length = dmm_input_position(input);
    return length == needed ? DMM_OK : wrong_length(ctx, array, length, size != 0);
}

static dmm_status describe_input(dmm_context *ctx, const dmm_input *input,
                                 const dmm_file_options *options, dmm_array *array)
{
    dmm_raw_name name = dmm_raw_name_of(dmm_input_path(input));
    *array = (dmm_array){0};
    set_type(array, options->type ? *options->type : name.type);
    DMM_TRY(set_layout(ctx, options->order, options->endian, array));
    const uint64_t length = dmm_input_size(input);
    if (!options->dims && !name.has_size) {
        return size_missing(ctx, *array, options->type || name.has_type, length);
    }
    for (int axis = 0; options->dims && axis < 3; axis++) {
        name.size[axis] = options->dims[axis];
    }
    DMM_TRY(dmm_array_set_shape(ctx, array, name.size, 1));
    if (length != DMM_UNKNOWN_SIZE && length != dmm_array_bytes(array)) {
        return wrong_length(ctx, array, length, false);
    }
    return DMM_OK;
}

dmm_status dmm_raw_prepare_input(dmm_context *ctx, dmm_input *input,
                                 const dmm_file_options *options)
{
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_array array;
    return describe_input(&trial, input, options, &array) == DMM_OK
               ? dmm_input_expect_size(ctx, input, dmm_array_bytes(&array))
               : DMM_OK;
}

static bool is_big_endian(const dmm_array *array)
{
    return array->big_endian && (array->packed_bits || dmm_type_has_byte_order(array->type));
}

/* The attribute is the order's three letters, and then a B for big-endian. */
static dmm_status keep_layout(dmm_context *ctx, const dmm_array *array, dmm_model *model)
{
    dmm_attributes *attributes = dmm_model_attributes(model);
    if (array->packed_bits) {
        DMM_TRY(dmm_attributes_set(ctx, attributes, DMM_KEY_RAW_BITS, "", 0));
    }
    if (dmm_array_is_x_fastest(array) && !is_big_endian(array)) {
        return DMM_OK;
    }
    const char text[] = {"xyz"[array->order[0]], "xyz"[array->order[1]], "xyz"[array->order[2]],
                         'B'};
    return dmm_attributes_set(ctx, attributes, DMM_KEY_RAW, text, is_big_endian(array) ? 4 : 3);
}

static dmm_status read_slabs(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             dmm_slab_sink *sink, const dmm_receiver *receiver)
{
    dmm_dense_reading reading = {
        .threshold = options->threshold, .region = options->region, .sink = sink};
    DMM_TRY(describe_input(ctx, input, options, &reading.array));
    dmm_scene *scene = NULL;
    dmm_status status = dmm_dense_read(ctx, input, &reading, &scene);
    if (status == DMM_OK || status == DMM_ERROR_TRUNCATED) {
        const dmm_status length_status = check_stream_length(ctx, input, &reading.array);
        status = length_status != DMM_OK ? length_status : status;
    }
    if (status == DMM_OK) {
        status = keep_layout(ctx, &reading.array, dmm_scene_model(scene, 0));
    }
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

static dmm_status read_raw(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    return read_slabs(ctx, input, options, NULL, receiver);
}

dmm_raw_layout dmm_raw_layout_for(const dmm_model *model, const char *path,
                                  const dmm_file_options *options)
{
    const dmm_attributes *attributes = dmm_model_attributes(model);
    dmm_raw_layout layout = {dmm_model_type(model), "xyz", DMM_ENDIAN_LITTLE};
    /* Booleans take a byte each, unless they came packed. */
    if (layout.type == DMM_TYPE_BIT && !dmm_attributes_get(attributes, DMM_KEY_RAW_BITS, NULL)) {
        layout.type = DMM_TYPE_U8;
    }
    size_t size = 0;
    const char *kept = dmm_attributes_get(attributes, DMM_KEY_RAW, &size);
    if (kept && size >= 3 && parse_order((char[]){kept[0], kept[1], kept[2], 0}, (uint8_t[3]){0})) {
        memcpy(layout.order, kept, 3);
        layout.endian = size > 3 && kept[3] == 'B' ? DMM_ENDIAN_BIG : DMM_ENDIAN_LITTLE;
    }
    const dmm_raw_name name = dmm_raw_name_of(path);
    layout.type = name.has_type ? name.type : layout.type;
    layout.type = options->type ? *options->type : layout.type;
    layout.endian = options->endian != DMM_ENDIAN_DEFAULT ? options->endian : layout.endian;
    if (options->order) {
        /* One that is too long stays wrong. */
        memcpy(layout.order, strlen(options->order) == 3 ? options->order : "???", 3);
    }
    return layout;
}

static void note_how_to_read(dmm_context *ctx, const dmm_array *array, const char *order,
                             const char *path)
{
    const dmm_raw_name name = dmm_raw_name_of(path);
    const bool usual_order = dmm_array_is_x_fastest(array);
    bool named = name.has_size && name.type == array->type && usual_order && !is_big_endian(array);
    for (int axis = 0; axis < 3; axis++) {
        named = named && name.size[axis] == array->size[axis];
    }
    if (!named) {
        dmm_note(ctx,
                 "raw data does not tell its shape: it is --dims %" PRIu32 ",%" PRIu32 ",%" PRIu32
                 " --type %s%s%s%s",
                 array->size[0], array->size[1], array->size[2], dmm_type_name(array->type),
                 usual_order ? "" : " --order ", usual_order ? "" : order,
                 is_big_endian(array) ? " --endian big" : "");
    }
}

static dmm_status write_slabs(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene, dmm_reader *voxels)
{
    const char *path = dmm_output_path(output);
    const dmm_raw_layout layout = dmm_raw_layout_for(dmm_scene_model(scene, 0), path, options);
    dmm_array array = dmm_array_of_scene(scene);
    set_type(&array, layout.type);
    DMM_TRY(set_layout(ctx, layout.order, layout.endian, &array));
    DMM_TRY(dmm_dense_write(ctx, dmm_dense_source_of(options, scene, voxels), &array, output));
    note_how_to_read(ctx, &array, layout.order, path);
    dmm_dense_note_losses(ctx, scene, "raw data", DMM_KEY_RAW_BITS, 0);
    return DMM_OK;
}

static dmm_status write_raw(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene)
{
    return write_slabs(ctx, output, options, scene, NULL);
}

void dmm_raw_note_idle_options(dmm_context *ctx, const dmm_format *from, const dmm_format *to,
                               const dmm_file_options *options)
{
    if (from == &dmm_format_raw) {
        return;
    }
    if (options->dims) {
        dmm_note(ctx, "--dims has no effect: only raw input lacks a size; dmm resample changes it");
    }
    if (to == &dmm_format_raw) {
        return;
    }
    if (options->type && strcmp(to->name, "npy") != 0) {
        dmm_note(ctx, "--type has no effect: it describes raw input, and converts only raw and "
                      ".npy output");
    }
    if (options->order || options->endian != DMM_ENDIAN_DEFAULT) {
        dmm_note(ctx, "--order and --endian have no effect: neither file is raw");
    }
}

const dmm_format dmm_format_raw = {
    .name = "raw",
    .extensions = ".raw",
    .summary = "voxels with no header",
    .read = read_raw,
    .read_slabs = read_slabs,
    .write_scene = write_raw,
    .write_slabs = write_slabs,
    .takes = DMM_TAKES_ONE_GRID,
    .applies_threshold = true,
};
