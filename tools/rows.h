/* Results, written once and printed as an aligned table, as JSON lines or as CSV.
 *
 * A row is a JSON object. In a table or CSV, the members of an inner object become columns named
 * "outer.inner", a list of plain values becomes one cell, and the objects in a list are left out.
 * Inside a list, keys are NULL. */
#ifndef DMM_TOOLS_ROWS_H
#define DMM_TOOLS_ROWS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef enum row_style { ROWS_TABLE, ROWS_JSON, ROWS_CSV } row_style;

typedef struct rows rows;

rows *rows_new(row_style style, FILE *stream);
/* Prints the rows held back for alignment. The next row starts a new table. */
void rows_flush(rows *out);
/* Flushes and frees. Accepts NULL. */
void rows_finish(rows *out);

void row_begin(rows *out);
void row_end(rows *out);

/* NULL text and numbers that are not finite are null. A table shows six significant digits, or all
 * the whole ones; JSON and CSV are exact. */
void row_text(rows *out, const char *key, const char *text);
void row_count(rows *out, const char *key, uint64_t count);
void row_number(rows *out, const char *key, double number);
void row_bool(rows *out, const char *key, bool value);
void row_null(rows *out, const char *key);
/* A list of three in JSON, and 4x5x6 elsewhere. */
void row_size(rows *out, const char *key, const uint32_t size[3]);

void row_open_object(rows *out, const char *key);
void row_open_list(rows *out, const char *key);
void row_close(rows *out);

#endif
