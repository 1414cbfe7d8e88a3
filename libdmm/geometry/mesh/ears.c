/* Only a corner that is not convex can spoil an ear, and clipping one changes only its two
 * neighbours. So the clipper keeps such "blockers" in a tree of boxes, and after the first round
 * looks only at the corners that changed. A loop that crosses itself runs out of ears; it is then
 * clipped by ever looser rules, which keep its edges all the same. */
#include "libdmm/geometry/mesh/ears.h"

#include "libdmm/base/memory.h"

#define NO_SLOT UINT32_MAX

enum {
    LEAF_SIZE = 8,
    /* Boxes and corners visited a corner, before clipping gives up looking for clean ears. */
    WORK_PER_CORNER = 2000
};

typedef dmm_outline_point point;

typedef enum rule { CLEAN_EARS, FLAT_CORNERS, CONVEX_CORNERS, ANY_CORNERS } rule;

typedef struct corner_state {
    uint32_t slot;    /* in blockers, or NO_SLOT */
    uint32_t changed; /* the latest round that changed it */
    bool clipped;
} corner_state;

typedef struct blocker {
    uint64_t order;
    uint32_t point;
} blocker;

/* Node 1 is the root, and node n has the children 2n and 2n + 1. */
typedef struct box {
    point min;
    point max;
    uint32_t blockers;
} box;

typedef struct clipper {
    point *points;
    corner_state *states;
    blocker *blockers;
    size_t blocker_count;
    box *boxes;
    size_t first_leaf;
    uint32_t *waiting;
    uint32_t *changed;
    uint32_t round;
    uint32_t remaining;
    uint32_t survivor; /* any corner that is not clipped */
    int64_t work_left;
    dmm_triangle *next_triangle;
} clipper;

typedef struct ear {
    const point *corner[3];
    double slack; /* turns within this of zero are flat */
    point min;
    point max;
} ear;

static ear ear_at(const clipper *c, uint32_t tip)
{
    const point *b = &c->points[tip];
    const point *a = &c->points[b->previous];
    const point *d = &c->points[b->next];
    ear e = {.corner = {a, b, d},
             .min = {.x = fmin(a->x, fmin(b->x, d->x)), .y = fmin(a->y, fmin(b->y, d->y))},
             .max = {.x = fmax(a->x, fmax(b->x, d->x)), .y = fmax(a->y, fmax(b->y, d->y))}};
    const double length = fmax(e.max.x - e.min.x, e.max.y - e.min.y);
    e.slack = DMM_FLATNESS * length * length;
    return e;
}

static double ear_turn(const ear *e)
{
    return dmm_outline_turn(e->corner[0], e->corner[1], e->corner[2]);
}

static bool is_convex(const clipper *c, uint32_t tip)
{
    const ear e = ear_at(c, tip);
    return ear_turn(&e) > e.slack;
}

static bool ear_meets_box(const ear *e, const point *min, const point *max)
{
    if (min->x > e->max.x || max->x < e->min.x || min->y > e->max.y || max->y < e->min.y) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        const point *from = e->corner[i];
        const point *to = e->corner[(i + 1) % 3];
        const point leftmost = {.x = to->y > from->y ? min->x : max->x,
                                .y = to->x > from->x ? max->y : min->y};
        if (dmm_outline_turn(from, to, &leftmost) < -e->slack) {
            return false;
        }
    }
    return true;
}

static bool lies_between_edges(const ear *e, const point *p)
{
    return dmm_outline_turn(e->corner[0], e->corner[1], p) >= 0 &&
           dmm_outline_turn(e->corner[1], e->corner[2], p) >= 0;
}

/* A second point at one of the ear's corners is the end of a bridge, and harmless, unless it is
 * a hole that touches the tip from inside. */
static bool spoils(const clipper *c, const ear *e, const point *p)
{
    if (dmm_outline_coincide(p, e->corner[1])) {
        return p != e->corner[1] && lies_between_edges(e, &c->points[p->previous]) &&
               lies_between_edges(e, &c->points[p->next]);
    }
    return ear_meets_box(e, p, p) && !dmm_outline_coincide(p, e->corner[0]) &&
           !dmm_outline_coincide(p, e->corner[2]);
}

static bool is_blocked(clipper *c, const ear *e, size_t node)
{
    const box *bounds = &c->boxes[node];
    c->work_left--;
    if (bounds->blockers == 0 || !ear_meets_box(e, &bounds->min, &bounds->max)) {
        return false;
    }
    if (node < c->first_leaf) {
        return is_blocked(c, e, 2 * node) || is_blocked(c, e, 2 * node + 1);
    }
    const size_t first = (node - c->first_leaf) * LEAF_SIZE;
    for (size_t slot = first; slot < DMM_MIN(first + LEAF_SIZE, c->blocker_count); slot++) {
        const point *p = &c->points[c->blockers[slot].point];
        if (c->states[c->blockers[slot].point].slot != NO_SLOT && spoils(c, e, p)) {
            return true;
        }
    }
    return false;
}

static bool may_clip(clipper *c, uint32_t tip, rule by)
{
    const ear e = ear_at(c, tip);
    const double turn = ear_turn(&e);
    c->work_left--;
    switch (by) {
    case CLEAN_EARS:
        return turn > e.slack ? !is_blocked(c, &e, 1)
                              : dmm_outline_coincide(e.corner[0], e.corner[1]) ||
                                    dmm_outline_coincide(e.corner[0], e.corner[2]);
    case FLAT_CORNERS:
        return fabs(turn) <= e.slack;
    case CONVEX_CORNERS:
        return turn > 0;
    default:
        return true;
    }
}

static void stop_blocking(clipper *c, uint32_t corner)
{
    const uint32_t slot = c->states[corner].slot;
    c->states[corner].slot = NO_SLOT;
    for (size_t node = slot == NO_SLOT ? 0 : c->first_leaf + slot / LEAF_SIZE; node; node /= 2) {
        c->boxes[node].blockers--;
    }
}

/* Returns the length of the list of changed corners, which was `changed` before. */
static size_t clip(clipper *c, uint32_t tip, size_t changed)
{
    const uint32_t ends[2] = {c->points[tip].previous, c->points[tip].next};
    *c->next_triangle++ =
        (dmm_triangle){{c->points[ends[0]].place, c->points[tip].place, c->points[ends[1]].place}};
    c->points[ends[0]].next = ends[1];
    c->points[ends[1]].previous = ends[0];
    c->states[tip].clipped = true;
    c->survivor = ends[0];
    c->remaining--;
    stop_blocking(c, tip);
    for (size_t i = 0; i < 2; i++) {
        if (is_convex(c, ends[i])) {
            stop_blocking(c, ends[i]);
        }
        if (c->states[ends[i]].changed != c->round) {
            c->states[ends[i]].changed = c->round;
            c->changed[changed++] = ends[i];
        }
    }
    return changed;
}

/* Tries every corner by the rule, then clips the clean ears that this brings about. A corner that
 * changed waits for the next round, which keeps the triangles small. */
static void sweep(clipper *c, rule by)
{
    size_t count = c->remaining;
    for (uint32_t i = 0, at = c->survivor; i < count; i++, at = c->points[at].next) {
        c->waiting[i] = at;
    }
    while (count > 0) {
        size_t changed = 0;
        c->round++;
        for (size_t i = 0; i < count && c->remaining > 2; i++) {
            const uint32_t tip = c->waiting[i];
            by = c->work_left < 0 ? ANY_CORNERS : by;
            if (!c->states[tip].clipped && c->states[tip].changed != c->round &&
                may_clip(c, tip, by)) {
                changed = clip(c, tip, changed);
                by = CLEAN_EARS;
            }
        }
        uint32_t *const done = c->waiting;
        c->waiting = c->changed;
        c->changed = done;
        count = changed;
    }
}

/* The point's place on a Z-order curve through the box. */
static uint64_t curve_order(const point *p, const box *all)
{
    enum { BITS = 24 };
    const double width = fmax(all->max.x - all->min.x, all->max.y - all->min.y);
    if (!(width > 0)) {
        return 0;
    }
    const uint64_t x = (uint64_t)((p->x - all->min.x) / width * ((1 << BITS) - 1));
    const uint64_t y = (uint64_t)((p->y - all->min.y) / width * ((1 << BITS) - 1));
    uint64_t order = 0;
    for (unsigned bit = 0; bit < BITS; bit++) {
        order |= (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1);
    }
    return order;
}

static int compare_blockers(const void *left, const void *right)
{
    const blocker *a = left;
    const blocker *b = right;
    if (a->order != b->order) {
        return a->order < b->order ? -1 : 1;
    }
    return (a->point > b->point) - (a->point < b->point);
}

static void enclose(box *bounds, const point *p)
{
    if (bounds->blockers++ == 0) {
        bounds->min = bounds->max = *p;
    }
    bounds->min.x = DMM_MIN(bounds->min.x, p->x);
    bounds->min.y = DMM_MIN(bounds->min.y, p->y);
    bounds->max.x = DMM_MAX(bounds->max.x, p->x);
    bounds->max.y = DMM_MAX(bounds->max.y, p->y);
}

static dmm_status index_blockers(dmm_context *ctx, clipper *c)
{
    box all = {0};
    for (uint32_t i = 0; i < c->remaining; i++) {
        c->states[i] = (corner_state){.slot = NO_SLOT};
        if (!is_convex(c, i)) {
            c->blockers[c->blocker_count++].point = i;
            enclose(&all, &c->points[i]);
        }
    }
    for (size_t slot = 0; slot < c->blocker_count; slot++) {
        c->blockers[slot].order = curve_order(&c->points[c->blockers[slot].point], &all);
    }
    qsort(c->blockers, c->blocker_count, sizeof *c->blockers, compare_blockers);
    for (c->first_leaf = 1; c->first_leaf * LEAF_SIZE < c->blocker_count;) {
        c->first_leaf *= 2;
    }
    c->boxes = dmm_alloc_zeroed(ctx, 2 * c->first_leaf, sizeof *c->boxes);
    if (!c->boxes) {
        return dmm_failure(ctx);
    }
    for (uint32_t slot = 0; slot < c->blocker_count; slot++) {
        c->states[c->blockers[slot].point].slot = slot;
        for (size_t node = c->first_leaf + slot / LEAF_SIZE; node; node /= 2) {
            enclose(&c->boxes[node], &c->points[c->blockers[slot].point]);
        }
    }
    return DMM_OK;
}

dmm_status dmm_clip_ears(dmm_context *ctx, dmm_outline *outline, dmm_triangle *triangles)
{
    clipper c = {.points = outline->points,
                 .states = dmm_alloc(ctx, outline->count, sizeof *c.states),
                 .blockers = dmm_alloc(ctx, outline->count, sizeof *c.blockers),
                 .waiting = dmm_alloc(ctx, outline->count, sizeof *c.waiting),
                 .changed = dmm_alloc(ctx, outline->count, sizeof *c.changed),
                 .remaining = outline->count,
                 .work_left = (int64_t)outline->count * WORK_PER_CORNER,
                 .next_triangle = triangles};
    const dmm_status status = c.states && c.blockers && c.waiting && c.changed
                                  ? index_blockers(ctx, &c)
                                  : dmm_failure(ctx);
    for (rule by = CLEAN_EARS; status == DMM_OK && c.remaining > 2;) {
        const uint32_t before = c.remaining;
        sweep(&c, by);
        by = c.remaining < before ? CLEAN_EARS : by + 1;
    }
    free(c.states);
    free(c.blockers);
    free(c.waiting);
    free(c.changed);
    free(c.boxes);
    return status;
}
