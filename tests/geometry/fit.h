/* Tubes whose shape and volume are known exactly, for the tests of the limb fit. */
#ifndef DMM_TESTS_GEOMETRY_FIT_H
#define DMM_TESTS_GEOMETRY_FIT_H

#include "tests/support/shapes.h"
#include "tests/support/support.h"

enum { POINTS = 3000 };

/* A shaft of radius 1 from z = 0 to length, with a half sphere below it. */
typedef struct tube {
    const char *name;
    double length;
    double bend;     /* radians, spread over the shaft */
    double slant;    /* of the rim */
    double ragged;   /* the height of waves in the rim */
    double swelling; /* of the radius, from 0 at the rim to its full share at the tip */
    double hole;     /* the radius of one in the middle of a straight shaft */
    double noise;
    size_t outliers;
    uint32_t open_ends;
} tube;

typedef struct pose {
    dmm_vec axes[3];
    dmm_vec origin;
} pose;

extern const pose upright;
extern const tube stump;

double volume_of(const tube *shape);
dmm_vec random_vector(dmm_random *random);
pose random_pose(uint64_t seed, double scale);
dmm_vec placed(const pose *where, dmm_vec point);

dmm_fit *fit_tube(const tube *shape, const pose *where, dmm_fit_options options);
dmm_fit_report report_of(const dmm_fit *fit);
/* The report of an upright tube's fit. */
dmm_fit_report outcome(const tube *shape, dmm_fit_options options);

TCase *surface_cases(void);
TCase *report_cases(void);
TCase *misfit_cases(void);

#endif
