#include "libdmm/base/dictionary.h"

#include "libdmm/base/memory.h"

#include <string.h>
#include <xxhash.h>

enum { FIRST_SLOT_COUNT = 64, MAX_KEYS = 1 << 30 };

/* Open addressing, at most half full. */
typedef struct dmm_dictionary_slot {
    uint32_t hash;
    uint32_t entry; /* the key's number plus one; zero in a free slot */
} slot;

void dmm_dictionary_release(dmm_dictionary *dictionary)
{
    free(dictionary->slots);
    free(dictionary->key_ends);
    free(dictionary->keys);
    *dictionary = (dmm_dictionary){0};
}

static size_t key_start(const dmm_dictionary *dictionary, uint32_t number)
{
    return number ? dictionary->key_ends[number - 1] : 0;
}

const char *dmm_dictionary_key(const dmm_dictionary *dictionary, uint32_t number, size_t *size)
{
    const size_t start = key_start(dictionary, number);
    *size = dictionary->key_ends[number] - start;
    return dictionary->keys + start;
}

/* The key's slot, or the free one where it belongs. */
static slot *probe(const dmm_dictionary *dictionary, uint32_t hash, const void *key, size_t size)
{
    for (size_t i = hash;; i++) {
        slot *candidate = &dictionary->slots[i & (dictionary->slot_count - 1)];
        if (candidate->entry == 0) {
            return candidate;
        }
        if (candidate->hash == hash) {
            size_t stored_size = 0;
            const char *stored = dmm_dictionary_key(dictionary, candidate->entry - 1, &stored_size);
            if (stored_size == size && memcmp(stored, key, size) == 0) {
                return candidate;
            }
        }
    }
}

static dmm_status grow(dmm_context *ctx, dmm_dictionary *dictionary)
{
    if (dictionary->count >= MAX_KEYS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "there are more than %d distinct names or points",
                        MAX_KEYS);
    }
    const size_t count = DMM_MAX(2 * dictionary->slot_count, FIRST_SLOT_COUNT);
    slot *slots = dmm_alloc_zeroed(ctx, count, sizeof *slots);
    if (!slots) {
        return dmm_failure(ctx);
    }
    for (size_t old = 0; old < dictionary->slot_count; old++) {
        if (dictionary->slots[old].entry) {
            size_t i = dictionary->slots[old].hash;
            while (slots[i & (count - 1)].entry) {
                i++;
            }
            slots[i & (count - 1)] = dictionary->slots[old];
        }
    }
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = count;
    return DMM_OK;
}

dmm_status dmm_dictionary_add(dmm_context *ctx, dmm_dictionary *dictionary, const void *key,
                              size_t size, uint32_t *number)
{
    if (dictionary->count >= dictionary->slot_count / 2) {
        DMM_TRY(grow(ctx, dictionary));
    }
    const uint32_t hash = (uint32_t)XXH3_64bits(key, size);
    slot *found = probe(dictionary, hash, key, size);
    if (found->entry == 0) {
        const size_t start = key_start(dictionary, dictionary->count);
        DMM_TRY(DMM_RESERVE(ctx, dictionary->keys, dictionary->keys_capacity, start + size + 1));
        DMM_TRY(DMM_RESERVE(ctx, dictionary->key_ends, dictionary->key_ends_capacity,
                            (uint64_t)dictionary->count + 1));
        memcpy(dictionary->keys + start, key, size);
        dictionary->key_ends[dictionary->count] = start + size;
        *found = (slot){hash, ++dictionary->count};
    }
    *number = found->entry - 1;
    return DMM_OK;
}

uint32_t dmm_dictionary_find(const dmm_dictionary *dictionary, const void *key, size_t size)
{
    if (dictionary->count == 0) {
        return DMM_NOT_FOUND;
    }
    const uint32_t entry = probe(dictionary, (uint32_t)XXH3_64bits(key, size), key, size)->entry;
    return entry ? entry - 1 : DMM_NOT_FOUND;
}
