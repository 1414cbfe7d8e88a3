/* One line of a table, as spreadsheets, scanners and scripts write them. */
#ifndef DMM_FORMATS_CLOUD_CELLS_H
#define DMM_FORMATS_CLOUD_CELLS_H

#include "formats/io/text.h"

enum { DMM_MAX_CELLS = 128 };

/* The likeliest first. A space stands for any run of blanks. */
#define DMM_SEPARATORS ";\t|, "

typedef struct dmm_cells {
    dmm_span at[DMM_MAX_CELLS]; /* without quotes and padding */
    size_t count;               /* up to the last that is not empty */
} dmm_cells;

void dmm_cells_split(dmm_span line, char separator, dmm_cells *cells);

/* `mark` is the file's decimal mark. While it is NUL, the first cell that has one sets it.
 * The usual spellings of a missing value are NaN. */
bool dmm_cell_number(dmm_span cell, char *mark, double *value);

/* With either mark. */
size_t dmm_cells_numbers(const dmm_cells *cells);

/* Splits at the separator that gives the most numbers, and returns that separator. */
char dmm_cells_split_numbers(dmm_span line, dmm_cells *cells);

#endif
