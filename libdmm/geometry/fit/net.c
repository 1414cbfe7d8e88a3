#include "libdmm/geometry/fit/net.h"

#include "libdmm/base/memory.h"

bool dmm_net_row_at_pole(const dmm_net *net, size_t row, size_t *end)
{
    *end = row < 2 && net->tube.ends[DMM_TIP].closed ? DMM_TIP : DMM_BASE;
    return *end == DMM_TIP || (row + 2 >= net->along.controls && net->tube.ends[DMM_BASE].closed);
}

static void lay_rays(dmm_net *net)
{
    dmm_ray *ray = net->rays;
    for (size_t row = 0; row < net->along.controls; row++) {
        size_t end = 0;
        const bool at_pole = dmm_net_row_at_pole(net, row, &end);
        for (size_t column = 0; column < net->around.controls; column++) {
            const dmm_place site = {net->around.sites[column], net->along.sites[row]};
            const double flare = dmm_net_flare(net, column);
            *ray++ = at_pole ? dmm_template_pole_ray(&net->tube, end, site, flare)
                             : dmm_template_ray(&net->tube, site, flare);
        }
    }
}

dmm_status dmm_net_new(dmm_context *ctx, const dmm_template *tube, const dmm_net_layout *layout,
                       dmm_net **net)
{
    *net = NULL;
    dmm_net *made = dmm_alloc(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    made->tube = *tube;
    made->folded = false;
    dmm_knots_init(&made->around, &layout->around, layout->degree, true);
    dmm_knots_init(&made->along, &layout->along, layout->degree, false);
    const size_t count = made->around.controls * made->along.controls;
    made->rays = dmm_alloc(ctx, count, sizeof(dmm_ray));
    made->controls = dmm_alloc(ctx, count, sizeof(dmm_vec));
    if (!made->rays || !made->controls) {
        dmm_net_free(made);
        return dmm_failure(ctx);
    }
    lay_rays(made);
    *net = made;
    return DMM_OK;
}

void dmm_net_free(dmm_net *net)
{
    if (net) {
        free(net->rays);
        free(net->controls);
        free(net);
    }
}

static dmm_net_point combine(const dmm_net *net, const dmm_basis *u, const dmm_basis *v)
{
    const size_t degree = net->around.degree;
    dmm_net_point result = {0};
    for (size_t j = 0; j <= degree; j++) {
        const dmm_vec *row = net->controls + v->control[j] * net->around.controls;
        dmm_vec position = dmm_vec_of(0, 0, 0);
        dmm_vec by_u = position;
        for (size_t i = 0; i <= degree; i++) {
            position = dmm_vec_step(position, row[u->control[i]], u->value[i]);
            by_u = dmm_vec_step(by_u, row[u->control[i]], u->slope[i]);
        }
        result.position = dmm_vec_step(result.position, position, v->value[j]);
        result.by_u = dmm_vec_step(result.by_u, by_u, v->value[j]);
        result.by_v = dmm_vec_step(result.by_v, position, v->slope[j]);
    }
    return result;
}

dmm_net_point dmm_net_evaluate(const dmm_net *net, dmm_place place)
{
    dmm_basis u;
    dmm_basis v;
    dmm_knots_basis(&net->around, place.u, &u);
    dmm_knots_basis(&net->along, place.v, &v);
    return combine(net, &u, &v);
}

/* Wraps around the seam, passes over a pole and stops at a rim. It never rests on a pole, where
 * there is no direction of u. */
static dmm_place onto_surface(const dmm_net *net, dmm_place place)
{
    const double margin = 1e-6;
    const bool tip_closed = net->tube.ends[DMM_TIP].closed;
    const bool base_closed = net->tube.ends[DMM_BASE].closed;
    if ((place.v < 0 && tip_closed) || (place.v > 1 && base_closed)) {
        place = (dmm_place){place.u + 0.5, place.v < 0 ? -place.v : 2 - place.v};
    }
    const double lowest = tip_closed ? margin : 0;
    const double highest = base_closed ? 1 - margin : 1;
    place.v = place.v > lowest ? DMM_MIN(place.v, highest) : lowest;
    place.u -= floor(place.u);
    return place;
}

/* A point of the surface as seen along a line of sight, which may be zero. */
typedef struct sighting {
    dmm_place place;
    dmm_net_point actual;
    dmm_vec offset; /* these three lack their parts along the line */
    dmm_vec by_u;
    dmm_vec by_v;
    double miss; /* the offset squared */
} sighting;

static dmm_vec across(dmm_vec vector, dmm_vec sight)
{
    return dmm_vec_step(vector, sight, -dmm_vec_dot(vector, sight));
}

static sighting look(const dmm_net *net, dmm_place place, dmm_vec point, dmm_vec sight)
{
    sighting seen = {.place = onto_surface(net, place)};
    seen.actual = dmm_net_evaluate(net, seen.place);
    seen.offset = across(dmm_vec_sub(point, seen.actual.position), sight);
    seen.by_u = across(seen.actual.by_u, sight);
    seen.by_v = across(seen.actual.by_v, sight);
    seen.miss = dmm_vec_dot(seen.offset, seen.offset);
    return seen;
}

/* The step to the point's foot on the tangent plane, or along a rim that stands in its way. */
static dmm_place tangent_step(const sighting *here)
{
    const double e = dmm_vec_dot(here->by_u, here->by_u);
    const double f = dmm_vec_dot(here->by_u, here->by_v);
    const double g = dmm_vec_dot(here->by_v, here->by_v);
    const double pull_u = dmm_vec_dot(here->offset, here->by_u);
    const double pull_v = dmm_vec_dot(here->offset, here->by_v);
    const double determinant = e * g - f * f;
    if (!(determinant > 0)) {
        return (dmm_place){0, 0};
    }
    dmm_place step = {(g * pull_u - f * pull_v) / determinant,
                      (e * pull_v - f * pull_u) / determinant};
    if ((here->place.v == 0 && step.v < 0) || (here->place.v == 1 && step.v > 0)) {
        step = (dmm_place){pull_u / e, 0};
    }
    step.u = DMM_MIN(DMM_MAX(step.u, -0.2), 0.2);
    return step;
}

/* Gauss-Newton steps, shortened where they overshoot, until they are smaller than `enough`. */
static sighting descend(const dmm_net *net, dmm_place start, dmm_vec point, dmm_vec sight,
                        double enough)
{
    enum { MAX_EVALUATIONS = 16 };
    sighting here = look(net, start, point, sight);
    dmm_place step = tangent_step(&here);
    for (int i = 0; i < MAX_EVALUATIONS; i++) {
        const dmm_vec move = dmm_vec_step(dmm_vec_scale(here.by_u, step.u), here.by_v, step.v);
        if (!(dmm_vec_dot(move, move) > 1e-3 * here.miss + enough * enough)) {
            break;
        }
        const dmm_place next = {here.place.u + step.u, here.place.v + step.v};
        const sighting there = look(net, next, point, sight);
        if (there.miss < here.miss) {
            here = there;
            step = tangent_step(&here);
        } else {
            step = (dmm_place){step.u * 0.4, step.v * 0.4};
        }
    }
    return here;
}

void dmm_net_follow_ray(const dmm_net *net, dmm_vec point, dmm_foot *foot)
{
    const sighting hit = descend(net, foot->place, point, foot->ray, 1e-3 * net->tube.radius);
    foot->place = hit.place;
    foot->normal = dmm_vec_unit(dmm_vec_cross(hit.actual.by_u, hit.actual.by_v));
    foot->distance = fabs(dmm_vec_dot(dmm_vec_sub(point, hit.actual.position), foot->normal));
}

double dmm_net_distance(const dmm_net *net, dmm_vec point, dmm_place start)
{
    return sqrt(descend(net, start, point, dmm_vec_of(0, 0, 0), 1e-7 * net->tube.radius).miss);
}

static bool faces_its_ray(const dmm_net *net, const dmm_basis *u, const dmm_basis *v)
{
    const dmm_net_point point = combine(net, u, v);
    dmm_vec ray = point.position;
    for (size_t j = 0; j <= net->along.degree; j++) {
        const dmm_ray *row = net->rays + v->control[j] * net->around.controls;
        for (size_t i = 0; i <= net->around.degree; i++) {
            ray = dmm_vec_step(ray, row[u->control[i]].origin, -u->value[i] * v->value[j]);
        }
    }
    return dmm_vec_dot(dmm_vec_cross(point.by_u, point.by_v), ray) > 0;
}

static dmm_basis basis_within(const dmm_knots *knots, size_t sample, size_t per_span)
{
    const double *start = &knots->breaks.at[sample / per_span];
    const double t = ((double)(sample % per_span) + 0.02) / ((double)per_span - 0.96);
    dmm_basis basis;
    dmm_knots_basis(knots, start[0] + t * (start[1] - start[0]), &basis);
    return basis;
}

bool dmm_net_folds(const dmm_net *net)
{
    const size_t per_span = 2 * net->around.degree;
    for (size_t row = 0; row < net->along.breaks.spans * per_span; row++) {
        const dmm_basis v = basis_within(&net->along, row, per_span);
        for (size_t column = 0; column < net->around.breaks.spans * per_span; column++) {
            const dmm_basis u = basis_within(&net->around, column, per_span);
            if (!faces_its_ray(net, &u, &v)) {
                return true;
            }
        }
    }
    return false;
}
