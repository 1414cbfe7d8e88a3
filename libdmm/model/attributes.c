#include "libdmm/base/memory.h"
#include "libdmm/model/scene.h"

#include <string.h>

/* The key's position, or the count where it is absent. */
static size_t find(const dmm_attributes *attributes, const char *key)
{
    size_t index = 0;
    while (index < attributes->count && strcmp(attributes->items[index].key, key) != 0) {
        index++;
    }
    return index;
}

dmm_status dmm_attributes_set(dmm_context *ctx, dmm_attributes *attributes, const char *key,
                              const void *bytes, size_t size)
{
    const size_t key_length = strlen(key);
    if (key_length == 0 || key_length > DMM_MAX_KEY_LENGTH) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "an attribute's key must have 1 to %d bytes",
                        DMM_MAX_KEY_LENGTH);
    }
    const size_t index = find(attributes, key);
    if (index >= DMM_MAX_ATTRIBUTES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "over the limit of %d attributes",
                        DMM_MAX_ATTRIBUTES);
    }
    DMM_TRY(DMM_RESERVE(ctx, attributes->items, attributes->capacity, index + 1));
    const dmm_attribute item = {.key = dmm_duplicate(ctx, key, key_length),
                                .bytes = dmm_duplicate(ctx, bytes, size),
                                .size = size};
    if (!item.key || !item.bytes) {
        free(item.key);
        free(item.bytes);
        return dmm_failure(ctx);
    }
    if (index < attributes->count) {
        free(attributes->items[index].key);
        free(attributes->items[index].bytes);
    } else {
        attributes->count++;
    }
    attributes->items[index] = item;
    return DMM_OK;
}

const void *dmm_attributes_get(const dmm_attributes *attributes, const char *key, size_t *size)
{
    const size_t index = find(attributes, key);
    const bool found = index < attributes->count;
    if (size) {
        *size = found ? attributes->items[index].size : 0;
    }
    return found ? attributes->items[index].bytes : NULL;
}

const char *dmm_attributes_key(const dmm_attributes *attributes, size_t index)
{
    return index < attributes->count ? attributes->items[index].key : NULL;
}

void dmm_attributes_remove(dmm_attributes *attributes, const char *key)
{
    const size_t index = find(attributes, key);
    if (index < attributes->count) {
        dmm_attribute *item = &attributes->items[index];
        free(item->key);
        free(item->bytes);
        attributes->count--;
        memmove(item, item + 1, (attributes->count - index) * sizeof *item);
    }
}

void dmm_attributes_clear(dmm_attributes *attributes)
{
    for (size_t i = 0; i < attributes->count; i++) {
        free(attributes->items[i].key);
        free(attributes->items[i].bytes);
    }
    free(attributes->items);
    *attributes = (dmm_attributes){0};
}

dmm_status dmm_attributes_copy(dmm_context *ctx, dmm_attributes *to, const dmm_attributes *from)
{
    for (size_t i = 0; i < from->count; i++) {
        const dmm_attribute *item = &from->items[i];
        DMM_TRY(dmm_attributes_set(ctx, to, item->key, item->bytes, item->size));
    }
    return DMM_OK;
}
