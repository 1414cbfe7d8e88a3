/* The points of a cloud that an estimator works on. */
#ifndef DMM_GEOMETRY_POINTS_SAMPLES_H
#define DMM_GEOMETRY_POINTS_SAMPLES_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/cloud.h"
#include "libdmm/geometry/distinct.h"

/* With fewer distinct points than this, no surface can be told. */
enum { DMM_FEWEST_SAMPLES = 40 };

/* Distinct points of about unit size around the origin, near ones following each other. */
typedef struct dmm_samples {
    dmm_vec *points;
    dmm_point_tag *tags;
    size_t count;
    dmm_vec centre;
    double scale; /* the cloud's point is centre + scale * point */
    uint64_t duplicates;
    uint64_t remote; /* left out for lying thousands of times farther away than the rest */
    double share;    /* of the distinct points that were taken */
} dmm_samples;

/* Takes about `most` points or all, thinning dense parts first. Release even after a failure. */
dmm_status dmm_samples_take(dmm_context *ctx, const dmm_cloud *cloud, size_t most, uint64_t seed,
                            dmm_samples *samples);
void dmm_samples_release(dmm_samples *samples);

/* Keeps the order of the rest. */
void dmm_samples_remove(dmm_samples *samples, const bool *unwanted);

#endif
