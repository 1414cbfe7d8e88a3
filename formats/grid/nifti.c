/* NIfTI-1. A model keeps only the bytes in which its header differs from the one that would be
 * written for it. Where some of them describe the grid, a stamp tells later whether they still do.
 */
#include "formats/grid/nifti.h"

#include "formats/grid/dense.h"
#include "formats/grid/nifti_header.h"
#include "formats/grid/nrrd_attribute.h"
#include "formats/io/compression.h"
#include "formats/io/path.h"
#include "libdmm/base/buffer.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <xxhash.h>

enum { FLAG_BIG_ENDIAN = 1, FLAG_STAMPED = 2, STAMP_SIZE = 4 };
enum { VERSION_2_HEADER_SIZE = 540, MAX_DATA_START = 1 << 28 };

typedef struct nifti_file {
    dmm_nifti header;
    bool big_endian;
    bool paired;           /* the voxels are in an .img file */
    dmm_buffer extensions; /* all between the header and the voxels */
} nifti_file;

static bool starts_with_size(const uint8_t *bytes, size_t size, uint64_t wanted)
{
    return size >= 4 && (dmm_load_le(bytes, 4) == wanted || dmm_load_be(bytes, 4) == wanted);
}

static bool has_magic(const uint8_t *bytes, size_t size, size_t offset, uint8_t version)
{
    return size >= offset + 4 && bytes[offset] == 'n' &&
           (bytes[offset + 1] == '+' || bytes[offset + 1] == 'i') && bytes[offset + 2] == version &&
           bytes[offset + 3] == 0;
}

static bool is_version_2(const uint8_t *bytes, size_t size)
{
    return starts_with_size(bytes, size, VERSION_2_HEADER_SIZE) && has_magic(bytes, size, 4, '2');
}

static bool recognizes(const dmm_input_head *head)
{
    return is_version_2(head->bytes, head->size) ||
           (starts_with_size(head->bytes, head->size, DMM_NIFTI_HEADER_SIZE) &&
            has_magic(head->bytes, head->size, DMM_NIFTI_MAGIC, '1'));
}

static dmm_array array_to_write(const dmm_scene *scene)
{
    dmm_array array = dmm_array_of_scene(scene);
    array.type = dmm_type_widened(array.type);
    return array;
}

static void describe(dmm_nifti *header, const dmm_scene *scene)
{
    const dmm_array array = array_to_write(scene);
    dmm_placement frame;
    const bool placed = dmm_model_placement(dmm_scene_model(scene, 0), &frame);
    dmm_nifti_describe(header, &array, placed ? &frame : NULL);
}

/* A hash of all that describe() is given, at the precision of the header. */
static uint32_t stamp_of(const dmm_scene *scene)
{
    dmm_nifti plain = {{[DMM_NIFTI_SFORM_CODE] = 1}};
    describe(&plain, scene);
    return (uint32_t)XXH64(plain.bytes, sizeof plain.bytes, 0);
}

/* Stretches of (bytes to skip, length, bytes). */
static void append_patches(dmm_buffer *patches, const dmm_nifti *header, const bool *differs)
{
    size_t done = 0;
    for (size_t start = 0; start < DMM_NIFTI_HEADER_SIZE; start++) {
        if (!differs[start]) {
            continue;
        }
        size_t end = start;
        while (end < DMM_NIFTI_HEADER_SIZE && differs[end]) {
            end += end + 2 < DMM_NIFTI_HEADER_SIZE && differs[end + 2] ? 2 : 1;
        }
        dmm_buffer_varint(patches, start - done);
        dmm_buffer_varint(patches, end - start);
        dmm_buffer_append(patches, header->bytes + start, end - start);
        done = start = end;
    }
}

static void apply_patches(dmm_cursor patches, dmm_nifti *header)
{
    uint64_t at = 0;
    while (dmm_cursor_left(&patches) != 0) {
        at = dmm_add(at, dmm_cursor_varint(&patches));
        const uint64_t length = dmm_cursor_varint(&patches);
        const uint8_t *bytes = dmm_cursor_take(&patches, length);
        if (patches.failed || dmm_add(at, length) > DMM_NIFTI_HEADER_SIZE) {
            return;
        }
        memcpy(header->bytes + at, bytes, (size_t)length);
        at += length;
    }
}

static bool is_code_byte(size_t offset)
{
    return offset >= DMM_NIFTI_QFORM_CODE && offset < DMM_NIFTI_QUATERN;
}

static dmm_status keep_header(dmm_context *ctx, dmm_scene *scene, const nifti_file *file)
{
    dmm_nifti made = file->header;
    describe(&made, scene);
    const bool stamped = memcmp(made.bytes, file->header.bytes, sizeof made.bytes) != 0;
    /* The codes steer describe(), so they must be in place before it. */
    const dmm_nifti usual = dmm_nifti_usual();
    dmm_nifti expected = usual;
    memcpy(expected.bytes + DMM_NIFTI_QFORM_CODE, file->header.bytes + DMM_NIFTI_QFORM_CODE, 4);
    describe(&expected, scene);
    dmm_placement frame;
    const bool placed = dmm_model_placement(dmm_scene_model(scene, 0), &frame);
    bool differs[DMM_NIFTI_HEADER_SIZE];
    for (size_t i = 0; i < DMM_NIFTI_HEADER_SIZE; i++) {
        differs[i] = file->header.bytes[i] != expected.bytes[i] ||
                     (placed && is_code_byte(i) && file->header.bytes[i] != usual.bytes[i]);
    }
    dmm_buffer stored = {0};
    dmm_buffer_byte(&stored,
                    (file->big_endian ? FLAG_BIG_ENDIAN : 0) | (stamped ? FLAG_STAMPED : 0));
    if (stamped) {
        dmm_buffer_uint(&stored, stamp_of(scene), STAMP_SIZE);
    }
    append_patches(&stored, &file->header, differs);
    dmm_status status = dmm_buffer_status(ctx, &stored);
    if (status == DMM_OK) {
        status = dmm_attributes_set(ctx, dmm_model_attributes(dmm_scene_model(scene, 0)),
                                    DMM_KEY_NIFTI, stored.data,
                                    stored.size == 1 && stored.data[0] == 0 ? 0 : stored.size);
    }
    dmm_buffer_release(&stored);
    return status;
}

static bool is_scaled(const dmm_nifti *header)
{
    const double slope = dmm_nifti_float(header, DMM_NIFTI_SCL_SLOPE, 0);
    const double intercept = dmm_nifti_float(header, DMM_NIFTI_SCL_INTER, 0);
    return isfinite(slope) && isfinite(intercept) && slope != 0 && (slope != 1 || intercept != 0);
}

/* The scaling and the extensions get attributes of their own, and leave the header. */
static dmm_status keep_metadata(dmm_context *ctx, dmm_scene *scene, nifti_file *file,
                                bool thresholded)
{
    dmm_nifti *header = &file->header;
    dmm_placement frame;
    dmm_dense_place(scene, dmm_nifti_placement(header, &frame) ? &frame : NULL);
    if (is_scaled(header)) {
        for (size_t i = 0; !thresholded && i < dmm_scene_model_count(scene); i++) {
            DMM_TRY(dmm_attributes_set(ctx, dmm_model_attributes(dmm_scene_model(scene, i)),
                                       DMM_KEY_NIFTI_SCALING, header->bytes + DMM_NIFTI_SCL_SLOPE,
                                       DMM_NIFTI_SCALING_SIZE));
        }
        dmm_nifti_set_float(header, DMM_NIFTI_SCL_SLOPE, 0, 1);
        dmm_nifti_set_float(header, DMM_NIFTI_SCL_INTER, 0, 0);
    }
    if (thresholded) {
        dmm_nifti_set_type(header, DMM_TYPE_U8);
        dmm_nifti_set_float(header, DMM_NIFTI_CAL_MAX, 0, 0);
        dmm_nifti_set_float(header, DMM_NIFTI_CAL_MAX, 1, 0);
    }
    const dmm_buffer *extensions = &file->extensions;
    if (extensions->size > 4 || (extensions->size == 4 && dmm_load_le(extensions->data, 4) != 0)) {
        DMM_TRY(dmm_attributes_set(ctx, dmm_model_attributes(dmm_scene_model(scene, 0)),
                                   DMM_KEY_NIFTI_EXTENSIONS, extensions->data, extensions->size));
    }
    dmm_nifti_set_float(header, DMM_NIFTI_VOX_OFFSET, 0, 0);
    header->bytes[DMM_NIFTI_MAGIC + 1] = '+';
    return keep_header(ctx, scene, file);
}

static dmm_status read_header(dmm_context *ctx, dmm_input *input, nifti_file *file)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_peek(ctx, input, DMM_NIFTI_HEADER_SIZE, &bytes, &size));
    if (is_version_2(bytes, size)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "this is NIfTI-2; save it as NIfTI-1 or NRRD");
    }
    if (starts_with_size(bytes, size, DMM_NIFTI_HEADER_SIZE) && size < DMM_NIFTI_HEADER_SIZE) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the NIfTI header is cut short");
    }
    if (!recognizes(&(dmm_input_head){bytes, size, DMM_UNKNOWN_SIZE})) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "not a NIfTI-1 file");
    }
    memcpy(file->header.bytes, bytes, DMM_NIFTI_HEADER_SIZE);
    file->big_endian = dmm_load_le(bytes, 4) != DMM_NIFTI_HEADER_SIZE;
    file->paired = bytes[DMM_NIFTI_MAGIC + 1] == 'i';
    if (file->big_endian) {
        dmm_nifti_swap(&file->header);
    }
    dmm_input_consume(input, DMM_NIFTI_HEADER_SIZE);
    return DMM_OK;
}

/* x.hdr goes with x.img, and x.hdr.gz with x.img.gz. */
static dmm_status open_image(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             dmm_input **image)
{
    const char *name = dmm_path_name(dmm_input_path(input));
    size_t length = strlen(name);
    dmm_compression_of_name(name, &length);
    if (!dmm_ends_with(name, length, ".hdr", 4)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "the voxels are in an .img file, which is found only beside a .hdr file");
    }
    char *image_name = dmm_duplicate(ctx, name, strlen(name));
    if (!image_name) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < 3; i++) {
        image_name[length - 3 + i] = (name[length - 3] == 'H' ? "IMG" : "img")[i];
    }
    const dmm_status status = dmm_input_open_reference(ctx, input, image_name, options, image);
    free(image_name);
    return status;
}

/* Leaves *data, which for a pair is a new input, at the first voxel. */
static dmm_status find_voxels(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                              nifti_file *file, dmm_input **data)
{
    const double offset = dmm_nifti_float(&file->header, DMM_NIFTI_VOX_OFFSET, 0);
    if (!(offset >= 0 && offset <= MAX_DATA_START)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the NIfTI header's vox_offset is out of range");
    }
    size_t gap = (size_t)offset;
    const uint8_t *bytes = NULL;
    size_t size = 0;
    if (file->paired) {
        DMM_TRY(dmm_input_peek(ctx, input, MAX_DATA_START, &bytes, &size));
        dmm_buffer_append(&file->extensions, bytes, size);
        DMM_TRY(open_image(ctx, input, options, data));
    } else {
        /* Writers that leave the offset zero mean the earliest one. */
        gap = (gap < DMM_NIFTI_HEADER_SIZE ? DMM_NIFTI_DATA_START : gap) - DMM_NIFTI_HEADER_SIZE;
    }
    DMM_TRY(dmm_input_peek(ctx, *data, gap, &bytes, &size));
    if (size < gap) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the file ends before its first voxel");
    }
    dmm_buffer_append(&file->extensions, bytes, file->paired ? 0 : size);
    dmm_input_consume(*data, gap);
    return dmm_buffer_status(ctx, &file->extensions);
}

static dmm_status read_slabs(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             dmm_slab_sink *sink, const dmm_receiver *receiver)
{
    nifti_file file = {0};
    DMM_TRY(read_header(ctx, input, &file));
    dmm_dense_reading reading = {.threshold = options->threshold,
                                 .region = options->region,
                                 .sink = sink,
                                 .last_in_file = true};
    DMM_TRY(dmm_nifti_array(ctx, &file.header, &reading.array));
    reading.array.big_endian = file.big_endian;
    if (is_scaled(&file.header)) {
        reading.slope = dmm_nifti_float(&file.header, DMM_NIFTI_SCL_SLOPE, 0);
        reading.intercept = dmm_nifti_float(&file.header, DMM_NIFTI_SCL_INTER, 0);
    }
    dmm_input *data = input;
    dmm_scene *scene = NULL;
    dmm_status status = find_voxels(ctx, input, options, &file, &data);
    if (status == DMM_OK) {
        status = dmm_dense_read(ctx, data, &reading, &scene);
    }
    if (status == DMM_OK) {
        status = keep_metadata(ctx, scene, &file, options->threshold != NULL);
    }
    if (status == DMM_OK && reading.intercept != 0 && !options->threshold) {
        dmm_note(ctx, "the header scales the values: empty voxels are those stored as zero, "
                      "which is not zero once scaled");
    }
    if (data != input) {
        dmm_input_close(data);
    }
    dmm_buffer_release(&file.extensions);
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

static dmm_status read_nifti(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             const dmm_receiver *receiver)
{
    return read_slabs(ctx, input, options, NULL, receiver);
}

static dmm_cursor open_patches(const dmm_model *model, uint64_t *flags, uint64_t *stamp)
{
    size_t size = 0;
    const void *stored = dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NIFTI, &size);
    dmm_cursor patches = dmm_cursor_over(stored, stored ? size : 0);
    *flags = patches.size ? dmm_cursor_uint(&patches, 1) : 0;
    *stamp = *flags & FLAG_STAMPED ? dmm_cursor_uint(&patches, STAMP_SIZE) : 0;
    return patches;
}

const char *dmm_nifti_unit(const dmm_model *model)
{
    if (!dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NIFTI, NULL)) {
        return NULL;
    }
    dmm_nifti header = dmm_nifti_usual();
    apply_patches(open_patches(model, &(uint64_t){0}, &(uint64_t){0}), &header);
    return dmm_nifti_get_unit(&header);
}

static dmm_status take_unit_from_nrrd(dmm_context *ctx, const dmm_scene *scene, dmm_nifti *header)
{
    dmm_buffer text = {0};
    const dmm_span unit = dmm_nrrd_unit(ctx, scene, &text);
    if (unit.length != 0 && !dmm_nifti_set_unit(header, unit)) {
        dmm_note(ctx, "NIfTI has no unit \"%s\"; the lengths are kept, with an unknown unit",
                 dmm_span_quote(unit).text);
    }
    const dmm_status status = dmm_buffer_status(ctx, &text);
    dmm_buffer_release(&text);
    return status;
}

static dmm_nifti restore_header(dmm_context *ctx, const dmm_scene *scene, dmm_array *array)
{
    uint64_t flags = 0;
    uint64_t stamp = 0;
    const dmm_cursor patches = open_patches(dmm_scene_model(scene, 0), &flags, &stamp);
    array->big_endian = flags & FLAG_BIG_ENDIAN;
    dmm_nifti header = dmm_nifti_usual();
    apply_patches(patches, &header);
    describe(&header, scene);
    if (!(flags & FLAG_STAMPED)) {
        return header;
    }
    dmm_nifti source = header;
    apply_patches(patches, &source);
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_array claimed;
    const bool is_single_file = dmm_load_le(source.bytes, 4) == DMM_NIFTI_HEADER_SIZE &&
                                memcmp(source.bytes + DMM_NIFTI_MAGIC, "n+1", 4) == 0;
    if (is_single_file && stamp == stamp_of(scene) &&
        dmm_nifti_array(&trial, &source, &claimed) == DMM_OK &&
        dmm_array_same_shape(&claimed, array) && claimed.type == array->type) {
        return source;
    }
    dmm_note(ctx, "the grid has changed, so the NIfTI qform and sform both follow its placement");
    return header;
}

static dmm_status write_slabs(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene, dmm_reader *voxels)
{
    dmm_array array = array_to_write(scene);
    const uint32_t longest =
        DMM_MAX(DMM_MAX(array.size[0], array.size[1]), DMM_MAX(array.size[2], array.layers));
    if (longest > DMM_NIFTI_MAX_SIDE) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "NIfTI-1 holds at most %d voxels a side, not %" PRIu32
                        "; write NRRD instead",
                        DMM_NIFTI_MAX_SIDE, longest);
    }
    dmm_nifti header = restore_header(ctx, scene, &array);
    DMM_TRY(take_unit_from_nrrd(ctx, scene, &header));
    const dmm_model *model = dmm_scene_model(scene, 0);
    size_t size = 0;
    const void *scaling =
        dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NIFTI_SCALING, &size);
    if (scaling && size == DMM_NIFTI_SCALING_SIZE) {
        memcpy(header.bytes + DMM_NIFTI_SCL_SLOPE, scaling, size);
    }
    const void *extensions =
        dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NIFTI_EXTENSIONS, &size);
    if (!extensions || size < 4 ||
        (size_t)(float)(size + DMM_NIFTI_HEADER_SIZE) != size + DMM_NIFTI_HEADER_SIZE) {
        extensions = "\0\0\0";
        size = 4;
    }
    dmm_nifti_set_float(&header, DMM_NIFTI_VOX_OFFSET, 0, (double)(size + DMM_NIFTI_HEADER_SIZE));
    if (array.big_endian) {
        dmm_nifti_swap(&header);
    }
    dmm_output_write(output, header.bytes, sizeof header.bytes);
    dmm_output_write(output, extensions, size);
    dmm_dense_note_type(ctx, scene, "NIfTI", array.type);
    dmm_dense_note_losses(ctx, scene, "NIfTI", DMM_KEY_NIFTI, DMM_HOLDS_PLACEMENT);
    return dmm_dense_write(ctx, dmm_dense_source_of(options, scene, voxels), &array, output);
}

static dmm_status write_nifti(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene)
{
    static const char *const keys[] = {DMM_KEY_NIFTI, DMM_KEY_NRRD, DMM_KEY_NPY, NULL};
    return dmm_dense_write_layers(ctx, output, options, scene, keys, write_slabs);
}

const dmm_format dmm_format_nifti = {
    .name = "nifti",
    .extensions = ".nii",
    .summary = "NIfTI-1 volume",
    .recognizes = recognizes,
    .read = read_nifti,
    .read_slabs = read_slabs,
    .write_scene = write_nifti,
    .write_slabs = write_slabs,
    .takes = DMM_TAKES_SCENE,
    .applies_threshold = true,
};
