/* How a dense array lies in a file, and its elements. */
#ifndef DMM_FORMATS_GRID_ARRAY_H
#define DMM_FORMATS_GRID_ARRAY_H

#include "libdmm/base/cursor.h"

#include <dmm/scene.h>

typedef struct dmm_array {
    uint32_t size[3];
    uint8_t order[3]; /* the axes, fastest first */
    dmm_type type;
    bool big_endian;
    bool packed_bits; /* DMM_TYPE_BIT at eight a byte; the high bit is first if big_endian */
    uint32_t layers;  /* volumes of that size, which become a model each */
    bool interleaved; /* the layer changes fastest rather than slowest */
} dmm_array;

/* A layer for each model, of the first one's size and type; little-endian, x fastest. */
dmm_array dmm_array_of_scene(const dmm_scene *scene);
/* Sets the sides and the number of layers that a header claims, if they are within the limits. */
dmm_status dmm_array_set_shape(dmm_context *ctx, dmm_array *array, const uint64_t size[3],
                               uint64_t layers);
bool dmm_array_same_shape(const dmm_array *a, const dmm_array *b);
bool dmm_array_is_x_fastest(const dmm_array *array);
uint64_t dmm_array_elements(const dmm_array *array);
uint64_t dmm_array_bytes(const dmm_array *array);

/* Whether the type has a pattern for exactly that number. */
bool dmm_number_to_pattern(dmm_type type, double number, uint64_t *pattern);

static inline bool dmm_type_is_float(dmm_type type)
{
    return type == DMM_TYPE_F16 || type == DMM_TYPE_F32 || type == DMM_TYPE_F64;
}

static inline bool dmm_type_is_signed(dmm_type type)
{
    return type == DMM_TYPE_I8 || type == DMM_TYPE_I16 || type == DMM_TYPE_I32 ||
           type == DMM_TYPE_I64;
}

static inline bool dmm_type_is_color(dmm_type type)
{
    return type == DMM_TYPE_RGB || type == DMM_TYPE_RGBA;
}

/* For formats without bits and half floats: the nearest type that holds all the values. */
static inline dmm_type dmm_type_widened(dmm_type type)
{
    if (type == DMM_TYPE_BIT) {
        return DMM_TYPE_U8;
    }
    return type == DMM_TYPE_F16 ? DMM_TYPE_F32 : type;
}

/* Whether elements have a byte order. Colours are always red first. */
static inline bool dmm_type_has_byte_order(dmm_type type)
{
    return dmm_type_size(type) > 1 && !dmm_type_is_color(type);
}

static inline uint64_t dmm_load_element(const uint8_t *bytes, size_t width, bool big_endian)
{
    return big_endian ? dmm_load_be(bytes, width) : dmm_load_le(bytes, width);
}

static inline void dmm_store_element(uint8_t *bytes, uint64_t pattern, size_t width,
                                     bool big_endian)
{
    for (size_t i = 0; i < width; i++) {
        bytes[big_endian ? width - 1 - i : i] = (uint8_t)(pattern >> (8 * i));
    }
}

#endif
