/* The samples as pieces of surface: strays are gone, and noise is smoothed away. */
#ifndef DMM_GEOMETRY_POINTS_CRUST_H
#define DMM_GEOMETRY_POINTS_CRUST_H

#include "libdmm/geometry/points/samples.h"

typedef struct dmm_surfel {
    dmm_vec normal; /* a unit vector; outward once the crust is oriented */
    double lift;    /* from the smoothed point to the measured one, along the normal */
    double reach;   /* the distance of its farthest neighbour, about three spacings */
    double trust;   /* in the normal, from 0 to 1 */
} dmm_surfel;

/* What to make of neighbourhoods that are thick throughout. Only the outcome can tell. */
typedef enum dmm_thickness { DMM_THICK_FROM_WALLS, DMM_THICK_FROM_NOISE } dmm_thickness;

typedef struct dmm_crust {
    dmm_samples samples;
    dmm_surfel *surfels; /* NULL where the points lie on no surface */
    double noise;        /* its standard deviation */
    double smoothness;   /* the mean share of neighbours that lie on a sample's own patch */
    double outliers;     /* in the whole cloud; an estimate where it was thinned */
} dmm_crust;

/* Works on a copy of the cloud's samples. Release the crust even after a failure. */
dmm_status dmm_crust_fit(dmm_context *ctx, const dmm_cloud *cloud, const dmm_samples *samples,
                         dmm_thickness thickness, dmm_crust *crust);
void dmm_crust_release(dmm_crust *crust);

/* The area of surface that a sample stands for. */
static inline double dmm_surfel_area(const dmm_surfel *surfel)
{
    return 0.1 * surfel->reach * surfel->reach;
}

#endif
