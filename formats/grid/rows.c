#include "formats/grid/rows.h"

#include <float.h>
#include <math.h>

static double nearest_half(double number)
{
    enum { FRACTION_BITS = 10, LEAST_EXPONENT = -14 };
    const int exponent = DMM_MAX(ilogb(number), LEAST_EXPONENT) - FRACTION_BITS;
    return ldexp(rint(ldexp(number, -exponent)), exponent);
}

dmm_threshold dmm_threshold_for(dmm_type type, double level, double slope, double intercept)
{
    double rounded = level;
    if (slope == 1 && intercept == 0 && level != 0 && fabs(level) <= FLT_MAX) {
        if (type == DMM_TYPE_F32) {
            rounded = (float)level;
        } else if (type == DMM_TYPE_F16) {
            rounded = nearest_half(level);
        }
    }
    /* However small a positive level is, empty voxels do not reach it. */
    return (dmm_threshold){rounded != 0 ? rounded : level, slope, intercept};
}

bool dmm_row_needs_labels(const dmm_row_decoder *decoder)
{
    return !decoder->threshold && dmm_type_size(decoder->type) > sizeof(uint16_t);
}

/* How many leading bytes a and b have in common. */
static size_t common_length(const uint8_t *a, const uint8_t *b, size_t size)
{
    enum { WORD = sizeof(uint64_t), BLOCK = 4 * WORD };
    size_t at = 0;
    while (at + WORD <= size) {
        const uint64_t difference = dmm_load_le(a + at, WORD) ^ dmm_load_le(b + at, WORD);
        if (difference != 0) {
            return at + (size_t)__builtin_ctzll(difference) / 8;
        }
        at += WORD;
        for (; at + BLOCK <= size; at += BLOCK) {
            uint64_t any = 0;
            for (size_t i = at; i < at + BLOCK; i += WORD) {
                any |= dmm_load_le(a + i, WORD) ^ dmm_load_le(b + i, WORD);
            }
            if (any != 0) {
                break;
            }
        }
    }
    while (at < size && a[at] == b[at]) {
        at++;
    }
    return at;
}

/* Inlined for each width, so that loads and divisions are by a constant. */
__attribute__((always_inline)) static inline dmm_status
find_runs(dmm_context *ctx, const dmm_row_decoder *decoder, const uint8_t *elements, size_t width,
          uint32_t length, dmm_labels *labels, size_t *run_count)
{
    const uint64_t negative_zero =
        dmm_type_is_float(decoder->type) ? UINT64_C(1) << (8 * width - 1) : 0;
    const dmm_box *region = decoder->region;
    length = region ? DMM_MIN(length, region->max[0]) : length;
    size_t count = 0;
    for (uint32_t x = region ? region->min[0] : 0; x < length;) {
        const uint8_t *first = elements + x * width;
        const size_t repeats =
            common_length(first, first + width, (length - x - 1) * width) / width;
        const uint32_t end = x + 1 + (uint32_t)repeats;
        const uint64_t pattern = dmm_load_element(first, width, decoder->big_endian);
        uint16_t value = (uint16_t)pattern;
        if (decoder->threshold) {
            value =
                dmm_threshold_reached(decoder->threshold, dmm_type_number(decoder->type, pattern));
        } else if (pattern != 0 && pattern == negative_zero) {
            value = 0;
            if (!atomic_load(decoder->met_negative_zero)) {
                atomic_store(decoder->met_negative_zero, true);
            }
        } else if (width > sizeof value && pattern != 0) {
            DMM_TRY(dmm_labels_find(ctx, labels, pattern, &value));
        }
        if (value != 0) {
            decoder->runs[count++] = (dmm_run){x, end, value};
        }
        x = end;
    }
    *run_count = count;
    return DMM_OK;
}

dmm_status dmm_row_decode(dmm_context *ctx, const dmm_row_decoder *decoder, const uint8_t *elements,
                          dmm_labels *labels, dmm_grid *grid, uint32_t y, uint32_t z)
{
    const dmm_box *region = decoder->region;
    if (region &&
        (y < region->min[1] || y >= region->max[1] || z < region->min[2] || z >= region->max[2])) {
        return DMM_OK;
    }
    const uint32_t length = dmm_grid_size(grid)[0];
    size_t count = 0;
    switch (dmm_type_size(decoder->type)) {
    case 1:
        if (!decoder->threshold) {
            return dmm_grid_set_row_bytes(ctx, grid, y, z, elements);
        }
        DMM_TRY(find_runs(ctx, decoder, elements, 1, length, labels, &count));
        break;
    case 2:
        DMM_TRY(find_runs(ctx, decoder, elements, 2, length, labels, &count));
        break;
    case 3:
        DMM_TRY(find_runs(ctx, decoder, elements, 3, length, labels, &count));
        break;
    case 4:
        DMM_TRY(find_runs(ctx, decoder, elements, 4, length, labels, &count));
        break;
    default:
        DMM_TRY(find_runs(ctx, decoder, elements, 8, length, labels, &count));
    }
    return count ? dmm_grid_set_runs(ctx, grid, y, z, decoder->runs, count) : DMM_OK;
}

dmm_status dmm_row_describe(dmm_context *ctx, const dmm_row_decoder *decoder,
                            const dmm_labels *labels, dmm_model *model)
{
    dmm_type type = decoder->type;
    if (type == DMM_TYPE_BIT ? dmm_grid_max_value(dmm_model_grid(model)) > 1
                             : decoder->threshold != NULL) {
        type = DMM_TYPE_U8;
    }
    return dmm_model_set_type(ctx, model, type, labels->count ? labels->patterns : NULL,
                              labels->count);
}
