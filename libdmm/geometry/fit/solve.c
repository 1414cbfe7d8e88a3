/* Least squares for how far out each control lies on its ray.
 *
 * A pole and the ring beside it share three unknowns, a height and two tilts. They therefore lie in
 * one plane, which is the tangent plane of every patch that meets there. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/geometry/fit/least_squares.h"
#include "libdmm/geometry/fit/net.h"
#include "libdmm/geometry/quantile.h"

enum { POLE_UNKNOWNS = 3, POINTS_A_TASK = 4096, STIFFENINGS = 6 };

typedef struct problem {
    dmm_net *net;
    dmm_points points;
    dmm_foot *feet;
    double spacing;   /* the side of the square that each point stands for */
    double stiffness; /* a factor on the length below which ripples are smoothed away */
    double anchoring; /* the pull of the template, against 1 for that of the points */
    double far;       /* points beyond this distance count for less */
    bool last_pass;
    dmm_least_squares system;
} problem;

static size_t first_unknown(const dmm_net *net, size_t row)
{
    if (!net->tube.ends[DMM_TIP].closed) {
        return row * net->around.controls;
    }
    return row < 2 ? 0 : POLE_UNKNOWNS + (row - 2) * net->around.controls;
}

static size_t unknown_count(const dmm_net *net)
{
    const size_t rows = net->along.controls;
    return net->tube.ends[DMM_BASE].closed ? first_unknown(net, rows - 2) + POLE_UNKNOWNS
                                           : first_unknown(net, rows);
}

/* Adds factor times the control's distance along its ray. */
static void add_control(const dmm_net *net, size_t row, size_t column, double factor,
                        dmm_terms *terms)
{
    size_t end = 0;
    if (!dmm_net_row_at_pole(net, row, &end)) {
        dmm_terms_add(terms, first_unknown(net, row) + column, factor);
        return;
    }
    const size_t ring = end == DMM_TIP ? 1 : net->along.controls - 2;
    const size_t first = first_unknown(net, ring);
    dmm_terms_add(terms, first, factor);
    if (row == ring) {
        const double angle = 2 * M_PI * net->around.sites[column];
        const double flare = dmm_net_flare(net, column);
        dmm_terms_add(terms, first + 1, factor * flare * cos(angle));
        dmm_terms_add(terms, first + 2, factor * flare * sin(angle));
    }
}

/* The surface should pass through the point, as measured along the normal at its foot. Feet lie on
 * rays rather than at nearest points, which a surface could bring closer by pleating. */
static void add_point(problem *fit, dmm_vec point, const dmm_foot *foot)
{
    const dmm_net *net = fit->net;
    dmm_basis u;
    dmm_basis v;
    dmm_knots_basis(&net->around, foot->place.u, &u);
    dmm_knots_basis(&net->along, foot->place.v, &v);
    dmm_terms terms;
    terms.count = 0;
    double target = 0;
    for (size_t j = 0; j <= net->along.degree; j++) {
        for (size_t i = 0; i <= net->around.degree; i++) {
            const dmm_ray *ray = &net->rays[v.control[j] * net->around.controls + u.control[i]];
            const double share = u.value[i] * v.value[j];
            target += share * dmm_vec_dot(dmm_vec_sub(point, ray->origin), foot->normal);
            add_control(net, v.control[j], u.control[i],
                        share * dmm_vec_dot(ray->direction, foot->normal), &terms);
        }
    }
    const double weight = foot->distance > fit->far ? fit->far / foot->distance : 1;
    dmm_least_squares_add(&fit->system, &terms, target, weight);
}

/* Holds down the second derivative across three controls that are the given distances apart. It
 * bridges holes in the scan and keeps noise out, and is too weak to move a well sampled surface. */
static void add_fairing(problem *fit, const size_t rows[3], const size_t columns[3], double before,
                        double after, double area, double length)
{
    const double mean = (before + after) / 2;
    length = fit->stiffness * fmax(length, fmax(0.5 * fit->spacing, 0.08 * mean));
    const double factors[3] = {1 / before, -1 / before - 1 / after, 1 / after};
    dmm_terms terms;
    terms.count = 0;
    for (size_t k = 0; k < 3; k++) {
        add_control(fit->net, rows[k], columns[k], factors[k] * length * length / mean, &terms);
    }
    dmm_least_squares_add(&fit->system, &terms, 0, area / (fit->spacing * fit->spacing));
}

/* The girth of the template at a row, which shrinks toward a pole. */
static double girth_at(const dmm_net *net, size_t row)
{
    double radius = net->tube.radius;
    for (size_t end = 0; end < 2; end++) {
        if (net->tube.ends[end].closed) {
            const double v = net->along.sites[row];
            radius = fmin(radius, (end == DMM_TIP ? v : 1 - v) * net->tube.length);
        }
    }
    return 2 * M_PI * radius;
}

/* Draws a control toward the template's own surface, which is the last resort against folds. */
static void add_anchor(problem *fit, size_t row, size_t column, double area)
{
    const dmm_template *tube = &fit->net->tube;
    size_t end = 0;
    const bool at_pole = dmm_net_row_at_pole(fit->net, row, &end);
    dmm_terms terms;
    terms.count = 0;
    add_control(fit->net, row, column, 1, &terms);
    dmm_least_squares_add(&fit->system, &terms, at_pole ? tube->ends[end].depth : tube->radius,
                          fit->anchoring * area / (fit->spacing * fit->spacing));
}

static void fair_row(problem *fit, size_t row)
{
    const dmm_net *net = fit->net;
    const size_t columns = net->around.controls;
    const double *sites = net->along.sites;
    const bool inner = row > 0 && row + 1 < net->along.controls;
    const double below = row > 0 ? (sites[row] - sites[row - 1]) * net->tube.length : 0;
    const double above =
        row + 1 < net->along.controls ? (sites[row + 1] - sites[row]) * net->tube.length : 0;
    const double girth = girth_at(net, row);
    /* Controls crowd together toward a pole, where they would otherwise form pleats. */
    const double crowding = 1 - girth / (2 * M_PI * net->tube.radius);
    const double pleat = 0.3 * crowding * fmin((below + above) / 2, net->tube.radius / 2);
    size_t end = 0;
    for (size_t column = 0; column < columns; column++) {
        const size_t beside[3] = {(column + columns - 1) % columns, column, (column + 1) % columns};
        double left = net->around.sites[column] - net->around.sites[beside[0]];
        double right = net->around.sites[beside[2]] - net->around.sites[column];
        left = (left - floor(left)) * girth;
        right = (right - floor(right)) * girth;
        const double area = (left + right) * (below + above) / 4;
        if (!dmm_net_row_at_pole(net, row, &end)) {
            add_fairing(fit, (size_t[]){row, row, row}, beside, left, right, area, pleat);
        }
        add_anchor(fit, row, column, area);
        if (inner) {
            add_fairing(fit, (size_t[]){row - 1, row, row + 1}, (size_t[]){column, column, column},
                        below, above, area, 0);
        }
    }
}

static void place_controls(const problem *fit)
{
    dmm_net *net = fit->net;
    size_t index = 0;
    size_t end = 0;
    for (size_t row = 0; row < net->along.controls; row++) {
        for (size_t column = 0; column < net->around.controls; column++, index++) {
            dmm_terms terms;
            terms.count = 0;
            add_control(net, row, column, 1, &terms);
            double out = 0;
            for (size_t k = 0; k < terms.count; k++) {
                out += terms.factor[k] * fit->system.solution[terms.unknown[k]];
            }
            if (!dmm_net_row_at_pole(net, row, &end)) {
                out = fmax(out, 0.02 * net->tube.radius);
            }
            net->controls[index] =
                dmm_vec_step(net->rays[index].origin, net->rays[index].direction, out);
        }
    }
}

static dmm_status solve_once(dmm_context *ctx, problem *fit)
{
    const dmm_net *net = fit->net;
    const size_t band = (net->along.degree + 1) * net->around.controls;
    DMM_TRY(dmm_least_squares_init(ctx, unknown_count(net), band, &fit->system));
    for (size_t i = 0; i < fit->points.count; i++) {
        add_point(fit, fit->points.at[i], &fit->feet[i]);
    }
    for (size_t row = 0; row < net->along.controls; row++) {
        fair_row(fit, row);
    }
    dmm_least_squares_solve(&fit->system);
    place_controls(fit);
    dmm_least_squares_release(&fit->system);
    return DMM_OK;
}

static dmm_status project_some(dmm_context *ctx, void *user, size_t task, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const problem *fit = user;
    const size_t end = DMM_MIN((task + 1) * POINTS_A_TASK, fit->points.count);
    for (size_t i = task * POINTS_A_TASK; i < end; i++) {
        dmm_foot *foot = &fit->feet[i];
        dmm_net_follow_ray(fit->net, fit->points.at[i], foot);
        if (fit->last_pass) {
            foot->distance = dmm_net_distance(fit->net, fit->points.at[i], foot->place);
        }
    }
    return DMM_OK;
}

static dmm_status run_pass(dmm_context *ctx, problem *fit)
{
    enum { SAMPLE = 1024 };
    double distances[SAMPLE];
    const size_t count = DMM_MIN(fit->points.count, SAMPLE);
    for (size_t i = 0; i < count; i++) {
        distances[i] = fit->feet[i].distance;
    }
    fit->far = fmax(6 * dmm_quantile(distances, count, 0.5), 0.05 * fit->net->tube.radius);
    DMM_TRY(solve_once(ctx, fit));
    const size_t tasks = (fit->points.count + POINTS_A_TASK - 1) / POINTS_A_TASK;
    return dmm_parallel_for(ctx, NULL, tasks, project_some, fit);
}

void dmm_net_first_feet(const dmm_template *tube, dmm_points points, dmm_foot *feet)
{
    for (size_t i = 0; i < points.count; i++) {
        const dmm_place place = dmm_template_locate(tube, points.at[i]);
        const dmm_vec ray = dmm_vec_unit(dmm_template_ray(tube, place, 1).direction);
        feet[i] = (dmm_foot){.ray = ray, .place = place, .normal = ray};
    }
}

dmm_status dmm_net_solve(dmm_context *ctx, dmm_net *net, dmm_points points, dmm_foot *feet,
                         int passes)
{
    const double area = 2 * M_PI * net->tube.radius * net->tube.length;
    problem fit = {.net = net, .points = points, .feet = feet, .stiffness = 1, .anchoring = 1e-8};
    fit.spacing = sqrt(area / (double)points.count);
    for (int pass = 0; pass < passes; pass++) {
        fit.last_pass = pass + 1 == passes;
        DMM_TRY(run_pass(ctx, &fit));
    }
    net->folded = dmm_net_folds(net);
    for (int round = 0; round < STIFFENINGS && net->folded; round++) {
        fit.stiffness *= 2;
        fit.anchoring *= 40;
        dmm_net_first_feet(&net->tube, points, feet);
        DMM_TRY(run_pass(ctx, &fit));
        net->folded = dmm_net_folds(net);
    }
    return DMM_OK;
}
