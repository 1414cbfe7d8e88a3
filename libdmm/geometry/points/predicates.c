/* Doubles decide unless the determinant is within their rounding error of zero. It is then far
 * below 2^127, so arithmetic modulo 2^128 gives it exactly. */
#include "libdmm/geometry/points/predicates.h"

#include <stdint.h>

/* Squares of bounds on the relative rounding errors. */
static const double triple_product_error = 2e-30;
static const double in_sphere_error = 4e-29;

typedef struct wide {
    uint64_t low;
    uint64_t high;
} wide;

static wide widen(int64_t value)
{
    return (wide){(uint64_t)value, value < 0 ? UINT64_MAX : 0};
}

/* sum + a b */
static wide add_product(wide sum, wide a, int64_t factor)
{
    const wide b = widen(factor);
    const uint64_t lows = (a.low & UINT32_MAX) * (b.low & UINT32_MAX);
    const uint64_t first = (a.low >> 32) * (b.low & UINT32_MAX) + (lows >> 32);
    const uint64_t second = (a.low & UINT32_MAX) * (b.low >> 32) + (first & UINT32_MAX);
    const uint64_t carried = (a.low >> 32) * (b.low >> 32) + (first >> 32) + (second >> 32);
    const uint64_t low = sum.low + a.low * b.low;
    return (wide){low, sum.high + carried + a.low * b.high + a.high * b.low + (low < sum.low)};
}

static int sign_of(wide value)
{
    return value.high >> 63 ? -1 : (value.high | value.low) != 0;
}

static wide exact_triple_product(dmm_vec a, dmm_vec b, dmm_vec c)
{
    wide sum = {0};
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        const int64_t minor =
            (int64_t)b.at[j] * (int64_t)c.at[k] - (int64_t)b.at[k] * (int64_t)c.at[j];
        sum = add_product(sum, widen(minor), (int64_t)a.at[i]);
    }
    return sum;
}

static int64_t exact_square(dmm_vec a)
{
    return (int64_t)a.x * (int64_t)a.x + (int64_t)a.y * (int64_t)a.y + (int64_t)a.z * (int64_t)a.z;
}

int dmm_triple_product_sign(const dmm_vec rows[3])
{
    const double product = dmm_vec_dot(rows[0], dmm_vec_cross(rows[1], rows[2]));
    const double size = dmm_vec_dot(rows[0], rows[0]) * dmm_vec_dot(rows[1], rows[1]) *
                        dmm_vec_dot(rows[2], rows[2]);
    if (product * product > triple_product_error * size) {
        return product > 0 ? 1 : -1;
    }
    return sign_of(exact_triple_product(rows[0], rows[1], rows[2]));
}

int dmm_in_sphere_sign(const dmm_vec corners[4])
{
    const dmm_vec a = corners[0];
    const dmm_vec b = corners[1];
    const dmm_vec c = corners[2];
    const dmm_vec d = corners[3];
    const double aa = dmm_vec_dot(a, a);
    const double bb = dmm_vec_dot(b, b);
    const double cc = dmm_vec_dot(c, c);
    const double dd = dmm_vec_dot(d, d);
    const dmm_vec ab = dmm_vec_cross(a, b);
    const dmm_vec cd = dmm_vec_cross(c, d);
    const double determinant = (aa * dmm_vec_dot(b, cd) - bb * dmm_vec_dot(a, cd)) +
                               (cc * dmm_vec_dot(d, ab) - dd * dmm_vec_dot(c, ab));
    if (determinant * determinant > in_sphere_error * (aa * bb) * (cc * dd) * (aa + bb + cc + dd)) {
        return determinant > 0 ? 1 : -1;
    }
    wide sum = {0};
    sum = add_product(sum, exact_triple_product(b, c, d), exact_square(a));
    sum = add_product(sum, exact_triple_product(a, c, d), -exact_square(b));
    sum = add_product(sum, exact_triple_product(d, a, b), exact_square(c));
    sum = add_product(sum, exact_triple_product(c, a, b), -exact_square(d));
    return sign_of(sum);
}
