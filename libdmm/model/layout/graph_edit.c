/* Rewrites the attribute "vox" for a scene that was resampled, reduced or cut down to one model. */
#include "libdmm/base/memory.h"
#include "libdmm/model/layout/graph.h"

#include <math.h>

/* Releases the buffer. */
static dmm_status store(dmm_context *ctx, dmm_scene *scene, dmm_buffer *out)
{
    dmm_status status = dmm_buffer_status(ctx, out);
    if (status == DMM_OK) {
        status =
            dmm_attributes_set(ctx, dmm_scene_attributes(scene), DMM_VOX_KEY, out->data, out->size);
    }
    dmm_buffer_release(out);
    return status;
}

/* Where a node's parent stood in the world, and where it stands after rescaling. */
typedef struct anchor {
    bool known;
    dmm_transform before;
    int64_t after[3];
} anchor;

typedef struct rescaling {
    dmm_graph graph;
    anchor *anchors; /* one a node */
    const uint32_t *old_sizes;
    const double *scale;
} rescaling;

static int64_t scaled(int64_t position, double scale)
{
    return (int64_t)fmax(fmin(floor((double)position * scale + 0.5), INT32_MAX), -INT32_MAX);
}

/* The anchor that one frame of a transform gives its child. Above a model it is the corner that
 * is scaled, not the pivot, so that parts which touched still touch. */
static anchor anchor_below(const rescaling *job, const dmm_node *node, const dmm_transform *frame)
{
    const anchor *parent = &job->anchors[node - job->graph.nodes];
    anchor result = {.known = true, .before = dmm_transform_compose(&parent->before, frame)};
    const size_t model = dmm_graph_child(&job->graph, node, 0)->model;
    int64_t old_corner[3];
    int64_t new_corner[3] = {0};
    memcpy(old_corner, result.before.shift, sizeof old_corner);
    if (model != DMM_VOX_NONE) {
        const dmm_transform turn = {.orientation = result.before.orientation};
        const uint32_t *size = dmm_model_size(dmm_scene_model(job->graph.scene, model));
        dmm_transform_corner(&result.before, &job->old_sizes[3 * model], old_corner);
        dmm_transform_corner(&turn, size, new_corner);
    }
    for (int i = 0; i < 3; i++) {
        result.after[i] = scaled(old_corner[i], job->scale[i]) - new_corner[i];
    }
    return result;
}

static void set_anchors(rescaling *job, const dmm_node *node, const anchor *parent)
{
    anchor *own = &job->anchors[node - job->graph.nodes];
    if (own->known) {
        return;
    }
    *own = *parent;
    const anchor below =
        node->kind == DMM_VOX_TRANSFORM ? anchor_below(job, node, &node->start) : *parent;
    for (uint32_t i = 0; i < node->child_count; i++) {
        set_anchors(job, dmm_graph_child(&job->graph, node, i), &below);
    }
}

static void put_rescaled_frame(dmm_buffer *out, const rescaling *job, const dmm_node *node,
                               dmm_dict frame)
{
    const anchor *parent = &job->anchors[node - job->graph.nodes];
    dmm_transform local;
    dmm_transform_read(frame, &local);
    const anchor below = anchor_below(job, node, &local);
    for (int i = 0; i < 3; i++) {
        const int64_t step = below.after[i] - parent->after[i];
        const dmm_orientation *turn = &parent->before.orientation;
        local.shift[turn->from[i]] = turn->flip[i] ? -step : step;
    }
    const size_t mark = dmm_dict_begin(out);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < frame.count; i++) {
        const dmm_cursor key = dmm_vox_string(&frame.pairs);
        const dmm_cursor value = dmm_vox_string(&frame.pairs);
        if (!dmm_vox_string_is(key, "_t")) {
            dmm_vox_put_string(out, key);
            dmm_vox_put_string(out, value);
            dmm_vox_patch_u32(out, mark, ++kept);
        }
    }
    dmm_dict_add_integers(out, mark, "_t", local.shift, 3);
}

static void put_rescaled_chunk(dmm_buffer *out, const rescaling *job, dmm_chunk chunk)
{
    dmm_cursor id = chunk.content;
    const dmm_node *node =
        chunk.id == DMM_VOX_TRANSFORM ? dmm_graph_find(&job->graph, dmm_cursor_u32(&id)) : NULL;
    const size_t mark = dmm_chunk_begin(out, chunk.id);
    if (node && node->visits) {
        dmm_buffer_append(out, chunk.content.data, node->frames.position);
        chunk.content = node->frames;
        for (uint32_t i = 0; i < node->frame_count; i++) {
            put_rescaled_frame(out, job, node, dmm_dict_read(&chunk.content));
        }
    }
    dmm_chunk_end_like(out, mark, &chunk);
}

static dmm_status rescale(dmm_context *ctx, dmm_scene *scene, rescaling *job)
{
    job->anchors = dmm_alloc_zeroed(ctx, job->graph.count, sizeof *job->anchors);
    if (!job->anchors) {
        return dmm_failure(ctx);
    }
    set_anchors(job, job->graph.root, &(anchor){.known = true, .before = DMM_NO_TRANSFORM});
    dmm_buffer out = {0};
    dmm_skeleton_put_header(&out, &job->graph.skeleton);
    dmm_cursor chunks = job->graph.skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        put_rescaled_chunk(&out, job, chunk);
    }
    dmm_vox_put_rest(&out, job->graph.skeleton.trailing);
    free(job->anchors);
    return store(ctx, scene, &out);
}

dmm_status dmm_graph_rescale(dmm_context *ctx, dmm_scene *scene, const uint32_t *old_sizes,
                             const double scale[3])
{
    rescaling job = {.old_sizes = old_sizes, .scale = scale};
    dmm_status status = dmm_graph_open(ctx, scene, &job.graph);
    if (status == DMM_OK && job.graph.root) {
        status = rescale(ctx, scene, &job);
    }
    dmm_graph_close(&job.graph);
    return status;
}

static void put_bare_frames(dmm_buffer *out, const dmm_node *node)
{
    static const char *const keys[] = {"_r", "_t", "_f"};
    dmm_cursor frames = node->frames;
    for (uint32_t i = 0; i < node->frame_count; i++) {
        if (node->kind == DMM_VOX_SHAPE) {
            dmm_vox_put_u32(out, dmm_cursor_u32(&frames));
        }
        const dmm_dict frame = dmm_dict_read(&frames);
        const size_t mark = dmm_dict_begin(out);
        for (size_t k = 0; k < DMM_COUNT_OF(keys); k++) {
            dmm_dict_add(out, mark, keys[k], dmm_dict_get(frame, keys[k]));
        }
    }
}

/* The layers go, so a node that one of them hid now hides itself. */
static void put_bare_node(dmm_buffer *out, const dmm_node *node)
{
    const size_t mark = dmm_chunk_begin(out, node->kind);
    dmm_vox_put_u32(out, node->id);
    dmm_dict_add(out, dmm_dict_begin(out), "_hidden", dmm_cursor_over("1", node->hidden));
    if (node->kind == DMM_VOX_TRANSFORM) {
        dmm_vox_put_link(out, (uint32_t)dmm_load_le(node->children, 4),
                         node->id == 0 ? DMM_VOX_NONE : 0, node->frame_count);
    } else if (node->kind == DMM_VOX_GROUP) {
        dmm_vox_put_u32(out, node->child_count);
        dmm_buffer_append(out, node->children, (size_t)node->child_count * 4);
    } else {
        dmm_vox_put_u32(out, node->frame_count);
    }
    put_bare_frames(out, node);
    dmm_chunk_end(out, mark);
}

/* Whether the scene differs from a file of its one model and no graph. */
static dmm_status places_something(dmm_context *ctx, const dmm_graph *graph, bool *places)
{
    *places = graph->has_skeleton && dmm_scene_model_count(graph->scene) > 1;
    if (!graph->root || dmm_scene_model_count(graph->scene) != 1) {
        return DMM_OK;
    }
    dmm_instance *instances = NULL;
    size_t count = 0;
    dmm_omissions omitted;
    DMM_TRY(dmm_graph_instances(ctx, graph, &instances, &count, &omitted));
    int64_t home[3];
    dmm_transform_corner(&DMM_NO_TRANSFORM, dmm_model_size(dmm_scene_model(graph->scene, 0)), home);
    *places = count != 1 || omitted.hidden || omitted.later_frames ||
              !dmm_orientation_is_identity(&instances->orientation) ||
              memcmp(instances->min, home, sizeof home) != 0;
    free(instances);
    return DMM_OK;
}

static dmm_status store_bare_graph(dmm_context *ctx, dmm_scene *scene, const dmm_graph *graph)
{
    const size_t models = dmm_scene_model_count(scene);
    dmm_buffer out = {0};
    dmm_skeleton_begin(&out, graph->skeleton.version);
    if (!graph->root) {
        const size_t mark = dmm_chunk_begin(&out, DMM_VOX_PACK);
        dmm_vox_put_u32(&out, models);
        dmm_chunk_end(&out, mark);
    }
    for (size_t i = 0; i < models; i++) {
        dmm_skeleton_put_model(&out);
    }
    for (size_t i = 0; i < graph->count; i++) {
        if (graph->nodes[i].visits) {
            put_bare_node(&out, &graph->nodes[i]);
        }
    }
    return store(ctx, scene, &out);
}

dmm_status dmm_graph_strip(dmm_context *ctx, dmm_scene *scene)
{
    dmm_graph graph;
    bool places = false;
    dmm_status status = dmm_graph_open(ctx, scene, &graph);
    if (status == DMM_OK) {
        status = places_something(ctx, &graph, &places);
    }
    if (status == DMM_OK && places) {
        status = store_bare_graph(ctx, scene, &graph);
    } else if (status == DMM_OK) {
        dmm_attributes_remove(dmm_scene_attributes(scene), DMM_VOX_KEY);
    }
    dmm_graph_close(&graph);
    return status;
}

dmm_status dmm_graph_extract(dmm_context *ctx, dmm_scene *to, const dmm_scene *from, size_t model)
{
    dmm_skeleton skeleton;
    if (!dmm_skeleton_of(from, &skeleton) || model >= dmm_scene_model_count(from)) {
        return DMM_OK;
    }
    dmm_buffer out = {0};
    dmm_skeleton_put_header(&out, &(dmm_skeleton){.version = skeleton.version});
    size_t sizes = 0;
    size_t models = 0;
    for (dmm_chunk chunk; dmm_chunk_next(&skeleton.chunks, &chunk);) {
        const bool arranges =
            dmm_chunk_is_node(chunk.id) || chunk.id == DMM_VOX_LAYER || chunk.id == DMM_VOX_PACK;
        const bool other_size = chunk.id == DMM_VOX_SIZE && sizes++ != model;
        const bool other_voxels = dmm_chunk_is_voxels(chunk.id) && models++ != model;
        if (!arranges && !other_size && !other_voxels) {
            dmm_chunk_put(&out, &chunk);
        }
    }
    return store(ctx, to, &out);
}
