/* Only the vertices of open edges move, and the tolerance rises only while some are left, so a
 * mesh that closes early keeps its fine detail. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/kdtree.h"
#include "libdmm/geometry/mending/mend.h"
#include "libdmm/geometry/mending/weld.h"

typedef enum gap_kind {
    GAP_ROUNDING, /* anything this near is one point */
    GAP_CRACK,    /* a vertex moves only by a fraction of its shortest open edge */
    GAP_WIDE      /* and only a loose face's vertex moves */
} gap_kind;

typedef enum remedy { WELD, SPLIT } remedy;

/* Welding goes first: a corner that has yet to meet its partner looks like a T-junction. */
static const struct {
    double tolerance; /* as a share of the diagonal */
    gap_kind kind;
    remedy remedy;
} ROUNDS[] = {
    {1e-9, GAP_ROUNDING, WELD}, {1e-6, GAP_ROUNDING, WELD},  {2e-5, GAP_CRACK, WELD},
    {2e-4, GAP_CRACK, WELD},    {1e-6, GAP_ROUNDING, SPLIT}, {2e-4, GAP_CRACK, SPLIT},
    {1e-3, GAP_WIDE, WELD},     {3e-3, GAP_WIDE, WELD},      {1e-2, GAP_WIDE, WELD},
    {3e-2, GAP_WIDE, WELD},     {3e-3, GAP_WIDE, SPLIT},     {3e-2, GAP_WIDE, SPLIT},
};

/* Under a half, so that the two ends of an edge never meet. */
static const double REACH = 0.45;
static const double END_SHARE = 0.1;

/* A search gives up after this many points, and a round of splitting after that many a vertex of
 * the rim beyond a first allowance, which keeps crowded meshes linear. */
enum { MAX_VISITS = 512, VISITS_A_VERTEX = 16, FREE_VISITS = 1 << 21 };

typedef struct rim_vertex {
    uint32_t vertex;
    double reach;
    bool loose;
    bool settled;
} rim_vertex;

/* A vertex that lies on a side, `along` of the way. */
typedef struct junction {
    double along;
    uint32_t vertex;
} junction;

typedef struct stitcher {
    dmm_skin *skin;
    dmm_edges *edges;
    uint8_t *faults;
    double tolerance;
    gap_kind kind;
    rim_vertex *rim; /* the vertices of open edges */
    size_t rim_count;
    dmm_kdtree *tree; /* of the rim */
    /* The search in progress. */
    size_t visits;
    uint32_t *target;
    const rim_vertex *center;
    uint32_t side;
    junction junctions[MAX_VISITS];
    size_t junction_count;
    bool changed;
} stitcher;

static bool is_open(const dmm_edges *edges, size_t edge)
{
    return dmm_edge_faces(edges, edge) % 2 == 1;
}

static bool is_loose(const stitcher *work, uint32_t side)
{
    return work->faults[work->skin->faces[side / 3].source] & DMM_FAULT_LOOSE;
}

/* place holds one more than each vertex's index in the rim, and starts zeroed. */
static void list_rim(stitcher *work, uint32_t *place)
{
    const dmm_edges *edges = work->edges;
    for (size_t edge = 0; edge < edges->count; edge++) {
        if (!is_open(edges, edge)) {
            continue;
        }
        const uint32_t side = edges->sides[edges->first[edge]];
        const uint32_t ends[2] = {dmm_side_from(work->skin, side), dmm_side_to(work->skin, side)};
        const double reach = REACH * dmm_side_length(work->skin, side);
        for (int i = 0; i < 2; i++) {
            if (!place[ends[i]]) {
                work->rim[work->rim_count++] = (rim_vertex){ends[i], INFINITY, true, false};
                place[ends[i]] = (uint32_t)work->rim_count;
            }
            rim_vertex *end = &work->rim[place[ends[i]] - 1];
            end->reach = DMM_MIN(end->reach, reach);
            end->loose &= is_loose(work, side);
        }
    }
}

static dmm_status index_rim(dmm_context *ctx, stitcher *work)
{
    dmm_vec *points = dmm_alloc(ctx, work->rim_count, sizeof *points);
    if (!points) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < work->rim_count; i++) {
        points[i] = work->skin->vertices[work->rim[i].vertex];
    }
    const dmm_status status = dmm_kdtree_new(ctx, points, work->rim_count, &work->tree);
    free(points);
    return status;
}

static dmm_status find_rim(dmm_context *ctx, stitcher *work)
{
    dmm_kdtree_free(work->tree);
    work->tree = NULL;
    work->rim_count = 0;
    uint32_t *place = dmm_alloc_zeroed(ctx, work->skin->vertex_count, sizeof *place);
    if (!place) {
        return dmm_failure(ctx);
    }
    list_rim(work, place);
    free(place);
    return work->rim_count ? index_rim(ctx, work) : DMM_OK;
}

static dmm_status refresh(dmm_context *ctx, stitcher *work)
{
    DMM_TRY(dmm_weld_twins(ctx, work->skin, NULL, 0, work->faults));
    DMM_TRY(dmm_edges_find(ctx, work->skin, work->edges));
    return find_rim(ctx, work);
}

static double reach_of(const stitcher *work, const rim_vertex *vertex)
{
    return work->kind == GAP_ROUNDING ? work->tolerance : DMM_MIN(work->tolerance, vertex->reach);
}

static bool draw_in(void *user, uint32_t index, dmm_vec point)
{
    stitcher *work = user;
    rim_vertex *near = &work->rim[index];
    const double reach = reach_of(work, near);
    const dmm_vec center = work->skin->vertices[work->center->vertex];
    if (!near->settled && (near->loose || work->kind != GAP_WIDE) &&
        dmm_vec_distance_squared(point, center) <= reach * reach) {
        near->settled = work->changed = true;
        work->target[near->vertex] = work->center->vertex;
        return true;
    }
    return ++work->visits < MAX_VISITS;
}

static dmm_status weld_near(dmm_context *ctx, stitcher *work)
{
    dmm_skin *skin = work->skin;
    work->target = dmm_alloc(ctx, skin->vertex_count, sizeof *work->target);
    if (!work->target) {
        return dmm_failure(ctx);
    }
    for (uint32_t i = 0; i < skin->vertex_count; i++) {
        work->target[i] = i;
    }
    for (size_t i = 0; i < work->rim_count; i++) {
        work->rim[i].settled = false;
    }
    work->changed = false;
    /* Firm vertices go first, so that loose faces come to them. */
    for (int loose = 0; loose < 2; loose++) {
        for (size_t i = 0; i < work->rim_count; i++) {
            rim_vertex *center = &work->rim[i];
            if (!center->settled && center->loose == loose) {
                center->settled = true;
                work->center = center;
                work->visits = 0;
                dmm_kdtree_in_ball(work->tree, skin->vertices[center->vertex],
                                   reach_of(work, center), draw_in, work);
            }
        }
    }
    if (work->changed) {
        dmm_weld_apply(skin, work->target, work->faults);
    }
    free(work->target);
    return work->changed ? refresh(ctx, work) : DMM_OK;
}

static bool note_junction(void *user, uint32_t index, dmm_vec point)
{
    stitcher *work = user;
    const dmm_skin *skin = work->skin;
    const rim_vertex *near = &work->rim[index];
    const uint32_t *corner = skin->faces[work->side / 3].corner;
    const bool own =
        near->vertex == corner[0] || near->vertex == corner[1] || near->vertex == corner[2];
    if (!own && (work->kind != GAP_WIDE || is_loose(work, work->side))) {
        const dmm_vec from = skin->vertices[dmm_side_from(skin, work->side)];
        const dmm_vec span = dmm_vec_sub(skin->vertices[dmm_side_to(skin, work->side)], from);
        const double along = dmm_vec_dot(dmm_vec_sub(point, from), span) / dmm_vec_dot(span, span);
        const double gap = dmm_vec_distance_squared(point, dmm_vec_step(from, span, along));
        const double reach = reach_of(work, near);
        const double share = DMM_MIN(along, 1 - along);
        /* A vertex that is only just off an end is that end's partner across a gap. */
        const bool at_end = share * dmm_vec_length(span) <= 4 * sqrt(gap) ||
                            (share < END_SHARE && work->kind == GAP_CRACK && near->loose);
        if (gap <= reach * reach && !at_end) {
            work->junctions[work->junction_count++] = (junction){along, near->vertex};
        }
    }
    return ++work->visits < MAX_VISITS;
}

static int compare_junctions(const void *left, const void *right)
{
    const junction *a = left;
    const junction *b = right;
    if (a->along != b->along) {
        return a->along < b->along ? -1 : 1;
    }
    return a->vertex < b->vertex ? -1 : 1;
}

static void find_junctions(stitcher *work, uint32_t side)
{
    const dmm_vec ends[2] = {work->skin->vertices[dmm_side_from(work->skin, side)],
                             work->skin->vertices[dmm_side_to(work->skin, side)]};
    const dmm_bounds box = dmm_bounds_of(ends, 2);
    const double reach = DMM_MIN(work->tolerance, dmm_side_length(work->skin, side) / 8);
    const dmm_vec margin = dmm_vec_of(reach, reach, reach);
    work->side = side;
    work->visits = work->junction_count = 0;
    dmm_kdtree_in_box(work->tree, dmm_vec_sub(box.min, margin), dmm_vec_add(box.max, margin),
                      note_junction, work);
    qsort(work->junctions, work->junction_count, sizeof *work->junctions, compare_junctions);
}

/* Makes the side's face a fan from its opposite corner through the junctions. */
static dmm_status split_side(dmm_context *ctx, stitcher *work, uint32_t side)
{
    dmm_skin *skin = work->skin;
    for (size_t i = 0; i < work->junction_count; i++) {
        dmm_facet piece = skin->faces[side / 3];
        piece.corner[(side + 1) % 3] = work->junctions[i].vertex;
        skin->faces[side / 3].corner[side % 3] = work->junctions[i].vertex;
        DMM_TRY(dmm_skin_add_face(ctx, skin, piece));
    }
    return DMM_OK;
}

/* Splits at most one side of each face, and adds at most a few faces for each rim vertex. */
static dmm_status split_junctions(dmm_context *ctx, stitcher *work)
{
    const size_t face_count = work->skin->face_count;
    const size_t most_faces = face_count + 4 * work->rim_count;
    const size_t most_visits = FREE_VISITS + VISITS_A_VERTEX * work->rim_count;
    size_t visits = 0;
    for (uint32_t face = 0;
         face < face_count && work->skin->face_count < most_faces && visits < most_visits; face++) {
        for (uint32_t side = 3 * face; side < 3 * face + 3; side++) {
            if (is_open(work->edges, work->edges->of_side[side])) {
                find_junctions(work, side);
                visits += work->visits;
                if (work->junction_count) {
                    DMM_TRY(split_side(ctx, work, side));
                    break;
                }
            }
        }
    }
    work->changed = work->skin->face_count > face_count;
    return work->changed ? refresh(ctx, work) : DMM_OK;
}

static bool any_loose(const stitcher *work)
{
    for (size_t i = 0; i < work->rim_count; i++) {
        if (work->rim[i].loose) {
            return true;
        }
    }
    return false;
}

static dmm_status run_rounds(dmm_context *ctx, stitcher *work)
{
    DMM_TRY(find_rim(ctx, work));
    for (size_t round = 0; round < DMM_COUNT_OF(ROUNDS) && work->rim_count; round++) {
        work->tolerance = ROUNDS[round].tolerance * work->skin->diagonal;
        work->kind = ROUNDS[round].kind;
        if (work->kind == GAP_WIDE && !any_loose(work)) {
            break;
        }
        if (ROUNDS[round].remedy == WELD) {
            DMM_TRY(weld_near(ctx, work));
            continue;
        }
        work->changed = true;
        for (int side = 0; side < 3 && work->changed && work->rim_count; side++) {
            DMM_TRY(split_junctions(ctx, work));
        }
    }
    return DMM_OK;
}

dmm_status dmm_stitch(dmm_context *ctx, dmm_skin *skin, dmm_edges *edges, uint8_t *faults)
{
    stitcher work = {.skin = skin, .edges = edges, .faults = faults};
    work.rim = dmm_alloc(ctx, skin->vertex_count, sizeof *work.rim);
    if (!work.rim) {
        return dmm_failure(ctx);
    }
    const dmm_status status = run_rounds(ctx, &work);
    dmm_kdtree_free(work.tree);
    free(work.rim);
    return status;
}
