/* A greedy search for patch weights that leave the least length of shared edges unbalanced. What
 * it leaves is capped afterwards. A flat patch may take any small weight, since a cap would cancel
 * or repeat it anyway; one that holds volume may only turn round, unless it is two-faced. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/mending/patches.h"
#include "libdmm/geometry/sort.h"

#include <string.h>

enum { MAX_PASSES = 16 };

/* A patch of weight 1 runs along a shared edge `flow` times more upwards than downwards. */
typedef struct link {
    uint32_t edge;
    int32_t flow;
    double length;
} link;

typedef struct balance {
    const dmm_skin *skin;
    const dmm_edges *edges;
    dmm_patches *patches;
    uint64_t *keys; /* scratch for sorting, one a side on a shared edge */
    link *links;    /* by patch */
    uint32_t *first_link;
    int64_t *surplus; /* by edge */
} balance;

static size_t count_shared_sides(const dmm_edges *edges)
{
    size_t count = 0;
    for (size_t edge = 0; edge < edges->count; edge++) {
        count += dmm_edge_faces(edges, edge) > 2 ? dmm_edge_faces(edges, edge) : 0;
    }
    return count;
}

static dmm_status find_links(dmm_context *ctx, balance *work)
{
    const dmm_edges *edges = work->edges;
    const dmm_patches *patches = work->patches;
    size_t count = 0;
    for (uint32_t i = 0; i < edges->first[edges->count]; i++) {
        const uint32_t side = edges->sides[i];
        if (dmm_edge_faces(edges, edges->of_side[side]) > 2) {
            work->keys[count++] = (uint64_t)patches->of_face[side / 3] << 32 | i;
        }
    }
    DMM_TRY(dmm_sort_keys(ctx, work->keys, count));
    uint32_t links = 0;
    size_t next = 0;
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        work->first_link[patch] = links;
        for (; next < count && work->keys[next] >> 32 == patch; next++) {
            const uint32_t side = edges->sides[(uint32_t)work->keys[next]];
            const uint32_t edge = edges->of_side[side];
            if (links == work->first_link[patch] || work->links[links - 1].edge != edge) {
                work->links[links++] = (link){edge, 0, dmm_side_length(work->skin, side)};
            }
            const int direction = dmm_side_direction(work->skin, side);
            work->links[links - 1].flow += patches->turned[side / 3] ? -direction : direction;
            work->surplus[edge] += (int64_t)direction * dmm_facet_weight(patches, side / 3);
        }
    }
    work->first_link[patches->count] = links;
    return DMM_OK;
}

static double unbalanced_length(const balance *work, uint32_t patch, int change)
{
    double length = 0;
    for (uint32_t i = work->first_link[patch]; i < work->first_link[patch + 1]; i++) {
        const link *to = &work->links[i];
        length += to->length * (double)llabs(work->surplus[to->edge] + (int64_t)change * to->flow);
    }
    return length;
}

/* Returns whether the weight changed. */
static bool reweigh(balance *work, uint32_t number)
{
    static const int WEIGHTS[] = {1, -1, 0, 2, -2};
    dmm_patch *patch = &work->patches->list[number];
    const size_t choices = patch->flat ? 5 : patch->two_faced ? 3 : 2;
    double least = unbalanced_length(work, number, 0);
    int change = 0;
    for (size_t i = 0; i < choices && least > 0; i++) {
        const double length = unbalanced_length(work, number, WEIGHTS[i] - patch->weight);
        if (length < least * (1 - 1e-9)) {
            least = length;
            change = WEIGHTS[i] - patch->weight;
        }
    }
    patch->weight += change;
    for (uint32_t i = work->first_link[number]; i < work->first_link[number + 1]; i++) {
        work->surplus[work->links[i].edge] += (int64_t)change * work->links[i].flow;
    }
    return change != 0;
}

/* Patches with the least volume at stake give way first. */
static dmm_status search(dmm_context *ctx, balance *work)
{
    size_t count = 0;
    for (uint32_t i = 0; i < work->patches->count; i++) {
        const dmm_patch *patch = &work->patches->list[i];
        if (patch->joined) {
            const double stake = patch->flat ? 0 : fabs(patch->volume);
            uint64_t bits = 0;
            memcpy(&bits, &stake, sizeof bits);
            work->keys[count++] = bits >> 32 << 32 | i;
        }
    }
    DMM_TRY(dmm_sort_keys(ctx, work->keys, count));
    bool changed = true;
    for (int pass = 0; pass < MAX_PASSES && changed; pass++) {
        changed = false;
        for (size_t i = 0; i < count; i++) {
            changed |= reweigh(work, (uint32_t)work->keys[i]);
        }
    }
    return DMM_OK;
}

/* Solids that merely touch along an edge balance there by themselves, and stay apart. */
static void unite_shells(balance *work)
{
    int64_t *first_patch = work->surplus;
    memset(first_patch, 0xff, work->edges->count * sizeof *first_patch);
    for (uint32_t patch = 0; patch < work->patches->count; patch++) {
        for (uint32_t i = work->first_link[patch]; i < work->first_link[patch + 1]; i++) {
            const link *to = &work->links[i];
            if (to->flow == 0 || work->patches->list[patch].weight == 0) {
                continue;
            }
            if (first_patch[to->edge] < 0) {
                first_patch[to->edge] = patch;
            }
            dmm_patches_unite(work->patches, patch, (uint32_t)first_patch[to->edge]);
        }
    }
}

static dmm_status run_balance(dmm_context *ctx, balance *work)
{
    if (!work->keys || !work->links || !work->first_link || !work->surplus) {
        return dmm_failure(ctx);
    }
    DMM_TRY(find_links(ctx, work));
    DMM_TRY(search(ctx, work));
    unite_shells(work);
    return DMM_OK;
}

dmm_status dmm_patches_balance(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                               dmm_patches *patches)
{
    const size_t sides = count_shared_sides(edges);
    if (sides == 0) {
        return DMM_OK;
    }
    balance work = {.skin = skin, .edges = edges, .patches = patches};
    work.keys = dmm_alloc(ctx, sides, sizeof *work.keys);
    work.links = dmm_alloc(ctx, sides, sizeof *work.links);
    work.first_link = dmm_alloc(ctx, patches->count + 1, sizeof *work.first_link);
    work.surplus = dmm_alloc_zeroed(ctx, edges->count, sizeof *work.surplus);
    const dmm_status status = run_balance(ctx, &work);
    free(work.keys);
    free(work.links);
    free(work.first_link);
    free(work.surplus);
    return status;
}
