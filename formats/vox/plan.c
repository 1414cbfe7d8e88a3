/* Finds the skeleton that a scene is written with: its own, or one that arranges its models. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

/* How far the editor's world reaches from the origin. */
enum { WORLD_REACH = 1000 };

enum { ROOT_NODE, ROOT_GROUP, FIRST_PART_NODE };

dmm_status dmm_vox_plan_add(dmm_context *ctx, dmm_vox_plan *plan, dmm_grid *grid)
{
    const dmm_status status = dmm_reserve(ctx, (void *)&plan->grids, &plan->capacity,
                                          plan->count + 1, sizeof(dmm_grid *));
    if (status != DMM_OK) {
        dmm_grid_free(grid);
        return status;
    }
    plan->grids[plan->count++] = grid;
    return DMM_OK;
}

dmm_status dmm_vox_plan_adopt(dmm_context *ctx, dmm_vox_plan *plan, dmm_buffer *skeleton)
{
    dmm_buffer_release(&plan->storage);
    plan->storage = *skeleton;
    DMM_TRY(dmm_buffer_status(ctx, skeleton));
    dmm_skeleton_open(skeleton->data, skeleton->size, &plan->skeleton);
    return DMM_OK;
}

static void put_root(dmm_buffer *out, size_t parts)
{
    size_t mark = dmm_chunk_begin(out, DMM_VOX_TRANSFORM);
    dmm_vox_put_u32(out, ROOT_NODE);
    dmm_dict_begin(out);
    dmm_vox_put_link(out, ROOT_GROUP, DMM_VOX_NONE, 1);
    dmm_dict_begin(out);
    dmm_chunk_end(out, mark);
    mark = dmm_chunk_begin(out, DMM_VOX_GROUP);
    dmm_vox_put_u32(out, ROOT_GROUP);
    dmm_dict_begin(out);
    dmm_vox_put_u32(out, parts);
    for (size_t i = 0; i < parts; i++) {
        dmm_vox_put_u32(out, FIRST_PART_NODE + 2 * i);
    }
    dmm_chunk_end(out, mark);
}

/* A transform over a shape whose frames are the models from `model` on. */
static void put_part(dmm_buffer *out, const dmm_scene *scene, size_t model, size_t frames,
                     const int64_t shift[3])
{
    const uint32_t id = FIRST_PART_NODE + 2 * (uint32_t)model;
    size_t name_size = 0;
    const void *name =
        dmm_attributes_get(dmm_model_attributes(dmm_scene_model(scene, model)), "name", &name_size);
    size_t mark = dmm_chunk_begin(out, DMM_VOX_TRANSFORM);
    dmm_vox_put_u32(out, id);
    dmm_dict_add(out, dmm_dict_begin(out), "_name", dmm_cursor_over(name, name ? name_size : 0));
    dmm_vox_put_link(out, id + 1, 0, 1);
    dmm_dict_add_integers(out, dmm_dict_begin(out), "_t", shift, 3);
    dmm_chunk_end(out, mark);
    mark = dmm_chunk_begin(out, DMM_VOX_SHAPE);
    dmm_vox_put_u32(out, id + 1);
    dmm_dict_begin(out);
    dmm_vox_put_u32(out, frames);
    for (size_t i = 0; i < frames; i++) {
        dmm_vox_put_u32(out, model + i);
        dmm_dict_add_integers(out, dmm_dict_begin(out), "_f", &(int64_t){(int64_t)i}, 1);
    }
    dmm_chunk_end(out, mark);
}

/* The point of the lattice that goes to the editor's origin: the middle of the scene's floor. */
static dmm_status find_centre(dmm_context *ctx, const dmm_vox_plan *plan,
                              const dmm_instance *instances, size_t count, int64_t centre[3])
{
    bool beyond = false;
    for (int axis = 0; axis < 3; axis++) {
        int64_t low = INT64_MAX;
        int64_t high = INT64_MIN;
        for (size_t i = 0; i < count; i++) {
            low = DMM_MIN(low, instances[i].min[axis]);
            high = DMM_MAX(high, instances[i].min[axis] + dmm_grid_size(plan->grids[i])[axis]);
        }
        if (high - low > INT32_MAX) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the models lie too far apart for a VOX scene; --model takes one");
        }
        centre[axis] = axis == 2 ? low : low + (high - low) / 2;
        beyond |= high - centre[axis] > WORLD_REACH;
    }
    if (beyond) {
        dmm_note(ctx,
                 "the scene reaches past the edge of MagicaVoxel's world, about %d voxels from "
                 "the origin; the editor may not show all of it",
                 WORLD_REACH);
    }
    return DMM_OK;
}

/* Without a graph, instance i shows model i, and the models beyond them are later frames. */
static dmm_status put_graph(dmm_context *ctx, const dmm_vox_plan *plan, dmm_buffer *out)
{
    dmm_instance *instances = NULL;
    size_t count = 0;
    DMM_TRY(dmm_scene_instances(ctx, plan->scene, &instances, &count));
    int64_t centre[3];
    const dmm_status status = find_centre(ctx, plan, instances, count, centre);
    put_root(out, count);
    for (size_t i = 0; i < count && status == DMM_OK; i++) {
        int64_t shift[3];
        for (int axis = 0; axis < 3; axis++) {
            shift[axis] =
                instances[i].min[axis] - centre[axis] + dmm_grid_size(plan->grids[i])[axis] / 2;
        }
        put_part(out, plan->scene, i, plan->count - count + 1, shift);
    }
    free(instances);
    return status;
}

/* Tiles need a graph to stand in, and so do models that are not the frames of an animation. */
static bool lacks_graph(const dmm_vox_plan *plan, bool own_skeleton)
{
    bool needed = !own_skeleton && plan->count > 1;
    size_t model = 0;
    dmm_cursor chunks = plan->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (dmm_chunk_is_voxels(chunk.id)) {
            const unsigned flags = (unsigned)dmm_cursor_uint(&chunk.content, 1);
            needed |= dmm_vox_needs_tiles(plan->grids[model++], flags);
        } else if (dmm_chunk_is_node(chunk.id) && dmm_cursor_u32(&chunk.content) == ROOT_NODE) {
            return false;
        }
    }
    return needed;
}

static dmm_status add_graph(dmm_context *ctx, dmm_vox_plan *plan)
{
    dmm_buffer out = {0};
    dmm_skeleton_put_header(&out, &(dmm_skeleton){.version = plan->skeleton.version});
    dmm_cursor chunks = plan->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (chunk.id != DMM_VOX_PACK && !dmm_chunk_is_node(chunk.id)) {
            dmm_chunk_put(&out, &chunk);
        }
    }
    const dmm_status status = put_graph(ctx, plan, &out);
    if (status != DMM_OK) {
        dmm_buffer_release(&out);
        return status;
    }
    return dmm_vox_plan_adopt(ctx, plan, &out);
}

static bool has_foreign_attribute(const dmm_attributes *attributes, bool names_kept)
{
    const char *key = NULL;
    for (size_t i = 0; (key = dmm_attributes_key(attributes, i)) != NULL; i++) {
        if (strncmp(key, DMM_VOX_KEY, 3) != 0 && !(names_kept && strcmp(key, "name") == 0)) {
            return true;
        }
    }
    return false;
}

static bool is_placed(const dmm_model *model)
{
    dmm_placement placement;
    dmm_model_placement(model, &placement);
    bool placed = false;
    for (int i = 0; i < 3; i++) {
        placed |= placement.origin[i] != 0;
        for (int j = 0; j < 3; j++) {
            placed |= placement.axes[i][j] != (i == j);
        }
    }
    return placed;
}

static void note_losses(dmm_context *ctx, const dmm_scene *scene, bool names_kept)
{
    bool placed = false;
    bool described = has_foreign_attribute(dmm_scene_attributes(scene), false);
    for (size_t i = 0; i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        placed |= is_placed(model);
        described |= has_foreign_attribute(dmm_model_attributes(model), names_kept);
    }
    if (placed || described) {
        dmm_note(ctx, "dropped %s%s%s, which VOX cannot hold",
                 placed ? "the voxel size and world position" : "",
                 placed && described ? " and " : "", described ? "the source's metadata" : "");
    }
}

dmm_status dmm_vox_plan_skeleton(dmm_context *ctx, dmm_vox_plan *plan)
{
    const bool own = dmm_skeleton_of(plan->scene, &plan->skeleton);
    if (own) {
        DMM_TRY(dmm_scene_check_graph(ctx, plan->scene));
    } else {
        if (dmm_attributes_get(dmm_scene_attributes(plan->scene), DMM_VOX_KEY, NULL)) {
            dmm_note(ctx, "dropped the stored VOX chunks, which no longer fit the scene's models");
        }
        dmm_buffer out = {0};
        dmm_skeleton_begin(&out, DMM_VOX_PLAIN_VERSION);
        for (size_t i = 0; i < plan->count; i++) {
            dmm_skeleton_put_model(&out);
        }
        DMM_TRY(dmm_vox_plan_adopt(ctx, plan, &out));
    }
    const bool adds_graph = lacks_graph(plan, own);
    DMM_TRY(adds_graph ? add_graph(ctx, plan) : DMM_OK);
    note_losses(ctx, plan->scene, adds_graph);
    return DMM_OK;
}
