#include "tools/table.h"

#include "tools/escape.h"
#include "tools/messages.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_ROWS = 1024, MAX_COLUMNS = 128, GAP = 2 };

typedef struct column {
    char *name;
    size_t width;
    bool has_text;
    char *cells[BATCH_ROWS];
} column;

struct table {
    FILE *stream;
    bool csv;
    bool header_printed;
    size_t row_count;
    size_t column_count;
    column *columns[MAX_COLUMNS];
};

table *table_new(FILE *stream, bool csv)
{
    table *self = must_have(calloc(1, sizeof *self));
    self->stream = stream;
    self->csv = csv;
    return self;
}

static column *find_column(table *self, const char *name)
{
    for (size_t i = 0; i < self->column_count; i++) {
        if (strcmp(self->columns[i]->name, name) == 0) {
            return self->columns[i];
        }
    }
    if (self->header_printed || self->column_count == MAX_COLUMNS) {
        return NULL;
    }
    column *added = must_have(calloc(1, sizeof *added));
    added->name = must_have(strdup(name));
    added->width = strlen(name);
    self->columns[self->column_count++] = added;
    return added;
}

void table_add(table *self, const char *column_name, const char *text, bool is_number)
{
    column *place = find_column(self, column_name);
    if (!place || !text) {
        return;
    }
    char **cell = &place->cells[self->row_count];
    const size_t start = *cell ? strlen(*cell) + 1 : 0;
    const size_t size = strlen(text) + 1;
    *cell = must_have(realloc(*cell, start + size));
    if (start > 0) {
        (*cell)[start - 1] = ' ';
    }
    memcpy(*cell + start, text, size);
    place->has_text |= !is_number || start > 0;
    const size_t width = escaped_width(*cell);
    place->width = width > place->width ? width : place->width;
}

static void print_csv_cell(const table *self, size_t index, const char *text)
{
    if (index > 0) {
        putc(',', self->stream);
    }
    if (text && self->columns[index]->has_text) {
        put_csv_text(self->stream, text);
    } else if (text) {
        fputs(text, self->stream);
    }
}

/* Text goes left and numbers right. */
static void print_aligned_cell(const table *self, size_t index, const char *text)
{
    const column *place = self->columns[index];
    text = text ? text : "-";
    const int padding = (int)(place->width - escaped_width(text));
    fprintf(self->stream, "%*s", (index > 0 ? GAP : 0) + (place->has_text ? 0 : padding), "");
    put_escaped(self->stream, text);
    if (place->has_text && index + 1 < self->column_count) {
        fprintf(self->stream, "%*s", padding, "");
    }
}

static void print_batch(table *self)
{
    void (*print_cell)(const table *, size_t, const char *) =
        self->csv ? print_csv_cell : print_aligned_cell;
    clear_progress();
    if (!self->header_printed && self->row_count > 0) {
        for (size_t i = 0; i < self->column_count; i++) {
            print_cell(self, i, self->columns[i]->name);
        }
        putc('\n', self->stream);
        self->header_printed = true;
    }
    for (size_t row = 0; row < self->row_count; row++) {
        for (size_t i = 0; i < self->column_count; i++) {
            char **cell = &self->columns[i]->cells[row];
            print_cell(self, i, *cell);
            free(*cell);
            *cell = NULL;
        }
        putc('\n', self->stream);
    }
    self->row_count = 0;
}

void table_end_row(table *self)
{
    if (++self->row_count == BATCH_ROWS) {
        print_batch(self);
    }
}

void table_finish(table *self)
{
    if (!self) {
        return;
    }
    print_batch(self);
    for (size_t i = 0; i < self->column_count; i++) {
        free(self->columns[i]->name);
        free(self->columns[i]);
    }
    free(self);
}
