#ifndef DMM_GEOMETRY_QUANTILE_H
#define DMM_GEOMETRY_QUANTILE_H

#include <stddef.h>

/* The least of the values that at least `share` of them do not exceed; 0 if there are none.
 * Reorders the values. */
double dmm_quantile(double *values, size_t count, double share);

#endif
