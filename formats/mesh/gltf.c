/* Reading glTF 2, as JSON or in the binary container GLB. */
#include "formats/mesh/gltf.h"

#include "formats/mesh/writers.h"
#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>

static bool recognizes_glb(const dmm_input_head *head)
{
    return head->size >= 4 && memcmp(head->bytes, "glTF", 4) == 0;
}

/* Keys come in any order, so this looks for any that only glTF has. */
static bool recognizes_gltf(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    if (!dmm_span_skip_blanks(&rest) || *rest.text != '{') {
        return false;
    }
    for (dmm_span word; dmm_span_until(&rest, '"', &word);) {
        if (dmm_span_is(word, "cityjson")) {
            return false;
        }
        if (dmm_span_is(word, "asset") || dmm_span_is(word, "accessors") ||
            dmm_span_is(word, "bufferviews")) {
            return true;
        }
    }
    return false;
}

static dmm_status split_glb(dmm_context *ctx, dmm_gltf *gltf, dmm_span *json)
{
    dmm_cursor file = {0};
    DMM_TRY(dmm_input_rest(ctx, gltf->input, &file.data, &file.size));
    dmm_cursor_take(&file, 4);
    const uint32_t version = dmm_cursor_u32(&file);
    const uint32_t length = dmm_cursor_u32(&file);
    if (!file.failed && version != 2) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_UNSUPPORTED, 4,
                           "this is GLB version %" PRIu32 "; convert it to glTF 2", version);
    }
    const size_t end = DMM_MIN(length, file.size);
    while (!file.failed && file.position + DMM_GLB_CHUNK_HEADER_SIZE <= end) {
        const uint32_t size = dmm_cursor_u32(&file);
        const uint8_t *type = dmm_cursor_take(&file, 4);
        const uint8_t *bytes = dmm_cursor_take(&file, size);
        if (!file.failed && !json->text && memcmp(type, "JSON", 4) == 0) {
            *json = (dmm_span){(const char *)bytes, size};
        } else if (!file.failed && !gltf->binary_chunk.data && memcmp(type, "BIN", 4) == 0) {
            gltf->binary_chunk = (dmm_gltf_bytes){.data = bytes, .size = size};
        }
    }
    if (file.failed || (!json->text && length > file.size)) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, file.size, "the file ends inside a GLB chunk");
    }
    if (!json->text) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the GLB has no JSON chunk");
    }
    /* The padding should be spaces, but some writers use zeros. */
    while (json->length && json->text[json->length - 1] == '\0') {
        json->length--;
    }
    return DMM_OK;
}

static dmm_status parse(dmm_context *ctx, dmm_gltf *gltf)
{
    dmm_input_head head = {0};
    DMM_TRY(dmm_input_peek(ctx, gltf->input, 4, &head.bytes, &head.size));
    dmm_text text = dmm_text_over(gltf->input);
    dmm_span json = {0};
    dmm_status status =
        recognizes_glb(&head) ? split_glb(ctx, gltf, &json) : dmm_text_whole(ctx, &text, &json);
    if (status == DMM_OK) {
        status =
            dmm_json_parse(ctx, json, 1, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &gltf->root);
    }
    return dmm_text_finish(&text, status);
}

/* Extensions about shading, lights and animation leave the shape alone. */
static bool is_readable(dmm_span extension)
{
    static const char *const prefixes[] = {"khr_materials_",        "khr_texture_",
                                           "ext_texture_",          "msft_texture_",
                                           "khr_lights_",           "ext_lights_",
                                           "khr_technique",         "khr_animation_",
                                           "khr_mesh_quantization", "ext_mesh_gpu_instancing"};
    for (size_t i = 0; i < DMM_COUNT_OF(prefixes); i++) {
        if (dmm_span_starts(extension, prefixes[i])) {
            return true;
        }
    }
    return false;
}

static dmm_status check_version(dmm_context *ctx, const json_t *root)
{
    const json_t *asset = json_object_get(root, "asset");
    const dmm_span version = dmm_json_text(json_object_get(asset, "version"));
    if (!asset && !json_object_get(root, "meshes")) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "this JSON is not glTF: it has no \"asset\"");
    }
    if ((version.length && *version.text != '2') ||
        json_is_object(json_object_get(root, "meshes"))) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "this is not glTF 2; convert it to that version");
    }
    const json_t *required = json_object_get(root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const dmm_span name = dmm_json_text(json_array_get(required, i));
        if (!is_readable(name)) {
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                            "the file needs the extension %s; export it again without that",
                            dmm_span_quote(name).text);
        }
    }
    return DMM_OK;
}

static size_t count_of(const dmm_gltf *gltf, const char *list)
{
    return json_array_size(json_object_get(gltf->root, list));
}

static dmm_status read_all(dmm_context *ctx, dmm_gltf *gltf)
{
    DMM_TRY(parse(ctx, gltf));
    DMM_TRY(check_version(ctx, gltf->root));
    gltf->buffers = dmm_alloc_zeroed(ctx, count_of(gltf, "buffers"), sizeof *gltf->buffers);
    gltf->images = dmm_alloc_zeroed(ctx, count_of(gltf, "images"), sizeof *gltf->images);
    gltf->looks = dmm_alloc_zeroed(ctx, count_of(gltf, "materials"), sizeof *gltf->looks);
    if (!gltf->buffers || !gltf->images || !gltf->looks) {
        return dmm_failure(ctx);
    }
    return dmm_gltf_add_scene(ctx, gltf);
}

static dmm_status fill(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                       dmm_soup *soup)
{
    dmm_gltf gltf = {.input = input, .options = options, .soup = soup};
    const dmm_status status = read_all(ctx, &gltf);
    for (size_t i = 0; gltf.buffers && i < count_of(&gltf, "buffers"); i++) {
        dmm_gltf_bytes_release(&gltf.buffers[i]);
    }
    free(gltf.buffers);
    free(gltf.images);
    free(gltf.looks);
    json_decref(gltf.root);
    return status;
}

static dmm_status read_gltf(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                            const dmm_receiver *receiver)
{
    return dmm_soup_read(ctx, input, options, receiver, fill);
}

const dmm_format dmm_format_glb = {
    .name = "glb",
    .extensions = ".glb",
    .summary = "binary glTF 2 scene",
    .recognizes = recognizes_glb,
    .read = read_gltf,
    .write_scene = dmm_glb_write_scene,
    .write_mesh = dmm_glb_write_mesh,
    .y_up = true,
};

const dmm_format dmm_format_gltf = {
    .name = "gltf",
    .extensions = ".gltf",
    .summary = "glTF 2 scene",
    .recognizes = recognizes_gltf,
    .read = read_gltf,
    .y_up = true,
};
