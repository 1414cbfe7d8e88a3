#include "libdmm/geometry/mending/patches.h"

#include "libdmm/base/memory.h"

#include <string.h>

/* A patch is flat when all but this share of its area is within 8 degrees of its mean normal. */
static const double FLAT_COSINE = 0.99;
static const double FLAT_SHARE = 1e-4;

enum { MAX_WEIGHT = 4 };

/* Sums over a patch's faces. */
typedef struct tally {
    dmm_vec normal;
    dmm_vec rim_sum;
    double rim_length;
    double given;  /* area times net copies, along the patch */
    double copies; /* area times net copies, whichever way */
    double tilted_area;
} tally;

typedef struct flood {
    const dmm_skin *skin;
    const dmm_edges *edges;
    dmm_patches *patches;
    uint32_t *reached; /* faces whose neighbours are still to visit */
    size_t reached_count;
    uint32_t *deferred; /* sides whose neighbour runs against them */
    size_t deferred_count;
} flood;

static uint32_t other_side(const dmm_edges *edges, uint32_t side)
{
    const uint32_t edge = edges->of_side[side];
    if (dmm_edge_faces(edges, edge) != 2) {
        return DMM_NONE;
    }
    const uint32_t *pair = edges->sides + edges->first[edge];
    return pair[0] == side ? pair[1] : pair[0];
}

static void reach(flood *work, uint32_t face, bool turned)
{
    dmm_patches *patches = work->patches;
    if (patches->of_face[face] == DMM_NONE) {
        patches->of_face[face] = (uint32_t)patches->count;
        patches->turned[face] = turned;
        work->reached[work->reached_count++] = face;
    }
}

/* Faces that agree are taken first, so that a surface which cannot be oriented keeps its seam
 * where the mesh has it. */
static void flood_patch(flood *work, uint32_t seed)
{
    const bool *turned = work->patches->turned;
    reach(work, seed, false);
    while (work->reached_count || work->deferred_count) {
        if (!work->reached_count) {
            const uint32_t side = work->deferred[--work->deferred_count];
            reach(work, other_side(work->edges, side) / 3, !turned[side / 3]);
            continue;
        }
        const uint32_t face = work->reached[--work->reached_count];
        for (uint32_t side = 3 * face; side < 3 * face + 3; side++) {
            const uint32_t other = other_side(work->edges, side);
            if (other == DMM_NONE || work->patches->of_face[other / 3] != DMM_NONE) {
                continue;
            }
            if (dmm_side_from(work->skin, side) != dmm_side_from(work->skin, other)) {
                reach(work, other / 3, turned[face]);
            } else {
                work->deferred[work->deferred_count++] = side;
            }
        }
    }
    work->patches->count++;
}

static dmm_status label_faces(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                              dmm_patches *patches)
{
    uint32_t *stacks = dmm_alloc(ctx, skin->face_count + edges->count, sizeof *stacks);
    if (!stacks) {
        return dmm_failure(ctx);
    }
    flood work = {skin, edges, patches, stacks, 0, stacks + skin->face_count, 0};
    memset(patches->of_face, 0xff, skin->face_count * sizeof *patches->of_face);
    for (uint32_t face = 0; face < skin->face_count; face++) {
        if (patches->of_face[face] == DMM_NONE) {
            flood_patch(&work, face);
        }
    }
    free(stacks);
    return DMM_OK;
}

static dmm_vec patch_area_vector(const dmm_skin *skin, const dmm_patches *patches, size_t face)
{
    return dmm_vec_scale(dmm_facet_area_vector(skin, &skin->faces[face]),
                         patches->turned[face] ? -1 : 1);
}

/* Returns the fewest net copies of any face that has some. */
static double tally_faces(const dmm_skin *skin, dmm_patches *patches, tally *tallies)
{
    double fewest = INFINITY;
    for (size_t i = 0; i < skin->face_count; i++) {
        const dmm_facet *face = &skin->faces[i];
        dmm_patch *patch = &patches->list[patches->of_face[i]];
        tally *sums = &tallies[patches->of_face[i]];
        const dmm_vec normal = patch_area_vector(skin, patches, i);
        const double area = dmm_vec_length(normal);
        const double net = (double)face->forward - face->backward;
        patch->face_count++;
        patch->area += area;
        patch->volume += dmm_vec_dot(skin->vertices[face->corner[0]], normal) / 3;
        sums->normal = dmm_vec_add(sums->normal, normal);
        sums->given += area * (patches->turned[i] ? -net : net);
        sums->copies += area * fabs(net);
        if (net != 0) {
            fewest = DMM_MIN(fewest, fabs(net));
        }
    }
    return fewest;
}

static void tally_rims(const dmm_skin *skin, const dmm_edges *edges, dmm_patches *patches,
                       tally *tallies)
{
    for (size_t edge = 0; edge < edges->count; edge++) {
        const uint32_t faces = dmm_edge_faces(edges, edge);
        for (uint32_t i = edges->first[edge]; faces != 2 && i < edges->first[edge + 1]; i++) {
            const uint32_t side = edges->sides[i];
            const uint32_t patch = patches->of_face[side / 3];
            patches->list[patch].open |= faces == 1;
            patches->list[patch].joined |= faces > 2;
            const double length = dmm_side_length(skin, side);
            const dmm_vec ends = dmm_vec_add(skin->vertices[dmm_side_from(skin, side)],
                                             skin->vertices[dmm_side_to(skin, side)]);
            tallies[patch].rim_sum = dmm_vec_step(tallies[patch].rim_sum, ends, length / 2);
            tallies[patch].rim_length += length;
        }
    }
}

static void tally_tilt(const dmm_skin *skin, const dmm_patches *patches, tally *tallies)
{
    for (size_t i = 0; i < skin->face_count; i++) {
        tally *sums = &tallies[patches->of_face[i]];
        if (sums->rim_length > 0) {
            const dmm_vec normal = patch_area_vector(skin, patches, i);
            const double area = dmm_vec_length(normal);
            if (dmm_vec_dot(normal, dmm_vec_unit(sums->normal)) < FLAT_COSINE * area) {
                sums->tilted_area += area;
            }
        }
    }
}

static void conclude(dmm_patch *patch, const tally *sums, double fewest_copies)
{
    if (sums->rim_length > 0) {
        patch->volume -= dmm_vec_dot(sums->rim_sum, sums->normal) / (3 * sums->rim_length);
        patch->flat = sums->tilted_area <= FLAT_SHARE * patch->area;
    }
    patch->two_faced = sums->copies < patch->area / 2;
    const bool undecided = patch->two_faced || fabs(sums->given) < 1e-9 * patch->area;
    patch->weight = (undecided ? patch->volume : sums->given) < 0 ? -1 : 1;
    if (!patch->joined) {
        return;
    }
    /* Where solids touch, a face given twice may be meant twice: once for each. */
    if (patch->two_faced) {
        patch->weight = patch->flat ? 0 : patch->weight;
    } else if (patch->area > 0) {
        const double copies = sums->copies / (patch->area * fewest_copies);
        patch->weight *= (int)lround(DMM_MAX(1, DMM_MIN(copies, MAX_WEIGHT)));
    }
}

dmm_status dmm_patches_find(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                            dmm_patches *patches)
{
    dmm_patches_release(patches);
    patches->of_face = dmm_alloc(ctx, skin->face_count, sizeof *patches->of_face);
    patches->turned = dmm_alloc(ctx, skin->face_count, sizeof *patches->turned);
    if (!patches->of_face || !patches->turned) {
        return dmm_failure(ctx);
    }
    DMM_TRY(label_faces(ctx, skin, edges, patches));
    patches->list = dmm_alloc_zeroed(ctx, patches->count, sizeof *patches->list);
    tally *tallies = patches->list ? dmm_alloc_zeroed(ctx, patches->count, sizeof *tallies) : NULL;
    if (!tallies) {
        return dmm_failure(ctx);
    }
    const double fewest_copies = tally_faces(skin, patches, tallies);
    tally_rims(skin, edges, patches, tallies);
    tally_tilt(skin, patches, tallies);
    for (uint32_t i = 0; i < patches->count; i++) {
        patches->list[i].shell = i;
        conclude(&patches->list[i], &tallies[i], fewest_copies);
    }
    free(tallies);
    return DMM_OK;
}

void dmm_patches_release(dmm_patches *patches)
{
    free(patches->list);
    free(patches->of_face);
    free(patches->turned);
    *patches = (dmm_patches){0};
}

uint32_t dmm_patches_shell(dmm_patches *patches, uint32_t patch)
{
    dmm_patch *list = patches->list;
    while (list[patch].shell != patch) {
        list[patch].shell = list[list[patch].shell].shell;
        patch = list[patch].shell;
    }
    return patch;
}

void dmm_patches_unite(dmm_patches *patches, uint32_t a, uint32_t b)
{
    a = dmm_patches_shell(patches, a);
    b = dmm_patches_shell(patches, b);
    patches->list[DMM_MAX(a, b)].shell = DMM_MIN(a, b);
}
