#include "libdmm/geometry/mesh/outline.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/mesh/triangulate.h"

#define NO_POINT UINT32_MAX
/* Finding a hole's bridge visits every point. This many visits take a fraction of a second. */
#define BRIDGE_BUDGET UINT64_C(50000000)

typedef dmm_outline_point point;

typedef struct hole {
    double x;
    double y;
    uint32_t leftmost;
} hole;

typedef struct projection {
    const dmm_vec *vertices;
    const uint32_t *indices;
    size_t x_axis;
    size_t y_axis;
} projection;

static projection project_along(const dmm_vec *vertices, const dmm_polygon *polygon, dmm_vec normal)
{
    size_t axis = fabs(normal.x) > fabs(normal.y) ? 0 : 1;
    axis = fabs(normal.at[axis]) > fabs(normal.z) ? axis : 2;
    const bool mirrored = normal.at[axis] < 0;
    return (projection){vertices, polygon->indices, (axis + (mirrored ? 2 : 1)) % 3,
                        (axis + (mirrored ? 1 : 2)) % 3};
}

/* Appends a ring as a loop of its own, and returns its leftmost point. */
static uint32_t add_ring(dmm_outline *outline, const projection *view, uint32_t first_place,
                         uint32_t size, bool is_hole)
{
    const uint32_t base = outline->count;
    point *ring = outline->points + base;
    uint32_t leftmost = 0;
    double area = 0;
    for (uint32_t i = 0; i < size; i++) {
        const dmm_vec vertex = view->vertices[view->indices[first_place + i]];
        ring[i] = (point){vertex.at[view->x_axis], vertex.at[view->y_axis], first_place + i, 0, 0};
        area += i >= 2 ? dmm_outline_turn(&ring[0], &ring[i - 1], &ring[i]) : 0;
        if (ring[i].x < ring[leftmost].x ||
            (ring[i].x == ring[leftmost].x && ring[i].y < ring[leftmost].y)) {
            leftmost = i;
        }
    }
    const uint32_t step = is_hole && area > 0 ? size - 1 : 1;
    for (uint32_t i = 0; i < size; i++) {
        ring[i].next = base + (i + step) % size;
        ring[i].previous = base + (i + size - step) % size;
    }
    outline->count += size;
    return base + leftmost;
}

static const point *distinct_neighbour(const point *points, const point *from, bool forwards)
{
    /* Rings repeat a point once or twice; the bound keeps a ring of one point from looping. */
    enum { MAX_REPEATS = 8 };
    const point *other = from;
    for (int i = 0; i < MAX_REPEATS && dmm_outline_coincide(other, from); i++) {
        other = &points[forwards ? other->next : other->previous];
    }
    return other;
}

/* Whether the way from a corner to the target starts inside the polygon. */
static bool opens_towards(const point *points, const point *corner, const point *target)
{
    const point *before = distinct_neighbour(points, corner, false);
    const point *after = distinct_neighbour(points, corner, true);
    const bool left_of_incoming = dmm_outline_turn(before, corner, target) >= 0;
    const bool left_of_outgoing = dmm_outline_turn(corner, after, target) >= 0;
    return dmm_outline_turn(before, corner, after) > 0 ? left_of_incoming && left_of_outgoing
                                                       : left_of_incoming || left_of_outgoing;
}

/* Casts a ray towards -x. Returns the left end of the first edge that it meets. */
static uint32_t cast_left(const point *points, const point *from, point *hit)
{
    uint32_t end = NO_POINT;
    uint32_t at = 0;
    *hit = (point){.x = -INFINITY, .y = from->y};
    do {
        const point *a = &points[at];
        const point *b = &points[a->next];
        if (a->y >= from->y && b->y <= from->y && a->y != b->y) {
            const double x =
                b->y == from->y ? b->x : a->x + (b->x - a->x) * ((from->y - a->y) / (b->y - a->y));
            if (x <= from->x && x > hit->x) {
                hit->x = x;
                end = a->y == from->y || (b->y != from->y && a->x < b->x) ? at : a->next;
            }
        }
        at = a->next;
    } while (at != 0);
    return end;
}

/* A point of the loop that `from` can see: of those in the triangle between the ray and the end of
 * the edge it met, the one nearest the ray in angle. */
static uint32_t find_bridge(const point *points, const point *from)
{
    point hit;
    uint32_t best = cast_left(points, from, &hit);
    if (best == NO_POINT) {
        return 0;
    }
    const point *end = &points[best];
    const double side = end->y >= from->y ? 1 : -1;
    const double low = fmin(from->y, end->y);
    const double high = fmax(from->y, end->y);
    const double slack = DMM_FLATNESS * (from->x - end->x) * (high - low);
    bool found = false;
    uint32_t at = 0;
    do {
        const point *other = &points[at];
        if (other->x <= from->x && other->x >= end->x && other->y >= low && other->y <= high &&
            side * dmm_outline_turn(&hit, end, other) <= 0) {
            const double nearer = side * dmm_outline_turn(from, &points[best], other);
            if ((nearer > slack || (nearer >= -slack && (!found || other->x > points[best].x))) &&
                opens_towards(points, other, from)) {
                best = at;
                found = true;
            }
        }
        at = other->next;
    } while (at != 0);
    return best;
}

static void link_points(point *points, uint32_t from, uint32_t to)
{
    points[from].next = to;
    points[to].previous = from;
}

static void join(dmm_outline *outline, uint32_t on_loop, uint32_t on_hole)
{
    point *points = outline->points;
    const uint32_t loop_copy = outline->count++;
    const uint32_t hole_copy = outline->count++;
    points[loop_copy] = points[on_loop];
    points[hole_copy] = points[on_hole];
    link_points(points, loop_copy, points[on_loop].next);
    link_points(points, points[on_hole].previous, hole_copy);
    link_points(points, hole_copy, loop_copy);
    link_points(points, on_loop, on_hole);
}

static int compare_holes(const void *left, const void *right)
{
    const hole *a = left;
    const hole *b = right;
    if (a->x != b->x) {
        return a->x < b->x ? -1 : 1;
    }
    if (a->y != b->y) {
        return a->y < b->y ? -1 : 1;
    }
    return (a->leftmost > b->leftmost) - (a->leftmost < b->leftmost);
}

static void join_holes(dmm_context *ctx, dmm_outline *outline, hole *holes, size_t count)
{
    qsort(holes, count, sizeof *holes, compare_holes);
    const uint64_t affordable = DMM_MAX(BRIDGE_BUDGET / outline->count, 64);
    for (size_t i = 0; i < count; i++) {
        const uint32_t target =
            i < affordable ? find_bridge(outline->points, &outline->points[holes[i].leftmost])
                           : holes[i - 1].leftmost;
        join(outline, target, holes[i].leftmost);
    }
    if (count > affordable) {
        dmm_note(ctx,
                 "a polygon has %zu holes, too many to cut out cleanly: its triangles overlap, "
                 "which leaves volumes unchanged",
                 count);
    }
}

dmm_status dmm_outline_build(dmm_context *ctx, const dmm_vec *vertices, const dmm_polygon *polygon,
                             dmm_vec normal, dmm_outline *outline)
{
    const uint64_t room = dmm_polygon_corners(polygon) + 2 * polygon->ring_count;
    *outline = (dmm_outline){.points = dmm_alloc(ctx, room, sizeof(point))};
    hole *holes = outline->points ? dmm_alloc(ctx, polygon->ring_count, sizeof *holes) : NULL;
    if (!holes) {
        free(outline->points);
        return dmm_failure(ctx);
    }
    const projection view = project_along(vertices, polygon, normal);
    size_t hole_count = 0;
    uint32_t place = polygon->ring_sizes[0];
    add_ring(outline, &view, 0, place, false);
    for (size_t ring = 1; ring < polygon->ring_count; ring++) {
        const uint32_t size = polygon->ring_sizes[ring];
        if (size >= 3) {
            const uint32_t leftmost = add_ring(outline, &view, place, size, true);
            const point *corner = &outline->points[leftmost];
            holes[hole_count++] = (hole){corner->x, corner->y, leftmost};
        }
        place += size;
    }
    join_holes(ctx, outline, holes, hole_count);
    free(holes);
    return DMM_OK;
}
