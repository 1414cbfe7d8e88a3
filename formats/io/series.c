#include "formats/io/series.h"

#include "formats/io/path.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DIGITS "0123456789"

enum { MAX_DIGITS = 8 };

static bool spell(const dmm_series *series, unsigned long number, size_t width, char path[PATH_MAX])
{
    const int length =
        snprintf(path, PATH_MAX, "%.*s%0*lu%s", (int)series->digits_start, series->path, (int)width,
                 number, series->path + series->digits_start + series->digit_count);
    return length > 0 && length < PATH_MAX;
}

void dmm_series_add(dmm_series *series, const char *path)
{
    if (series->path) {
        char next[PATH_MAX];
        if (spell(series, series->first + series->count, series->digit_count, next) &&
            strcmp(next, path) == 0) {
            series->count++;
        }
        return;
    }
    const char *digits = NULL;
    size_t digit_count = 0;
    for (const char *next = dmm_path_name(path); (next = strpbrk(next, DIGITS)) != NULL;
         next += digit_count) {
        digits = next;
        digit_count = strspn(digits, DIGITS);
    }
    if (digit_count > 0 && digit_count <= MAX_DIGITS) {
        *series =
            (dmm_series){path, (size_t)(digits - path), digit_count, strtoul(digits, NULL, 10), 1};
    }
}

static bool is_member(const dmm_series *series, unsigned long number, const char *path)
{
    char own[PATH_MAX];
    return number < series->first + series->count &&
           spell(series, number, series->digit_count, own) && strcmp(own, path) == 0;
}

void dmm_series_remove_others(const dmm_series *series, dmm_origin *spared)
{
    /* The old stack may have been padded to another width. */
    for (size_t width = 1; series->path && width <= MAX_DIGITS; width++) {
        char path[PATH_MAX];
        struct stat file;
        for (unsigned long number = series->first;
             spell(series, number, width, path) && lstat(path, &file) == 0; number++) {
            if (S_ISREG(file.st_mode) && !is_member(series, number, path) &&
                !dmm_origin_holds(spared, &file)) {
                unlink(path);
            }
        }
    }
}
