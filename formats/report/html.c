#include "formats/report/html.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The length of the well-formed character that starts the text, or 0 for a control or a bad one. */
static size_t printable_length(const uint8_t *text, size_t size)
{
    static const uint32_t lowest[] = {0, 0x20, 0xa0, 0x800, 0x10000};
    const size_t length = text[0] < 0x80 ? 1 : 2 + (size_t)(text[0] >= 0xe0) + (text[0] >= 0xf0);
    if (length > size || (text[0] >= 0x7f && text[0] < 0xc0) || text[0] > 0xf4) {
        return 0;
    }
    uint32_t code = length == 1 ? text[0] : text[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (text[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    return code >= lowest[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

void dmm_html_text(dmm_output *page, const char *text)
{
    static const char *const entities[128] = {
        ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&#39;"};
    const size_t length = strlen(text);
    for (size_t at = 0; at < length;) {
        const size_t size = printable_length((const uint8_t *)text + at, length - at);
        if (size == 0) {
            dmm_output_text(page, "&#xfffd;");
        } else if (size == 1 && entities[(uint8_t)text[at]] != NULL) {
            dmm_output_text(page, entities[(uint8_t)text[at]]);
        } else {
            dmm_output_write(page, text + at, size);
        }
        at += DMM_MAX(size, 1);
    }
}

void dmm_html_base64(dmm_output *page, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        const size_t count = DMM_MIN(size - at, 3);
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++) {
            group |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        }
        char text[] = "====";
        for (size_t i = 0; i <= count; i++) {
            text[i] = digits[group >> (18 - 6 * i) & 63];
        }
        dmm_output_text(page, text);
    }
}

static void append(dmm_number_text *number, const char *text)
{
    snprintf(number->text + number->length, sizeof number->text - number->length, "%s", text);
    number->length = strlen(number->text);
}

dmm_number_text dmm_html_count(uint64_t count)
{
    char digits[DMM_NUMBER_SIZE];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    dmm_number_text grouped = {0};
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            grouped.text[grouped.length++] = ',';
        }
        grouped.text[grouped.length++] = digits[i];
    }
    return grouped;
}

dmm_number_text dmm_html_bytes(uint64_t bytes)
{
    static const char *const units[] = {" B", " kB", " MB", " GB", " TB", " PB", " EB"};
    size_t unit = 0;
    double amount = (double)bytes;
    for (; amount >= 999.5; unit++) {
        amount /= 1000;
    }
    dmm_number_text text = unit == 0 ? dmm_html_count(bytes) : dmm_html_ratio(amount, 1);
    append(&text, units[unit]);
    return text;
}

dmm_number_text dmm_html_ratio(double a, double b)
{
    if (b == 0) {
        dmm_number_text dash = {0};
        append(&dash, "&ndash;");
        return dash;
    }
    const double ratio = a / b;
    if (ratio >= 99.95) {
        return dmm_html_count((uint64_t)DMM_MIN(ratio + 0.5, 1e18));
    }
    return dmm_double_text_as(ratio, 'f', ratio >= 9.995 ? 1 : 2);
}

dmm_number_text dmm_html_decimal(double value)
{
    return dmm_double_text_as(value, 'f', 1);
}
