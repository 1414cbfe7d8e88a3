/* Drops all but a scene's shape, or all but its reliefs. */
#include "libdmm/model/layout/graph.h"
#include "libdmm/model/reliefs.h"

typedef enum loss {
    LOSS_VALUES,
    LOSS_PALETTE,
    LOSS_GRAPH,
    LOSS_CHUNKS,
    LOSS_ORDER,
    LOSS_METADATA,
    LOSS_KINDS
} loss;

typedef struct reduction {
    dmm_keep keep;
    bool lost[LOSS_KINDS];
    uint64_t voxels;
    uint64_t hull_voxels;
} reduction;

static void remove_attributes(dmm_attributes *attributes, const char *kept, reduction *job)
{
    const char *key = NULL;
    for (size_t i = 0; (key = dmm_attributes_key(attributes, i)) != NULL;) {
        if (kept && strcmp(key, kept) == 0) {
            i++;
        } else {
            job->lost[strncmp(key, "vox.", 4) == 0 ? LOSS_ORDER : LOSS_METADATA] = true;
            dmm_attributes_remove(attributes, key);
        }
    }
}

static dmm_status keep_reliefs(dmm_context *ctx, dmm_model *model, reduction *job)
{
    dmm_reliefs *reliefs = NULL;
    uint64_t hull_voxels = 0;
    DMM_TRY(dmm_reliefs_from_grid(ctx, dmm_model_grid(model), &reliefs));
    const dmm_status status = dmm_reliefs_hull_count(ctx, reliefs, &hull_voxels);
    if (status != DMM_OK) {
        dmm_reliefs_free(reliefs);
        return status;
    }
    job->voxels += dmm_grid_count(dmm_model_grid(model));
    job->hull_voxels += hull_voxels;
    dmm_model_set_reliefs(model, reliefs);
    return DMM_OK;
}

static dmm_status reduce_model(dmm_context *ctx, dmm_model *model, reduction *job)
{
    const dmm_grid *grid = dmm_model_grid(model);
    const bool coloured = grid && dmm_grid_max_value(grid) > 1;
    size_t labels = 0;
    dmm_model_labels(model, &labels);
    job->lost[LOSS_VALUES] |= coloured || labels;
    if (grid && job->keep == DMM_KEEP_RELIEFS) {
        DMM_TRY(keep_reliefs(ctx, model, job));
    } else if (coloured) {
        dmm_grid *shape = NULL;
        DMM_TRY(dmm_grid_map(ctx, grid, NULL, &shape));
        dmm_model_set_grid(model, shape);
    }
    remove_attributes(dmm_model_attributes(model), NULL, job);
    const bool bits = dmm_model_type(model) == DMM_TYPE_BIT;
    return dmm_model_set_type(ctx, model, bits ? DMM_TYPE_BIT : DMM_TYPE_U8, NULL, 0);
}

static dmm_status reduce_chunks(dmm_context *ctx, dmm_scene *scene, reduction *job)
{
    const bool drops_graph = job->keep == DMM_KEEP_RELIEFS && dmm_scene_model_count(scene) == 1;
    dmm_skeleton skeleton;
    const bool usable = dmm_skeleton_of(scene, &skeleton);
    for (dmm_chunk chunk; usable && dmm_chunk_next(&skeleton.chunks, &chunk);) {
        if (dmm_chunk_is_node(chunk.id)) {
            job->lost[LOSS_GRAPH] = drops_graph;
            dmm_cursor_u32(&chunk.content);
            job->lost[LOSS_METADATA] |= dmm_dict_get(dmm_dict_read(&chunk.content), "_name").size;
        } else if (dmm_chunk_is_voxels(chunk.id)) {
            job->lost[LOSS_ORDER] |= dmm_cursor_uint(&chunk.content, 1) & DMM_VOX_SCAN;
        } else {
            job->lost[LOSS_CHUNKS] |= chunk.id != DMM_VOX_MAIN && chunk.id != DMM_VOX_PACK &&
                                      chunk.id != DMM_VOX_SIZE && chunk.id != DMM_VOX_RGBA;
        }
    }
    if (drops_graph) {
        dmm_attributes_remove(dmm_scene_attributes(scene), DMM_VOX_KEY);
    }
    return dmm_graph_strip(ctx, scene);
}

static void note_losses(dmm_context *ctx, const reduction *job)
{
    static const char *const names[LOSS_KINDS] = {
        [LOSS_VALUES] = "the colours or labels",
        [LOSS_PALETTE] = "the palette",
        [LOSS_GRAPH] = "the scene graph",
        [LOSS_CHUNKS] = "chunks such as materials and layers",
        [LOSS_ORDER] = "the voxel order",
        [LOSS_METADATA] = "the names or other metadata",
    };
    char list[DMM_MESSAGE_SIZE] = "";
    size_t size = 0;
    size_t left = 0;
    for (int i = 0; i < LOSS_KINDS; i++) {
        left += job->lost[i];
    }
    for (int i = 0; i < LOSS_KINDS; i++) {
        if (job->lost[i]) {
            const char *joint = --left > 0 ? ", " : ", and ";
            size += (size_t)snprintf(list + size, sizeof list - size, "%s%s", size ? joint : "",
                                     names[i]);
        }
    }
    const bool reliefs = job->keep == DMM_KEEP_RELIEFS;
    if (size) {
        dmm_note(ctx, "keeping only the %s drops %s", reliefs ? "reliefs" : "shape", list);
    }
    if (reliefs && job->voxels) {
        const uint64_t added = job->hull_voxels - job->voxels;
        dmm_note(ctx,
                 "recovery from the reliefs will add %" PRIu64 " voxel%s to the %" PRIu64
                 " filled now",
                 added, added == 1 ? "" : "s", job->voxels);
    }
}

dmm_status dmm_scene_reduce(dmm_context *ctx, dmm_scene *scene, dmm_keep keep)
{
    if (keep == DMM_KEEP_ALL) {
        return DMM_OK;
    }
    if (keep != DMM_KEEP_SHAPE && keep != DMM_KEEP_RELIEFS) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "%d names nothing to keep", (int)keep);
    }
    reduction job = {.keep = keep};
    DMM_TRY(reduce_chunks(ctx, scene, &job));
    for (size_t i = 0; i < dmm_scene_model_count(scene); i++) {
        DMM_TRY(reduce_model(ctx, dmm_scene_model(scene, i), &job));
    }
    remove_attributes(dmm_scene_attributes(scene), DMM_VOX_KEY, &job);
    job.lost[LOSS_PALETTE] = dmm_scene_palette(scene) != NULL;
    dmm_scene_set_palette(scene, NULL);
    note_losses(ctx, &job);
    return DMM_OK;
}
