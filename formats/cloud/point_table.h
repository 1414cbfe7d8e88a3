/* The numbers of a text file with one point a row, before it is known what they all mean. */
#ifndef DMM_FORMATS_CLOUD_POINT_TABLE_H
#define DMM_FORMATS_CLOUD_POINT_TABLE_H

#include "formats/cloud/grid_mark.h"
#include "formats/cloud/reader.h"

enum { DMM_TABLE_WIDTH = 11 };

typedef struct dmm_point_table {
    double *values; /* row by row; free it */
    size_t width;
    size_t rows;
    /* With a header, the columns are x, y and z, then the normal and the colour where named. */
    bool named;
    bool has_normals;
    bool has_colors;
    uint64_t announced;  /* by count lines */
    uint64_t first_line; /* zero where the rows were not text */
    dmm_grid_mark grid;
} dmm_point_table;

bool dmm_point_table_recognizes(const dmm_input_head *head);
dmm_status dmm_point_table_read(dmm_context *ctx, dmm_input *input, dmm_point_table *table);
/* Finds out what the columns hold, and adds the points. */
dmm_status dmm_point_table_hand_over(dmm_context *ctx, const dmm_point_table *table,
                                     dmm_point_sink *sink);

#endif
