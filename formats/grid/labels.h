/* Gives the bit patterns of a wide element type 16-bit voxel values, in order of appearance. */
#ifndef DMM_FORMATS_GRID_LABELS_H
#define DMM_FORMATS_GRID_LABELS_H

#include <dmm/scene.h>

/* Start it zeroed. */
typedef struct dmm_labels {
    uint64_t *patterns; /* of the values 1 to count */
    size_t count;
    size_t capacity;
    uint16_t *slots; /* an open hash table of values */
    size_t slot_count;
} dmm_labels;

void dmm_labels_release(dmm_labels *labels);
/* The pattern must not be zero. */
dmm_status dmm_labels_find(dmm_context *ctx, dmm_labels *labels, uint64_t pattern, uint16_t *value);
/* Ends the finding: renumbers the grid so that values rise with their patterns, which codes better.
 * Where small integers can stand for themselves, they do, and no labels are left. */
dmm_status dmm_labels_sort(dmm_context *ctx, dmm_labels *labels, dmm_type type, dmm_grid **grid);

#endif
