#include "formats/grid/header_lines.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    FIRST_CODE = 0x0e, /* control characters, with which no line of a header starts */
    MAX_HEADER_BYTES = 16 << 20
};

static bool is_code(char c)
{
    return c >= FIRST_CODE && c < FIRST_CODE + DMM_STANDARD_LINES;
}

void dmm_standard_line_add(dmm_standard_lines *lines, int number, const char *format, ...)
{
    char *line = lines->text[number];
    const size_t used = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + used, DMM_STANDARD_LINE_SIZE - used, format, arguments);
    va_end(arguments);
}

void dmm_header_add_line(dmm_buffer *header, dmm_span line)
{
    dmm_buffer_append(header, line.text, line.length);
    dmm_buffer_byte(header, '\n');
}

bool dmm_header_next_line(dmm_span *rest, dmm_span *line)
{
    if (rest->length == 0) {
        return false;
    }
    dmm_span_until(rest, '\n', line);
    return true;
}

dmm_status dmm_header_collect(dmm_context *ctx, dmm_input *input, bool (*ends)(dmm_span line),
                              dmm_buffer *header, bool *ended)
{
    dmm_text text = dmm_text_over(input);
    text.max_line = MAX_HEADER_BYTES;
    dmm_status status = DMM_OK;
    bool found = false;
    while (status == DMM_OK && !found && dmm_text_next(ctx, &text)) {
        found = ends(text.line);
        if (header->size + text.line.length > MAX_HEADER_BYTES) {
            status = DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the header is over %d MiB long",
                              MAX_HEADER_BYTES >> 20);
        } else if (!found) {
            dmm_header_add_line(header, text.line);
            status = dmm_buffer_status(ctx, header);
        }
    }
    if (ended) {
        *ended = found;
    }
    return dmm_text_finish(&text, status);
}

dmm_status dmm_header_store(dmm_context *ctx, dmm_model *model, const char *key,
                            const dmm_standard_lines *lines, dmm_span header)
{
    dmm_buffer stored = {0};
    for (dmm_span line; dmm_header_next_line(&header, &line);) {
        int number = line.length ? 0 : DMM_STANDARD_LINES;
        while (number < DMM_STANDARD_LINES &&
               !dmm_header_equal(line, dmm_span_of(lines->text[number]))) {
            number++;
        }
        if (number < DMM_STANDARD_LINES) {
            dmm_buffer_byte(&stored, (uint8_t)(FIRST_CODE + number));
        } else if (line.length == 0 || !is_code(line.text[0])) {
            dmm_header_add_line(&stored, line);
        }
    }
    dmm_status status = dmm_buffer_status(ctx, &stored);
    if (status == DMM_OK) {
        status = dmm_attributes_set(ctx, dmm_model_attributes(model), key,
                                    dmm_header_span(&stored).text, stored.size);
    }
    dmm_buffer_release(&stored);
    return status;
}

void dmm_header_restore(const dmm_model *model, const char *key, const dmm_standard_lines *lines,
                        dmm_buffer *header)
{
    dmm_span stored = {0};
    stored.text = dmm_attributes_get(dmm_model_attributes(model), key, &stored.length);
    while (stored.text && stored.length != 0 && header->size <= MAX_HEADER_BYTES &&
           !header->failed) {
        dmm_span line;
        if (!is_code(stored.text[0])) {
            dmm_header_next_line(&stored, &line);
            dmm_header_add_line(header, line);
            continue;
        }
        line = dmm_span_of(lines->text[stored.text[0] - FIRST_CODE]);
        if (line.length != 0) {
            dmm_header_add_line(header, line);
        }
        dmm_span_advance(&stored, 1);
    }
}
