/* Allocation that checks for overflow and against the context's limit. Release with free(). */
#ifndef DMM_BASE_MEMORY_H
#define DMM_BASE_MEMORY_H

#include "libdmm/base/context.h"

#include <stdlib.h>

/* Saturates at UINT64_MAX, which no limit admits. */
static inline uint64_t dmm_multiply(uint64_t a, uint64_t b)
{
    uint64_t product = 0;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

static inline uint64_t dmm_add(uint64_t a, uint64_t b)
{
    return a > UINT64_MAX - b ? UINT64_MAX : a + b;
}

/* Refuses work that will need more than the limit. `what` names it: "the decoded grid". */
dmm_status dmm_require_memory(dmm_context *ctx, uint64_t bytes, const char *what);

/* On NULL, `return dmm_failure(ctx);`. A count of zero succeeds. */
void *dmm_alloc(dmm_context *ctx, uint64_t count, size_t element_size);
void *dmm_alloc_zeroed(dmm_context *ctx, uint64_t count, size_t element_size);
/* A copy with a NUL after it. */
void *dmm_duplicate(dmm_context *ctx, const void *bytes, size_t size);

/* Makes room for `needed` elements, growing geometrically. array is the address of the pointer.
 * After a failure the array is unchanged. */
dmm_status dmm_reserve(dmm_context *ctx, void *array, size_t *capacity, uint64_t needed,
                       size_t element_size);
#define DMM_RESERVE(ctx, array, capacity, needed)                                                  \
    dmm_reserve(ctx, &(array), &(capacity), needed, sizeof *(array))

#endif
