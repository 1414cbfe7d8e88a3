/* Parses and checks a VOX scene graph, and expands it into instances. */
#include "libdmm/model/layout/graph.h"

#include "libdmm/base/memory.h"

enum { FIRST_VERSION_WHERE_EARLIER_WINS = 200 };

/* The visit count of a node whose descendants are being counted. */
#define ON_PATH UINT32_MAX

bool dmm_orientation_is_identity(const dmm_orientation *orientation)
{
    for (int i = 0; i < 3; i++) {
        if (orientation->from[i] != i || orientation->flip[i]) {
            return false;
        }
    }
    return true;
}

bool dmm_transform_read(dmm_dict frame, dmm_transform *transform)
{
    *transform = DMM_NO_TRANSFORM;
    dmm_cursor shift = dmm_dict_get(frame, "_t");
    for (int i = 0; i < 3; i++) {
        transform->shift[i] = dmm_vox_integer(&shift);
    }
    dmm_cursor rotation = dmm_dict_get(frame, "_r");
    if (!rotation.size) {
        return true;
    }
    const uint8_t bits = (uint8_t)dmm_vox_integer(&rotation);
    const uint8_t first = bits & 3;
    const uint8_t second = bits >> 2 & 3;
    if (first == 3 || second == 3 || first == second) {
        return false;
    }
    transform->orientation = (dmm_orientation){
        .from = {first, second, (uint8_t)(3 - first - second)},
        .flip = {bits & 0x10, bits & 0x20, bits & 0x40},
    };
    return true;
}

dmm_transform dmm_transform_compose(const dmm_transform *parent, const dmm_transform *child)
{
    dmm_transform result;
    for (int i = 0; i < 3; i++) {
        const uint8_t axis = parent->orientation.from[i];
        const bool flip = parent->orientation.flip[i];
        result.orientation.from[i] = child->orientation.from[axis];
        result.orientation.flip[i] = flip != child->orientation.flip[axis];
        result.shift[i] = parent->shift[i] + (flip ? -child->shift[axis] : child->shift[axis]);
    }
    return result;
}

/* A voxel's centre turns about floor(size / 2), so a mirrored odd side reaches one further down. */
void dmm_transform_corner(const dmm_transform *transform, const uint32_t size[3], int64_t min[3])
{
    for (int i = 0; i < 3; i++) {
        const int64_t side = size[transform->orientation.from[i]];
        min[i] = transform->shift[i] - (side + transform->orientation.flip[i]) / 2;
    }
}

static void parse_frames(dmm_cursor *content, dmm_node *node)
{
    node->frame_count = dmm_cursor_u32(content);
    node->frames = *content;
    int64_t earliest = INT64_MAX;
    for (uint32_t i = 0; i < node->frame_count && !content->failed; i++) {
        const uint32_t model = node->kind == DMM_VOX_SHAPE ? dmm_cursor_u32(content) : DMM_VOX_NONE;
        const dmm_dict frame = dmm_dict_read(content);
        const int64_t time = dmm_dict_integer(frame, "_f");
        if (time < earliest) {
            earliest = time;
            node->model = model;
            if (node->kind == DMM_VOX_TRANSFORM) {
                node->turns_rigidly = dmm_transform_read(frame, &node->start);
            }
        }
    }
}

static dmm_status parse_node(dmm_context *ctx, dmm_chunk *chunk, dmm_node *node)
{
    dmm_cursor *content = &chunk->content;
    *node = (dmm_node){.kind = chunk->id,
                       .layer = DMM_VOX_NONE,
                       .start = DMM_NO_TRANSFORM,
                       .turns_rigidly = true,
                       .model = DMM_VOX_NONE};
    node->id = dmm_cursor_u32(content);
    node->dict = dmm_dict_read(content);
    node->hidden = dmm_dict_integer(node->dict, "_hidden") != 0;
    if (node->kind != DMM_VOX_SHAPE) {
        node->child_count = node->kind == DMM_VOX_GROUP ? dmm_cursor_u32(content) : 1;
        node->children = dmm_cursor_take(content, (uint64_t)node->child_count * 4);
    }
    if (node->kind == DMM_VOX_TRANSFORM) {
        dmm_cursor_u32(content);
        node->layer = dmm_cursor_u32(content);
    }
    if (node->kind != DMM_VOX_GROUP) {
        parse_frames(content, node);
    }
    if (content->failed) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "scene node %" PRIu32 " holds less than it claims; the file is damaged",
                        node->id);
    }
    return DMM_OK;
}

static int compare_ids(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a;
    const uint32_t second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

static dmm_status parse_nodes(dmm_context *ctx, dmm_graph *graph)
{
    size_t capacity = 0;
    dmm_cursor chunks = graph->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (dmm_chunk_is_node(chunk.id)) {
            DMM_TRY(DMM_RESERVE(ctx, graph->nodes, capacity, graph->count + 1));
            DMM_TRY(parse_node(ctx, &chunk, &graph->nodes[graph->count++]));
        }
    }
    if (graph->count) {
        qsort(graph->nodes, graph->count, sizeof *graph->nodes, compare_ids);
    }
    for (size_t i = 1; i < graph->count; i++) {
        if (graph->nodes[i].id == graph->nodes[i - 1].id) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "two scene nodes have the id %" PRIu32 "; the file is damaged",
                            graph->nodes[i].id);
        }
    }
    return DMM_OK;
}

static dmm_status apply_hidden_layers(dmm_context *ctx, dmm_graph *graph)
{
    uint32_t *hidden = NULL;
    size_t capacity = 0;
    size_t count = 0;
    dmm_cursor chunks = graph->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (chunk.id != DMM_VOX_LAYER) {
            continue;
        }
        const uint32_t id = dmm_cursor_u32(&chunk.content);
        if (id != DMM_VOX_NONE && dmm_dict_integer(dmm_dict_read(&chunk.content), "_hidden")) {
            if (DMM_RESERVE(ctx, hidden, capacity, count + 1) != DMM_OK) {
                free(hidden);
                return dmm_failure(ctx);
            }
            hidden[count++] = id;
        }
    }
    if (count) {
        qsort(hidden, count, sizeof *hidden, compare_ids);
        for (size_t i = 0; i < graph->count; i++) {
            dmm_node *node = &graph->nodes[i];
            node->hidden |= !!bsearch(&node->layer, hidden, count, sizeof *hidden, compare_ids);
        }
    }
    free(hidden);
    return DMM_OK;
}

dmm_node *dmm_graph_find(const dmm_graph *graph, uint32_t id)
{
    if (id < graph->count && graph->nodes[id].id == id) {
        return &graph->nodes[id];
    }
    return graph->count
               ? bsearch(&id, graph->nodes, graph->count, sizeof *graph->nodes, compare_ids)
               : NULL;
}

static uint32_t child_id(const dmm_node *node, uint32_t index)
{
    return (uint32_t)dmm_load_le(node->children + (size_t)index * 4, 4);
}

dmm_node *dmm_graph_child(const dmm_graph *graph, const dmm_node *node, uint32_t index)
{
    return dmm_graph_find(graph, child_id(node, index));
}

static dmm_status check_models(dmm_context *ctx, const dmm_graph *graph, const dmm_node *shape)
{
    dmm_cursor frames = shape->frames;
    for (uint32_t i = 0; i < shape->frame_count; i++) {
        const uint32_t model = dmm_cursor_u32(&frames);
        dmm_dict_read(&frames);
        if (model >= dmm_scene_model_count(graph->scene)) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "scene node %" PRIu32 " shows model %" PRIu32
                            ", which does not exist; the file is damaged",
                            shape->id, model);
        }
    }
    return DMM_OK;
}

static dmm_status fail_too_deep(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the scene graph nests deeper than the limit of %d nodes",
                    DMM_GRAPH_MAX_DEPTH);
}

/* Visits each node once, however often it is shared. */
static dmm_status measure(dmm_context *ctx, dmm_graph *graph, dmm_node *node, uint32_t depth)
{
    if (node->visits == ON_PATH) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "the scene graph has a cycle: node %" PRIu32
                        " contains itself; the file is damaged",
                        node->id);
    }
    if (depth + DMM_MAX(node->height, 1) > DMM_GRAPH_MAX_DEPTH) {
        return fail_too_deep(ctx);
    }
    if (node->visits) {
        return DMM_OK;
    }
    node->visits = ON_PATH;
    node->height = 1;
    uint32_t visits = 1;
    for (uint32_t i = 0; i < node->child_count; i++) {
        dmm_node *child = dmm_graph_child(graph, node, i);
        if (!child) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "scene node %" PRIu32 " contains node %" PRIu32
                            ", which does not exist; the file is damaged",
                            node->id, child_id(node, i));
        }
        DMM_TRY(measure(ctx, graph, child, depth + 1));
        node->height = DMM_MAX(node->height, child->height + 1);
        visits += child->visits;
        if (visits > DMM_GRAPH_MAX_VISITS) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the scene graph's shared nodes expand past the limit of %d nodes",
                            DMM_GRAPH_MAX_VISITS);
        }
    }
    node->visits = visits;
    return node->kind == DMM_VOX_SHAPE ? check_models(ctx, graph, node) : DMM_OK;
}

dmm_status dmm_graph_open(dmm_context *ctx, const dmm_scene *scene, dmm_graph *graph)
{
    *graph = (dmm_graph){.scene = scene};
    graph->has_skeleton = dmm_skeleton_of(scene, &graph->skeleton);
    if (!graph->has_skeleton) {
        return DMM_OK;
    }
    DMM_TRY(parse_nodes(ctx, graph));
    graph->root = dmm_graph_find(graph, 0);
    if (!graph->root) {
        return DMM_OK;
    }
    DMM_TRY(apply_hidden_layers(ctx, graph));
    return measure(ctx, graph, graph->root, 0);
}

void dmm_graph_close(dmm_graph *graph)
{
    free(graph->nodes);
    *graph = (dmm_graph){0};
}

typedef struct expansion {
    const dmm_graph *graph;
    dmm_instance *instances;
    size_t count;
    size_t capacity;
    size_t hidden;
    bool animated;
} expansion;

static dmm_status expand(dmm_context *ctx, expansion *state, const dmm_node *node,
                         const dmm_transform *parent, bool hidden)
{
    hidden |= node->hidden;
    state->animated |= !hidden && node->frame_count > 1;
    if (!hidden && !node->turns_rigidly) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "the _r of scene node %" PRIu32
                        " is no rotation; --model takes one model out of the scene",
                        node->id);
    }
    const dmm_transform world = dmm_transform_compose(parent, &node->start);
    const bool backwards = state->graph->skeleton.version >= FIRST_VERSION_WHERE_EARLIER_WINS;
    for (uint32_t i = 0; i < node->child_count; i++) {
        const uint32_t index = backwards ? node->child_count - 1 - i : i;
        DMM_TRY(expand(ctx, state, dmm_graph_child(state->graph, node, index), &world, hidden));
    }
    if (node->model == DMM_VOX_NONE || hidden) {
        state->hidden += node->model != DMM_VOX_NONE;
        return DMM_OK;
    }
    DMM_TRY(DMM_RESERVE(ctx, state->instances, state->capacity, state->count + 1));
    dmm_instance *instance = &state->instances[state->count++];
    *instance = (dmm_instance){.model = node->model, .orientation = world.orientation};
    const dmm_model *model = dmm_scene_model(state->graph->scene, node->model);
    dmm_transform_corner(&world, dmm_model_size(model), instance->min);
    return DMM_OK;
}

dmm_status dmm_graph_instances(dmm_context *ctx, const dmm_graph *graph, dmm_instance **instances,
                               size_t *count, dmm_omissions *omitted)
{
    expansion state = {.graph = graph};
    const dmm_status status = expand(ctx, &state, graph->root, &DMM_NO_TRANSFORM, false);
    if (status != DMM_OK) {
        free(state.instances);
        return status;
    }
    *instances = state.instances;
    *count = state.count;
    *omitted = (dmm_omissions){.hidden = state.hidden, .later_frames = state.animated};
    return DMM_OK;
}
