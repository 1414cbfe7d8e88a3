/* Every short form is tried by the encoder and used only where it gives back the same bits. */
#include "libdmm/codec/description/placement.h"

#include "libdmm/base/bits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PLACES = 12, DECIMAL_BITS = 40, FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };
enum { ON_DIAGONAL, OFF_DIAGONAL, IN_ORIGIN };

static uint64_t bits_of(double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static double number_of(uint64_t bits)
{
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static bool same_bits(double a, double b)
{
    return bits_of(a) == bits_of(b);
}

/* digits / 10^places / divisor - shift */
typedef struct decimal {
    int64_t digits;
    uint64_t places;
    bool adjusted; /* whether divisor and shift apply */
} decimal;

typedef struct adjustment {
    double divisor;
    double shift;
} adjustment;

static double power_of_ten(uint64_t places)
{
    double power = 1;
    while (places-- > 0) {
        power *= 10;
    }
    return power;
}

static double decimal_value(decimal form, adjustment by)
{
    const double plain = (double)form.digits / power_of_ten(form.places);
    return form.adjusted ? plain / by.divisor - by.shift : plain;
}

static bool find_decimal(double number, adjustment by, decimal *form)
{
    for (form->places = 0; form->places <= MOST_PLACES; form->places++) {
        for (int adjusted = 0; adjusted < 2; adjusted++) {
            const double plain = adjusted ? (number + by.shift) * by.divisor : number;
            const double digits = round(plain * power_of_ten(form->places));
            if (fabs(digits) < (double)(UINT64_C(1) << DECIMAL_BITS)) {
                *form = (decimal){(int64_t)digits, form->places, adjusted};
                if (same_bits(decimal_value(*form, by), number)) {
                    return true;
                }
            }
        }
    }
    return false;
}

/* The fraction's bits up to its last 1. */
static unsigned fraction_length(uint64_t bits)
{
    return FRACTION_BITS - dmm_lowest_bit(bits | UINT64_C(1) << FRACTION_BITS);
}

static double code_binary(dmm_coder *coder, dmm_placement_model *model, double number)
{
    const uint64_t bits = bits_of(number);
    const uint64_t sign = dmm_code_bit(coder, &model->negative, bits >> 63);
    const int64_t exponent = dmm_code_signed(
        coder, &model->exponent, (int64_t)(bits >> FRACTION_BITS & 2047) - EXPONENT_BIAS);
    coder->damaged |= exponent < -EXPONENT_BIAS || exponent > EXPONENT_BIAS + 1;
    const unsigned length =
        (unsigned)dmm_code_below(coder, FRACTION_BITS + 1, fraction_length(bits));
    const unsigned unused = FRACTION_BITS - length;
    const uint64_t fraction = dmm_code_raw(coder, length, bits >> unused) << unused;
    return number_of(sign << 63 | (((uint64_t)exponent + EXPONENT_BIAS) & 2047) << FRACTION_BITS |
                     fraction);
}

static double code_decimal(dmm_coder *coder, dmm_placement_model *model, decimal form,
                           adjustment by)
{
    form.adjusted = dmm_code_bit(coder, &model->adjusted, form.adjusted);
    form.places = dmm_code_below(coder, MOST_PLACES + 1, form.places);
    const bool negative = dmm_code_bit(coder, &model->negative, form.digits < 0);
    const uint64_t magnitude = (uint64_t)llabs(form.digits);
    const unsigned length =
        (unsigned)dmm_code_below(coder, DECIMAL_BITS + 1, dmm_bit_length(magnitude));
    const uint64_t digits =
        length ? UINT64_C(1) << (length - 1) | dmm_code_raw(coder, length - 1, magnitude) : 0;
    form.digits = negative ? -(int64_t)digits : (int64_t)digits;
    return decimal_value(form, by);
}

static double code_number(dmm_coder *coder, dmm_placement_model *model, int kind, double previous,
                          adjustment by, double number)
{
    if (dmm_code_bit(coder, &model->same[kind], same_bits(number, previous))) {
        return previous;
    }
    if (dmm_code_bit(coder, &model->repeats[kind], same_bits(fabs(number), fabs(model->last)))) {
        const bool negative = dmm_code_bit(coder, &model->negative, signbit(number) != 0);
        return copysign(model->last, negative ? -1 : 1);
    }
    decimal form = {0};
    const bool shorter =
        dmm_encoding(coder) && find_decimal(number, by, &form) &&
        dmm_bit_length((uint64_t)llabs(form.digits)) <= fraction_length(bits_of(number)) + 3;
    model->last = dmm_code_bit(coder, &model->decimal, shorter)
                      ? code_decimal(coder, model, form, by)
                      : code_binary(coder, model, number);
    return model->last;
}

/* Models that share a lattice, such as a city's buildings, stand a whole number of voxels from 0.
 */
static bool code_steps(dmm_coder *coder, dmm_placement_model *model, int axis, double step,
                       double *origin)
{
    const double ratio = dmm_encoding(coder) && step != 0 ? round(*origin / step) : 0;
    const bool whole = fabs(ratio) < (double)(UINT64_C(1) << DECIMAL_BITS) &&
                       same_bits((double)(int64_t)ratio * step, *origin);
    if (!dmm_code_bit(coder, &model->stepped, whole)) {
        return false;
    }
    const uint64_t before = (uint64_t)model->previous_steps[axis];
    const int64_t change =
        dmm_code_signed(coder, &model->steps, (int64_t)((uint64_t)(int64_t)ratio - before));
    model->previous_steps[axis] = (int64_t)(before + (uint64_t)change);
    *origin = (double)model->previous_steps[axis] * step;
    return true;
}

void dmm_code_placement(dmm_coder *coder, dmm_placement_model *model, const uint32_t size[3],
                        dmm_placement *placement)
{
    for (int row = 0; row < 3; row++) {
        /* Some formats give the side of the whole box, so a voxel's is that divided. */
        const adjustment by = {.divisor = DMM_MAX(size[row], 1)};
        for (int column = 0; column < 3; column++) {
            double *number = &placement->axes[row][column];
            *number = code_number(coder, model, row == column ? ON_DIAGONAL : OFF_DIAGONAL,
                                  model->previous.axes[row][column], by, *number);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        /* Others give the centre of the first voxel, half a step from its corner. */
        const double step =
            placement->axes[0][axis] + placement->axes[1][axis] + placement->axes[2][axis];
        const double usable = isfinite(step) ? step : 0;
        double *number = &placement->origin[axis];
        if (!code_steps(coder, model, axis, usable, number)) {
            *number = code_number(coder, model, IN_ORIGIN, model->previous.origin[axis],
                                  (adjustment){1, usable / 2}, *number);
        }
    }
    model->previous = *placement;
}
