#define _DEFAULT_SOURCE /* for madvise */

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 16 };

dmm_status dmm_require_memory(dmm_context *ctx, uint64_t bytes, const char *what)
{
    if (bytes <= ctx->max_memory && bytes < SIZE_MAX / 2) {
        return DMM_OK;
    }
    /* The limit chooses the unit and is rounded down, so the two figures always differ. */
    static const char *const units[] = {"bytes", "KiB", "MiB"};
    const unsigned unit = ctx->max_memory >= 1U << 20 ? 2U : ctx->max_memory >= 1U << 10;
    const uint64_t size = UINT64_C(1) << (10 * unit);
    return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                    "%s needs %" PRIu64 " %s, over the memory limit of %" PRIu64
                    " %s; --max-memory moves the limit",
                    what, bytes / size + (bytes % size != 0), units[unit], ctx->max_memory / size,
                    units[unit]);
}

/* Filling a large block takes several times as long in small pages. */
static void prefer_huge_pages(void *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    enum { HUGE_PAGE = 2 << 20 };
    if (memory && size >= 2 * (size_t)HUGE_PAGE) {
        const size_t skipped = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
        madvise((char *)memory + skipped, (size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#else
    (void)memory;
    (void)size;
#endif
}

static void *resize(dmm_context *ctx, void *old, uint64_t bytes, bool zeroed)
{
    if (dmm_require_memory(ctx, bytes, "the input") != DMM_OK) {
        return NULL;
    }
    const size_t size = bytes ? (size_t)bytes : 1;
    void *memory = zeroed ? calloc(1, size) : realloc(old, size);
    if (!memory) {
        dmm_record_error(ctx, DMM_ERROR_MEMORY, DMM_NO_OFFSET,
                         "out of memory asking for %" PRIu64 " bytes", bytes);
    }
    /* A block that grows is left alone: advice on a part of it would stop it moving in place. */
    prefer_huge_pages(old ? NULL : memory, size);
    return memory;
}

void *dmm_alloc(dmm_context *ctx, uint64_t count, size_t element_size)
{
    return resize(ctx, NULL, dmm_multiply(count, element_size), false);
}

void *dmm_alloc_zeroed(dmm_context *ctx, uint64_t count, size_t element_size)
{
    return resize(ctx, NULL, dmm_multiply(count, element_size), true);
}

void *dmm_duplicate(dmm_context *ctx, const void *bytes, size_t size)
{
    char *copy = dmm_alloc(ctx, dmm_add(size, 1), 1);
    if (copy) {
        if (size) {
            memcpy(copy, bytes, size);
        }
        copy[size] = '\0';
    }
    return copy;
}

dmm_status dmm_reserve(dmm_context *ctx, void *array, size_t *capacity, uint64_t needed,
                       size_t element_size)
{
    if (needed <= *capacity) {
        return DMM_OK;
    }
    const uint64_t doubled = DMM_MAX((uint64_t)*capacity * 2, FIRST_CAPACITY);
    const uint64_t allowed = DMM_MIN(doubled, ctx->max_memory / element_size);
    const uint64_t count = DMM_MAX(needed, allowed);
    void *elements = NULL;
    memcpy(&elements, array, sizeof elements);
    elements = resize(ctx, elements, dmm_multiply(count, element_size), false);
    if (!elements) {
        return dmm_failure(ctx);
    }
    memcpy(array, &elements, sizeof elements);
    *capacity = (size_t)count;
    return DMM_OK;
}
