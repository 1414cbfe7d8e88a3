/* glTF's buffers, views and accessors. */
#include "formats/mesh/gltf.h"
#include "formats/mesh/texture.h"
#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

/* An accessor without a view is all zeros, so no bytes vouch for its count. */
enum { MAX_ZERO_ITEMS = 1 << 16 };

/* Items in a view, checked to lie inside it. */
typedef struct items {
    const uint8_t *data;
    size_t stride;
    size_t component_type;
    bool normalized;
} items;

dmm_status dmm_gltf_item(dmm_context *ctx, const dmm_gltf *gltf, const char *list,
                         const json_t *number, const json_t **item)
{
    const json_t *all = json_object_get(gltf->root, list);
    *item = json_array_get(all, dmm_json_index(number));
    if (!json_is_object(*item)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "a reference to \"%s\" is missing, or names none of its %zu items", list,
                        json_array_size(all));
    }
    return DMM_OK;
}

void dmm_gltf_bytes_release(dmm_gltf_bytes *bytes)
{
    dmm_input_close(bytes->file);
    free(bytes->decoded);
    *bytes = (dmm_gltf_bytes){0};
}

static int base64_digit(char c)
{
    if (c >= 'A' && c <= 'Z') {
        return c - 'A';
    }
    if (c >= 'a' && c <= 'z') {
        return c - 'a' + 26;
    }
    if (c >= '0' && c <= '9') {
        return c - '0' + 52;
    }
    return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

static dmm_status decode_base64(dmm_context *ctx, dmm_span text, dmm_gltf_bytes *bytes)
{
    uint32_t bits = 0;
    unsigned held = 0;
    for (size_t i = 0; i < text.length && text.text[i] != '='; i++) {
        const int digit = base64_digit(text.text[i]);
        if (digit < 0 && !dmm_is_blank(text.text[i])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a data: URI is not base64 at character %zu",
                            i);
        }
        if (digit >= 0) {
            bits = bits << 6 | (uint32_t)digit;
            held += 6;
        }
        if (held >= 8) {
            held -= 8;
            bytes->decoded[bytes->size++] = (uint8_t)(bits >> held);
        }
    }
    return DMM_OK;
}

static int hex_digit(char c)
{
    const int letter = (c | 0x20) - 'a';
    return c >= '0' && c <= '9' ? c - '0' : letter >= 0 && letter < 6 ? letter + 10 : -1;
}

static dmm_span decode_percents(dmm_span uri, char *out)
{
    size_t length = 0;
    for (size_t i = 0; i < uri.length; i++) {
        const int high = uri.text[i] == '%' && i + 2 < uri.length ? hex_digit(uri.text[i + 1]) : -1;
        const int low = high >= 2 ? hex_digit(uri.text[i + 2]) : -1;
        out[length++] = (char)(low >= 0 ? 16 * high + low : uri.text[i]);
        i += low >= 0 ? 2 : 0;
    }
    out[length] = '\0';
    return (dmm_span){out, length};
}

dmm_status dmm_gltf_open_uri(dmm_context *ctx, const dmm_gltf *gltf, dmm_span uri, bool is_image,
                             dmm_gltf_bytes *bytes)
{
    *bytes = (dmm_gltf_bytes){.decoded = dmm_alloc(ctx, uri.length + 1, 1)};
    if (!bytes->decoded) {
        return dmm_failure(ctx);
    }
    if (dmm_span_starts(uri, "data:")) {
        dmm_span media_type;
        dmm_span_until(&uri, ',', &media_type);
        bytes->data = bytes->decoded;
        return decode_base64(ctx, uri, bytes);
    }
    const dmm_span path = decode_percents(uri, (char *)bytes->decoded);
    DMM_TRY(is_image ? dmm_open_asset(ctx, gltf->input, path, gltf->options, &bytes->file)
                     : dmm_input_open_reference(ctx, gltf->input, path.text, gltf->options,
                                                &bytes->file));
    return dmm_input_rest(ctx, bytes->file, &bytes->data, &bytes->size);
}

dmm_status dmm_gltf_view(dmm_context *ctx, dmm_gltf *gltf, const json_t *number,
                         dmm_gltf_bytes *bytes)
{
    const json_t *view = NULL;
    const json_t *buffer = NULL;
    DMM_TRY(dmm_gltf_item(ctx, gltf, "bufferViews", number, &view));
    DMM_TRY(dmm_gltf_item(ctx, gltf, "buffers", json_object_get(view, "buffer"), &buffer));
    const json_t *uri = json_object_get(buffer, "uri");
    dmm_gltf_bytes *whole =
        uri ? &gltf->buffers[dmm_json_size(view, "buffer", 0)] : &gltf->binary_chunk;
    if (uri && !whole->data) {
        dmm_gltf_bytes_release(whole);
        DMM_TRY(dmm_gltf_open_uri(ctx, gltf, dmm_json_text(uri), false, whole));
    }
    const size_t offset = dmm_json_size(view, "byteOffset", 0);
    const size_t length = dmm_json_size(view, "byteLength", DMM_JSON_NO_INDEX);
    if (!whole->data || dmm_add(offset, length) > whole->size) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "buffer view %zu reaches past the %zu bytes of its buffer",
                        dmm_json_index(number), whole->size);
    }
    *bytes = (dmm_gltf_bytes){.data = whole->data + offset, .size = length};
    return DMM_OK;
}

static size_t component_size(size_t type)
{
    switch (type) {
    case DMM_GLTF_BYTE:
    case DMM_GLTF_UNSIGNED_BYTE:
        return 1;
    case DMM_GLTF_SHORT:
    case DMM_GLTF_UNSIGNED_SHORT:
        return 2;
    case DMM_GLTF_UNSIGNED_INT:
    case DMM_GLTF_FLOAT:
        return 4;
    default:
        return 0;
    }
}

static double load_component(const items *source, size_t item, size_t component)
{
    const uint8_t *at = source->data + item * source->stride;
    switch (source->component_type) {
    case DMM_GLTF_BYTE:
        return source->normalized ? fmax((int8_t)at[component] / 127.0, -1) : (int8_t)at[component];
    case DMM_GLTF_UNSIGNED_BYTE:
        return at[component] / (source->normalized ? 255.0 : 1);
    case DMM_GLTF_SHORT: {
        const int16_t value = (int16_t)dmm_load_le(at + 2 * component, 2);
        return source->normalized ? fmax(value / 32767.0, -1) : value;
    }
    case DMM_GLTF_UNSIGNED_SHORT:
        return (double)dmm_load_le(at + 2 * component, 2) / (source->normalized ? 65535 : 1);
    default: {
        const uint32_t bits = (uint32_t)dmm_load_le(at + 4 * component, 4);
        float value = 0;
        memcpy(&value, &bits, sizeof value);
        return source->component_type == DMM_GLTF_FLOAT ? (double)value : (double)bits;
    }
    }
}

/* `place` holds bufferView and byteOffset, and `typed` holds componentType. */
static dmm_status locate(dmm_context *ctx, dmm_gltf *gltf, const json_t *place, const json_t *typed,
                         size_t count, size_t components, items *found)
{
    const json_t *number = json_object_get(place, "bufferView");
    const json_t *view = NULL;
    dmm_gltf_bytes bytes;
    DMM_TRY(dmm_gltf_item(ctx, gltf, "bufferViews", number, &view));
    DMM_TRY(dmm_gltf_view(ctx, gltf, number, &bytes));
    found->component_type = dmm_json_size(typed, "componentType", 0);
    found->normalized = json_is_true(json_object_get(typed, "normalized"));
    const size_t size = components * component_size(found->component_type);
    if (size == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "its componentType is unknown");
    }
    const size_t stride = dmm_json_size(view, "byteStride", 0);
    const size_t offset = dmm_json_size(place, "byteOffset", 0);
    found->stride = DMM_MAX(stride, size);
    const uint64_t length = count ? dmm_add(dmm_multiply(count - 1, found->stride), size) : 0;
    if (dmm_add(offset, length) > bytes.size) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "its count is more than its view's %zu bytes hold",
                        bytes.size);
    }
    found->data = bytes.data + offset;
    return DMM_OK;
}

static void load_item(const items *source, size_t item, dmm_gltf_array *array, size_t place)
{
    for (size_t i = 0; i < array->width; i++) {
        array->values[place * array->width + i] = load_component(source, item, i);
    }
}

static dmm_status apply_sparse(dmm_context *ctx, dmm_gltf *gltf, const json_t *accessor,
                               size_t components, dmm_gltf_array *array)
{
    const json_t *sparse = json_object_get(accessor, "sparse");
    const json_t *indices = json_object_get(sparse, "indices");
    const size_t count = dmm_json_size(sparse, "count", 0);
    if (count == 0) {
        return DMM_OK;
    }
    items places;
    items values;
    DMM_TRY(locate(ctx, gltf, indices, indices, count, 1, &places));
    DMM_TRY(
        locate(ctx, gltf, json_object_get(sparse, "values"), accessor, count, components, &values));
    for (size_t i = 0; i < count; i++) {
        const double place = load_component(&places, i, 0);
        if (!(place >= 0 && place < (double)array->count) || count > array->count) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a sparse index is beyond its count");
        }
        load_item(&values, i, array, (size_t)place);
    }
    return DMM_OK;
}

static size_t count_components(dmm_span type)
{
    static const char *const names[] = {"scalar", "vec2", "vec3", "vec4"};
    for (size_t i = 0; i < DMM_COUNT_OF(names); i++) {
        if (dmm_span_is(type, names[i])) {
            return i + 1;
        }
    }
    return 0;
}

static dmm_status read_accessor(dmm_context *ctx, dmm_gltf *gltf, const json_t *accessor,
                                dmm_gltf_array *array)
{
    const size_t components = count_components(dmm_json_text(json_object_get(accessor, "type")));
    const size_t count = dmm_json_size(accessor, "count", 0);
    if (components < array->width) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "its type does not hold %zu numbers", array->width);
    }
    items source = {0};
    if (json_object_get(accessor, "bufferView")) {
        DMM_TRY(locate(ctx, gltf, accessor, accessor, count, components, &source));
    } else if (count > MAX_ZERO_ITEMS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "it has no buffer view, and over %d items",
                        MAX_ZERO_ITEMS);
    }
    array->values = dmm_alloc_zeroed(ctx, count, array->width * sizeof *array->values);
    if (!array->values) {
        return dmm_failure(ctx);
    }
    array->count = count;
    for (size_t i = 0; source.data && i < count; i++) {
        load_item(&source, i, array, i);
    }
    return apply_sparse(ctx, gltf, accessor, components, array);
}

dmm_status dmm_gltf_accessor(dmm_context *ctx, dmm_gltf *gltf, const json_t *number, size_t width,
                             dmm_gltf_array *array)
{
    *array = (dmm_gltf_array){.width = width};
    if (!number) {
        return DMM_OK;
    }
    const json_t *accessor = NULL;
    DMM_TRY(dmm_gltf_item(ctx, gltf, "accessors", number, &accessor));
    const dmm_status status = read_accessor(ctx, gltf, accessor, array);
    if (status != DMM_OK) {
        dmm_prefix_error(ctx, "accessor %zu", dmm_json_index(number));
        free(array->values);
        *array = (dmm_gltf_array){0};
    }
    return status;
}
