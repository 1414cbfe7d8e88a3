#include "libdmm/geometry/fit/template.h"

static double rim_lift(const dmm_tube_end *end, double u)
{
    if (end->sectors == 0) {
        return 0;
    }
    const double place = (u - floor(u) + 1) * (double)end->sectors - 0.5;
    const size_t sector = (size_t)place;
    const double t = place - (double)sector;
    return (1 - t) * end->lifts[sector % end->sectors] +
           t * end->lifts[(sector + 1) % end->sectors];
}

static dmm_vec outward_at(const dmm_frame *frame, double u)
{
    return dmm_vec_step(dmm_vec_scale(frame->x, cos(2 * M_PI * u)), frame->y, sin(2 * M_PI * u));
}

/* How far the end advances along the spine for each unit outward. */
static double lean_at(const dmm_tube_end *end, double u)
{
    return end->tilt_x * cos(2 * M_PI * u) + end->tilt_y * sin(2 * M_PI * u);
}

static dmm_vec leaning_outward(const dmm_frame *frame, double u, double lean)
{
    return dmm_vec_step(outward_at(frame, u), frame->ahead, lean);
}

/* From the pole to the dome's edge: 0 to a right angle. */
static double polar_angle(const dmm_template *tube, size_t end, double v)
{
    return (end == DMM_TIP ? v : 1 - v) / tube->ends[end].share * M_PI / 2;
}

static dmm_ray dome_ray(const dmm_template *tube, size_t end, dmm_place place, double flare)
{
    const dmm_frame frame = dmm_spine_frame(&tube->spine, tube->ends[end].along);
    const double angle = polar_angle(tube, end, place.v);
    const dmm_vec axial = dmm_vec_scale(frame.ahead, end == DMM_TIP ? -cos(angle) : cos(angle));
    const dmm_vec outward = leaning_outward(&frame, place.u, lean_at(&tube->ends[end], place.u));
    return (dmm_ray){frame.centre, dmm_vec_step(axial, outward, flare * sin(angle))};
}

dmm_ray dmm_template_pole_ray(const dmm_template *tube, size_t end, dmm_place place, double flare)
{
    const dmm_frame frame = dmm_spine_frame(&tube->spine, tube->ends[end].along);
    const double aside = tube->ends[end].depth * fmin(polar_angle(tube, end, place.v), 1);
    const dmm_vec outward = leaning_outward(&frame, place.u, lean_at(&tube->ends[end], place.u));
    return (dmm_ray){dmm_vec_step(frame.centre, outward, flare * aside),
                     dmm_vec_scale(frame.ahead, end == DMM_TIP ? -1 : 1)};
}

static double shaft_share(const dmm_template *tube)
{
    return 1 - tube->ends[DMM_TIP].share - tube->ends[DMM_BASE].share;
}

/* Rays lean more and more toward a slanted rim, so that the last ones lie in its plane. */
static dmm_ray shaft_ray(const dmm_template *tube, dmm_place place, double flare)
{
    const double progress = (place.v - tube->ends[DMM_TIP].share) / shaft_share(tube);
    double along = 0;
    double lean = 0;
    for (size_t i = 0; i < 2; i++) {
        const dmm_tube_end *end = &tube->ends[i];
        const double weight = i == DMM_TIP ? 1 - progress : progress;
        along += weight * (end->along + rim_lift(end, place.u));
        lean += weight * lean_at(end, place.u);
    }
    const dmm_frame frame = dmm_spine_frame(&tube->spine, along + lean * tube->radius);
    return (dmm_ray){dmm_vec_step(frame.centre, frame.ahead, -lean * tube->radius),
                     dmm_vec_scale(leaning_outward(&frame, place.u, lean), flare)};
}

dmm_ray dmm_template_ray(const dmm_template *tube, dmm_place place, double flare)
{
    if (tube->ends[DMM_TIP].closed && place.v < tube->ends[DMM_TIP].share) {
        return dome_ray(tube, DMM_TIP, place, flare);
    }
    if (tube->ends[DMM_BASE].closed && 1 - place.v < tube->ends[DMM_BASE].share) {
        return dome_ray(tube, DMM_BASE, place, flare);
    }
    return shaft_ray(tube, place, flare);
}

static dmm_place locate_in_dome(const dmm_template *tube, size_t end, dmm_vec point)
{
    const dmm_frame frame = dmm_spine_frame(&tube->spine, tube->ends[end].along);
    const dmm_vec offset = dmm_vec_sub(point, frame.centre);
    dmm_vec local = dmm_vec_of(dmm_vec_dot(offset, frame.x), dmm_vec_dot(offset, frame.y), 0);
    local.z = fabs(dmm_vec_dot(offset, frame.ahead) - tube->ends[end].tilt_x * local.x -
                   tube->ends[end].tilt_y * local.y);
    const double v = tube->ends[end].share * atan2(dmm_located_radius(local), local.z) / (M_PI / 2);
    return (dmm_place){dmm_located_turn(local), end == DMM_TIP ? v : 1 - v};
}

dmm_place dmm_template_locate(const dmm_template *tube, dmm_vec point)
{
    const dmm_vec located = dmm_spine_locate(&tube->spine, point);
    const double u = dmm_located_turn(located);
    double limits[2];
    for (size_t i = 0; i < 2; i++) {
        const dmm_tube_end *end = &tube->ends[i];
        limits[i] =
            end->along + end->tilt_x * located.x + end->tilt_y * located.y + rim_lift(end, u);
        if (end->closed && (i == DMM_TIP ? located.z < limits[i] : located.z > limits[i])) {
            return locate_in_dome(tube, i, point);
        }
    }
    const double progress = (located.z - limits[DMM_TIP]) / (limits[DMM_BASE] - limits[DMM_TIP]);
    const double v = tube->ends[DMM_TIP].share + shaft_share(tube) * fmin(fmax(progress, 0), 1);
    return (dmm_place){u, fmin(v, 1)};
}
