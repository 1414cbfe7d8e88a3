#include "tools/rows.h"

#include "tools/escape.h"
#include "tools/messages.h"
#include "tools/table.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 8, NUMBER_SIZE = 48, COLUMN_NAME_SIZE = 128 };

typedef struct level {
    const char *key;
    bool is_list;
    bool has_members;
} level;

struct rows {
    row_style style;
    FILE *stream;
    table *table;
    size_t depth; /* levels[0] is the row */
    level levels[MAX_DEPTH];
};

rows *rows_new(row_style style, FILE *stream)
{
    rows *out = must_have(calloc(1, sizeof *out));
    out->style = style;
    out->stream = stream;
    return out;
}

void rows_flush(rows *out)
{
    table_finish(out->table);
    out->table = NULL;
}

void rows_finish(rows *out)
{
    if (out) {
        rows_flush(out);
        free(out);
    }
}

static void put_json_key(rows *out, const char *key)
{
    level *inside = &out->levels[out->depth];
    if (inside->has_members) {
        fputs(", ", out->stream);
    }
    inside->has_members = true;
    if (!inside->is_list) {
        put_json_string(out->stream, key);
        fputs(": ", out->stream);
    }
}

static void add_cell(rows *out, const char *key, const char *text, bool is_number)
{
    char name[COLUMN_NAME_SIZE] = "";
    for (size_t i = 1; i <= out->depth + 1; i++) {
        if (i <= out->depth && out->levels[i - 1].is_list) {
            return;
        }
        const char *part = i <= out->depth ? out->levels[i].key : key;
        const size_t used = strlen(name);
        if (part) {
            snprintf(name + used, sizeof name - used, "%s%s", used ? "." : "", part);
        }
    }
    table_add(out->table, name, text, is_number);
}

/* A value that needs no quoting in JSON. */
static void add_literal(rows *out, const char *key, const char *text)
{
    if (out->style == ROWS_JSON) {
        put_json_key(out, key);
        fputs(text ? text : "null", out->stream);
    } else {
        add_cell(out, key, text, true);
    }
}

void row_begin(rows *out)
{
    out->depth = 0;
    out->levels[0] = (level){0};
    if (out->style == ROWS_JSON) {
        clear_progress();
        putc('{', out->stream);
    } else if (!out->table) {
        out->table = table_new(out->stream, out->style == ROWS_CSV);
    }
}

void row_end(rows *out)
{
    if (out->style == ROWS_JSON) {
        fputs("}\n", out->stream);
    } else {
        table_end_row(out->table);
    }
}

void row_null(rows *out, const char *key)
{
    add_literal(out, key, NULL);
}

void row_text(rows *out, const char *key, const char *text)
{
    if (!text) {
        row_null(out, key);
    } else if (out->style == ROWS_JSON) {
        put_json_key(out, key);
        put_json_string(out->stream, text);
    } else {
        add_cell(out, key, text, false);
    }
}

void row_count(rows *out, const char *key, uint64_t count)
{
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%" PRIu64, count);
    add_literal(out, key, text);
}

void row_number(rows *out, const char *key, double number)
{
    char text[NUMBER_SIZE];
    if (out->style != ROWS_TABLE) {
        for (int digits = 15; digits <= 17; digits++) {
            snprintf(text, sizeof text, "%.*g", digits, number);
            if (strtod(text, NULL) == number) {
                break;
            }
        }
    } else if (fabs(number) >= 1e5 && fabs(number) < 1e15) {
        snprintf(text, sizeof text, "%.0f", number);
    } else {
        snprintf(text, sizeof text, "%.6g", number);
    }
    add_literal(out, key, isfinite(number) ? text : NULL);
}

void row_bool(rows *out, const char *key, bool value)
{
    if (out->style == ROWS_TABLE) {
        row_text(out, key, value ? "yes" : "no");
    } else {
        add_literal(out, key, value ? "true" : "false");
    }
}

void row_size(rows *out, const char *key, const uint32_t size[3])
{
    const bool json = out->style == ROWS_JSON;
    const char *between = json ? ", " : "x";
    char text[NUMBER_SIZE];
    snprintf(text, sizeof text, "%s%" PRIu32 "%s%" PRIu32 "%s%" PRIu32 "%s", json ? "[" : "",
             size[0], between, size[1], between, size[2], json ? "]" : "");
    add_literal(out, key, text);
}

static void open_level(rows *out, const char *key, bool is_list)
{
    assert(out->depth + 1 < MAX_DEPTH);
    if (out->style == ROWS_JSON) {
        put_json_key(out, key);
        putc(is_list ? '[' : '{', out->stream);
    }
    out->levels[++out->depth] = (level){.key = key, .is_list = is_list};
}

void row_open_object(rows *out, const char *key)
{
    open_level(out, key, false);
}

void row_open_list(rows *out, const char *key)
{
    open_level(out, key, true);
}

void row_close(rows *out)
{
    if (out->style == ROWS_JSON) {
        putc(out->levels[out->depth].is_list ? ']' : '}', out->stream);
    }
    out->depth--;
}
