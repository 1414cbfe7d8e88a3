/* Element types, and what a voxel's value stands for. */
#include "libdmm/base/memory.h"
#include "libdmm/model/scene.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    size_t size;
} types[] = {
    [DMM_TYPE_U8] = {"u8", 1},   [DMM_TYPE_BIT] = {"bit", 1},   [DMM_TYPE_I8] = {"i8", 1},
    [DMM_TYPE_U16] = {"u16", 2}, [DMM_TYPE_I16] = {"i16", 2},   [DMM_TYPE_U32] = {"u32", 4},
    [DMM_TYPE_I32] = {"i32", 4}, [DMM_TYPE_U64] = {"u64", 8},   [DMM_TYPE_I64] = {"i64", 8},
    [DMM_TYPE_F16] = {"f16", 2}, [DMM_TYPE_F32] = {"f32", 4},   [DMM_TYPE_F64] = {"f64", 8},
    [DMM_TYPE_RGB] = {"rgb", 3}, [DMM_TYPE_RGBA] = {"rgba", 4},
};

const char *dmm_type_name(dmm_type type)
{
    return (size_t)type < DMM_COUNT_OF(types) ? types[type].name : NULL;
}

size_t dmm_type_size(dmm_type type)
{
    return (size_t)type < DMM_COUNT_OF(types) ? types[type].size : 0;
}

static uint64_t highest_pattern(dmm_type type)
{
    return type == DMM_TYPE_BIT ? 1 : UINT64_MAX >> (64 - 8 * types[type].size);
}

dmm_status dmm_model_set_type(dmm_context *ctx, dmm_model *model, dmm_type type,
                              const uint64_t *labels, size_t label_count)
{
    if (!dmm_type_name(type) || label_count > UINT16_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "an unknown element type, or over 65535 labels");
    }
    for (size_t i = 0; i < label_count; i++) {
        if (labels[i] > highest_pattern(type)) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "label %zu does not fit the type %s", i + 1,
                            dmm_type_name(type));
        }
    }
    uint64_t *copy = label_count ? dmm_duplicate(ctx, labels, label_count * sizeof *labels) : NULL;
    if (label_count && !copy) {
        return dmm_failure(ctx);
    }
    free(model->labels);
    model->type = type;
    model->labels = copy;
    model->label_count = label_count;
    return DMM_OK;
}

dmm_type dmm_model_type(const dmm_model *model)
{
    return model->type;
}

const uint64_t *dmm_model_labels(const dmm_model *model, size_t *count)
{
    if (count) {
        *count = model->label_count;
    }
    return model->labels;
}

uint16_t dmm_model_value_limit(const dmm_model *model)
{
    if (model->label_count) {
        return (uint16_t)model->label_count;
    }
    return (uint16_t)DMM_MIN(highest_pattern(model->type), UINT16_MAX);
}

uint64_t dmm_model_pattern(const dmm_model *model, uint16_t value)
{
    return value && value <= model->label_count ? model->labels[value - 1] : value;
}

static double half_float(uint64_t pattern)
{
    const int exponent = (int)(pattern >> 10) & 31;
    const double fraction = (double)(pattern & 1023);
    double magnitude = ldexp(fraction + 1024, exponent - 25);
    if (exponent == 0) {
        magnitude = ldexp(fraction, -24);
    } else if (exponent == 31) {
        magnitude = fraction == 0 ? (double)INFINITY : (double)NAN;
    }
    return pattern & 0x8000 ? -magnitude : magnitude;
}

double dmm_type_number(dmm_type type, uint64_t pattern)
{
    const union {
        uint32_t bits;
        float number;
    } single = {.bits = (uint32_t)pattern};
    const union {
        uint64_t bits;
        double number;
    } wide = {.bits = pattern};
    switch (type) {
    case DMM_TYPE_I8:
        return (int8_t)pattern;
    case DMM_TYPE_I16:
        return (int16_t)pattern;
    case DMM_TYPE_I32:
        return (int32_t)pattern;
    case DMM_TYPE_I64:
        return (double)(int64_t)pattern;
    case DMM_TYPE_F16:
        return half_float(pattern);
    case DMM_TYPE_F32:
        return single.number;
    case DMM_TYPE_F64:
        return wide.number;
    default:
        return (double)pattern;
    }
}

double dmm_model_number(const dmm_model *model, uint16_t value)
{
    return dmm_type_number(model->type, dmm_model_pattern(model, value));
}
