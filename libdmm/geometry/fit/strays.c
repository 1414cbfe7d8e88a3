/* Points that are not part of the scanned surface: lone outliers, and small detached pieces. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/limb.h"
#include "libdmm/geometry/pca.h"
#include "libdmm/geometry/quantile.h"

enum { NEIGHBORS = 12, TYPICAL_FROM = 2000 };

typedef struct surroundings {
    dmm_neighbor found[NEIGHBORS + 1]; /* the first may be the point itself */
    double reach;                      /* to the farthest of them */
} surroundings;

typedef struct local_plane {
    double height; /* of the point over the plane of its neighbours */
    double thickness;
    double width; /* of the neighbours, the narrower way */
} local_plane;

static surroundings surroundings_of(const dmm_limb *scan, dmm_vec point)
{
    surroundings near;
    dmm_kdtree_neighbors(scan->pool_tree, point, NEIGHBORS + 1, near.found);
    near.reach = sqrt(near.found[NEIGHBORS].distance_squared);
    return near;
}

static local_plane plane_under(const dmm_limb *scan, dmm_vec point, const surroundings *near)
{
    dmm_vec others[NEIGHBORS];
    for (size_t i = 0; i < NEIGHBORS; i++) {
        others[i] = scan->pool[near->found[i + 1].index];
    }
    const dmm_pca pca = dmm_pca_of(others, NEIGHBORS);
    return (local_plane){fabs(dmm_pca_to_local(&pca, point).z), sqrt(fmax(pca.variances[2], 0)),
                         sqrt(fmax(pca.variances[1], 0))};
}

static double reach_per_spacing(void)
{
    return sqrt(NEIGHBORS / M_PI);
}

static void measure_typical(dmm_limb *scan)
{
    double reaches[TYPICAL_FROM];
    double heights[TYPICAL_FROM];
    const size_t count = DMM_MIN(scan->pool_count, TYPICAL_FROM);
    for (size_t i = 0; i < count; i++) {
        const surroundings near = surroundings_of(scan, scan->pool[i]);
        reaches[i] = near.reach;
        heights[i] = plane_under(scan, scan->pool[i], &near).height;
    }
    scan->spacing = dmm_quantile(reaches, count, 0.5) / reach_per_spacing();
    scan->noise = 1.4826 * dmm_quantile(heights, count, 0.5);
}

/* Sparseness alone proves nothing, since scanners see some parts less densely than others. An
 * outlier is far lonelier than its neighbours, or lies on no sheet with them. */
static bool is_outlier(const dmm_limb *scan, dmm_vec point, const surroundings *near)
{
    const double typical_reach = scan->spacing * reach_per_spacing();
    if (scan->mesh || near->reach < typical_reach) {
        return false;
    }
    if (near->reach > 2 * typical_reach &&
        near->reach > 2.5 * surroundings_of(scan, scan->pool[near->found[4].index]).reach) {
        return true;
    }
    const local_plane plane = plane_under(scan, point, near);
    const bool on_a_sheet =
        plane.width > 0.2 * near->reach &&
        hypot(plane.height, plane.thickness) < fmax(0.12 * near->reach, 3 * scan->noise);
    if (near->reach > 1.6 * typical_reach && !on_a_sheet) {
        return true;
    }
    return plane.height > fmax(0.5 * near->reach, 5 * scan->noise);
}

bool dmm_limb_is_stray(const dmm_limb *scan, dmm_vec point, double from_surface)
{
    if (!scan->has_strays || from_surface < fmax(4 * scan->noise, scan->spacing)) {
        return false;
    }
    const surroundings near = surroundings_of(scan, point);
    const bool lonely = !scan->mesh && near.reach > 2 * scan->spacing * reach_per_spacing();
    return scan->is_apart[near.found[0].index] || (lonely && from_surface > near.reach / 2) ||
           is_outlier(scan, point, &near);
}

typedef struct piece {
    uint32_t parent;
    uint32_t size;
} piece;

static uint32_t root_of(piece *pieces, uint32_t member)
{
    while (pieces[member].parent != member) {
        pieces[member].parent = pieces[pieces[member].parent].parent;
        member = pieces[member].parent;
    }
    return member;
}

/* Neighbours are joined only through points that are no outliers. */
static void join_pieces(dmm_limb *scan, piece *pieces, uint32_t (*links)[NEIGHBORS])
{
    for (size_t place = 0; place < scan->pool_count; place++) {
        const uint32_t i = dmm_kdtree_index_at(scan->pool_tree, place);
        const surroundings near = surroundings_of(scan, scan->pool[i]);
        pieces[i] = (piece){.parent = i};
        scan->is_apart[i] = is_outlier(scan, scan->pool[i], &near);
        for (size_t k = 0; k < NEIGHBORS; k++) {
            links[i][k] = near.found[k + 1].index;
        }
    }
    for (uint32_t i = 0; i < scan->pool_count; i++) {
        for (size_t k = 0; k < NEIGHBORS; k++) {
            if (!scan->is_apart[i] && !scan->is_apart[links[i][k]]) {
                const uint32_t root = root_of(pieces, i);
                pieces[root_of(pieces, links[i][k])].parent = root;
            }
        }
    }
}

/* A scan made of separate contours has no main piece, and then none of them is debris. */
static void mark_debris(dmm_limb *scan, piece *pieces)
{
    size_t largest = 0;
    for (uint32_t i = 0; i < scan->pool_count; i++) {
        const size_t size = ++pieces[root_of(pieces, i)].size;
        largest = DMM_MAX(largest, size);
    }
    if (largest * 3 < scan->pool_count * 2) {
        return;
    }
    for (uint32_t i = 0; i < scan->pool_count; i++) {
        if (pieces[root_of(pieces, i)].size < largest / 20) {
            scan->is_apart[i] = true;
        }
    }
}

static void take_sample(dmm_limb *scan)
{
    size_t apart = 0;
    for (size_t i = 0; i < scan->pool_count; i++) {
        apart += scan->is_apart[i];
    }
    /* When most points look stray, there is no surface for them to stray from. */
    scan->has_strays = apart > 0 && apart * 2 < scan->pool_count;
    for (size_t i = 0; i < scan->pool_count; i++) {
        if (!scan->has_strays || !scan->is_apart[i]) {
            scan->sample[scan->sample_count++] = scan->pool[i];
        }
    }
}

dmm_status dmm_limb_find_strays(dmm_context *ctx, dmm_limb *scan)
{
    DMM_TRY(dmm_kdtree_new(ctx, scan->pool, scan->pool_count, &scan->pool_tree));
    scan->is_apart = dmm_alloc(ctx, scan->pool_count, sizeof(bool));
    scan->sample = dmm_alloc(ctx, scan->pool_count, sizeof(dmm_vec));
    piece *pieces = dmm_alloc_zeroed(ctx, scan->pool_count, sizeof(piece));
    uint32_t(*links)[NEIGHBORS] = dmm_alloc_zeroed(ctx, scan->pool_count, sizeof *links);
    const bool ready = scan->is_apart && scan->sample && pieces && links;
    if (ready) {
        measure_typical(scan);
        join_pieces(scan, pieces, links);
        mark_debris(scan, pieces);
        take_sample(scan);
    }
    free(pieces);
    free(links);
    return ready ? DMM_OK : dmm_failure(ctx);
}
