/* From a cloud to the solid that it encloses, and what is known about that solid. */
#ifndef DMM_GEOMETRY_POINTS_SURVEY_H
#define DMM_GEOMETRY_POINTS_SURVEY_H

#include "libdmm/geometry/points/body.h"

/* More points than this improve a volume by less than a part in a thousand. */
enum { DMM_SURVEY_SAMPLES = 50000 };

typedef struct dmm_survey_facet {
    uint32_t corner[3]; /* samples, counter-clockwise from outside */
    bool lid;           /* it spans a hole in the scan */
} dmm_survey_facet;

typedef struct dmm_survey {
    dmm_crust crust;
    dmm_survey_facet *facets; /* a closed surface */
    size_t facet_count;
    double misfit;     /* as in dmm_body; 1 where no surface was found */
    dmm_volume volume; /* in the cloud's units */
} dmm_survey;

/* From about `most` of the points. Release the survey even after a failure. */
dmm_status dmm_survey_make(dmm_context *ctx, const dmm_cloud *cloud, size_t most, uint64_t seed,
                           dmm_survey *survey);
void dmm_survey_release(dmm_survey *survey);

#endif
