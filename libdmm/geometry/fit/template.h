/* The cylinder-and-hemisphere template: a ray for each (u, v), where u counts turns around the
 * spine and v runs from 0 at the tip to 1 at the base. */
#ifndef DMM_GEOMETRY_FIT_TEMPLATE_H
#define DMM_GEOMETRY_FIT_TEMPLATE_H

#include "libdmm/geometry/fit/spine.h"

enum { DMM_TIP = 0, DMM_BASE = 1, DMM_RIM_SECTORS = 64 };

typedef struct dmm_ray {
    dmm_vec origin;
    dmm_vec direction;
} dmm_ray;

typedef struct dmm_place {
    double u;
    double v;
} dmm_place;

/* At (x, y) the shaft ends at along + tilt_x x + tilt_y y + lift. A dome has no lifts, and is
 * sheared by its tilt. */
typedef struct dmm_tube_end {
    bool closed;
    double along;
    double tilt_x;
    double tilt_y;
    size_t sectors;
    double lifts[DMM_RIM_SECTORS];
    double depth; /* of a dome, from its pole to its centre */
    double share; /* of v that a dome takes */
} dmm_tube_end;

typedef struct dmm_template {
    dmm_spine spine;
    dmm_tube_end ends[2];
    double radius;
    double length; /* of the whole range of v */
} dmm_template;

/* Finds the tip, the domes and the rims of points that lie around a spine. */
dmm_status dmm_template_init(dmm_context *ctx, const dmm_spine *spine, dmm_points points,
                             dmm_template *tube);
/* Sets where an open end lies. Points are located, with z rising toward that end. */
dmm_status dmm_template_find_rim(dmm_context *ctx, dmm_points located, double spacing,
                                 dmm_tube_end *end);

/* `flare` multiplies the part that points away from the spine. */
dmm_ray dmm_template_ray(const dmm_template *tube, dmm_place place, double flare);
/* Beside a pole, at v: a ray parallel to the pole's own. */
dmm_ray dmm_template_pole_ray(const dmm_template *tube, size_t end, dmm_place place, double flare);
/* The ray that passes through the point, or the nearest one for a point beyond a rim. */
dmm_place dmm_template_locate(const dmm_template *tube, dmm_vec point);

#endif
