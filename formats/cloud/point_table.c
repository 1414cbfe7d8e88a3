/* Titles, a header and a count may come before the points. The first row of numbers sets the
 * separator and the number of columns, and each later row must keep to them. */
#include "formats/cloud/point_table.h"

#include "formats/cloud/cells.h"
#include "formats/cloud/roles.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_TITLE_LINES = 200, RECOGNIZED_TITLE_LINES = 4 };

typedef struct header {
    size_t columns[DMM_ROLES];
    bool has[DMM_ROLES];
    size_t count;
    bool ambiguous;
    bool in_comment;
    uint64_t line; /* zero where there is no header */
} header;

typedef struct reading {
    dmm_text text;
    dmm_point_table *table;
    size_t capacity;
    dmm_cells cells;
    header names;
    size_t title_lines;
    char separator; /* NUL before the first point */
    char mark;
    size_t cell_count;
    bool labelled; /* its rows hold words too */
    size_t columns[DMM_TABLE_WIDTH];
} reading;

/* Takes the comment sign off. Spreadsheets write #N/A for a missing value. */
static bool is_comment(dmm_span *line)
{
    dmm_span rest = *line;
    dmm_span_skip_blanks(&rest);
    size_t signs = 0;
    while (signs < rest.length &&
           (rest.text[signs] == '#' || rest.text[signs] == '/' || rest.text[signs] == '%')) {
        signs++;
    }
    if (signs == 0 || dmm_span_starts(rest, "#N/A")) {
        return false;
    }
    *line = (dmm_span){rest.text + signs, rest.length - signs};
    return true;
}

static bool is_empty_row(dmm_span line)
{
    for (size_t i = 0; i < line.length; i++) {
        const char c = line.text[i];
        if (!dmm_is_blank(c) && c != ',' && c != ';' && c != '|' && c != '"' && c != '\0') {
            return false;
        }
    }
    return true;
}

/* Hoppe's files have rows "p x y z", and others that set their colours and normals. */
static bool is_hoppe_setting(dmm_span line)
{
    double values[3];
    const dmm_span tag = dmm_span_word(&line);
    return tag.length == 1 && tag.text[0] && strchr("dsgn", tag.text[0]) &&
           dmm_span_double(&line, &values[0]) && dmm_span_double(&line, &values[1]) &&
           dmm_span_double(&line, &values[2]) && !dmm_span_skip_blanks(&line);
}

static header name_columns(const dmm_cells *cells, char separator)
{
    header names = {0};
    bool by_alias[DMM_ROLES] = {false};
    for (size_t i = 0; i < cells->count; i++) {
        const dmm_span name = cells->at[i];
        if (separator == ' ' && (dmm_span_starts(name, "(") || dmm_span_starts(name, "["))) {
            continue; /* the unit of the column before */
        }
        /* Any z wins over an elevation, a height or an altitude, and so with x and y. */
        const dmm_role role = dmm_role_of(name);
        const bool alias = name.length && strchr("ehan", name.text[0] | 0x20);
        names.ambiguous |= role <= DMM_ROLE_Z && names.has[role] && alias == by_alias[role];
        if (!names.has[role] || (by_alias[role] && !alias)) {
            names.columns[role] = names.count;
            by_alias[role] = alias;
        }
        names.has[role] = true;
        names.count++;
    }
    return names;
}

/* A header names at least two coordinates. */
static bool parse_header(dmm_span line, dmm_cells *cells, header *names)
{
    for (const char *separator = DMM_SEPARATORS; *separator; separator++) {
        dmm_cells_split(line, *separator, cells);
        *names = name_columns(cells, *separator);
        const bool *has = names->has;
        if (has[DMM_ROLE_X] + has[DMM_ROLE_Y] + has[DMM_ROLE_Z] + has[DMM_ROLE_DEGREES] >= 2 &&
            dmm_cells_numbers(cells) < 3) {
            return true;
        }
    }
    return false;
}

static bool take_header(reading *state, dmm_span line, bool in_comment)
{
    header names;
    if (!parse_header(line, &state->cells, &names)) {
        return false;
    }
    if (!in_comment || !state->names.line || state->names.in_comment) {
        state->names = names;
        state->names.in_comment = in_comment;
        state->names.line = state->text.line_number;
    }
    return true;
}

static dmm_status use_header(dmm_context *ctx, reading *state)
{
    const header *names = &state->names;
    const char *fault = NULL;
    if (names->ambiguous) {
        fault = "two columns name the same coordinate; rename one";
    } else if (!dmm_has_triple(names->has, DMM_ROLE_X)) {
        fault = names->has[DMM_ROLE_DEGREES]
                    ? "latitude and longitude are no lengths; project the points to x, y and z"
                    : "the header must name the columns x, y and z";
    }
    if (fault) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "line %" PRIu64 ": %s", names->line, fault);
    }
    dmm_point_table *table = state->table;
    table->has_normals = dmm_has_triple(names->has, DMM_ROLE_NORMAL_X);
    table->has_colors = dmm_has_triple(names->has, DMM_ROLE_RED);
    for (dmm_role role = DMM_ROLE_X; role <= DMM_ROLE_BLUE; role++) {
        if (dmm_has_triple(names->has, role - role % 3)) {
            state->columns[table->width++] = names->columns[role];
        }
    }
    state->cell_count = names->count;
    return DMM_OK;
}

/* Takes the first run of numbers. A word may label the row. */
static void use_first_row(reading *state)
{
    const dmm_cells *cells = &state->cells;
    size_t *width = &state->table->width;
    for (size_t i = 0; i < cells->count && *width < DMM_TABLE_WIDTH; i++) {
        const bool number = dmm_cell_number(cells->at[i], &(char){0}, &(double){0});
        state->labelled |= !number;
        if (number || (*width > 0 && *width < 3)) {
            state->columns[(*width)++] = i;
        } else if (*width > 0) {
            break;
        }
    }
    state->cell_count = cells->count;
    /* Without a header, no cell is empty, and tabs and spaces may be mixed. */
    if (state->separator == '\t' && !state->labelled) {
        state->separator = ' ';
    }
}

static dmm_status refuse_cell(dmm_context *ctx, const reading *state, size_t column, dmm_span cell)
{
    if (cell.length == 0) {
        return DMM_TEXT_FAIL(ctx, &state->text, DMM_ERROR_CORRUPT, "column %zu has no value",
                             column + 1);
    }
    const bool other_mark = dmm_cell_number(cell, &(char){0}, &(double){0});
    return DMM_TEXT_FAIL(ctx, &state->text, DMM_ERROR_CORRUPT, "\"%s\" in column %zu %s",
                         dmm_span_quote(cell).text, column + 1,
                         other_mark ? "is ambiguous, since earlier numbers have the other decimal "
                                      "mark; use one mark and no thousands separators"
                                    : "is not a plain number");
}

static dmm_status parse_row(dmm_context *ctx, reading *state, double *row)
{
    const dmm_cells *cells = &state->cells;
    const dmm_point_table *table = state->table;
    /* Under a header, the last cells may be empty, but only separators can show it. */
    const bool may_be_short = table->named && state->separator != ' ';
    if (cells->count > state->cell_count || (cells->count < state->cell_count && !may_be_short)) {
        return DMM_TEXT_FAIL(ctx, &state->text, DMM_ERROR_CORRUPT,
                             "%zu %s where line %" PRIu64 " has %zu: \"%s\"", cells->count,
                             cells->count == 1 ? "column" : "columns",
                             table->named ? state->names.line : table->first_line,
                             state->cell_count, dmm_span_quote(state->text.line).text);
    }
    for (size_t i = 0; i < table->width; i++) {
        const size_t column = state->columns[i];
        const dmm_span cell = column < cells->count ? cells->at[column] : dmm_span_of("");
        row[i] = NAN;
        if ((cell.length || i < 3) && !dmm_cell_number(cell, &state->mark, &row[i])) {
            return refuse_cell(ctx, state, column, cell);
        }
    }
    return DMM_OK;
}

static dmm_status add_row(dmm_context *ctx, reading *state)
{
    dmm_point_table *table = state->table;
    DMM_TRY(DMM_RESERVE(ctx, table->values, state->capacity, (table->rows + 1) * table->width));
    DMM_TRY(parse_row(ctx, state, table->values + table->rows * table->width));
    table->rows++;
    return DMM_OK;
}

static bool take_count(reading *state)
{
    uint64_t count = 0;
    const dmm_span only = state->cells.at[0];
    if (state->cells.count != 1 || !dmm_parse_uint(only.text, only.length, &count)) {
        return false;
    }
    state->table->announced = dmm_add(state->table->rows, count);
    return true;
}

static dmm_status start_points(dmm_context *ctx, reading *state, char separator)
{
    const header *names = &state->names;
    dmm_point_table *table = state->table;
    state->separator = separator;
    table->first_line = state->text.line_number;
    table->named = names->line && (!names->in_comment || names->count == state->cells.count);
    if (table->named) {
        DMM_TRY(use_header(ctx, state));
    } else {
        use_first_row(state);
    }
    return add_row(ctx, state);
}

static dmm_status read_before_points(dmm_context *ctx, reading *state, dmm_span line)
{
    if (is_hoppe_setting(line) || take_header(state, line, false)) {
        return DMM_OK;
    }
    const char separator = dmm_cells_split_numbers(line, &state->cells);
    const size_t numbers = dmm_cells_numbers(&state->cells);
    const bool under_header = state->names.line && !state->names.in_comment;
    if (take_count(state)) {
        return DMM_OK;
    }
    if (under_header ? numbers > 0 : numbers >= 3 && 2 * numbers > state->cells.count) {
        return start_points(ctx, state, separator);
    }
    const bool broken_point =
        numbers == 2 && state->cells.count <= 3U + (state->cells.at[0].length == 1);
    if (broken_point || ++state->title_lines > MOST_TITLE_LINES) {
        return DMM_TEXT_FAIL(ctx, &state->text, DMM_ERROR_FORMAT,
                             "expected the three numbers of a point, found \"%s\"",
                             dmm_span_quote(line).text);
    }
    return DMM_OK;
}

/* A first row with words, followed by one of numbers alone, was a title or is broken. */
static dmm_status doubt_first_row(dmm_context *ctx, reading *state, dmm_span line)
{
    if (state->cells.count == state->cell_count) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "line %" PRIu64 ": a word stands where the next row has a number; mend it, "
                        "or put # before a title",
                        state->table->first_line);
    }
    state->table->rows = state->table->width = 0;
    state->separator = state->mark = '\0';
    state->labelled = false;
    return read_before_points(ctx, state, line);
}

static dmm_status read_among_points(dmm_context *ctx, reading *state, dmm_span line)
{
    dmm_point_table *table = state->table;
    header again;
    if (state->labelled && is_hoppe_setting(line)) {
        return DMM_OK;
    }
    if (state->labelled && table->rows == 1) {
        const bool is_header = parse_header(line, &state->cells, &again);
        dmm_cells_split_numbers(line, &state->cells);
        if (is_header || dmm_cells_numbers(&state->cells) == state->cells.count) {
            return doubt_first_row(ctx, state, line);
        }
    }
    dmm_cells_split(line, state->separator, &state->cells);
    /* A PTS file may hold several scans, each with its count. */
    if (table->rows == table->announced && take_count(state)) {
        return DMM_OK;
    }
    const dmm_status status = add_row(ctx, state);
    if (status == DMM_ERROR_CORRUPT && table->named && parse_header(line, &state->cells, &again) &&
        memcmp(again.columns, state->names.columns, sizeof again.columns) == 0) {
        return DMM_OK; /* files were joined */
    }
    return status;
}

/* A # between spaces starts a remark. Elsewhere it may be part of a label. */
static dmm_span without_remark(dmm_span line)
{
    dmm_span before;
    dmm_span rest = line;
    const bool remark = dmm_span_until(&rest, '#', &before) && before.length &&
                        before.text[before.length - 1] == ' ' && dmm_span_starts(rest, " ");
    return remark ? before : line;
}

static dmm_status read_lines(dmm_context *ctx, reading *state)
{
    while (dmm_text_next(ctx, &state->text)) {
        dmm_span line = state->text.line;
        if (is_comment(&line)) {
            if (!state->separator && state->text.line_number <= MOST_TITLE_LINES) {
                take_header(state, line, true);
                dmm_grid_mark_read(line, &state->table->grid);
            }
        } else if (!is_empty_row(line)) {
            line = without_remark(line);
            DMM_TRY(state->separator ? read_among_points(ctx, state, line)
                                     : read_before_points(ctx, state, line));
        }
    }
    return state->table->rows ? DMM_OK : dmm_text_ended(ctx, &state->text, "any row of x, y and z");
}

dmm_status dmm_point_table_read(dmm_context *ctx, dmm_input *input, dmm_point_table *table)
{
    *table = (dmm_point_table){0};
    reading state = {.text = dmm_text_over(input), .table = table};
    return dmm_text_finish(&state.text, read_lines(ctx, &state));
}

/* A header of x, y and z, or nothing but rows of numbers after a few titles. */
bool dmm_point_table_recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_cells cells;
    header names;
    size_t titles = 0;
    size_t rows = 0;
    for (dmm_span rest = dmm_text_of_head(head, &room); rest.length;) {
        dmm_span line = dmm_span_line(&rest);
        if (is_comment(&line) || is_empty_row(line) || (rest.length == 0 && rows)) {
            continue;
        }
        dmm_cells_split_numbers(line, &cells);
        if (cells.count >= 3 && dmm_cells_numbers(&cells) == cells.count) {
            rows++;
        } else if (rows || ++titles > RECOGNIZED_TITLE_LINES || memchr(line.text, 0, line.length)) {
            return false;
        } else if (parse_header(line, &cells, &names) && names.count >= 3 &&
                   dmm_has_triple(names.has, DMM_ROLE_X) && !memchr(line.text, '{', line.length)) {
            return true;
        }
    }
    return rows >= 2;
}
