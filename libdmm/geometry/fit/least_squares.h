/* Weighted linear least squares whose equations each touch only nearby unknowns. */
#ifndef DMM_GEOMETRY_FIT_LEAST_SQUARES_H
#define DMM_GEOMETRY_FIT_LEAST_SQUARES_H

#include "libdmm/base/context.h"

enum { DMM_MAX_TERMS = 72 };

/* The left side of one equation. Set count to zero to start it. */
typedef struct dmm_terms {
    size_t count;
    size_t unknown[DMM_MAX_TERMS]; /* rising */
    double factor[DMM_MAX_TERMS];
} dmm_terms;

typedef struct dmm_least_squares {
    size_t count;
    size_t band;
    double *matrix;   /* the lower band of the normal equations */
    size_t *first;    /* each row's first column in use */
    double *solution; /* their right side, until solved */
} dmm_least_squares;

void dmm_terms_add(dmm_terms *terms, size_t unknown, double factor);

/* No equation may hold two unknowns that are more than `band` apart. */
dmm_status dmm_least_squares_init(dmm_context *ctx, size_t count, size_t band,
                                  dmm_least_squares *system);
void dmm_least_squares_release(dmm_least_squares *system);
void dmm_least_squares_add(dmm_least_squares *system, const dmm_terms *terms, double target,
                           double weight);
/* Once only. An unknown that the equations leave undetermined comes out as zero. */
void dmm_least_squares_solve(dmm_least_squares *system);

#endif
