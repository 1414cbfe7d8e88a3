/* Numbers distinct byte strings from 0, in the order they are first seen. Start it zeroed. */
#ifndef DMM_BASE_DICTIONARY_H
#define DMM_BASE_DICTIONARY_H

#include "libdmm/base/context.h"

#define DMM_NOT_FOUND UINT32_MAX

typedef struct dmm_dictionary {
    uint32_t count;
    struct dmm_dictionary_slot *slots;
    size_t slot_count;
    size_t *key_ends;
    size_t key_ends_capacity;
    char *keys;
    size_t keys_capacity;
} dmm_dictionary;

/* Leaves the dictionary empty and usable. */
void dmm_dictionary_release(dmm_dictionary *dictionary);

/* A new key gets the number that `count` had before the call. */
dmm_status dmm_dictionary_add(dmm_context *ctx, dmm_dictionary *dictionary, const void *key,
                              size_t size, uint32_t *number);
uint32_t dmm_dictionary_find(const dmm_dictionary *dictionary, const void *key, size_t size);
/* Valid until the next addition. No NUL follows it. */
const char *dmm_dictionary_key(const dmm_dictionary *dictionary, uint32_t number, size_t *size);

#endif
