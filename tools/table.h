/* Cells under named columns, printed aligned or as CSV. Rows are held back in batches, so that
 * memory stays flat; the first batch decides the columns. */
#ifndef DMM_TOOLS_TABLE_H
#define DMM_TOOLS_TABLE_H

#include <stdbool.h>
#include <stdio.h>

typedef struct table table;

table *table_new(FILE *stream, bool csv);
/* Prints what is held back, and frees. */
void table_finish(table *self);

/* A second value in one cell goes after a space. NULL text only makes sure of the column. */
void table_add(table *self, const char *column, const char *text, bool is_number);
void table_end_row(table *self);

#endif
