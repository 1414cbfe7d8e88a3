/* A principal curve: slice the points across the spine, smooth the slices' centres, repeat. */
#include "libdmm/geometry/fit/spine.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/bounds.h"
#include "libdmm/geometry/fit/least_squares.h"

enum { LAST_NODE = DMM_SPINE_NODES - 1, MAX_SLICES = 48, SECTORS = 8, ROUNDS = 7 };

typedef struct slice {
    dmm_bounds box; /* around its located points */
    dmm_vec sums[SECTORS];
    double counts[SECTORS];
} slice;

typedef struct centre_line {
    size_t count;
    double thickness; /* of a slice */
    double radius;
    dmm_vec centres[MAX_SLICES];
    double weights[MAX_SLICES];
} centre_line;

static dmm_vec blend(dmm_vec a, dmm_vec b, double t)
{
    return dmm_vec_step(a, dmm_vec_sub(b, a), t);
}

static dmm_frame frame_of(dmm_vec centre, dmm_vec ahead, dmm_vec across)
{
    dmm_frame frame = {.centre = centre, .ahead = dmm_vec_unit(ahead)};
    frame.y = dmm_vec_unit(dmm_vec_cross(frame.ahead, across));
    frame.x = dmm_vec_cross(frame.y, frame.ahead);
    return frame;
}

void dmm_spine_straight(dmm_spine *spine, dmm_vec centre, dmm_vec ahead, dmm_vec across)
{
    spine->step = dmm_vec_length(ahead) / LAST_NODE;
    for (size_t i = 0; i <= LAST_NODE; i++) {
        const dmm_vec node = dmm_vec_step(centre, ahead, (double)i / LAST_NODE - 0.5);
        spine->nodes[i] = frame_of(node, ahead, across);
    }
}

void dmm_spine_reverse(dmm_spine *spine)
{
    const dmm_spine old = *spine;
    for (size_t i = 0; i <= LAST_NODE; i++) {
        const dmm_frame *node = &old.nodes[LAST_NODE - i];
        spine->nodes[i] = frame_of(node->centre, dmm_vec_scale(node->ahead, -1), node->x);
    }
}

double dmm_spine_curvature(const dmm_spine *spine)
{
    double turn = 0;
    for (size_t i = 0; i < LAST_NODE; i++) {
        turn =
            fmax(turn, dmm_vec_distance_squared(spine->nodes[i].ahead, spine->nodes[i + 1].ahead));
    }
    return sqrt(turn) / spine->step;
}

dmm_frame dmm_spine_frame(const dmm_spine *spine, double along)
{
    const double place = fmin(fmax(along / spine->step, 0), LAST_NODE);
    const size_t node = DMM_MIN((size_t)place, LAST_NODE - 1);
    const double t = place - (double)node;
    const dmm_frame *a = &spine->nodes[node];
    const dmm_frame *b = a + 1;
    dmm_frame frame = frame_of(blend(a->centre, b->centre, t), blend(a->ahead, b->ahead, t),
                               blend(a->x, b->x, t));
    frame.centre = dmm_vec_step(frame.centre, frame.ahead, along - place * spine->step);
    return frame;
}

static double lead_over(const dmm_frame *frame, dmm_vec point)
{
    return dmm_vec_dot(dmm_vec_sub(point, frame->centre), frame->ahead);
}

/* How far along the spine lies the cross-section that holds the point. */
static double section_of(const dmm_spine *spine, dmm_vec point)
{
    size_t node = 0;
    double nearest = INFINITY;
    for (size_t i = 0; i <= LAST_NODE; i += 3) {
        const double distance = dmm_vec_distance_squared(point, spine->nodes[i].centre);
        if (distance < nearest) {
            nearest = distance;
            node = i;
        }
    }
    while (node < LAST_NODE && lead_over(&spine->nodes[node + 1], point) >= 0) {
        node++;
    }
    while (node > 0 && lead_over(&spine->nodes[node], point) < 0) {
        node--;
    }
    const double lead = lead_over(&spine->nodes[node], point);
    if (node == LAST_NODE || lead <= 0) {
        return (double)node * spine->step + lead;
    }
    return ((double)node + lead / (lead - lead_over(&spine->nodes[node + 1], point))) * spine->step;
}

dmm_vec dmm_spine_locate(const dmm_spine *spine, dmm_vec point)
{
    const double along = section_of(spine, point);
    const dmm_frame frame = dmm_spine_frame(spine, along);
    const dmm_vec offset = dmm_vec_sub(point, frame.centre);
    return dmm_vec_of(dmm_vec_dot(offset, frame.x), dmm_vec_dot(offset, frame.y), along);
}

/* Every sector has one vote, however dense its points. Returns how far to trust the centre: little
 * where the slice is not a whole ring, as at a slanted rim. */
static double centre_of(const slice *ring, dmm_vec *centre)
{
    dmm_vec sum = dmm_vec_of(0, 0, 0);
    size_t filled = 0;
    for (size_t i = 0; i < SECTORS; i++) {
        if (ring->counts[i] > 0) {
            sum = dmm_vec_step(sum, ring->sums[i], 1 / ring->counts[i]);
            filled++;
        }
    }
    *centre = filled > 0 ? dmm_vec_scale(sum, 1 / (double)filled) : sum;
    return filled == 0 ? 0 : filled == SECTORS ? 1 : filled == SECTORS - 1 ? 0.02 : 1e-4;
}

static void fill_slices(const dmm_vec *located, size_t count, double start, const centre_line *line,
                        slice *slices)
{
    for (size_t i = 0; i < line->count; i++) {
        slices[i] = (slice){.box = dmm_bounds_empty()};
    }
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            const dmm_vec point = located[i];
            const double place = (point.z - start) / line->thickness;
            slice *ring = &slices[(size_t)fmin(place, (double)line->count - 1)];
            if (pass == 0) {
                dmm_bounds_add(&ring->box, point);
            } else {
                const dmm_vec middle = dmm_bounds_center(&ring->box);
                const size_t sector = dmm_located_sector(dmm_vec_sub(point, middle), SECTORS);
                ring->sums[sector] = dmm_vec_add(ring->sums[sector], point);
                ring->counts[sector]++;
            }
        }
    }
}

static void find_centres(const dmm_spine *spine, const dmm_vec *located, size_t count,
                         centre_line *line)
{
    double start = INFINITY;
    double end = -INFINITY;
    line->radius = 0;
    for (size_t i = 0; i < count; i++) {
        start = DMM_MIN(start, located[i].z);
        end = DMM_MAX(end, located[i].z);
        line->radius += dmm_located_radius(located[i]) / (double)count;
    }
    const double wanted = fmin(fmax(4 * (end - start) / line->radius, 12), (double)count / 50);
    line->count = (size_t)fmin(fmax(wanted, 4), MAX_SLICES);
    line->thickness = (end - start) / (double)line->count;
    slice slices[MAX_SLICES];
    fill_slices(located, count, start, line, slices);
    for (size_t i = 0; i < line->count; i++) {
        const double along = start + ((double)i + 0.5) * line->thickness;
        /* Slices through a slanted cap would draw the spine into its corner. */
        const double inside = fmin(fmin(along - start, end - along) / line->radius, 1);
        const dmm_frame frame = dmm_spine_frame(spine, along);
        dmm_vec centre;
        line->weights[i] = centre_of(&slices[i], &centre) * pow(inside, 4) + 1e-6;
        line->centres[i] =
            dmm_vec_step(dmm_vec_step(frame.centre, frame.x, centre.x), frame.y, centre.y);
    }
}

static dmm_status smooth_axis(dmm_context *ctx, centre_line *line, size_t axis,
                              dmm_spine_manner manner)
{
    dmm_least_squares system;
    DMM_TRY(dmm_least_squares_init(ctx, line->count, 3, &system));
    double trust = 0;
    for (size_t i = 0; i < line->count; i++) {
        trust = fmax(trust, line->weights[i]);
    }
    const double origin = line->centres[0].at[axis];
    const double reach = fmin(manner.stiffness * line->radius / line->thickness, 100);
    const double bending = pow(reach, 4) * (manner.keeps_turning ? 0.002 : 1);
    for (size_t i = 0; i < line->count; i++) {
        const dmm_terms centre = {1, {i}, {1}};
        dmm_least_squares_add(&system, &centre, line->centres[i].at[axis] - origin,
                              line->weights[i] / trust);
        if (i >= 2) {
            const dmm_terms bend = {3, {i - 2, i - 1, i}, {1, -2, 1}};
            dmm_least_squares_add(&system, &bend, 0, bending);
        }
        if (i >= 3 && manner.keeps_turning) {
            const dmm_terms change = {4, {i - 3, i - 2, i - 1, i}, {-1, 3, -3, 1}};
            dmm_least_squares_add(&system, &change, 0, pow(reach, 6));
        }
    }
    dmm_least_squares_solve(&system);
    for (size_t i = 0; i < line->count; i++) {
        line->centres[i].at[axis] = origin + system.solution[i];
    }
    dmm_least_squares_release(&system);
    return DMM_OK;
}

/* Lays the nodes evenly along the centres, unless those have shrunk to a point. */
static void follow(dmm_spine *spine, const centre_line *line)
{
    const size_t last = line->count - 1;
    double reached[MAX_SLICES] = {0};
    dmm_vec aheads[MAX_SLICES];
    for (size_t i = 0; i <= last; i++) {
        const dmm_vec before = line->centres[i > 0 ? i - 1 : 0];
        aheads[i] = dmm_vec_sub(line->centres[DMM_MIN(i + 1, last)], before);
        if (i > 0) {
            const double length = sqrt(dmm_vec_distance_squared(line->centres[i], before));
            if (!(length > 1e-3 * line->thickness)) {
                return;
            }
            reached[i] = reached[i - 1] + length;
        }
    }
    spine->step = reached[last] / LAST_NODE;
    dmm_vec across = spine->nodes[0].x;
    size_t from = 0;
    for (size_t i = 0; i <= LAST_NODE; i++) {
        const double along = (double)i * spine->step;
        while (from + 1 < last && reached[from + 1] < along) {
            from++;
        }
        const double t = (along - reached[from]) / (reached[from + 1] - reached[from]);
        const dmm_vec ahead = blend(dmm_vec_unit(aheads[from]), dmm_vec_unit(aheads[from + 1]), t);
        spine->nodes[i] =
            frame_of(blend(line->centres[from], line->centres[from + 1], t), ahead, across);
        across = spine->nodes[i].x;
    }
}

dmm_status dmm_spine_centre(dmm_context *ctx, dmm_spine *spine, dmm_points points,
                            dmm_spine_manner manner)
{
    dmm_vec *located = dmm_alloc(ctx, points.count, sizeof(dmm_vec));
    if (!located) {
        return dmm_failure(ctx);
    }
    dmm_status status = DMM_OK;
    for (int round = 0; round < ROUNDS && status == DMM_OK; round++) {
        for (size_t i = 0; i < points.count; i++) {
            located[i] = dmm_spine_locate(spine, points.at[i]);
        }
        centre_line line = {0};
        find_centres(spine, located, points.count, &line);
        for (size_t axis = 0; axis < 3 && status == DMM_OK; axis++) {
            status = smooth_axis(ctx, &line, axis, manner);
        }
        follow(spine, &line);
    }
    free(located);
    return status;
}
