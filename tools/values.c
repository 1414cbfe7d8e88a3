/* The parsers of option values. */
#include "tools/messages.h"
#include "tools/options.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void reject_value(const option *self, const char *text, const char *wanted)
{
    usage_error("--%s takes %s, not '%s'", self->name, wanted, text);
}

void parse_text(const option *self, const char *text)
{
    if (!*text) {
        reject_value(self, text, self->value);
    }
    *(const char **)self->target = text;
}

void parse_choice(const option *self, const char *text)
{
    int index = 0;
    for (const char *word = self->value; *word; index++) {
        const size_t length = strcspn(word, "|");
        if (length == strlen(text) && strncasecmp(word, text, length) == 0) {
            memcpy(self->target, &index, sizeof index);
            return;
        }
        word += length + (word[length] == '|');
    }
    reject_value(self, text, self->value);
}

static bool read_number(const char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*number);
}

void parse_number(const option *self, const char *text)
{
    if (!read_number(text, self->target)) {
        reject_value(self, text, "a number such as 0.5");
    }
}

void parse_positive(const option *self, const char *text)
{
    if (!read_number(text, self->target) || *(double *)self->target <= 0) {
        reject_value(self, text, "a number above zero, such as 0.5");
    }
}

/* Returns what follows the digits, or NULL. */
static const char *read_whole(const char *text, uint64_t least, uint64_t most, uint64_t *number)
{
    if (*text < '0' || *text > '9') {
        return NULL;
    }
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return errno == 0 && *number >= least && *number <= most ? end : NULL;
}

void parse_u64(const option *self, const char *text)
{
    const char *end = read_whole(text, 0, UINT64_MAX, self->target);
    if (!end || *end) {
        reject_value(self, text, "a whole number from 0");
    }
}

static void parse_list(const option *self, const char *text, uint64_t least, size_t count)
{
    const char *next = text;
    for (size_t i = 0; i < count && next; i++) {
        uint64_t number = 0;
        next = read_whole(next, least, UINT32_MAX, &number);
        ((uint32_t *)self->target)[i] = (uint32_t)number;
        if (next && i + 1 < count) {
            next = *next == ',' || *next == 'x' ? next + 1 + strspn(next + 1, " ") : NULL;
        }
    }
    if (!next || *next) {
        char wanted[128];
        snprintf(wanted, sizeof wanted, "%s%s from %u to %u", count > 1 ? self->value : "",
                 count > 1 ? ", whole numbers" : "a whole number", (unsigned)least, UINT32_MAX);
        reject_value(self, text, wanted);
    }
}

static size_t part_count(const option *self)
{
    size_t count = 1;
    for (const char *c = self->value; *c; c++) {
        count += *c == ',';
    }
    return count;
}

void parse_count(const option *self, const char *text)
{
    parse_list(self, text, 1, 1);
}

void parse_counts(const option *self, const char *text)
{
    parse_list(self, text, 1, part_count(self));
}

void parse_indices(const option *self, const char *text)
{
    parse_list(self, text, 0, part_count(self));
}

void parse_bytes(const option *self, const char *text)
{
    static const char units[] = "KMGT";
    char *unit = NULL;
    double bytes = strtod(text, &unit);
    for (int i = 0; units[i]; i++) {
        if (strncasecmp(unit, &units[i], 1) == 0) {
            bytes = ldexp(bytes, 10 * (i + 1));
            unit += unit[1] == 'i' ? 2 : 1;
            break;
        }
    }
    if (!(bytes >= 1 && bytes < 0x1p63) || (*unit && strcasecmp(unit, "B") != 0)) {
        reject_value(self, text, "a size such as 512M or 8G");
    }
    *(uint64_t *)self->target = (uint64_t)bytes;
}
