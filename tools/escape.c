#include "tools/escape.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define NOT_UTF8 UINT32_MAX

enum { ESCAPE_WIDTH = 4 };

typedef struct character {
    uint32_t code;
    size_t length;
} character;

static character decode(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const character invalid = {NOT_UTF8, 1};
    const uint8_t lead = (uint8_t)text[0];
    if (lead < 0x80) {
        return (character){lead, 1};
    }
    if (lead < 0xc0 || lead >= 0xf8) {
        return invalid;
    }
    const size_t length = 2U + (lead >= 0xe0) + (lead >= 0xf0);
    uint32_t code = lead & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((uint8_t)text[i] & 0xc0) != 0x80) {
            return invalid;
        }
        code = code << 6 | ((uint8_t)text[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    return code < least[length] || code > 0x10ffff || surrogate ? invalid
                                                                : (character){code, length};
}

/* Controls, line separators, and the marks that reorder what follows them. */
static bool is_unsafe(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069) || code == NOT_UTF8;
}

/* The main combining and East Asian ranges; enough to keep a table straight. */
static size_t columns(uint32_t code)
{
    if (code >= 0x300 && code < 0x370) {
        return 0;
    }
    const bool wide = (code >= 0x2e80 && code < 0xa4d0) || (code >= 0xac00 && code < 0xd7a4) ||
                      (code >= 0xff01 && code < 0xff61) || (code >= 0x1f300 && code < 0x40000);
    return wide ? 2 : 1;
}

static void put_character(FILE *stream, const char *text, character c)
{
    for (size_t i = 0; i < c.length; i++) {
        if (is_unsafe(c.code)) {
            fprintf(stream, "\\x%02x", (uint8_t)text[i]);
        } else {
            putc(text[i], stream);
        }
    }
}

void put_escaped(FILE *stream, const char *text)
{
    while (*text) {
        const character c = decode(text);
        put_character(stream, text, c);
        text += c.length;
    }
}

size_t escaped_width(const char *text)
{
    size_t width = 0;
    while (*text) {
        const character c = decode(text);
        width += is_unsafe(c.code) ? ESCAPE_WIDTH * c.length : columns(c.code);
        text += c.length;
    }
    return width;
}

void put_json_string(FILE *stream, const char *text)
{
    putc('"', stream);
    while (*text) {
        const character c = decode(text);
        if (is_unsafe(c.code)) {
            fprintf(stream, "\\u%04x", c.code == NOT_UTF8 ? 0xfffd : c.code);
        } else if (c.code == '"' || c.code == '\\') {
            fprintf(stream, "\\%c", *text);
        } else {
            fwrite(text, 1, c.length, stream);
        }
        text += c.length;
    }
    putc('"', stream);
}

void put_csv_text(FILE *stream, const char *text)
{
    /* Some locales split at semicolons. */
    const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
    const char first = text[strspn(text, " ")];
    fputs(quote, stream);
    if (first && strchr("=+-@", first) && strcmp(text, "-") != 0) {
        putc('\'', stream);
    }
    while (*text) {
        const character c = decode(text);
        if (c.code == '"') {
            putc('"', stream);
        }
        put_character(stream, text, c);
        text += c.length;
    }
    fputs(quote, stream);
}
