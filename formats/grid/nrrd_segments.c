#include "formats/grid/nrrd_segments.h"

#include "formats/grid/nrrd_header.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>

enum { MAX_SEGMENTS = 1 << 16 };

static bool split_key(dmm_span key, size_t *index, dmm_span *property)
{
    static const char prefix[] = "Segment";
    if (!dmm_span_starts(key, prefix)) {
        return false;
    }
    dmm_span_advance(&key, sizeof prefix - 1);
    uint64_t number = 0;
    const size_t digits = dmm_scan_uint(key.text, key.length, &number);
    dmm_span_advance(&key, digits);
    if (digits == 0 || number >= MAX_SEGMENTS || !dmm_span_starts(key, "_")) {
        return false;
    }
    *index = (size_t)number;
    *property = (dmm_span){key.text + 1, key.length - 1};
    return true;
}

bool dmm_segments_is_key(dmm_span key)
{
    size_t index = 0;
    return split_key(key, &index, &key);
}

static bool parse_color(dmm_span value, dmm_color *color)
{
    uint8_t *const channels[] = {&color->r, &color->g, &color->b};
    for (size_t i = 0; i < DMM_COUNT_OF(channels); i++) {
        double level = 0;
        if (!dmm_span_double(&value, &level) || !(level >= 0 && level <= 1)) {
            return false;
        }
        *channels[i] = (uint8_t)lround(level * UINT8_MAX);
    }
    color->a = UINT8_MAX;
    return true;
}

static void set_property(dmm_segment *segment, dmm_span property, dmm_span value)
{
    segment->present = true;
    if (dmm_span_is(property, "Color")) {
        segment->has_color = parse_color(value, &segment->color);
    } else if (dmm_span_is(property, "LabelValue")) {
        dmm_span_uint(&value, &segment->label);
    } else if (dmm_span_is(property, "Layer")) {
        dmm_span_uint(&value, &segment->layer);
    }
}

dmm_status dmm_segments_parse(dmm_context *ctx, dmm_span header, uint32_t layers,
                              dmm_segments *segments)
{
    *segments = (dmm_segments){.layers = layers};
    size_t capacity = 0;
    for (dmm_span line; dmm_header_next_line(&header, &line);) {
        dmm_span key;
        dmm_span value;
        size_t index = 0;
        if (dmm_nrrd_identify(line, &key, &value) != DMM_NRRD_KEY_VALUE ||
            !split_key(key, &index, &key)) {
            continue;
        }
        DMM_TRY(DMM_RESERVE(ctx, segments->items, capacity, index + 1));
        for (; segments->count <= index; segments->count++) {
            /* Older files name neither: each segment is the ones of its own layer. */
            segments->items[segments->count] = (dmm_segment){.label = 1, .layer = segments->count};
        }
        set_property(&segments->items[index], key, value);
    }
    size_t kept = 0;
    for (size_t i = 0; i < segments->count; i++) {
        segments->items[i].new_index = kept;
        kept += segments->items[i].present && segments->items[i].layer < layers;
    }
    return DMM_OK;
}

void dmm_segments_paint(const dmm_segments *segments, dmm_scene *scene)
{
    const dmm_model *model = dmm_scene_model(scene, 0);
    if (segments->count == 0 || dmm_model_labels(model, NULL)) {
        return;
    }
    dmm_color palette[DMM_PALETTE_SIZE];
    for (size_t value = 0; value < DMM_PALETTE_SIZE; value++) {
        palette[value] = dmm_scene_color(scene, model, (uint16_t)value);
    }
    bool painted = false;
    for (size_t i = segments->count; i-- > 0;) {
        const dmm_segment *segment = &segments->items[i];
        if (segment->has_color && segment->label != 0 && segment->label < DMM_PALETTE_SIZE) {
            palette[segment->label] = segment->color;
            painted = true;
        }
    }
    dmm_scene_set_palette(scene, painted ? palette : NULL);
}

void dmm_segments_update_line(const dmm_segments *segments, dmm_span key, dmm_span value,
                              const uint32_t size[3], dmm_buffer *header)
{
    size_t index = 0;
    dmm_span property;
    if (!split_key(key, &index, &property) || index >= segments->count ||
        segments->items[index].layer >= segments->layers) {
        return;
    }
    dmm_buffer_printf(header, "Segment%zu_", segments->items[index].new_index);
    dmm_buffer_append(header, property.text, property.length);
    dmm_buffer_text(header, ":=");
    if (dmm_span_is(property, "Extent")) {
        /* Slicer reads nothing outside it. */
        dmm_buffer_printf(header, "0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64 "\n",
                          (int64_t)size[0] - 1, (int64_t)size[1] - 1, (int64_t)size[2] - 1);
    } else {
        dmm_header_add_line(header, value);
    }
}

static void append_present(const dmm_segments *segments, dmm_span header, dmm_buffer *result)
{
    for (dmm_span line; dmm_header_next_line(&header, &line);) {
        dmm_span key;
        dmm_span value;
        size_t index = 0;
        if (dmm_nrrd_identify(line, &key, &value) != DMM_NRRD_KEY_VALUE ||
            !split_key(key, &index, &key) ||
            (index < segments->count && segments->items[index].present &&
             !dmm_span_is(key, "Layer"))) {
            dmm_header_add_line(result, line);
        }
    }
    for (size_t i = 0; i < segments->count; i++) {
        if (segments->items[i].present) {
            dmm_buffer_printf(result, "Segment%zu_Layer:=0\n", i);
        }
    }
}

dmm_status dmm_segments_take_layer(dmm_context *ctx, dmm_span header, uint64_t layer,
                                   dmm_scene *part, dmm_buffer *result)
{
    dmm_segments segments;
    const dmm_status status = dmm_segments_parse(ctx, header, 1, &segments);
    if (status == DMM_OK) {
        for (size_t i = 0; i < segments.count; i++) {
            dmm_segment *next = &segments.items[i];
            next->present = next->present && next->layer == layer;
            next->has_color = next->has_color && next->present;
        }
        dmm_segments_paint(&segments, part);
        append_present(&segments, header, result);
    }
    free(segments.items);
    return status == DMM_OK ? dmm_buffer_status(ctx, result) : status;
}
