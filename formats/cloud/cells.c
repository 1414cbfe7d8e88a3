#include "formats/cloud/cells.h"

#include <math.h>
#include <string.h>

static const char no_break_space[] = "\xc2\xa0";

static dmm_span without_padding(dmm_span cell)
{
    cell = dmm_span_trim(cell);
    while (cell.length >= 2 && memcmp(cell.text, no_break_space, 2) == 0) {
        cell = dmm_span_trim((dmm_span){cell.text + 2, cell.length - 2});
    }
    while (cell.length >= 2 && memcmp(cell.text + cell.length - 2, no_break_space, 2) == 0) {
        cell = dmm_span_trim((dmm_span){cell.text, cell.length - 2});
    }
    return cell;
}

static bool is_separator(char c, char separator)
{
    return separator == ' ' ? dmm_is_blank(c) : c == separator;
}

static dmm_span take_cell(dmm_span *rest, char separator)
{
    size_t length = 0;
    bool quoted = false;
    for (; length < rest->length && (quoted || !is_separator(rest->text[length], separator));
         length++) {
        /* Inside a word, as in 5", a quote opens nothing. */
        quoted ^=
            rest->text[length] == '"' && (quoted || length == 0 || rest->text[length - 1] <= '"');
    }
    dmm_span cell = without_padding((dmm_span){rest->text, length});
    dmm_span_advance(rest, DMM_MIN(length + 1, rest->length));
    if (cell.length >= 2 && cell.text[0] == '"' && cell.text[cell.length - 1] == '"') {
        cell = without_padding((dmm_span){cell.text + 1, cell.length - 2});
    }
    return cell;
}

void dmm_cells_split(dmm_span line, char separator, dmm_cells *cells)
{
    cells->count = 0;
    for (size_t i = 0; i < DMM_MAX_CELLS; i++) {
        if (separator == ' ' ? !dmm_span_skip_blanks(&line) : line.length == 0) {
            break;
        }
        cells->at[i] = take_cell(&line, separator);
        cells->count = cells->at[i].length ? i + 1 : cells->count;
    }
}

static bool is_number_with(dmm_span cell, char mark, double *value)
{
    /* In "1, 2, 3" the commas part cells. */
    return cell.length && dmm_scan_double(cell.text, cell.length, mark, value) == cell.length &&
           cell.text[0] != ',' && cell.text[cell.length - 1] != ',';
}

bool dmm_cell_number(dmm_span cell, char *mark, double *value)
{
    static const char *const missing[] = {"NA", "N/A", "#N/A", "null", "None"};
    if (is_number_with(cell, (char)(*mark ? *mark : '.'), value)) {
        if (!*mark && memchr(cell.text, '.', cell.length)) {
            *mark = '.';
        }
        return true;
    }
    if (!*mark && is_number_with(cell, ',', value)) {
        *mark = ',';
        return true;
    }
    for (size_t i = 0; i < DMM_COUNT_OF(missing); i++) {
        if (dmm_span_is(cell, missing[i])) {
            *value = NAN;
            return true;
        }
    }
    return false;
}

size_t dmm_cells_numbers(const dmm_cells *cells)
{
    size_t numbers = 0;
    for (size_t i = 0; i < cells->count; i++) {
        numbers += dmm_cell_number(cells->at[i], &(char){0}, &(double){0});
    }
    return numbers;
}

char dmm_cells_split_numbers(dmm_span line, dmm_cells *cells)
{
    char best = ' ';
    size_t most = 0;
    for (const char *separator = DMM_SEPARATORS; *separator; separator++) {
        dmm_cells_split(line, *separator, cells);
        /* Three are a point. More may only be the halves of numbers with decimal commas. */
        const size_t numbers = DMM_MIN(dmm_cells_numbers(cells), 3);
        if (numbers > most) {
            most = numbers;
            best = *separator;
        }
    }
    dmm_cells_split(line, best, cells);
    return best;
}
