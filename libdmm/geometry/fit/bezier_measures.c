/* Join angles, area and volume. They are measured on the Bézier patches that are handed out, and
 * take nothing from the spline behind them on trust. */
#include "libdmm/geometry/fit/bezier.h"

enum { EDGE_STEPS = 6, GAUSS_POINTS = 12 };

/* A missing normal counts as the worst angle. */
static double angle_between(dmm_vec a, dmm_vec b)
{
    if (!(dmm_vec_length(a) > 0 && dmm_vec_length(b) > 0)) {
        return 180;
    }
    return atan2(dmm_vec_length(dmm_vec_cross(a, b)), dmm_vec_dot(a, b)) * 180 / M_PI;
}

static double join_angle(const dmm_bezier *patches, size_t patch)
{
    const size_t ring = patch / patches->around;
    const size_t right = ring * patches->around + (patch + 1) % patches->around;
    double worst = 0;
    for (int step = 0; step <= EDGE_STEPS; step++) {
        const double t = (double)step / EDGE_STEPS;
        worst = fmax(worst, angle_between(dmm_bezier_normal(patches, patch, (dmm_place){1, t}),
                                          dmm_bezier_normal(patches, right, (dmm_place){0, t})));
        if (ring + 1 < patches->along) {
            const size_t next = patch + patches->around;
            worst = fmax(worst, angle_between(dmm_bezier_normal(patches, patch, (dmm_place){t, 1}),
                                              dmm_bezier_normal(patches, next, (dmm_place){t, 0})));
        }
    }
    return worst;
}

/* Every patch at a pole meets every other there. */
static double pole_angle(const dmm_bezier *patches, size_t end)
{
    enum { STEPS = 3 };
    dmm_vec normals[DMM_FIT_MAX_AROUND * STEPS];
    const size_t first = end == DMM_TIP ? 0 : (patches->along - 1) * patches->around;
    double worst = 0;
    for (size_t i = 0; i < patches->around * STEPS; i++) {
        const dmm_place place = {(double)(i % STEPS) / STEPS, end == DMM_TIP ? 0 : 1};
        normals[i] = dmm_bezier_normal(patches, first + i / STEPS, place);
        for (size_t k = 0; k < i; k++) {
            worst = fmax(worst, angle_between(normals[k], normals[i]));
        }
    }
    return worst;
}

double dmm_bezier_max_join_angle(const dmm_bezier *patches)
{
    double worst = 0;
    for (size_t patch = 0; patch < patches->around * patches->along; patch++) {
        worst = fmax(worst, join_angle(patches, patch));
    }
    for (size_t end = 0; end < 2; end++) {
        worst = patches->closed[end] ? fmax(worst, pole_angle(patches, end)) : worst;
    }
    return worst;
}

typedef struct gauss_rule {
    size_t count;
    double nodes[GAUSS_POINTS];
    double weights[GAUSS_POINTS];
} gauss_rule;

/* Gauss-Legendre on [0, 1], by Newton's method on the Legendre polynomial. */
static gauss_rule gauss_rule_of(size_t count)
{
    gauss_rule rule = {.count = count};
    for (size_t i = 0; i < count; i++) {
        double x = cos(M_PI * ((double)i + 0.75) / ((double)count + 0.5));
        double slope = 1;
        for (int round = 0; round < 6; round++) {
            double value = 1;
            double lower = 0;
            for (size_t k = 1; k <= count; k++) {
                const double n = (double)k;
                const double next = ((2 * n - 1) * x * value - (n - 1) * lower) / n;
                lower = value;
                value = next;
            }
            slope = (double)count * (x * value - lower) / (x * x - 1);
            x -= value / slope;
        }
        rule.nodes[i] = (1 - x) / 2;
        rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
    }
    return rule;
}

/* The cone from the origin to a fan that spans the rim from its centre. */
static double cap_volume(const dmm_bezier *patches, size_t end, const gauss_rule *rule,
                         dmm_vec origin)
{
    const size_t first = end == DMM_TIP ? 0 : (patches->along - 1) * patches->around;
    dmm_vec moment = dmm_vec_of(0, 0, 0);
    dmm_vec twice_area = moment;
    double length = 0;
    for (size_t patch = first; patch < first + patches->around; patch++) {
        for (size_t i = 0; i < rule->count; i++) {
            const dmm_place place = {rule->nodes[i], end == DMM_TIP ? 0 : 1};
            const dmm_vec point =
                dmm_vec_sub(dmm_bezier_derivative(patches, patch, place, 0, 0), origin);
            const dmm_vec step =
                dmm_vec_scale(dmm_bezier_derivative(patches, patch, place, 1, 0), rule->weights[i]);
            moment = dmm_vec_step(moment, point, dmm_vec_length(step));
            twice_area = dmm_vec_add(twice_area, dmm_vec_cross(point, step));
            length += dmm_vec_length(step);
        }
    }
    return dmm_vec_dot(moment, twice_area) / length / (end == DMM_TIP ? -6 : 6);
}

void dmm_bezier_integrate(const dmm_bezier *patches, double *area, double *volume)
{
    /* Enough nodes to make the volume exact: its integrand has degree 3 degree - 1. */
    const gauss_rule rule = gauss_rule_of((3 * patches->degree + 1) / 2);
    const dmm_vec origin = patches->vertices[0];
    *area = 0;
    *volume = 0;
    for (size_t patch = 0; patch < patches->around * patches->along; patch++) {
        for (size_t i = 0; i < rule.count; i++) {
            for (size_t j = 0; j < rule.count; j++) {
                const dmm_place place = {rule.nodes[i], rule.nodes[j]};
                const double weight = rule.weights[i] * rule.weights[j];
                const dmm_vec point = dmm_bezier_derivative(patches, patch, place, 0, 0);
                const dmm_vec normal =
                    dmm_vec_cross(dmm_bezier_derivative(patches, patch, place, 1, 0),
                                  dmm_bezier_derivative(patches, patch, place, 0, 1));
                *area += weight * dmm_vec_length(normal);
                *volume += weight * dmm_vec_dot(dmm_vec_sub(point, origin), normal) / 3;
            }
        }
    }
    for (size_t end = 0; end < 2; end++) {
        *volume += patches->closed[end] ? 0 : cap_volume(patches, end, &rule, origin);
    }
}
