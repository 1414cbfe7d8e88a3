#include "libdmm/geometry/fit/knots.h"

#include "libdmm/base/context.h"

#include <math.h>

dmm_breaks dmm_breaks_even(size_t spans)
{
    dmm_breaks breaks = {.spans = spans};
    for (size_t i = 0; i <= spans; i++) {
        breaks.at[i] = (double)i / (double)spans;
    }
    return breaks;
}

dmm_breaks dmm_breaks_spread(const dmm_breaks *old, const double *weights, size_t spans)
{
    double total = 0;
    for (size_t i = 0; i < old->spans; i++) {
        total += weights[i];
    }
    dmm_breaks breaks = {.spans = spans};
    size_t span = 0;
    double passed = 0;
    for (size_t i = 1; i < spans; i++) {
        const double wanted = total * (double)i / (double)spans;
        while (span + 1 < old->spans && passed + weights[span] < wanted) {
            passed += weights[span++];
        }
        const double width = old->at[span + 1] - old->at[span];
        breaks.at[i] = old->at[span] + width * (wanted - passed) / weights[span];
    }
    breaks.at[spans] = 1;
    return breaks;
}

size_t dmm_breaks_find(const dmm_breaks *breaks, double at)
{
    size_t low = 0;
    for (size_t count = breaks->spans; count > 1; count -= count / 2) {
        low += breaks->at[low + count / 2] <= at ? count / 2 : 0;
    }
    return low;
}

/* Numbered so that control i is the blossom of knots i to i + degree - 1. */
static double knot(const dmm_knots *knots, size_t index)
{
    const double spans = (double)knots->breaks.spans;
    const double repeats = (double)dmm_knot_repeats(knots->degree);
    const double place = floor(((double)index - (double)knots->degree) / repeats) + 1;
    if (!knots->periodic) {
        return knots->breaks.at[(size_t)fmin(fmax(place, 0), spans)];
    }
    const double turns = floor(place / spans);
    return turns + knots->breaks.at[(size_t)(place - turns * spans)];
}

/* De Boor's algorithm on one control alone, with the span's start and end as its arguments. */
static double share_of(const dmm_knots *knots, size_t span, size_t point, size_t control)
{
    const size_t degree = knots->degree;
    const size_t first = span * dmm_knot_repeats(degree);
    double values[DMM_MAX_ORDER] = {0};
    values[control] = 1;
    for (size_t level = 0; level < degree; level++) {
        const double at = knots->breaks.at[level < point ? span + 1 : span];
        for (size_t i = 0; i + level < degree; i++) {
            const double low = knot(knots, first + i + level);
            const double t = (at - low) / (knot(knots, first + i + degree) - low);
            values[i] = (1 - t) * values[i] + t * values[i + 1];
        }
    }
    return values[0];
}

void dmm_knots_init(dmm_knots *knots, const dmm_breaks *breaks, size_t degree, bool periodic)
{
    const size_t repeats = dmm_knot_repeats(degree);
    knots->breaks = *breaks;
    knots->degree = degree;
    knots->periodic = periodic;
    knots->controls = breaks->spans * repeats + (periodic ? 0 : degree + 1 - repeats);
    for (size_t i = 0; i < knots->controls; i++) {
        double sum = 0;
        for (size_t k = 0; k < degree; k++) {
            sum += knot(knots, i + k);
        }
        knots->sites[i] = sum / (double)degree;
        double squares = 0;
        for (size_t k = 0; k < degree; k++) {
            squares += pow(knot(knots, i + k) - knots->sites[i], 2);
        }
        knots->spreads[i] = squares / (double)(2 * degree * (degree - 1));
    }
    for (size_t span = 0; span < breaks->spans; span++) {
        for (size_t point = 0; point <= degree; point++) {
            for (size_t k = 0; k <= degree; k++) {
                knots->shares[span][point][k] = share_of(knots, span, point, k);
            }
        }
    }
}

size_t dmm_knots_control(const dmm_knots *knots, size_t span, size_t k)
{
    size_t control = span * dmm_knot_repeats(knots->degree) + k;
    while (control >= knots->controls) {
        control -= knots->controls;
    }
    return control;
}

/* From the degree + 1 values of one degree to those of the next. */
static void raise_degree(double *values, size_t degree, double own, double previous)
{
    values[degree + 1] = previous * values[degree];
    for (size_t i = degree; i > 0; i--) {
        values[i] = own * values[i] + previous * values[i - 1];
    }
    values[0] *= own;
}

void dmm_bernstein(size_t degree, size_t derivative, double t, double *values)
{
    values[0] = 1;
    for (size_t level = 0; level < degree; level++) {
        if (level + derivative < degree) {
            raise_degree(values, level, 1 - t, t);
        } else {
            raise_degree(values, level, -(double)(level + 1), (double)(level + 1));
        }
    }
}

void dmm_knots_basis(const dmm_knots *knots, double at, dmm_basis *basis)
{
    const size_t degree = knots->degree;
    const size_t span = dmm_breaks_find(&knots->breaks, at);
    const double per_width = 1 / (knots->breaks.at[span + 1] - knots->breaks.at[span]);
    const double t = (at - knots->breaks.at[span]) * per_width;
    double values[DMM_MAX_ORDER];
    double slopes[DMM_MAX_ORDER];
    dmm_bernstein(degree, 0, t, values);
    dmm_bernstein(degree, 1, t, slopes);
    for (size_t k = 0; k <= degree; k++) {
        double value = 0;
        double slope = 0;
        for (size_t point = 0; point <= degree; point++) {
            value += knots->shares[span][point][k] * values[point];
            slope += knots->shares[span][point][k] * slopes[point];
        }
        basis->control[k] = dmm_knots_control(knots, span, k);
        basis->value[k] = value;
        basis->slope[k] = slope * per_width;
    }
}
