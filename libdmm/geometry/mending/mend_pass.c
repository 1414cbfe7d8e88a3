/* One pass of mending: weld, drop twins, stitch cracks, orient patches, balance shared edges, cap
 * holes, turn shells outwards. */
#include "libdmm/geometry/mending/mend.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/mending/holes.h"
#include "libdmm/geometry/mending/shells.h"
#include "libdmm/geometry/mending/weld.h"

/* A lone open patch is a scrap, which a second attempt may move, when it is flat or has no more
 * than these faces and this share of the area. */
enum { SCRAP_FACES = 16 };
static const double SCRAP_AREA = 0.1;

/* Height over length, below which a triangle has no area. */
static const double NEEDLE = 1e-12;

/* Ring-shaped holes are recognised among this many rims. It only affects how they are reported. */
enum { COMPARED_CAPS = 128 };

typedef struct mending {
    const dmm_mesh *mesh;
    dmm_mended *result;
    dmm_edges edges;
    dmm_patches patches;
    dmm_cap caps[COMPARED_CAPS];
    size_t cap_count;
} mending;

static void mark_needles(const dmm_skin *skin, uint8_t *faults)
{
    for (size_t i = 0; i < skin->face_count; i++) {
        dmm_vec at[3];
        dmm_facet_corners(skin, &skin->faces[i], at);
        const dmm_vec normal = dmm_area_vector(at[0], at[1], at[2]);
        const double least = NEEDLE * (dmm_vec_distance_squared(at[0], at[1]) +
                                       dmm_vec_distance_squared(at[0], at[2]));
        if (dmm_vec_dot(normal, normal) <= least * least) {
            faults[skin->faces[i].source] |= DMM_FAULT_DEGENERATE;
        }
    }
}

/* Twin polygons need not be cut into the same triangles. */
static dmm_status drop_twin_polygons(dmm_context *ctx, mending *work)
{
    const dmm_mesh *mesh = work->mesh;
    dmm_skin *skin = &work->result->skin;
    if (mesh->polygon_count == mesh->triangle_count) {
        return DMM_OK;
    }
    uint32_t *groups = dmm_alloc(ctx, skin->face_count, sizeof *groups);
    if (!groups) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < skin->face_count; i++) {
        groups[i] = mesh->polygons[skin->faces[i].source];
    }
    const dmm_status status =
        dmm_weld_twins(ctx, skin, groups, mesh->polygon_count, work->result->faults);
    free(groups);
    return status;
}

/* The same for files that have only triangles, where such twins show as flat patches. */
static dmm_status drop_twin_patches(dmm_context *ctx, mending *work)
{
    dmm_skin *skin = &work->result->skin;
    const dmm_patches *patches = &work->patches;
    const size_t face_count = skin->face_count;
    if (patches->count < 2) {
        return DMM_OK;
    }
    uint32_t *groups = dmm_alloc(ctx, face_count, sizeof *groups);
    if (!groups) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < face_count; i++) {
        const dmm_patch *patch = &patches->list[patches->of_face[i]];
        groups[i] = patch->flat && patch->joined ? patches->of_face[i] : DMM_NONE;
    }
    const dmm_status status =
        dmm_weld_twins(ctx, skin, groups, patches->count, work->result->faults);
    free(groups);
    if (status != DMM_OK || skin->face_count == face_count) {
        return status;
    }
    DMM_TRY(dmm_edges_find(ctx, skin, &work->edges));
    return dmm_patches_find(ctx, skin, &work->edges, &work->patches);
}

/* A mesh that is double-sided throughout does not say which way its patches face, or which are
 * inner walls. What can be seen of them from outside does. */
static dmm_status face_the_viewer(dmm_context *ctx, mending *work)
{
    const dmm_skin *skin = &work->result->skin;
    dmm_patches *patches = &work->patches;
    double lead = 0;
    for (size_t i = 0; i < patches->count; i++) {
        const dmm_patch *patch = &patches->list[i];
        lead += !patch->joined ? 0 : patch->two_faced ? patch->area : -patch->area;
    }
    if (lead <= 0) {
        return DMM_OK;
    }
    int32_t *views = dmm_alloc_zeroed(ctx, skin->face_count + patches->count, sizeof *views);
    if (!views) {
        return dmm_failure(ctx);
    }
    int32_t *patch_views = views + skin->face_count;
    const dmm_status status = dmm_shells_count_views(ctx, skin, views);
    for (size_t i = 0; i < skin->face_count; i++) {
        patch_views[patches->of_face[i]] += patches->turned[i] ? -views[i] : views[i];
    }
    for (size_t i = 0; i < patches->count; i++) {
        if (patches->list[i].two_faced && patches->list[i].joined) {
            patches->list[i].weight = (patch_views[i] > 0) - (patch_views[i] < 0);
        }
    }
    free(views);
    return status;
}

static bool is_alone(const dmm_patch *patch)
{
    return patch->open && !patch->joined;
}

static bool is_scrap(const mending *work, const dmm_patch *patch)
{
    const bool small =
        patch->face_count <= SCRAP_FACES && patch->area <= SCRAP_AREA * work->result->area;
    return is_alone(patch) && (patch->flat || small);
}

/* A flat sheet joined to nothing holds no volume, and is all hole. */
static void drop_loose_sheets(mending *work)
{
    dmm_mended *result = work->result;
    for (size_t i = 0; i < work->patches.count; i++) {
        result->area += work->patches.list[i].area;
    }
    for (size_t i = 0; i < work->patches.count; i++) {
        dmm_patch *patch = &work->patches.list[i];
        if (is_scrap(work, patch)) {
            result->scrap_area += patch->area;
        }
        if (is_alone(patch) && patch->flat) {
            patch->weight = 0;
            result->loose_area += patch->area;
            result->hole_area += patch->area;
            result->holes += patch->area > 0;
        }
    }
}

static dmm_status close_hole(dmm_context *ctx, void *user, const dmm_rim_corner *rim, size_t count)
{
    mending *work = user;
    dmm_mended *result = work->result;
    for (size_t i = 1; i < count; i++) {
        dmm_patches_unite(&work->patches, rim[0].patch, rim[i].patch);
    }
    dmm_cap cap;
    DMM_TRY(dmm_cap_hole(ctx, &result->skin, rim, count, &cap));
    /* A slit without area is a T-junction that stitching passed over. */
    result->holes += cap.area > NEEDLE * result->area;
    result->hole_area += cap.area;
    result->doubt += cap.doubt;
    if (cap.area > NEEDLE * result->area && work->cap_count < COMPARED_CAPS) {
        work->caps[work->cap_count++] = cap;
    }
    return DMM_OK;
}

/* The cap of an inner rim cancels part of the outer rim's. */
static void discount_islands(mending *work)
{
    for (size_t inner = 0; inner < work->cap_count; inner++) {
        for (size_t outer = 0; outer < work->cap_count; outer++) {
            if (dmm_cap_is_island(&work->caps[inner], &work->caps[outer])) {
                work->result->holes--;
                work->result->hole_area -= 2 * work->caps[inner].area;
                break;
            }
        }
    }
}

/* Rewrites the faces as their weights say. Those from patch_faces on are caps. */
static dmm_status apply_weights(dmm_context *ctx, mending *work, size_t patch_faces)
{
    dmm_skin *skin = &work->result->skin;
    uint8_t *faults = work->result->faults;
    dmm_patches *patches = &work->patches;
    for (size_t i = 0; i < patch_faces; i++) {
        const dmm_patch *patch = &patches->list[patches->of_face[i]];
        const int weight = dmm_facet_weight(patches, i);
        dmm_facet face = weight < 0 ? dmm_facet_reversed(skin->faces[i]) : skin->faces[i];
        face.shell = weight ? patches->of_face[i] : DMM_NONE;
        skin->faces[i] = face;
        if (is_scrap(work, patch)) {
            faults[face.source] |= DMM_FAULT_LOOSE;
        } else if (weight == 0) {
            faults[face.source] |= DMM_FAULT_INNER;
        }
        for (int copy = 1; copy < abs(weight); copy++) {
            DMM_TRY(dmm_skin_add_face(ctx, skin, face));
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        if (skin->faces[i].shell != DMM_NONE) {
            skin->faces[kept] = skin->faces[i];
            skin->faces[kept++].shell = dmm_patches_shell(patches, skin->faces[i].shell);
        }
    }
    skin->face_count = kept;
    return DMM_OK;
}

/* The volume under a warped polygon depends on how it is cut. Like other tools we take the fan from
 * its first corner, even where that is no proper tiling. This is what that adds for one face. */
static double fan_correction(const dmm_mesh *mesh, const dmm_skin *skin, const dmm_facet *face)
{
    size_t first = 0;
    for (size_t end = face->source; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (mesh->polygons[middle] < mesh->polygons[face->source]) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    const dmm_vec to_hub = dmm_vec_sub(mesh->vertices[mesh->triangles[first].corner[0]],
                                       mesh->vertices[mesh->triangles[face->source].corner[0]]);
    return dmm_vec_dot(to_hub, dmm_facet_area_vector(skin, face)) / 3;
}

static void integrate(const dmm_mesh *mesh, dmm_mended *result)
{
    const dmm_skin *skin = &result->skin;
    for (size_t i = 0; i < skin->face_count; i++) {
        const dmm_facet *face = &skin->faces[i];
        result->volume += dmm_facet_volume(skin, face);
        if (face->source == DMM_NONE) {
            continue;
        }
        uint8_t *faults = &result->faults[face->source];
        *faults |= face->forward == 0 ? DMM_FAULT_FLIPPED : 0;
        const bool follows_in_polygon =
            face->source > 0 && mesh->polygons[face->source - 1] == mesh->polygons[face->source];
        if (follows_in_polygon && !(*faults & DMM_FAULT_LOOSE)) {
            result->volume += fan_correction(mesh, skin, face);
        }
    }
}

static dmm_status run_steps(dmm_context *ctx, mending *work)
{
    dmm_skin *skin = &work->result->skin;
    uint8_t *faults = work->result->faults;
    DMM_TRY(dmm_skin_init(ctx, skin, work->mesh));
    mark_needles(skin, faults);
    DMM_TRY(dmm_weld_equal(ctx, skin, faults));
    DMM_TRY(drop_twin_polygons(ctx, work));
    DMM_TRY(dmm_weld_twins(ctx, skin, NULL, 0, faults));
    DMM_TRY(dmm_edges_find(ctx, skin, &work->edges));
    DMM_TRY(dmm_stitch(ctx, skin, &work->edges, faults));
    DMM_TRY(dmm_patches_find(ctx, skin, &work->edges, &work->patches));
    DMM_TRY(drop_twin_patches(ctx, work));
    DMM_TRY(face_the_viewer(ctx, work));
    DMM_TRY(dmm_patches_balance(ctx, skin, &work->edges, &work->patches));
    drop_loose_sheets(work);
    const size_t patch_faces = skin->face_count;
    DMM_TRY(dmm_holes_walk(ctx, skin, &work->edges, &work->patches, close_hole, work));
    discount_islands(work);
    DMM_TRY(apply_weights(ctx, work, patch_faces));
    DMM_TRY(dmm_shells_face_outwards(ctx, skin, work->patches.count));
    integrate(work->mesh, work->result);
    return DMM_OK;
}

dmm_status dmm_mend_once(dmm_context *ctx, const dmm_mesh *mesh, const dmm_mended *earlier,
                         dmm_mended *mended)
{
    *mended = (dmm_mended){.faults = dmm_alloc_zeroed(ctx, mesh->triangle_count, 1)};
    if (!mended->faults) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; earlier && i < mesh->triangle_count; i++) {
        mended->faults[i] = earlier->faults[i] & DMM_FAULT_LOOSE;
    }
    mending work = {.mesh = mesh, .result = mended};
    const dmm_status status = run_steps(ctx, &work);
    dmm_edges_release(&work.edges);
    dmm_patches_release(&work.patches);
    return status;
}
