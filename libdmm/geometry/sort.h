/* Sorting of 64-bit keys. */
#ifndef DMM_GEOMETRY_SORT_H
#define DMM_GEOMETRY_SORT_H

#include "libdmm/base/context.h"

/* Rising, in linear time. */
dmm_status dmm_sort_keys(dmm_context *ctx, uint64_t *keys, size_t count);
/* The same, for keys whose lowest bits are in rising order already. */
dmm_status dmm_sort_keys_above(dmm_context *ctx, uint64_t *keys, size_t count, int sorted_bits);

#endif
