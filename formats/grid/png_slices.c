/* PNG writers pick the smallest kind of image that holds each slice. So the stack is read in the
 * first slice's mode, and read again in a more general one if a later slice needs that. */
#include "formats/grid/png_slices.h"

#include "formats/grid/rows.h"
#include "formats/image/png.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"

#include <inttypes.h>

enum { MOST_AT_ONCE = 8 };

#define OPAQUE UINT64_C(0xff000000)

typedef enum stack_mode { MODE_UNKNOWN, MODE_BITS, MODE_GREY, MODE_INDEXED, MODE_COLOR } stack_mode;

typedef struct slice {
    const char *name;
    dmm_input *input;
    const uint8_t *bytes;
    size_t size;
    dmm_image image;
} slice;

typedef struct stack {
    dmm_input *folder;
    const dmm_slice_names *names;
    const dmm_file_options *options;
    stack_mode mode;
    bool start_again;
    unsigned depths; /* the bit depths seen, each of which is a power of two */
    bool translucent;
    bool hidden_colors;
    unsigned palette_size;
    dmm_color palette[DMM_PALETTE_SIZE];
    dmm_grid *grid;
    dmm_run *runs;
    dmm_labels labels;
    slice batch[MOST_AT_ONCE];
} stack;

static dmm_status decode_slice(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    stack *self = user;
    slice *next = &self->batch[item];
    const dmm_status status = (self->mode == MODE_COLOR ? dmm_png_decode_rgba : dmm_png_decode)(
        ctx, next->bytes, next->size, &next->image);
    if (status != DMM_OK) {
        dmm_prefix_error(ctx, "%s", next->name);
    }
    return status;
}

/* Whether the image's palette starts as the stack's does. If so, the longer one stays. */
static bool merge_palette(stack *self, const dmm_image *image)
{
    const size_t shared = DMM_MIN(self->palette_size, image->palette_size);
    if (memcmp(self->palette, image->palette, shared * sizeof(dmm_color)) != 0) {
        return false;
    }
    memcpy(self->palette, image->palette, image->palette_size * sizeof(dmm_color));
    self->palette_size = DMM_MAX(self->palette_size, image->palette_size);
    return true;
}

static stack_mode mode_with(stack *self, const dmm_image *image)
{
    if (image->kind == DMM_IMAGE_INDEXED) {
        const bool fits = self->mode == MODE_UNKNOWN || self->mode == MODE_INDEXED;
        return fits && merge_palette(self, image) ? MODE_INDEXED : MODE_COLOR;
    }
    if (image->kind == DMM_IMAGE_RGBA || self->mode == MODE_INDEXED) {
        return MODE_COLOR;
    }
    return image->source_bits == 1 && self->mode != MODE_GREY ? MODE_BITS : MODE_GREY;
}

/* Brings the pixels, in place, to the form in which they are decoded, and returns its type. */
static dmm_type prepare_pixels(stack *self, const dmm_image *image)
{
    uint8_t *bytes = image->pixels;
    const size_t count = (size_t)image->width * image->height;
    if (self->mode == MODE_GREY && image->source_bits < 8) {
        const unsigned factor = UINT8_MAX / ((1U << image->source_bits) - 1);
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)(bytes[i] * factor);
        }
    }
    if (self->mode != MODE_COLOR) {
        return image->kind == DMM_IMAGE_GREY16 ? DMM_TYPE_U16 : DMM_TYPE_U8;
    }
    dmm_color *colors = image->pixels;
    for (size_t i = 0; i < count; i++) {
        const dmm_color color = colors[i];
        const uint8_t brightest = DMM_MAX(color.r, DMM_MAX(color.g, color.b));
        self->translucent |= color.a != UINT8_MAX;
        if (self->options->threshold) {
            bytes[i] = color.a ? brightest : 0;
        } else if (color.a == 0) {
            self->hidden_colors |= brightest != 0;
            colors[i] = (dmm_color){0};
        }
    }
    return self->options->threshold ? DMM_TYPE_U8 : DMM_TYPE_RGBA;
}

static dmm_status add_slice(dmm_context *ctx, stack *self, const slice *next, uint32_t z)
{
    const dmm_image *image = &next->image;
    const stack_mode mode = mode_with(self, image);
    self->start_again = self->mode != MODE_UNKNOWN ? mode != self->mode : mode == MODE_COLOR;
    self->mode = mode;
    if (self->start_again) {
        return DMM_OK;
    }
    if (!self->grid) {
        const uint32_t size[3] = {image->width, image->height, (uint32_t)self->names->count};
        DMM_TRY(dmm_grid_new(ctx, size, &self->grid));
        self->runs = dmm_alloc(ctx, image->width, sizeof *self->runs);
        DMM_TRY(self->runs ? DMM_OK : dmm_failure(ctx));
    }
    const uint32_t *size = dmm_grid_size(self->grid);
    if (image->width != size[0] || image->height != size[1]) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "%s is %" PRIu32 " x %" PRIu32 " pixels, but %s is %" PRIu32 " x %" PRIu32
                        "; all slices must have one size",
                        next->name, image->width, image->height, self->names->names[0], size[0],
                        size[1]);
    }
    self->depths |= image->source_bits;
    const double *level = self->options->threshold;
    const dmm_threshold threshold = {.level = level ? *level : 0, .slope = 1};
    const dmm_type type = prepare_pixels(self, image);
    const dmm_row_decoder decoder = {
        .type = type,
        .big_endian = type == DMM_TYPE_U16 && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__,
        .threshold = level ? &threshold : NULL,
        .runs = self->runs,
    };
    for (uint32_t y = 0; y < size[1]; y++) {
        const uint8_t *row =
            (const uint8_t *)image->pixels + (size_t)y * size[0] * dmm_type_size(type);
        DMM_TRY(dmm_row_decode(ctx, &decoder, row, &self->labels, self->grid, y, z));
    }
    return DMM_OK;
}

static dmm_status read_batch(dmm_context *ctx, stack *self, size_t first, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        slice *next = &self->batch[i];
        next->name = self->names->names[first + i];
        DMM_TRY(
            dmm_input_open_reference(ctx, self->folder, next->name, self->options, &next->input));
        DMM_TRY(dmm_input_rest(ctx, next->input, &next->bytes, &next->size));
    }
    DMM_TRY(dmm_parallel_for(ctx, NULL, count, decode_slice, self));
    for (size_t i = 0; i < count && !self->start_again; i++) {
        DMM_TRY(add_slice(ctx, self, &self->batch[i], (uint32_t)(first + i)));
    }
    dmm_progress(ctx, "reading", (double)(first + count) / (double)self->names->count);
    return DMM_OK;
}

static void release_voxels(stack *self)
{
    dmm_grid_free(self->grid);
    free(self->runs);
    dmm_labels_release(&self->labels);
    self->grid = NULL;
    self->runs = NULL;
}

static dmm_status read_slices(dmm_context *ctx, stack *self)
{
    const size_t at_once = DMM_MIN(dmm_context_threads(ctx), MOST_AT_ONCE);
    for (size_t first = 0; first < self->names->count;) {
        const size_t count = DMM_MIN(at_once, self->names->count - first);
        const dmm_status status = read_batch(ctx, self, first, count);
        for (size_t i = 0; i < count; i++) {
            free(self->batch[i].image.pixels);
            dmm_input_close(self->batch[i].input);
            self->batch[i] = (slice){0};
        }
        DMM_TRY(status);
        first += count;
        if (self->start_again) {
            release_voxels(self);
            self->start_again = false;
            first = 0;
        }
    }
    return DMM_OK;
}

/* Without transparency, black is empty; and colours that are all grey are plain numbers. */
static dmm_status simplify_colors(dmm_context *ctx, stack *self, dmm_type *type)
{
    dmm_labels *labels = &self->labels;
    DMM_TRY(dmm_labels_sort(ctx, labels, DMM_TYPE_RGBA, &self->grid));
    *type = DMM_TYPE_RGBA;
    if (self->translucent) {
        return DMM_OK;
    }
    uint16_t *map = dmm_alloc_zeroed(ctx, labels->count + 1, sizeof *map);
    if (!map) {
        return dmm_failure(ctx);
    }
    bool grey = true;
    for (size_t i = 0; i < labels->count; i++) {
        grey = grey && labels->patterns[i] == (OPAQUE | (labels->patterns[i] & 0xff) * 0x010101);
    }
    size_t kept = 0;
    for (size_t i = 0; i < labels->count; i++) {
        const uint64_t color = labels->patterns[i] & ~OPAQUE;
        if (grey) {
            map[i + 1] = color & 0xff;
        } else if (color != 0) {
            labels->patterns[kept++] = color;
            map[i + 1] = (uint16_t)kept;
        }
    }
    labels->count = kept;
    *type = grey ? DMM_TYPE_U8 : DMM_TYPE_RGB;
    dmm_grid *simpler = NULL;
    const dmm_status status = dmm_grid_map(ctx, self->grid, map, &simpler);
    free(map);
    dmm_grid_free(self->grid);
    self->grid = simpler;
    return status;
}

static void note_changes(dmm_context *ctx, const stack *self)
{
    if (self->mode == MODE_GREY && self->depths % 8 != 0) {
        dmm_note(ctx, "slices of fewer than 8 bits were scaled so that white is 255");
    }
    if (self->mode == MODE_GREY && self->depths > 16) {
        dmm_note(ctx, "the stack mixes 16-bit slices with shallower ones, whose values were not "
                      "scaled up to 65535");
    }
    if (self->mode == MODE_COLOR && self->depths >= 16) {
        dmm_note(ctx, "the stack has colour or transparency, so 16-bit samples were cut to 8 bits");
    }
    if (self->hidden_colors) {
        dmm_note(ctx, "wholly transparent pixels are empty, and their colours were dropped");
    }
}

static dmm_status add_model(dmm_context *ctx, stack *self, dmm_scene *scene)
{
    dmm_type type = self->depths >= 16 ? DMM_TYPE_U16 : DMM_TYPE_U8;
    if (self->options->threshold) {
        type = DMM_TYPE_U8;
    } else if (self->mode == MODE_BITS) {
        type = DMM_TYPE_BIT;
    } else if (self->mode == MODE_COLOR) {
        DMM_TRY(simplify_colors(ctx, self, &type));
    } else if (self->mode == MODE_INDEXED) {
        dmm_scene_set_palette(scene, self->palette);
    }
    note_changes(ctx, self);
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, dmm_grid_share(self->grid), &model));
    return dmm_model_set_type(ctx, model, type, self->labels.patterns, self->labels.count);
}

dmm_status dmm_png_slices_read(dmm_context *ctx, dmm_input *folder, const dmm_slice_names *names,
                               const dmm_file_options *options, dmm_scene *scene)
{
    stack self = {.folder = folder, .names = names, .options = options};
    dmm_status status = read_slices(ctx, &self);
    if (status == DMM_OK) {
        status = add_model(ctx, &self, scene);
    }
    release_voxels(&self);
    return status;
}
