/* A B-spline surface, closed around the tube, whose control points slide on the template's rays.
 * Being one spline, it is smooth across every join and the seam whatever the control points are. */
#ifndef DMM_GEOMETRY_FIT_NET_H
#define DMM_GEOMETRY_FIT_NET_H

#include "libdmm/geometry/fit/knots.h"
#include "libdmm/geometry/fit/template.h"

typedef struct dmm_net_layout {
    size_t degree;
    dmm_breaks around;
    dmm_breaks along;
} dmm_net_layout;

typedef struct dmm_net {
    dmm_template tube;
    dmm_knots around;
    dmm_knots along;
    bool folded;
    /* One a control, in rows around the tube. */
    dmm_ray *rays;
    dmm_vec *controls;
} dmm_net;

/* Where the template's ray through a point meets the surface. */
typedef struct dmm_foot {
    dmm_vec ray; /* of unit length */
    dmm_place place;
    dmm_vec normal;
    double distance; /* from the point to the surface */
} dmm_foot;

typedef struct dmm_net_point {
    dmm_vec position;
    dmm_vec by_u;
    dmm_vec by_v;
} dmm_net_point;

/* The controls are unset until the net is solved. */
dmm_status dmm_net_new(dmm_context *ctx, const dmm_template *tube, const dmm_net_layout *layout,
                       dmm_net **net);
void dmm_net_free(dmm_net *net);

/* Whether a row of controls is a pole or the ring beside it, and then of which end. */
bool dmm_net_row_at_pole(const dmm_net *net, size_t row, size_t *end);

/* How far outside a circle its control in this column lies, as a factor. With the rays lengthened
 * by it, equal distances along them give a round section however uneven the knots are. */
static inline double dmm_net_flare(const dmm_net *net, size_t column)
{
    return 1 + 4 * M_PI * M_PI * net->around.spreads[column];
}

dmm_net_point dmm_net_evaluate(const dmm_net *net, dmm_place place);
/* Moves the foot onto this surface. Its distance is only estimated, from the tangent plane. */
void dmm_net_follow_ray(const dmm_net *net, dmm_vec point, dmm_foot *foot);
/* To the nearest point that lies downhill from `start`. */
double dmm_net_distance(const dmm_net *net, dmm_vec point, dmm_place start);
/* Whether the surface anywhere turns its back on its rays. */
bool dmm_net_folds(const dmm_net *net);

/* Feet on the template, for a first solution. */
void dmm_net_first_feet(const dmm_template *tube, dmm_points points, dmm_foot *feet);
/* Fits the controls to the points, starting from their feet on an earlier surface, and leaves
 * their feet on this one. */
dmm_status dmm_net_solve(dmm_context *ctx, dmm_net *net, dmm_points points, dmm_foot *feet,
                         int passes);

#endif
