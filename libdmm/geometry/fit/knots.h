/* A B-spline basis over [0, 1], held as one Bézier span after another. */
#ifndef DMM_GEOMETRY_FIT_KNOTS_H
#define DMM_GEOMETRY_FIT_KNOTS_H

#include <dmm/fit.h>

enum { DMM_MAX_ORDER = DMM_FIT_MAX_DEGREE + 1, DMM_MAX_SPANS = DMM_FIT_MAX_ALONG };

/* Where the spans meet: from at[0] = 0 to at[spans] = 1. */
typedef struct dmm_breaks {
    size_t spans;
    double at[DMM_MAX_SPANS + 1];
} dmm_breaks;

typedef struct dmm_knots {
    dmm_breaks breaks;
    size_t degree;
    bool periodic;
    size_t controls;
    double sites[DMM_MAX_SPANS + DMM_MAX_ORDER]; /* the parameter that each control stands for */
    /* A curve with second derivative c has its control at its value there, minus spread times c. */
    double spreads[DMM_MAX_SPANS + DMM_MAX_ORDER];
    /* [span][Bézier point][k]: the share of the span's k-th control in that Bézier point. */
    double shares[DMM_MAX_SPANS][DMM_MAX_ORDER][DMM_MAX_ORDER];
} dmm_knots;

/* The basis functions that are not zero at one parameter. */
typedef struct dmm_basis {
    size_t control[DMM_MAX_ORDER];
    double value[DMM_MAX_ORDER];
    double slope[DMM_MAX_ORDER];
} dmm_basis;

/* How often each knot is repeated, which is the number of controls that a span adds. Joins are C1
 * up to degree 3, and at least C2 above it. */
static inline size_t dmm_knot_repeats(size_t degree)
{
    return (degree + 1) / 2;
}

dmm_breaks dmm_breaks_even(size_t spans);
/* `spans` new spans, of which each old span holds a share in proportion to its weight. */
dmm_breaks dmm_breaks_spread(const dmm_breaks *old, const double *weights, size_t spans);
size_t dmm_breaks_find(const dmm_breaks *breaks, double at);

/* spans * dmm_knot_repeats(degree) must not exceed DMM_MAX_SPANS. */
void dmm_knots_init(dmm_knots *knots, const dmm_breaks *breaks, size_t degree, bool periodic);
/* The k-th of the degree + 1 controls that shape a span. */
size_t dmm_knots_control(const dmm_knots *knots, size_t span, size_t k);
void dmm_knots_basis(const dmm_knots *knots, double at, dmm_basis *basis);

/* The degree + 1 Bernstein polynomials at t, or their derivatives of some order. */
void dmm_bernstein(size_t degree, size_t derivative, double t, double *values);

#endif
