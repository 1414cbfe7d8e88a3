/* Turns the runs of grids into the rows of an array, on all cores. */
#ifndef DMM_FORMATS_GRID_EXPAND_H
#define DMM_FORMATS_GRID_EXPAND_H

#include "formats/grid/dense.h"

typedef struct dmm_expansion {
    dmm_dense_source source;
    const dmm_array *array;
    dmm_row_fn *take;
    void *user;
    bool takes_many_rows; /* in one call */
    uint32_t lane_count;  /* the layers that interleave */
    dmm_grid **grids;     /* of the lanes, in the file's order of axes */
    uint64_t rows_done;
    atomic_bool merged_values;
} dmm_expansion;

/* Hands over every row of the grids, which belong to the models from first_model on. */
dmm_status dmm_expand(dmm_context *ctx, dmm_expansion *job, size_t first_model);

#endif
