/* The words and numbers of a line. */
#include "formats/io/text.h"

#include <string.h>

dmm_span dmm_span_of(const char *string)
{
    return (dmm_span){string, strlen(string)};
}

dmm_span dmm_span_trim(dmm_span span)
{
    dmm_span_skip_blanks(&span);
    while (span.length && dmm_is_blank(span.text[span.length - 1])) {
        span.length--;
    }
    return span;
}

dmm_span dmm_span_word(dmm_span *rest)
{
    dmm_span_skip_blanks(rest);
    dmm_span word = {rest->text, 0};
    while (word.length < rest->length && !dmm_is_blank(word.text[word.length])) {
        word.length++;
    }
    dmm_span_advance(rest, word.length);
    return word;
}

dmm_span dmm_span_line(dmm_span *rest)
{
    dmm_span line = {rest->text, 0};
    while (rest->length && *rest->text != '\n' && *rest->text != '\r') {
        dmm_span_advance(rest, 1);
        line.length++;
    }
    dmm_span_advance(rest, dmm_span_starts(*rest, "\r\n") ? 2 : rest->length != 0);
    return line;
}

bool dmm_span_until(dmm_span *rest, char separator, dmm_span *before)
{
    const char *found = rest->length ? memchr(rest->text, separator, rest->length) : NULL;
    *before = (dmm_span){rest->text, found ? (size_t)(found - rest->text) : rest->length};
    dmm_span_advance(rest, before->length + (found != NULL));
    return found != NULL;
}

static bool take_if_whole_word(dmm_span *rest, size_t length)
{
    if (length == 0 || (length < rest->length && !dmm_is_blank(rest->text[length]))) {
        return false;
    }
    dmm_span_advance(rest, length);
    return true;
}

bool dmm_span_double(dmm_span *rest, double *value)
{
    dmm_span_skip_blanks(rest);
    return take_if_whole_word(rest, dmm_scan_double(rest->text, rest->length, '.', value));
}

bool dmm_span_int(dmm_span *rest, int64_t *value)
{
    dmm_span_skip_blanks(rest);
    return take_if_whole_word(rest, dmm_scan_int(rest->text, rest->length, value));
}

bool dmm_span_uint(dmm_span *rest, uint64_t *value)
{
    dmm_span_skip_blanks(rest);
    return take_if_whole_word(rest, dmm_scan_uint(rest->text, rest->length, value));
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c | 0x20 : c;
}

bool dmm_span_starts(dmm_span span, const char *prefix)
{
    for (size_t i = 0; prefix[i]; i++) {
        if (i == span.length || lower_case(span.text[i]) != lower_case(prefix[i])) {
            return false;
        }
    }
    return true;
}

bool dmm_span_is(dmm_span span, const char *word)
{
    return dmm_span_starts(span, word) && strlen(word) == span.length;
}

dmm_quoted dmm_span_quote(dmm_span span)
{
    static const char ellipsis[] = "...";
    dmm_quoted quoted = {0};
    size_t length = span.length;
    if (length >= sizeof quoted.text) {
        length = sizeof quoted.text - sizeof ellipsis;
        while (length && (span.text[length] & 0xc0) == 0x80) {
            length--;
        }
        memcpy(quoted.text + length, ellipsis, sizeof ellipsis);
    }
    for (size_t i = 0; i < length; i++) {
        const unsigned char c = (unsigned char)span.text[i];
        quoted.text[i] = (char)(c < ' ' || c == 0x7f ? '?' : c);
    }
    return quoted;
}

bool dmm_span_is_listed(dmm_span name, const char *list)
{
    for (dmm_span rest = dmm_span_of(list); rest.length;) {
        const dmm_span word = dmm_span_word(&rest);
        if (word.length == name.length && memcmp(word.text, name.text, word.length) == 0) {
            return true;
        }
    }
    return false;
}
