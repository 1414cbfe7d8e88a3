#include "libdmm/geometry/mending/holes.h"

#include "libdmm/base/memory.h"

#include <string.h>

/* An edge that a cap must run along. */
typedef struct arc {
    dmm_rim_corner from;
    uint32_t to;
    uint32_t next; /* another arc from the same vertex */
} arc;

typedef struct walk {
    arc *arcs;
    size_t arc_count;
    size_t arc_capacity;
    uint32_t *first_arc; /* by vertex, among those not yet taken */
    uint32_t *place;     /* by vertex, in the path */
    dmm_rim_corner *path;
} walk;

static int side_flow(const dmm_skin *skin, const dmm_patches *patches, uint32_t side)
{
    return dmm_side_direction(skin, side) * dmm_facet_weight(patches, side / 3);
}

static dmm_status add_arcs(dmm_context *ctx, walk *work, const dmm_skin *skin,
                           const dmm_patches *patches, uint32_t side, uint64_t count)
{
    const bool forward = dmm_facet_weight(patches, side / 3) > 0;
    const dmm_vec normal = dmm_vec_unit(dmm_facet_area_vector(skin, &skin->faces[side / 3]));
    const arc against = {
        .from = {.vertex = forward ? dmm_side_to(skin, side) : dmm_side_from(skin, side),
                 .patch = patches->of_face[side / 3],
                 .normal = dmm_vec_scale(normal, forward ? 1 : -1)},
        .to = forward ? dmm_side_from(skin, side) : dmm_side_to(skin, side)};
    if (work->arc_count + count >= DMM_NONE) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the mesh has over 2^32 open edges");
    }
    DMM_TRY(DMM_RESERVE(ctx, work->arcs, work->arc_capacity, work->arc_count + count));
    for (uint64_t i = 0; i < count; i++) {
        work->arcs[work->arc_count++] = against;
    }
    return DMM_OK;
}

static dmm_status find_arcs(dmm_context *ctx, walk *work, const dmm_skin *skin,
                            const dmm_edges *edges, const dmm_patches *patches)
{
    for (size_t edge = 0; edge < edges->count; edge++) {
        const uint32_t *sides = edges->sides + edges->first[edge];
        int64_t surplus = 0;
        for (uint32_t i = 0; i < dmm_edge_faces(edges, edge); i++) {
            surplus += side_flow(skin, patches, sides[i]);
        }
        if (surplus != 0) {
            while (side_flow(skin, patches, *sides) * surplus <= 0) {
                sides++;
            }
            DMM_TRY(add_arcs(ctx, work, skin, patches, *sides, (uint64_t)llabs(surplus)));
        }
    }
    return DMM_OK;
}

/* As many arcs leave each vertex as reach it, so the walk can only end where it began. Whenever
 * it meets itself, the loop since then is a hole. */
static dmm_status walk_from(dmm_context *ctx, walk *work, uint32_t vertex, dmm_hole_fn *visit,
                            void *user)
{
    uint32_t length = 0;
    while (work->first_arc[vertex] != DMM_NONE) {
        const arc *step = &work->arcs[work->first_arc[vertex]];
        work->first_arc[vertex] = step->next;
        work->place[vertex] = length;
        work->path[length++] = step->from;
        vertex = step->to;
        const uint32_t start = work->place[vertex];
        if (start != DMM_NONE) {
            DMM_TRY(visit(ctx, user, work->path + start, length - start));
            while (length > start) {
                work->place[work->path[--length].vertex] = DMM_NONE;
            }
        }
    }
    return DMM_OK;
}

static dmm_status walk_arcs(dmm_context *ctx, walk *work, size_t vertex_count, dmm_hole_fn *visit,
                            void *user)
{
    work->first_arc = dmm_alloc(ctx, vertex_count, sizeof *work->first_arc);
    work->place = dmm_alloc(ctx, vertex_count, sizeof *work->place);
    work->path = dmm_alloc(ctx, work->arc_count, sizeof *work->path);
    if (!work->first_arc || !work->place || !work->path) {
        return dmm_failure(ctx);
    }
    memset(work->first_arc, 0xff, vertex_count * sizeof *work->first_arc);
    memset(work->place, 0xff, vertex_count * sizeof *work->place);
    for (uint32_t i = 0; i < work->arc_count; i++) {
        work->arcs[i].next = work->first_arc[work->arcs[i].from.vertex];
        work->first_arc[work->arcs[i].from.vertex] = i;
    }
    for (size_t i = 0; i < work->arc_count; i++) {
        DMM_TRY(walk_from(ctx, work, work->arcs[i].from.vertex, visit, user));
    }
    return DMM_OK;
}

dmm_status dmm_holes_walk(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                          const dmm_patches *patches, dmm_hole_fn *visit, void *user)
{
    walk work = {0};
    dmm_status status = find_arcs(ctx, &work, skin, edges, patches);
    if (status == DMM_OK && work.arc_count) {
        status = walk_arcs(ctx, &work, skin->vertex_count, visit, user);
    }
    free(work.arcs);
    free(work.first_arc);
    free(work.place);
    free(work.path);
    return status;
}
