/* A flat rim is cut up like any polygon. A bent one gets the triangulation of least area (Barequet
 * and Sharir, 1995), or if it is too long for that a fan from its middle: where a fan overlaps
 * itself, the windings cancel. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/mending/holes.h"
#include "libdmm/geometry/mesh/triangulate.h"

/* The search takes time by the cube of this. */
enum { MAX_SEARCHED_CORNERS = 96 };

/* Depth out of the plane, over the root of its area, up to which a rim is flat. */
static const double FLAT_DEPTH = 2e-3;

/* A triangle that lies back on the face beside it cuts a piece off the solid. Without this
 * penalty a long house that lacks its roof and a wall would be closed along the diagonal. */
static const double FOLD_COSINE = -0.99;
static const double FOLD_PENALTY = 100;

/* The best triangulation of the rim from one corner to a later one. */
typedef struct span {
    double cost;
    size_t apex;
} span;

typedef struct capping {
    dmm_skin *skin;
    const dmm_rim_corner *rim;
    size_t count;
    span *spans;
    double area;
} capping;

static dmm_vec corner_at(const capping *work, size_t index)
{
    return work->skin->vertices[work->rim[index].vertex];
}

static dmm_status add_face(dmm_context *ctx, capping *work, uint32_t a, uint32_t b, uint32_t c)
{
    const dmm_facet face = {.corner = {a, b, c}, .source = DMM_NONE, .shell = work->rim[0].patch};
    work->area += dmm_vec_length(dmm_facet_area_vector(work->skin, &face));
    return dmm_skin_add_face(ctx, work->skin, face);
}

static double triangle_cost(const capping *work, size_t first, size_t apex, size_t last)
{
    const dmm_vec normal =
        dmm_area_vector(corner_at(work, first), corner_at(work, apex), corner_at(work, last));
    const double area = dmm_vec_length(normal);
    const size_t corners[3] = {first, apex, last};
    const bool on_rim[3] = {apex == first + 1, last == apex + 1, last - first == work->count - 1};
    for (int i = 0; i < 3; i++) {
        if (on_rim[i] && dmm_vec_dot(normal, work->rim[corners[i]].normal) < FOLD_COSINE * area) {
            return FOLD_PENALTY * area;
        }
    }
    return area;
}

static void search_spans(capping *work)
{
    const size_t count = work->count;
    for (size_t width = 2; width < count; width++) {
        for (size_t first = 0, last = width; last < count; first++, last++) {
            span best = {INFINITY, first + 1};
            for (size_t apex = first + 1; apex < last; apex++) {
                double cost =
                    work->spans[first * count + apex].cost + work->spans[apex * count + last].cost;
                if (cost < best.cost) {
                    cost += triangle_cost(work, first, apex, last);
                    best = cost < best.cost ? (span){cost, apex} : best;
                }
            }
            work->spans[first * count + last] = best;
        }
    }
}

static dmm_status add_span(dmm_context *ctx, capping *work, size_t first, size_t last)
{
    if (last - first < 2) {
        return DMM_OK;
    }
    const size_t apex = work->spans[first * work->count + last].apex;
    const dmm_rim_corner *rim = work->rim;
    DMM_TRY(add_face(ctx, work, rim[first].vertex, rim[apex].vertex, rim[last].vertex));
    DMM_TRY(add_span(ctx, work, first, apex));
    return add_span(ctx, work, apex, last);
}

static dmm_status add_least_area(dmm_context *ctx, capping *work)
{
    work->spans = dmm_alloc_zeroed(ctx, work->count * work->count, sizeof *work->spans);
    if (!work->spans) {
        return dmm_failure(ctx);
    }
    search_spans(work);
    const dmm_status status = add_span(ctx, work, 0, work->count - 1);
    free(work->spans);
    return status;
}

static dmm_status add_polygon(dmm_context *ctx, capping *work)
{
    const uint32_t count = (uint32_t)work->count;
    uint32_t *ring = dmm_alloc(ctx, count, sizeof *ring);
    dmm_triangle *triangles = ring ? dmm_alloc(ctx, work->count + 2, sizeof *triangles) : NULL;
    if (!triangles) {
        free(ring);
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < count; i++) {
        ring[i] = work->rim[i].vertex;
    }
    const dmm_polygon polygon = {.indices = ring, .ring_sizes = &count, .ring_count = 1};
    size_t made = 0;
    dmm_status status = dmm_triangulate(ctx, work->skin->vertices, &polygon, triangles, &made);
    for (size_t i = 0; i < made && status == DMM_OK; i++) {
        const uint32_t *place = triangles[i].corner;
        status = add_face(ctx, work, ring[place[0]], ring[place[1]], ring[place[2]]);
    }
    free(triangles);
    free(ring);
    return status;
}

static dmm_status add_fan(dmm_context *ctx, capping *work, dmm_vec middle)
{
    const uint32_t hub = (uint32_t)work->skin->vertex_count;
    DMM_TRY(dmm_skin_add_vertex(ctx, work->skin, middle));
    for (size_t i = 0; i < work->count; i++) {
        const uint32_t next = work->rim[(i + 1) % work->count].vertex;
        DMM_TRY(add_face(ctx, work, hub, work->rim[i].vertex, next));
    }
    return DMM_OK;
}

static double depth_along(const capping *work, dmm_vec direction)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < work->count; i++) {
        const double height = dmm_vec_dot(corner_at(work, i), direction);
        low = DMM_MIN(low, height);
        high = DMM_MAX(high, height);
    }
    return high - low;
}

dmm_status dmm_cap_hole(dmm_context *ctx, dmm_skin *skin, const dmm_rim_corner *rim, size_t count,
                        dmm_cap *cap)
{
    capping work = {.skin = skin, .rim = rim, .count = count};
    const dmm_vec start = corner_at(&work, 0);
    dmm_vec normal = dmm_vec_of(0, 0, 0);
    dmm_vec offset = dmm_vec_of(0, 0, 0);
    double length = 0;
    for (size_t i = 0; i < count; i++) {
        const dmm_vec from = corner_at(&work, i);
        const dmm_vec to = corner_at(&work, (i + 1) % count);
        const double step = sqrt(dmm_vec_distance_squared(from, to));
        const dmm_vec ends = dmm_vec_add(dmm_vec_sub(from, start), dmm_vec_sub(to, start));
        normal = dmm_vec_add(normal, dmm_area_vector(start, from, to));
        offset = dmm_vec_step(offset, ends, step / 2);
        length += step;
    }
    /* A rim that faces no way overall, such as a tennis ball's seam, is as deep as it is wide. */
    const double facing = dmm_vec_length(normal);
    const double depth = facing > 0 ? depth_along(&work, dmm_vec_unit(normal)) : length / 4;
    if (depth <= FLAT_DEPTH * sqrt(facing)) {
        DMM_TRY(add_polygon(ctx, &work));
    } else if (count <= MAX_SEARCHED_CORNERS) {
        DMM_TRY(add_least_area(ctx, &work));
    } else {
        DMM_TRY(add_fan(ctx, &work, dmm_vec_step(start, offset, length > 0 ? 1 / length : 0)));
    }
    /* The overlaps of a fan over a nearly flat, concave rim are no part of the hole. */
    cap->area = depth * depth < 0.01 * facing ? facing : work.area;
    cap->doubt = cap->area * depth;
    cap->normal = dmm_vec_unit(normal);
    cap->point = start;
    cap->bounds = dmm_bounds_empty();
    for (size_t i = 0; i < count; i++) {
        dmm_bounds_add(&cap->bounds, corner_at(&work, i));
    }
    return DMM_OK;
}

bool dmm_cap_is_island(const dmm_cap *inner, const dmm_cap *outer)
{
    const double slack = FLAT_DEPTH * sqrt(outer->area);
    const double height = dmm_vec_dot(dmm_vec_sub(inner->point, outer->point), outer->normal);
    return inner->area < outer->area && fabs(height) <= slack &&
           dmm_vec_dot(inner->normal, outer->normal) < FOLD_COSINE &&
           dmm_bounds_hold(&outer->bounds, &inner->bounds, slack);
}
