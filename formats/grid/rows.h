/* Turns rows of array elements into rows of a grid. */
#ifndef DMM_FORMATS_GRID_ROWS_H
#define DMM_FORMATS_GRID_ROWS_H

#include "formats/grid/array.h"
#include "formats/grid/labels.h"

#include <stdatomic.h>

/* An element becomes 1 where its number times slope, plus intercept, reaches the level. */
typedef struct dmm_threshold {
    double level;
    double slope;
    double intercept;
} dmm_threshold;

/* Rounds the level as the type would store it, so that a float that was set to 0.7 reaches 0.7. */
dmm_threshold dmm_threshold_for(dmm_type type, double level, double slope, double intercept);

static inline bool dmm_threshold_reached(const dmm_threshold *threshold, double number)
{
    return number * threshold->slope + threshold->intercept >= threshold->level;
}

typedef struct dmm_row_decoder {
    dmm_type type;
    bool big_endian;
    const dmm_threshold *threshold; /* or NULL */
    const dmm_box *region;          /* or NULL. Voxels outside it may be left empty. */
    dmm_run *runs;                  /* room for a row */
    atomic_bool *met_negative_zero; /* needed for floats only */
} dmm_row_decoder;

/* Whether values go through the labels, which only one thread may use. */
bool dmm_row_needs_labels(const dmm_row_decoder *decoder);
dmm_status dmm_row_decode(dmm_context *ctx, const dmm_row_decoder *decoder, const uint8_t *elements,
                          dmm_labels *labels, dmm_grid *grid, uint32_t y, uint32_t z);
/* Gives a model that was decoded so its type and labels. */
dmm_status dmm_row_describe(dmm_context *ctx, const dmm_row_decoder *decoder,
                            const dmm_labels *labels, dmm_model *model);

#endif
