/* Writing GLB: one primitive with colours on its vertices, and no normals, so it is shaded flat.
 * Its node carries, in double precision, what single precision cannot. */
#include "formats/mesh/export.h"
#include "formats/mesh/gltf.h"

#include <inttypes.h>

enum { ARRAY_BUFFER = 34962, ELEMENT_ARRAY_BUFFER = 34963, TRIPLE_SIZE = 12 };

typedef struct glb_layout {
    double origin[3];
    bool turns_z_up;
    uint64_t vertex_bytes; /* of the positions, and as many of the colours */
    uint64_t index_bytes;
    uint64_t binary_bytes;
} glb_layout;

static void put_triple(dmm_buffer *json, const char *key, const double values[3])
{
    dmm_buffer_printf(json, ",\"%s\":[%s,%s,%s]", key, dmm_double_text(values[0]).text,
                      dmm_double_text(values[1]).text, dmm_double_text(values[2]).text);
}

static void put_node(dmm_buffer *json, const glb_layout *layout)
{
    const double *origin = layout->origin;
    dmm_buffer_text(json, "\"nodes\":[{\"mesh\":0");
    if (layout->turns_z_up) {
        dmm_buffer_printf(json, ",\"matrix\":[1,0,0,0,0,0,-1,0,0,1,0,0,%s,%s,%s,1]",
                          dmm_double_text(origin[0]).text, dmm_double_text(origin[2]).text,
                          dmm_double_text(0 - origin[1]).text);
    } else if (origin[0] != 0 || origin[1] != 0 || origin[2] != 0) {
        put_triple(json, "translation", origin);
    }
    dmm_buffer_text(json, "}],");
}

static void put_accessor(dmm_buffer *json, int view, int component_type, size_t count,
                         const char *type)
{
    dmm_buffer_printf(json,
                      "%s{\"bufferView\":%d,\"componentType\":%d,\"count\":%zu,\"type\":\"%s\"",
                      view ? "}," : "\"accessors\":[", view, component_type, count, type);
}

static void put_accessors(dmm_buffer *json, const dmm_export *mesh, const glb_layout *layout)
{
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < 3 * mesh->vertex_count; i++) {
        const double stored = (float)(mesh->positions[i] - layout->origin[i % 3]);
        low[i % 3] = DMM_MIN(low[i % 3], stored);
        high[i % 3] = DMM_MAX(high[i % 3], stored);
    }
    put_accessor(json, 0, DMM_GLTF_UNSIGNED_INT, 3 * mesh->triangle_count, "SCALAR");
    put_accessor(json, 1, DMM_GLTF_FLOAT, mesh->vertex_count, "VEC3");
    put_triple(json, "min", low);
    put_triple(json, "max", high);
    if (mesh->colors) {
        put_accessor(json, 2, DMM_GLTF_FLOAT, mesh->vertex_count, "VEC3");
    }
    dmm_buffer_text(json, "}],");
}

static void put_views(dmm_buffer *json, const glb_layout *layout)
{
    dmm_buffer_text(json, "\"bufferViews\":[");
    for (uint64_t offset = 0; offset < layout->binary_bytes;) {
        const uint64_t length = offset ? layout->vertex_bytes : layout->index_bytes;
        dmm_buffer_printf(
            json,
            "%s{\"buffer\":0,\"byteOffset\":%" PRIu64 ",\"byteLength\":%" PRIu64 ",\"target\":%d}",
            offset ? "," : "", offset, length, offset ? ARRAY_BUFFER : ELEMENT_ARRAY_BUFFER);
        offset += length;
    }
    dmm_buffer_printf(json, "],\"buffers\":[{\"byteLength\":%" PRIu64 "}]", layout->binary_bytes);
}

static void put_json(dmm_buffer *json, const dmm_export *mesh, const glb_layout *layout)
{
    dmm_buffer_text(json, "{\"asset\":{\"version\":\"2.0\",\"generator\":\"dmm\"},"
                          "\"scene\":0,\"scenes\":[{\"nodes\":[0]}],");
    put_node(json, layout);
    dmm_buffer_printf(json,
                      "\"meshes\":[{\"primitives\":[{\"attributes\":{\"POSITION\":1%s},"
                      "\"indices\":0,\"material\":0}]}],"
                      "\"materials\":[{\"pbrMetallicRoughness\":{\"metallicFactor\":0}}],",
                      mesh->colors ? ",\"COLOR_0\":2" : "");
    put_accessors(json, mesh, layout);
    put_views(json, layout);
    dmm_buffer_text(json, "}");
    while (json->size % 4 && !json->failed) {
        dmm_buffer_byte(json, ' ');
    }
}

static void write_word(dmm_output *output, uint64_t value)
{
    uint8_t bytes[4];
    dmm_store_le(bytes, value, sizeof bytes);
    dmm_output_write(output, bytes, sizeof bytes);
}

static void write_triple(dmm_output *output, double x, double y, double z)
{
    uint8_t bytes[TRIPLE_SIZE];
    dmm_store_float(bytes, x);
    dmm_store_float(bytes + 4, y);
    dmm_store_float(bytes + 8, z);
    dmm_output_write(output, bytes, sizeof bytes);
}

static void write_binary(dmm_output *output, const dmm_export *mesh, const double origin[3])
{
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        write_word(output, mesh->indices[i]);
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const double *at = mesh->positions + 3 * i;
        write_triple(output, at[0] - origin[0], at[1] - origin[1], at[2] - origin[2]);
    }
    double linear[UINT8_MAX + 1];
    for (size_t i = 0; i < DMM_COUNT_OF(linear); i++) {
        linear[i] = dmm_linear_from_srgb((double)i / UINT8_MAX);
    }
    for (size_t i = 0; mesh->colors && i < mesh->vertex_count; i++) {
        const dmm_color color = mesh->colors[i];
        write_triple(output, linear[color.r], linear[color.g], linear[color.b]);
    }
}

static dmm_status write_container(dmm_context *ctx, dmm_output *output, const dmm_export *mesh,
                                  bool turns_z_up)
{
    glb_layout layout = {.turns_z_up = turns_z_up,
                         .vertex_bytes = (uint64_t)mesh->vertex_count * TRIPLE_SIZE,
                         .index_bytes = (uint64_t)mesh->triangle_count * TRIPLE_SIZE};
    layout.binary_bytes = layout.index_bytes + layout.vertex_bytes * (mesh->colors ? 2 : 1);
    DMM_TRY(dmm_export_origin(ctx, mesh, layout.origin));
    dmm_buffer json = {0};
    put_json(&json, mesh, &layout);
    const uint64_t total =
        DMM_GLB_HEADER_SIZE + 2 * DMM_GLB_CHUNK_HEADER_SIZE + json.size + layout.binary_bytes;
    dmm_status status = dmm_buffer_status(ctx, &json);
    if (total > UINT32_MAX) {
        status =
            DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a GLB file holds at most 4 GiB; write PLY instead");
    }
    if (status == DMM_OK) {
        dmm_output_text(output, "glTF");
        write_word(output, 2);
        write_word(output, total);
        write_word(output, json.size);
        dmm_output_text(output, "JSON");
        dmm_output_write(output, json.data, json.size);
        write_word(output, layout.binary_bytes);
        dmm_output_write(output, "BIN", 4);
        write_binary(output, mesh, layout.origin);
    }
    dmm_buffer_release(&json);
    return status;
}

static dmm_status write_as_given(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    return write_container(ctx, output, mesh, false);
}

static dmm_status write_turned(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    dmm_note(ctx, "glTF has y up, so the node turns the model's (x, y, z) into (x, z, -y)");
    return write_container(ctx, output, mesh, true);
}

dmm_status dmm_glb_write_scene(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    return dmm_export_scene(ctx, output, options, scene, true, DMM_PAINT_VERTICES,
                            dmm_export_is_z_up(scene) ? write_turned : write_as_given);
}

dmm_status dmm_glb_write_mesh(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_mesh *mesh)
{
    (void)options;
    return dmm_export_mesh(ctx, output, mesh, DMM_PAINT_VERTICES, write_as_given);
}
