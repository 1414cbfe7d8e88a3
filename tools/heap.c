#define _GNU_SOURCE /* madvise */

#include "tools/heap.h"

#include <stdint.h>
#include <stdlib.h>

#if defined(__GLIBC__) && defined(__linux__)

#include <malloc.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    GROWTH = 8 << 20,
    LEAST_MAPPED = 30 << 20,
    LEAST_RETURNED = 100 << 20,
    PROBE = 256 << 10 /* more than the heap has at the start, so that it grows */
};

void tune_heap(void)
{
    /* A sanitizer's allocator refuses this. */
    if (mallopt(M_TOP_PAD, GROWTH) != 1) {
        return;
    }
    mallopt(M_MMAP_THRESHOLD, LEAST_MAPPED);
    mallopt(M_TRIM_THRESHOLD, LEAST_RETURNED);

    /* Skips to the next huge page, where one fault serves all of a typical run. */
    static void *volatile padding;
    padding = malloc(PROBE);
    if (!padding) {
        return;
    }
    const size_t gap = HUGE_PAGE - (uintptr_t)padding % HUGE_PAGE;
    madvise((char *)padding + gap, GROWTH - HUGE_PAGE, MADV_HUGEPAGE);
    free(padding);
    padding = malloc(gap);
}

#else

void tune_heap(void)
{
}

#endif
