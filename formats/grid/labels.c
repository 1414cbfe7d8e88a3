#include "formats/grid/labels.h"

#include "formats/grid/array.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"

enum { FIRST_SLOTS = 64 };

void dmm_labels_release(dmm_labels *labels)
{
    free(labels->patterns);
    free(labels->slots);
    *labels = (dmm_labels){0};
}

/* The pattern's slot, or the free one where it belongs. */
static uint16_t *slot_of(const dmm_labels *labels, uint64_t pattern)
{
    const size_t mask = labels->slot_count - 1;
    size_t slot = dmm_random_next(&(dmm_random){pattern}) & mask;
    while (labels->slots[slot] != 0 && labels->patterns[labels->slots[slot] - 1] != pattern) {
        slot = (slot + 1) & mask;
    }
    return &labels->slots[slot];
}

static dmm_status grow_slots(dmm_context *ctx, dmm_labels *labels)
{
    const size_t count = DMM_MAX(FIRST_SLOTS, labels->slot_count * 4);
    uint16_t *slots = dmm_alloc_zeroed(ctx, count, sizeof *slots);
    if (!slots) {
        return dmm_failure(ctx);
    }
    free(labels->slots);
    labels->slots = slots;
    labels->slot_count = count;
    for (size_t i = 0; i < labels->count; i++) {
        *slot_of(labels, labels->patterns[i]) = (uint16_t)(i + 1);
    }
    return DMM_OK;
}

dmm_status dmm_labels_find(dmm_context *ctx, dmm_labels *labels, uint64_t pattern, uint16_t *value)
{
    if (labels->count * 2 >= labels->slot_count) {
        DMM_TRY(grow_slots(ctx, labels));
    }
    uint16_t *slot = slot_of(labels, pattern);
    if (*slot == 0) {
        if (labels->count == UINT16_MAX) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the grid has more than 65,535 distinct values besides zero; "
                            "--threshold T makes a mask of the values of T or more");
        }
        DMM_TRY(DMM_RESERVE(ctx, labels->patterns, labels->capacity, labels->count + 1));
        labels->patterns[labels->count++] = pattern;
        *slot = (uint16_t)labels->count;
    }
    *value = *slot;
    return DMM_OK;
}

static int compare_patterns(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

/* map has room for every value, and sorted for every pattern. */
static dmm_status renumber(dmm_context *ctx, dmm_labels *labels, dmm_type type, dmm_grid **grid,
                           uint16_t *map, uint64_t *sorted)
{
    memcpy(sorted, labels->patterns, labels->count * sizeof *sorted);
    qsort(sorted, labels->count, sizeof *sorted, compare_patterns);
    const bool direct = !dmm_type_is_float(type) && !dmm_type_is_color(type) &&
                        sorted[labels->count - 1] <= UINT16_MAX;
    bool changes = false;
    for (size_t i = 0; i < labels->count; i++) {
        const uint16_t old = *slot_of(labels, sorted[i]);
        map[old] = (uint16_t)(direct ? sorted[i] : i + 1);
        changes = changes || map[old] != old;
    }
    if (changes) {
        dmm_grid *renumbered = NULL;
        DMM_TRY(dmm_grid_map(ctx, *grid, map, &renumbered));
        dmm_grid_free(*grid);
        *grid = renumbered;
    }
    memcpy(labels->patterns, sorted, labels->count * sizeof *sorted);
    labels->count = direct ? 0 : labels->count;
    return DMM_OK;
}

dmm_status dmm_labels_sort(dmm_context *ctx, dmm_labels *labels, dmm_type type, dmm_grid **grid)
{
    if (labels->count == 0) {
        return DMM_OK;
    }
    uint16_t *map = dmm_alloc_zeroed(ctx, labels->count + 1, sizeof *map);
    uint64_t *sorted = dmm_alloc(ctx, labels->count, sizeof *sorted);
    const dmm_status status =
        map && sorted ? renumber(ctx, labels, type, grid, map, sorted) : dmm_failure(ctx);
    free(map);
    free(sorted);
    return status;
}
