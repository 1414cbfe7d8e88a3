/* The base colour of glTF's materials. */
#include "formats/mesh/gltf.h"
#include "formats/mesh/texture.h"

enum { CLAMP_TO_EDGE = 33071 };

static const json_t *extension(const json_t *object, const char *name)
{
    return json_object_get(json_object_get(object, "extensions"), name);
}

static dmm_status decode_image(dmm_context *ctx, dmm_gltf *gltf, const json_t *image,
                               uint32_t *texture)
{
    const dmm_span uri = dmm_json_text(json_object_get(image, "uri"));
    const dmm_span name = uri.length && !dmm_span_starts(uri, "data:")
                              ? uri
                              : dmm_json_text(json_object_get(image, "name"));
    dmm_gltf_bytes bytes = {0};
    dmm_status status =
        uri.length ? dmm_gltf_open_uri(ctx, gltf, uri, true, &bytes)
                   : dmm_gltf_view(ctx, gltf, json_object_get(image, "bufferView"), &bytes);
    if (status == DMM_OK) {
        status =
            dmm_texture_from_bytes(ctx, name, bytes.data, bytes.size, gltf->soup->mesh, texture);
    }
    dmm_gltf_bytes_release(&bytes);
    return dmm_do_without(ctx, status, "the texture", name);
}

static void read_uv_transform(const json_t *reference, dmm_gltf_look *look)
{
    const json_t *transform = extension(reference, "KHR_texture_transform");
    const double angle = json_number_value(json_object_get(transform, "rotation"));
    double scale[2] = {1, 1};
    dmm_json_numbers(json_object_get(transform, "scale"), scale, 2);
    double offset[2] = {0, 0};
    dmm_json_numbers(json_object_get(transform, "offset"), offset, 2);
    look->uv_set = dmm_json_size(transform, "texCoord", dmm_json_size(reference, "texCoord", 0));
    for (size_t axis = 0; axis < 2; axis++) {
        look->uv_transform[axis][axis] = scale[axis] * cos(angle);
        look->uv_transform[1 - axis][axis] = scale[axis] * sin(axis ? angle : -angle);
        look->uv_transform[axis][2] = offset[axis];
    }
}

static dmm_status read_texture(dmm_context *ctx, dmm_gltf *gltf, const json_t *reference,
                               dmm_gltf_look *look, uint32_t *number)
{
    const json_t *texture = NULL;
    const json_t *image = NULL;
    DMM_TRY(dmm_gltf_item(ctx, gltf, "textures", json_object_get(reference, "index"), &texture));
    const json_t *source = json_object_get(texture, "source");
    if (!source) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "it has no PNG or JPEG image");
    }
    DMM_TRY(dmm_gltf_item(ctx, gltf, "images", source, &image));
    dmm_gltf_image *decoded = &gltf->images[dmm_json_index(source)];
    if (!decoded->is_known) {
        decoded->is_known = true;
        DMM_TRY(decode_image(ctx, gltf, image, &decoded->texture));
    }
    const json_t *sampler = json_array_get(json_object_get(gltf->root, "samplers"),
                                           dmm_json_index(json_object_get(texture, "sampler")));
    look->clamps[0] = dmm_json_size(sampler, "wrapS", 0) == CLAMP_TO_EDGE;
    look->clamps[1] = dmm_json_size(sampler, "wrapT", 0) == CLAMP_TO_EDGE;
    read_uv_transform(reference, look);
    look->is_textured = decoded->texture != 0;
    *number = decoded->texture;
    return DMM_OK;
}

static dmm_status read_material(dmm_context *ctx, dmm_gltf *gltf, const json_t *material,
                                dmm_gltf_look *look)
{
    const json_t *glossy = extension(material, "KHR_materials_pbrSpecularGlossiness");
    const json_t *model = glossy ? glossy : json_object_get(material, "pbrMetallicRoughness");
    const json_t *factor = json_object_get(model, glossy ? "diffuseFactor" : "baseColorFactor");
    const json_t *map = json_object_get(model, glossy ? "diffuseTexture" : "baseColorTexture");
    uint32_t texture = 0;
    if (map) {
        DMM_TRY(dmm_do_without(ctx, read_texture(ctx, gltf, map, look, &texture),
                               "the texture of material",
                               dmm_json_text(json_object_get(material, "name"))));
    }
    double rgb[3] = {1, 1, 1};
    if (!dmm_json_numbers(factor, rgb, 3) && !texture) {
        return DMM_OK;
    }
    for (size_t i = 0; i < 3; i++) {
        rgb[i] = dmm_srgb_from_linear(rgb[i]);
    }
    return dmm_mesh_add_material(ctx, gltf->soup->mesh, dmm_color_from(rgb, 1), texture,
                                 &look->material);
}

dmm_status dmm_gltf_material(dmm_context *ctx, dmm_gltf *gltf, const json_t *number,
                             dmm_gltf_look *look)
{
    *look = (dmm_gltf_look){0};
    if (!number || !gltf->soup->wants_colors) {
        return DMM_OK;
    }
    const json_t *material = NULL;
    DMM_TRY(dmm_gltf_item(ctx, gltf, "materials", number, &material));
    dmm_gltf_look *stored = &gltf->looks[dmm_json_index(number)];
    if (!stored->is_known) {
        stored->is_known = true;
        DMM_TRY(read_material(ctx, gltf, material, stored));
    }
    *look = *stored;
    return DMM_OK;
}

void dmm_gltf_map_uv(const dmm_gltf_look *look, const double given[2], float uv[2])
{
    /* 1 itself would wrap round to the opposite edge. */
    const double last_texel = 1 - 0x1p-20;
    for (size_t axis = 0; axis < 2; axis++) {
        const double *row = look->uv_transform[axis];
        const double value = row[0] * given[0] + row[1] * given[1] + row[2];
        uv[axis] = dmm_uv_coordinate(look->clamps[axis] ? fmin(fmax(value, 0), last_texel) : value);
    }
}
