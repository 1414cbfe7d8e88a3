/* Every flag here is 1 for "nothing special", so a bare scene takes no bytes at all. */
#include "libdmm/codec/description.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/bytes.h"
#include "libdmm/codec/palette.h"
#include "libdmm/codec/placement.h"
#include "libdmm/codec/prior.h"
#include "libdmm/codec/vox_chunks.h"
#include "libdmm/model/scene.h"

#include <string.h>

enum { TYPE_BITS = 4, KEY_BITS = 4 };

/* Part of the format: these keys are coded as their position. Any other is spelled out. */
static const char *const known_keys[] = {
    "vox",  "name",  "vox.order",        "vox.deflate",   "binvox", "npy",
    "nrrd", "nifti", "nifti.extensions", "nifti.scaling", "png",    "bits"};

typedef struct description_coder {
    dmm_context *ctx;
    dmm_coder coder;
    const dmm_index *index;
    dmm_bytes_model bytes;
    dmm_placement_model placement;
    uint64_t label_bytes;
    dmm_bit plain_type, unlabelled, unplaced, no_palette;
    dmm_bit no_more[2][2]; /* by scene or model, and by whether an attribute came before */
    dmm_bit type[1 << TYPE_BITS];
    dmm_bit key[2][1 << KEY_BITS];
    dmm_integer label_count, label_step;
} description_coder;

/* Labels often share trailing zeros (round floats) and rise in small steps. */
static void code_labels(description_coder *state, uint64_t *labels, size_t count)
{
    uint64_t all = UINT64_C(1) << 63;
    for (size_t i = 0; i < count; i++) {
        all |= labels[i];
    }
    const unsigned shift = (unsigned)dmm_code_raw(&state->coder, 6, dmm_lowest_bit(all));
    uint64_t previous = 0;
    for (size_t i = 0; i < count && !state->coder.damaged; i++) {
        const int64_t step = (int64_t)((labels[i] >> shift) - previous);
        previous += (uint64_t)dmm_code_signed(&state->coder, &state->label_step, step);
        if (!dmm_encoding(&state->coder)) {
            labels[i] = previous << shift;
        }
    }
}

static dmm_status code_type(description_coder *state, dmm_model *model)
{
    dmm_coder *coder = &state->coder;
    dmm_type type = DMM_TYPE_U8;
    if (!dmm_code_bit(coder, &state->plain_type, model->type == DMM_TYPE_U8)) {
        type = (dmm_type)dmm_code_tree(coder, state->type, TYPE_BITS, model->type);
    }
    uint64_t count = 0;
    if (!dmm_code_bit(coder, &state->unlabelled, model->label_count == 0)) {
        count = 1 + dmm_code_unsigned(coder, &state->label_count, model->label_count - 1);
        coder->damaged |= count == 0 || count > UINT16_MAX;
    }
    if (dmm_encoding(coder) || coder->damaged) {
        if (count && !coder->damaged) {
            code_labels(state, model->labels, (size_t)count);
        }
        return DMM_OK;
    }
    state->label_bytes += count * sizeof(uint64_t);
    DMM_TRY(dmm_require_memory(state->ctx, state->label_bytes, "the labels"));
    uint64_t *labels = dmm_alloc_zeroed(state->ctx, count, sizeof *labels);
    if (!labels) {
        return dmm_failure(state->ctx);
    }
    if (count) {
        code_labels(state, labels, (size_t)count);
    }
    const dmm_status status = dmm_model_set_type(state->ctx, model, type, labels, (size_t)count);
    free(labels);
    coder->damaged |= status == DMM_ERROR_ARGUMENT;
    return status == DMM_ERROR_ARGUMENT ? DMM_OK : status;
}

static size_t key_number(const char *key)
{
    size_t number = 0;
    while (number < DMM_COUNT_OF(known_keys) && strcmp(known_keys[number], key) != 0) {
        number++;
    }
    return number;
}

/* A decoder's key ends with a NUL. */
static dmm_status code_key(description_coder *state, bool of_scene, dmm_buffer *key)
{
    dmm_coder *coder = &state->coder;
    const size_t given = dmm_encoding(coder) ? key_number((const char *)key->data) : 0;
    const size_t number = dmm_code_tree(coder, state->key[of_scene], KEY_BITS, (uint32_t)given);
    coder->damaged |= number > DMM_COUNT_OF(known_keys);
    if (number >= DMM_COUNT_OF(known_keys)) {
        DMM_TRY(dmm_code_bytes(state->ctx, coder, &state->bytes, key));
    } else if (!dmm_encoding(coder)) {
        dmm_buffer_text(key, known_keys[number]);
    }
    if (dmm_encoding(coder)) {
        return DMM_OK;
    }
    const size_t length = key->size;
    dmm_buffer_byte(key, 0);
    DMM_TRY(dmm_buffer_status(state->ctx, key));
    coder->damaged |=
        length == 0 || length > DMM_MAX_KEY_LENGTH || strlen((const char *)key->data) != length;
    return DMM_OK;
}

static dmm_status code_attribute(description_coder *state, bool of_scene, dmm_buffer *key,
                                 dmm_buffer *value)
{
    DMM_TRY(code_key(state, of_scene, key));
    if (state->coder.damaged) {
        return DMM_OK;
    }
    if (of_scene && key_number((const char *)key->data) == 0) {
        const dmm_index *index = state->index;
        return dmm_code_vox_chunks(state->ctx, &state->coder, index->model_count,
                                   index->model_count ? index->models[0].size[2] : 0, value);
    }
    return dmm_code_bytes(state->ctx, &state->coder, &state->bytes, value);
}

static dmm_status decode_attribute(description_coder *state, bool of_scene,
                                   dmm_attributes *attributes)
{
    dmm_buffer key = {0};
    dmm_buffer value = {0};
    dmm_status status = code_attribute(state, of_scene, &key, &value);
    if (status == DMM_OK && !state->coder.damaged) {
        const char *name = (const char *)key.data;
        state->coder.damaged = dmm_attributes_get(attributes, name, NULL) != NULL;
        status = dmm_attributes_set(state->ctx, attributes, name, value.data, value.size);
    }
    dmm_buffer_release(&key);
    dmm_buffer_release(&value);
    return status;
}

static dmm_status code_attributes(description_coder *state, bool of_scene,
                                  dmm_attributes *attributes)
{
    dmm_coder *coder = &state->coder;
    for (size_t i = 0; !coder->damaged; i++) {
        if (dmm_code_bit(coder, &state->no_more[of_scene][i > 0], i == attributes->count)) {
            break;
        }
        if (!dmm_encoding(coder)) {
            DMM_TRY(decode_attribute(state, of_scene, attributes));
            continue;
        }
        const dmm_attribute *item = &attributes->items[i];
        dmm_buffer key = {.data = (uint8_t *)item->key, .size = strlen(item->key)};
        dmm_buffer value = {.data = item->bytes, .size = item->size};
        DMM_TRY(code_attribute(state, of_scene, &key, &value));
    }
    return DMM_OK;
}

static dmm_status code_model(description_coder *state, const uint32_t size[3], dmm_model *model)
{
    dmm_coder *coder = &state->coder;
    DMM_TRY(code_type(state, model));
    if (!dmm_code_bit(coder, &state->unplaced, !model->placed)) {
        dmm_placement placement = model->placement;
        dmm_code_placement(coder, &state->placement, size, &placement);
        if (!dmm_encoding(coder)) {
            dmm_model_set_placement(model, &placement);
        }
    }
    return code_attributes(state, false, &model->attributes);
}

static dmm_status code_palette(description_coder *state, dmm_scene *scene)
{
    if (dmm_code_bit(&state->coder, &state->no_palette, !scene->has_palette)) {
        return DMM_OK;
    }
    dmm_color palette[DMM_PALETTE_SIZE];
    memcpy(palette, scene->palette, sizeof palette);
    DMM_TRY(dmm_code_palette(state->ctx, &state->coder, palette));
    if (!dmm_encoding(&state->coder)) {
        dmm_scene_set_palette(scene, palette);
    }
    return DMM_OK;
}

/* An encoder changes nothing in the scene. */
static dmm_status code_scene(description_coder *state, dmm_scene *scene)
{
    state->plain_type = state->unlabelled = state->no_more[0][0] = dmm_prior(800);
    state->no_more[0][1] = state->no_more[1][1] = dmm_prior(800);
    /* A scene's attribute is nearly always the first known one. */
    for (size_t node = 1; node < DMM_COUNT_OF(state->key[1]); node *= 2) {
        state->key[1][node] = dmm_prior(50);
    }
    dmm_status status = DMM_OK;
    for (size_t i = 0; i < scene->model_count && status == DMM_OK && !state->coder.damaged; i++) {
        status = code_model(state, state->index->models[i].size, scene->models[i]);
    }
    if (status == DMM_OK) {
        status = code_palette(state, scene);
    }
    if (status == DMM_OK) {
        status = code_attributes(state, true, &scene->attributes);
    }
    dmm_bytes_model_release(&state->bytes);
    return status;
}

dmm_status dmm_encode_description(dmm_context *ctx, const dmm_index *index, const dmm_scene *scene,
                                  dmm_buffer *output)
{
    description_coder state = {.ctx = ctx, .coder = dmm_coder_encoding(output), .index = index};
    DMM_TRY(code_scene(&state, (dmm_scene *)scene));
    dmm_coder_finish(&state.coder);
    return dmm_buffer_status(ctx, output);
}

dmm_status dmm_decode_description(dmm_context *ctx, const dmm_index *index, dmm_cursor bytes,
                                  dmm_scene *scene)
{
    description_coder state = {
        .ctx = ctx, .coder = dmm_coder_decoding(bytes.data, bytes.size), .index = index};
    DMM_TRY(code_scene(&state, scene));
    if (!dmm_coder_finish(&state.coder)) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, bytes.base, "the attributes cannot be decoded");
    }
    return DMM_OK;
}
