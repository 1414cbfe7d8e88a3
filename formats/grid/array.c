#include "formats/grid/array.h"

#include "libdmm/base/memory.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

/* Every slice of every layer costs memory before any voxel has been read. */
#define MAX_SLICES (UINT64_C(1) << 21)

dmm_array dmm_array_of_scene(const dmm_scene *scene)
{
    const dmm_model *first = dmm_scene_model(scene, 0);
    const uint32_t *size = dmm_model_size(first);
    return (dmm_array){
        .size = {size[0], size[1], size[2]},
        .order = {0, 1, 2},
        .type = dmm_model_type(first),
        .layers = (uint32_t)dmm_scene_model_count(scene),
    };
}

dmm_status dmm_array_set_shape(dmm_context *ctx, dmm_array *array, const uint64_t size[3],
                               uint64_t layers)
{
    const uint64_t longest = DMM_MAX(size[0], DMM_MAX(size[1], size[2]));
    if (longest > DMM_MAX_SIDE ||
        dmm_multiply(dmm_multiply(size[0], size[1]), size[2]) > DMM_MAX_VOXELS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "a grid of %" PRIu64 " x %" PRIu64 " x %" PRIu64
                        " is over the limits of %" PRIu32 " a side and 2^42 voxels",
                        size[0], size[1], size[2], DMM_MAX_SIDE);
    }
    if (layers == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the array has no layers");
    }
    if (dmm_multiply(layers, DMM_MAX(longest, 32)) > MAX_SLICES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "%" PRIu64 " layers are too many at this size; the limit is %" PRIu64,
                        layers, MAX_SLICES / DMM_MAX(longest, 32));
    }
    for (int axis = 0; axis < 3; axis++) {
        array->size[axis] = (uint32_t)size[axis];
    }
    array->layers = (uint32_t)layers;
    return DMM_OK;
}

bool dmm_array_same_shape(const dmm_array *a, const dmm_array *b)
{
    return memcmp(a->size, b->size, sizeof a->size) == 0 && a->layers == b->layers;
}

bool dmm_array_is_x_fastest(const dmm_array *array)
{
    return array->order[0] == 0 && array->order[1] == 1;
}

uint64_t dmm_array_elements(const dmm_array *array)
{
    const uint64_t slice = (uint64_t)array->size[0] * array->size[1];
    return dmm_multiply(dmm_multiply(slice, array->size[2]), array->layers);
}

uint64_t dmm_array_bytes(const dmm_array *array)
{
    const uint64_t elements = dmm_array_elements(array);
    return array->packed_bits ? dmm_add(elements, 7) / 8
                              : dmm_multiply(elements, dmm_type_size(array->type));
}

/* Right for the numbers that a half holds exactly. */
static uint64_t half_pattern(double number)
{
    enum { INFINITE = 0x7c00, QUIET = 0x200, SIGN = 0x8000, FRACTION_BITS = 10, BIAS = 15 };
    const uint64_t sign = signbit(number) ? SIGN : 0;
    const double size = fabs(number);
    if (!(size < 0x1p16)) {
        return sign | INFINITE | (isnan(number) ? QUIET : 0);
    }
    const int exponent = size < 0x1p-14 ? 1 - BIAS : ilogb(size);
    /* The leading one, where there is one, carries into the exponent. */
    return sign | (((uint64_t)(exponent + BIAS - 1) << FRACTION_BITS) +
                   (uint64_t)ldexp(size, FRACTION_BITS - exponent));
}

bool dmm_number_to_pattern(dmm_type type, double number, uint64_t *pattern)
{
    if (type == DMM_TYPE_F64) {
        memcpy(pattern, &number, sizeof number);
    } else if (type == DMM_TYPE_F32 && !(isfinite(number) && fabs(number) > FLT_MAX)) {
        const float single = (float)number;
        uint32_t bits = 0;
        memcpy(&bits, &single, sizeof bits);
        *pattern = bits;
    } else if (type == DMM_TYPE_F16) {
        *pattern = half_pattern(number);
    } else if (fabs(number) < 0x1p53 && !dmm_type_is_color(type)) {
        *pattern = (uint64_t)(int64_t)number & (UINT64_MAX >> (64 - 8 * dmm_type_size(type)));
    } else {
        return false;
    }
    const double back = dmm_type_number(type, *pattern);
    return back == number || (isnan(back) && isnan(number));
}
