/* glTF's tree of nodes. It is walked once to list the instances and weigh them, so that a small
 * file cannot expand beyond the memory limit, and only then is any geometry read. */
#include "formats/mesh/gltf.h"
#include "libdmm/base/memory.h"

enum {
    MAX_DEPTH = 256,
    MAX_INSTANCES = 1 << 20,
    /* Nodes should have one parent. Shared ones may add this many visits. */
    SPARE_VISITS = 1 << 18,
    BYTES_PER_VERTEX = 56,
    BYTES_PER_INDEX = 16,
    BYTES_PER_PRIMITIVE = 1024, /* a price on time: an empty one takes no memory */
    FIRST_FACE_MODE = 4
};

typedef dmm_gltf_transform transform;

typedef struct instance {
    size_t mesh;
    transform place;
} instance;

typedef struct walker {
    dmm_gltf *gltf;
    uint64_t *mesh_bytes;
    uint64_t bytes;
    size_t visits_left;
    instance *instances;
    size_t count;
    size_t capacity;
    bool is_deformed;
    bool has_points_or_lines;
} walker;

static const transform IDENTITY = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

static transform compose(const transform *outer, const transform *inner)
{
    transform result;
    for (size_t row = 0; row < 3; row++) {
        for (size_t column = 0; column < 4; column++) {
            result.at[row][column] = column == 3 ? outer->at[row][3] : 0;
            for (size_t k = 0; k < 3; k++) {
                result.at[row][column] += outer->at[row][k] * inner->at[k][column];
            }
        }
    }
    return result;
}

/* The quaternion is x, y, z, w. Files round it, so it is taken at unit length. */
static transform from_parts(const double move[3], const double q[4], const double scale[3])
{
    const double norm = q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
    const double twice = norm > 0 ? 2 / norm : 0;
    transform result;
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        result.at[i][i] = (1 - twice * (q[j] * q[j] + q[k] * q[k])) * scale[i];
        result.at[i][j] = twice * (q[i] * q[j] - q[k] * q[3]) * scale[j];
        result.at[i][k] = twice * (q[i] * q[k] + q[j] * q[3]) * scale[k];
        result.at[i][3] = move[i];
    }
    return result;
}

static transform node_transform(const json_t *node)
{
    double columns[16];
    if (dmm_json_numbers(json_object_get(node, "matrix"), columns, 16)) {
        transform result;
        for (size_t i = 0; i < 12; i++) {
            result.at[i % 3][i / 3] = columns[i / 3 * 4 + i % 3];
        }
        return result;
    }
    double move[3] = {0, 0, 0};
    double rotation[4] = {0, 0, 0, 1};
    double scale[3] = {1, 1, 1};
    dmm_json_numbers(json_object_get(node, "translation"), move, 3);
    dmm_json_numbers(json_object_get(node, "rotation"), rotation, 4);
    dmm_json_numbers(json_object_get(node, "scale"), scale, 3);
    return from_parts(move, rotation, scale);
}

static uint64_t claimed_count(const dmm_gltf *gltf, const json_t *number)
{
    const json_t *accessors = json_object_get(gltf->root, "accessors");
    return dmm_json_size(json_array_get(accessors, dmm_json_index(number)), "count", 0);
}

static uint64_t weigh_mesh(walker *walk, const json_t *mesh)
{
    const json_t *primitives = json_object_get(mesh, "primitives");
    const json_t *previous = NULL;
    uint64_t bytes = sizeof(instance);
    for (size_t i = 0; i < json_array_size(primitives); i++) {
        const json_t *primitive = json_array_get(primitives, i);
        const json_t *attributes = json_object_get(primitive, "attributes");
        const json_t *indices = json_object_get(primitive, "indices");
        const uint64_t vertices =
            claimed_count(walk->gltf, json_object_get(attributes, "POSITION"));
        const uint64_t corners = indices ? claimed_count(walk->gltf, indices) : vertices;
        if (!json_equal(attributes, previous)) {
            bytes = dmm_add(bytes, dmm_multiply(vertices, BYTES_PER_VERTEX));
        }
        bytes =
            dmm_add(bytes, dmm_add(dmm_multiply(corners, BYTES_PER_INDEX), BYTES_PER_PRIMITIVE));
        previous = attributes;
        walk->is_deformed |= json_object_get(primitive, "targets") != NULL;
        walk->has_points_or_lines |=
            dmm_json_size(primitive, "mode", FIRST_FACE_MODE) < FIRST_FACE_MODE;
    }
    return bytes;
}

static dmm_status add_instance(dmm_context *ctx, walker *walk, size_t mesh, const transform *place)
{
    if (walk->count == MAX_INSTANCES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the scene has over %d instances", MAX_INSTANCES);
    }
    if (walk->mesh_bytes[mesh] == 0) {
        const json_t *meshes = json_object_get(walk->gltf->root, "meshes");
        walk->mesh_bytes[mesh] = weigh_mesh(walk, json_array_get(meshes, mesh));
    }
    walk->bytes = dmm_add(walk->bytes, walk->mesh_bytes[mesh]);
    DMM_TRY(dmm_require_memory(ctx, walk->bytes, "the scene with all its instances"));
    DMM_TRY(DMM_RESERVE(ctx, walk->instances, walk->capacity, walk->count + 1));
    walk->instances[walk->count++] = (instance){mesh, *place};
    return DMM_OK;
}

static const double *item_or(const dmm_gltf_array *array, size_t item, const double *absent)
{
    return item < array->count ? array->values + item * array->width : absent;
}

/* EXT_mesh_gpu_instancing. */
static dmm_status add_copies(dmm_context *ctx, walker *walk, size_t mesh, const transform *place,
                             const json_t *attributes)
{
    static const char *const keys[3] = {"TRANSLATION", "ROTATION", "SCALE"};
    dmm_gltf_array parts[3] = {{0}};
    dmm_status status = DMM_OK;
    size_t count = 0;
    for (size_t i = 0; i < 3 && status == DMM_OK; i++) {
        status = dmm_gltf_accessor(ctx, walk->gltf, json_object_get(attributes, keys[i]),
                                   i == 1 ? 4 : 3, &parts[i]);
        count = DMM_MAX(count, parts[i].count);
    }
    for (size_t i = 0; i < count && status == DMM_OK; i++) {
        const transform own = from_parts(item_or(&parts[0], i, (double[]){0, 0, 0}),
                                         item_or(&parts[1], i, (double[]){0, 0, 0, 1}),
                                         item_or(&parts[2], i, (double[]){1, 1, 1}));
        const transform whole = compose(place, &own);
        status = add_instance(ctx, walk, mesh, &whole);
    }
    for (size_t i = 0; i < 3; i++) {
        free(parts[i].values);
    }
    return status;
}

static dmm_status visit(dmm_context *ctx, walker *walk, const json_t *node, const transform *parent,
                        unsigned depth)
{
    if (depth > MAX_DEPTH || walk->visits_left-- == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the nodes form a cycle, are shared too often or nest over %d deep",
                        MAX_DEPTH);
    }
    const transform own = node_transform(node);
    const transform place = compose(parent, &own);
    const json_t *number = json_object_get(node, "mesh");
    const json_t *item = NULL;
    if (number) {
        DMM_TRY(dmm_gltf_item(ctx, walk->gltf, "meshes", number, &item));
        const json_t *copies = json_object_get(
            json_object_get(json_object_get(node, "extensions"), "EXT_mesh_gpu_instancing"),
            "attributes");
        DMM_TRY(copies ? add_copies(ctx, walk, dmm_json_index(number), &place, copies)
                       : add_instance(ctx, walk, dmm_json_index(number), &place));
        walk->is_deformed |= json_object_get(node, "skin") != NULL;
    }
    const json_t *children = json_object_get(node, "children");
    for (size_t i = 0; i < json_array_size(children); i++) {
        DMM_TRY(dmm_gltf_item(ctx, walk->gltf, "nodes", json_array_get(children, i), &item));
        DMM_TRY(visit(ctx, walk, item, &place, depth + 1));
    }
    return DMM_OK;
}

/* For a file without scenes: the nodes that are nobody's child. */
static dmm_status visit_orphans(dmm_context *ctx, walker *walk, const json_t *nodes)
{
    const size_t count = json_array_size(nodes);
    bool *is_child = dmm_alloc_zeroed(ctx, count, sizeof *is_child);
    if (!is_child) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *children = json_object_get(json_array_get(nodes, i), "children");
        for (size_t k = 0; k < json_array_size(children); k++) {
            const size_t child = dmm_json_index(json_array_get(children, k));
            if (child < count) {
                is_child[child] = true;
            }
        }
    }
    dmm_status status = DMM_OK;
    for (size_t i = 0; i < count && status == DMM_OK; i++) {
        status = is_child[i] ? DMM_OK : visit(ctx, walk, json_array_get(nodes, i), &IDENTITY, 0);
    }
    free(is_child);
    return status;
}

static dmm_status list_instances(dmm_context *ctx, walker *walk)
{
    const json_t *root = walk->gltf->root;
    const json_t *scenes = json_object_get(root, "scenes");
    const json_t *nodes = json_object_get(root, "nodes");
    const size_t chosen = dmm_json_size(root, "scene", 0);
    const json_t *tops = json_object_get(json_array_get(scenes, chosen), "nodes");
    walk->visits_left = json_array_size(nodes) + SPARE_VISITS;
    if (json_array_size(nodes) == 0) {
        for (size_t i = 0; i < json_array_size(json_object_get(root, "meshes")); i++) {
            DMM_TRY(add_instance(ctx, walk, i, &IDENTITY));
        }
        return DMM_OK;
    }
    if (json_array_size(tops) == 0) {
        return visit_orphans(ctx, walk, nodes);
    }
    if (json_array_size(scenes) > 1) {
        dmm_note(ctx, "only scene %zu of the %zu is read", chosen, json_array_size(scenes));
    }
    for (size_t i = 0; i < json_array_size(tops); i++) {
        const json_t *node = NULL;
        DMM_TRY(dmm_gltf_item(ctx, walk->gltf, "nodes", json_array_get(tops, i), &node));
        DMM_TRY(visit(ctx, walk, node, &IDENTITY, 0));
    }
    return DMM_OK;
}

static dmm_status add_instances(dmm_context *ctx, const walker *walk, bool points)
{
    const json_t *meshes = json_object_get(walk->gltf->root, "meshes");
    for (size_t i = 0; i < walk->count; i++) {
        const instance *next = &walk->instances[i];
        const dmm_status status = dmm_gltf_add_mesh(
            ctx, walk->gltf, json_array_get(meshes, next->mesh), &next->place, points);
        if (status != DMM_OK) {
            dmm_prefix_error(ctx, "mesh %zu", next->mesh);
            return status;
        }
    }
    return DMM_OK;
}

static dmm_status add_all(dmm_context *ctx, walker *walk)
{
    DMM_TRY(list_instances(ctx, walk));
    DMM_TRY(add_instances(ctx, walk, false));
    if (walk->gltf->soup->face_count == 0) {
        DMM_TRY(add_instances(ctx, walk, true));
    } else if (walk->has_points_or_lines) {
        dmm_note(ctx, "points and lines are left out");
    }
    if (walk->is_deformed) {
        dmm_note(ctx, "skins and morph targets are not applied: the mesh is read at rest");
    }
    return DMM_OK;
}

dmm_status dmm_gltf_add_scene(dmm_context *ctx, dmm_gltf *gltf)
{
    const size_t meshes = json_array_size(json_object_get(gltf->root, "meshes"));
    walker walk = {.gltf = gltf, .mesh_bytes = dmm_alloc_zeroed(ctx, meshes, sizeof(uint64_t))};
    const dmm_status status = walk.mesh_bytes ? add_all(ctx, &walk) : dmm_failure(ctx);
    free(walk.mesh_bytes);
    free(walk.instances);
    return status;
}
