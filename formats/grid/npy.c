/* A NumPy array, indexed [x][y][z]. A fourth axis holds colours or layers, and a table of three
 * columns is a point list. */
#include "formats/cloud/point_table.h"
#include "formats/grid/dense.h"
#include "formats/grid/npy_header.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>

/* The attribute is one byte of these, absent when zero, or else the source's whole header. */
enum { STYLE_FORTRAN = 1, STYLE_BIG_ENDIAN = 2, STYLE_OLD_ALIGNMENT = 4, STYLE_COUNT = 8 };

enum { MOST_CHANNELS = 16, MOST_POINT_COLUMNS = 12 };

static bool recognizes(const dmm_input_head *head)
{
    return dmm_npy_has_signature(head->bytes, head->size);
}

/* Floats may have further columns, such as normals; a narrow table of integers is a picture. */
static bool is_point_list(const dmm_npy *npy)
{
    const uint64_t columns = npy->shape[1];
    return npy->axis_count == 2 && npy->type != DMM_TYPE_BIT &&
           (columns == 3 || (dmm_type_is_float(npy->type) && columns > 3 &&
                             columns <= MOST_POINT_COLUMNS && npy->shape[0] > columns * columns));
}

static void set_order(dmm_array *array, bool fortran_order)
{
    array->order[0] = fortran_order ? 0 : 2;
    array->order[1] = 1;
    array->order[2] = fortran_order ? 2 : 0;
}

static dmm_status array_of(dmm_context *ctx, const dmm_npy *npy, dmm_array *array)
{
    *array = (dmm_array){.type = npy->type, .big_endian = npy->big_endian};
    set_order(array, npy->fortran_order);
    const uint64_t *shape = npy->shape;
    size_t count = npy->axis_count;
    for (; count > 3 && (shape[0] == 1 || shape[count - 1] == 1); count--) {
        shape += shape[0] == 1;
    }
    if (count == 0 || count > 4) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "the array has %zu axes; a grid has three, or four with layers or colours",
                        npy->axis_count);
    }
    uint64_t layers = 1;
    if (count == 4) {
        if (npy->type == DMM_TYPE_U8 && !npy->fortran_order && (shape[3] == 3 || shape[3] == 4)) {
            array->type = shape[3] == 3 ? DMM_TYPE_RGB : DMM_TYPE_RGBA;
        } else if (shape[3] <= MOST_CHANNELS && shape[3] < shape[0] && shape[3] < shape[2]) {
            layers = shape[3];
            array->interleaved = !npy->fortran_order;
        } else {
            layers = *shape++;
            array->interleaved = npy->fortran_order;
        }
    }
    const uint64_t size[3] = {shape[0], count > 1 ? shape[1] : 1, count > 2 ? shape[2] : 1};
    return dmm_array_set_shape(ctx, array, size, layers);
}

/* Shows the header's bytes, and consumes nothing. */
static dmm_status peek_header(dmm_context *ctx, dmm_input *input, dmm_npy *npy,
                              const uint8_t **bytes, size_t *size)
{
    DMM_TRY(dmm_input_peek(ctx, input, DMM_NPY_PREFIX_SIZE, bytes, size));
    DMM_TRY(dmm_npy_header_size(ctx, *bytes, *size, size));
    DMM_TRY(dmm_input_peek(ctx, input, *size, bytes, size));
    return dmm_npy_parse(ctx, *bytes, *size, npy);
}

static dmm_status read_table(dmm_context *ctx, dmm_input *input, const dmm_npy *npy,
                             dmm_point_table *table)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    const uint64_t rows = npy->shape[0];
    const uint64_t columns = npy->shape[1];
    const size_t width = dmm_type_size(npy->type);
    if (dmm_multiply(rows, columns * width) > size) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                        "the header promises %" PRIu64 " points, but only %" PRIu64
                        " follow; the file is cut short",
                        rows, size / (columns * width));
    }
    table->rows = (size_t)rows;
    table->width = (size_t)DMM_MIN(columns, DMM_TABLE_WIDTH);
    table->values = dmm_alloc(ctx, rows * table->width, sizeof *table->values);
    if (!table->values) {
        return dmm_failure(ctx);
    }
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < table->width; column++) {
            const uint64_t index =
                npy->fortran_order ? column * rows + row : row * columns + column;
            table->values[row * table->width + column] = dmm_type_number(
                npy->type, dmm_load_element(bytes + index * width, width, npy->big_endian));
        }
    }
    return DMM_OK;
}

static dmm_status read_points(dmm_context *ctx, dmm_input *input, dmm_point_sink *sink)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    dmm_npy npy;
    DMM_TRY(peek_header(ctx, input, &npy, &bytes, &size));
    dmm_input_consume(input, size);
    dmm_point_table table = {0};
    dmm_status status = read_table(ctx, input, &npy, &table);
    if (status == DMM_OK) {
        status = dmm_point_table_hand_over(ctx, &table, sink);
    }
    free(table.values);
    return status;
}

/* Lays the array out in that style, and returns its header. */
static dmm_npy_bytes make_header(dmm_array *array, unsigned style)
{
    const bool color = dmm_type_is_color(array->type);
    dmm_npy npy = {
        .type = color ? DMM_TYPE_U8 : array->type,
        .big_endian = style & STYLE_BIG_ENDIAN,
        .fortran_order = (style & STYLE_FORTRAN) && !color,
    };
    if (array->layers > 1) {
        npy.shape[npy.axis_count++] = array->layers;
    }
    for (int axis = 0; axis < 3; axis++) {
        npy.shape[npy.axis_count++] = array->size[axis];
    }
    if (color) {
        npy.shape[npy.axis_count++] = dmm_type_size(array->type);
    }
    array->big_endian = npy.big_endian;
    array->interleaved = npy.fortran_order;
    set_order(array, npy.fortran_order);
    return dmm_npy_make(&npy, style & STYLE_OLD_ALIGNMENT);
}

static dmm_status keep_header(dmm_context *ctx, dmm_model *model, dmm_array array,
                              const uint8_t *header, size_t size)
{
    dmm_attributes *attributes = dmm_model_attributes(model);
    for (unsigned style = 0; style < STYLE_COUNT; style++) {
        const dmm_npy_bytes made = make_header(&array, style);
        if (made.size == size && memcmp(made.bytes, header, size) == 0) {
            /* Layers need the attribute, which is what tells them from the models of a scene. */
            return style == 0 && array.layers == 1
                       ? DMM_OK
                       : dmm_attributes_set(ctx, attributes, DMM_KEY_NPY,
                                            &(uint8_t){(uint8_t)style}, 1);
        }
    }
    return dmm_attributes_set(ctx, attributes, DMM_KEY_NPY, header, size);
}

static dmm_status read_npy(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    dmm_npy npy;
    DMM_TRY(peek_header(ctx, input, &npy, &bytes, &size));
    if (is_point_list(&npy)) {
        return dmm_read_points(ctx, input, read_points, receiver);
    }
    dmm_input_consume(input, size);
    dmm_dense_reading reading = {
        .threshold = options->threshold, .region = options->region, .last_in_file = true};
    DMM_TRY(array_of(ctx, &npy, &reading.array));
    uint8_t *header = dmm_duplicate(ctx, bytes, size);
    dmm_scene *scene = NULL;
    dmm_status status = header ? dmm_dense_read(ctx, input, &reading, &scene) : dmm_failure(ctx);
    if (status == DMM_OK) {
        status = keep_header(ctx, dmm_scene_model(scene, 0), reading.array, header, size);
    }
    free(header);
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

/* Sets the array's layout to the header's. */
static void write_header(dmm_context *ctx, dmm_output *output, const dmm_model *model,
                         dmm_array *array)
{
    size_t size = 0;
    const uint8_t *stored = dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NPY, &size);
    unsigned style = stored && size == 1 ? stored[0] : 0;
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_npy npy;
    dmm_array old;
    if (stored && dmm_npy_parse(&trial, stored, size, &npy) == DMM_OK && !is_point_list(&npy) &&
        array_of(&trial, &npy, &old) == DMM_OK) {
        if (dmm_array_same_shape(&old, array) && old.type == array->type) {
            *array = old;
            dmm_output_write(output, stored, size);
            return;
        }
        style = (npy.fortran_order ? STYLE_FORTRAN : 0) | (npy.big_endian ? STYLE_BIG_ENDIAN : 0);
    }
    const dmm_npy_bytes made = make_header(array, style);
    dmm_output_write(output, made.bytes, made.size);
}

static dmm_status write_slabs(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene, dmm_reader *voxels)
{
    dmm_array array = dmm_array_of_scene(scene);
    array.type = options->type ? *options->type : array.type;
    if (!dmm_type_name(array.type)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no element type %d", (int)array.type);
    }
    write_header(ctx, output, dmm_scene_model(scene, 0), &array);
    dmm_dense_note_losses(ctx, scene, ".npy", DMM_KEY_NPY, 0);
    return dmm_dense_write(ctx, dmm_dense_source_of(options, scene, voxels), &array, output);
}

static dmm_status write_npy(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene)
{
    static const char *const keys[] = {DMM_KEY_NPY, NULL};
    return dmm_dense_write_layers(ctx, output, options, scene, keys, write_slabs);
}

const dmm_format dmm_format_npy = {
    .name = "npy",
    .extensions = ".npy",
    .summary = "NumPy array, or list of points",
    .recognizes = recognizes,
    .read = read_npy,
    .write_scene = write_npy,
    .write_slabs = write_slabs,
    .takes = DMM_TAKES_SCENE,
    .applies_threshold = true,
};
