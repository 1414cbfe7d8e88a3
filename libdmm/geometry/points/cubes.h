/* The volume estimator of Covre et al., which explodes the faces of small cubes. */
#ifndef DMM_GEOMETRY_POINTS_CUBES_H
#define DMM_GEOMETRY_POINTS_CUBES_H

#include "libdmm/geometry/points/samples.h"

#define DMM_DEFAULT_CUBES 42875
#define DMM_MOST_CUBES (UINT64_C(1) << 30)

/* Tests about `cubes` places, and gives the volume in the cloud's units. */
dmm_status dmm_cubes_volume(dmm_context *ctx, const dmm_samples *samples, uint64_t cubes,
                            uint64_t seed, double *volume);

/* What one exploded face says of its cube. */
typedef enum dmm_judgement { DMM_OUTSIDE = -1, DMM_DISCARDED = 0, DMM_INSIDE = 1 } dmm_judgement;

/* A point in the way of a face. */
typedef struct dmm_intercept {
    double along;
    double aside; /* from the face's centre, by the larger of the two coordinates */
} dmm_intercept;

enum { DMM_MOST_INTERCEPTED = 3 };

/* From the points that a face of this edge meets, or just the four nearest to its centre, nearest
 * first. `gap` parts clusters. */
dmm_judgement dmm_cubes_judge(const dmm_intercept *points, size_t count, double edge, double gap);

#endif
