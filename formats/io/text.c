#include "formats/io/text.h"

#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>

enum { FIRST_WINDOW = 256, REPLACEMENT_CHARACTER = 0xfffd, LONGEST_UTF8 = 4 };

static const char utf8_mark[] = "\xef\xbb\xbf";

static uint32_t code_unit(dmm_encoding encoding, const uint8_t *bytes)
{
    return (uint32_t)(encoding.big_endian ? dmm_load_be(bytes, encoding.width)
                                          : dmm_load_le(bytes, encoding.width));
}

/* Without a mark, two ASCII characters in a row give a wide encoding away. */
static dmm_encoding detect_encoding(const uint8_t *bytes, size_t size)
{
    static const dmm_encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < DMM_COUNT_OF(wide); i++) {
        const size_t units = size / wide[i].width;
        const uint32_t first = units > 0 ? code_unit(wide[i], bytes) : 0;
        const uint32_t second = units > 1 ? code_unit(wide[i], bytes + wide[i].width) : 0;
        if (first == 0xfeff || (first >= '\t' && first < 0x7f && second >= '\t' && second < 0x7f)) {
            return wide[i];
        }
    }
    return (dmm_encoding){.width = 1};
}

static size_t put_utf8(uint32_t character, char *out)
{
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t length = 1U + (character > 0x7f) + (character > 0x7ff) + (character > 0xffff);
    for (size_t i = length - 1; i > 0; i--, character >>= 6) {
        out[i] = (char)(0x80 | (character & 0x3f));
    }
    out[0] = (char)(leads[length] | character);
    return length;
}

/* Writes as many characters as are sure to fit, and returns their length. */
static size_t transcode(dmm_encoding encoding, const uint8_t *bytes, size_t size, char *out,
                        size_t capacity)
{
    const size_t width = encoding.width;
    size_t length = 0;
    for (size_t at = 0; at + width <= size && length + LONGEST_UTF8 <= capacity; at += width) {
        uint32_t character = code_unit(encoding, bytes + at);
        if (character >> 10 == 0xd800 >> 10 && at + 2 * width <= size) {
            const uint32_t low = code_unit(encoding, bytes + at + width);
            if (low >> 10 == 0xdc00 >> 10) {
                character = 0x10000 + ((character & 0x3ff) << 10 | (low & 0x3ff));
                at += width;
            }
        }
        if (character >> 11 == 0xd800 >> 11 || character > 0x10ffff) {
            character = REPLACEMENT_CHARACTER;
        }
        length += put_utf8(character, out + length);
    }
    return length;
}

/* Files that were joined have marks in the middle, so every line may start with one. */
static dmm_span without_mark(dmm_span span)
{
    while (span.length >= 3 && memcmp(span.text, utf8_mark, 3) == 0) {
        dmm_span_advance(&span, 3);
    }
    return span;
}

static dmm_status decode(dmm_context *ctx, dmm_text *text, const uint8_t *bytes, size_t size,
                         dmm_span *decoded)
{
    dmm_span span = {size ? (const char *)bytes : "", size};
    if (text->encoding.width > 1) {
        const size_t capacity = size + size / 2 + LONGEST_UTF8;
        DMM_TRY(dmm_require_memory(ctx, capacity, "the text"));
        text->decoded.size = 0;
        char *out = (char *)dmm_buffer_extend(&text->decoded, capacity);
        DMM_TRY(dmm_buffer_status(ctx, &text->decoded));
        span = (dmm_span){out, transcode(text->encoding, bytes, size, out, capacity)};
    }
    *decoded = without_mark(span);
    return DMM_OK;
}

/* The offset of the first CR or LF, or size. */
static size_t find_line_end(dmm_encoding encoding, const uint8_t *bytes, size_t size)
{
    if (encoding.width == 1 && size) {
        const uint8_t *feed = memchr(bytes, '\n', size);
        const size_t length = feed ? (size_t)(feed - bytes) : size;
        const uint8_t *carriage_return = memchr(bytes, '\r', length);
        return carriage_return ? (size_t)(carriage_return - bytes) : length;
    }
    for (size_t at = 0; at + encoding.width <= size; at += encoding.width) {
        const uint32_t unit = code_unit(encoding, bytes + at);
        if (unit == '\n' || unit == '\r') {
            return at;
        }
    }
    return size;
}

/* The bytes of the line end at `bytes`: LF, CR LF, CR CR LF (translated twice) or CR. */
static size_t measure_line_end(dmm_text *text, const uint8_t *bytes, size_t size)
{
    const size_t width = text->encoding.width;
    if (width == 1 && bytes[0] == '\n') {
        return 1;
    }
    for (size_t units = 1; units <= 3 && units * width <= size && !text->bare_returns; units++) {
        const uint32_t unit = code_unit(text->encoding, bytes + (units - 1) * width);
        if (unit == '\n') {
            return units * width;
        }
        if (unit != '\r') {
            break;
        }
    }
    /* In such a file, an LF after the header is the first byte of the body. */
    text->bare_returns |= text->line_number == 1;
    return width;
}

static dmm_status read_line(dmm_context *ctx, dmm_text *text, bool *found)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    size_t length = 0;
    for (size_t window = FIRST_WINDOW;; window *= 2) {
        DMM_TRY(dmm_input_peek(ctx, text->input, window, &bytes, &size));
        if (text->encoding.width == 0) {
            text->encoding = detect_encoding(bytes, size);
        }
        length = find_line_end(text->encoding, bytes, size);
        if (size < window || length + (size_t)3 * text->encoding.width <= size) {
            break;
        }
        if (window >= text->max_line) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "line %" PRIu64 " is longer than %zu MiB; is this a text file?",
                            text->line_number + 1, text->max_line >> 20);
        }
    }
    *found = size != 0;
    if (*found) {
        text->line_number++;
        text->line_ended = length < size;
        DMM_TRY(decode(ctx, text, bytes, length, &text->line));
        const size_t end =
            text->line_ended ? measure_line_end(text, bytes + length, size - length) : 0;
        dmm_input_consume(text->input, length + end);
    }
    return DMM_OK;
}

dmm_text dmm_text_over(dmm_input *input)
{
    return (dmm_text){
        .line = {"", 0}, .rest = {"", 0}, .input = input, .max_line = DMM_TEXT_MAX_LINE};
}

dmm_status dmm_text_finish(dmm_text *text, dmm_status status)
{
    dmm_buffer_release(&text->decoded);
    return status != DMM_OK ? status : text->status;
}

bool dmm_text_next(dmm_context *ctx, dmm_text *text)
{
    bool found = false;
    text->line = (dmm_span){"", 0};
    if (text->status == DMM_OK) {
        text->status = read_line(ctx, text, &found);
    }
    text->rest = text->line;
    return found && text->status == DMM_OK;
}

bool dmm_text_next_content(dmm_context *ctx, dmm_text *text, char comment)
{
    while (dmm_text_next(ctx, text)) {
        if (comment) {
            dmm_span line = text->line;
            dmm_span_until(&line, comment, &text->rest);
        }
        if (dmm_span_skip_blanks(&text->rest)) {
            return true;
        }
    }
    return false;
}

bool dmm_text_more(dmm_context *ctx, dmm_text *text, char comment)
{
    return dmm_span_skip_blanks(&text->rest) || dmm_text_next_content(ctx, text, comment);
}

dmm_status dmm_text_ended(dmm_context *ctx, const dmm_text *text, const char *what)
{
    if (text->status != DMM_OK) {
        return text->status;
    }
    return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the file ends after line %" PRIu64 ", before %s",
                    text->line_number, what);
}

dmm_status dmm_text_whole(dmm_context *ctx, dmm_text *text, dmm_span *whole)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, text->input, &bytes, &size));
    if (text->encoding.width == 0) {
        text->encoding = detect_encoding(bytes, size);
    }
    return decode(ctx, text, bytes, size, whole);
}

void dmm_text_name_line(dmm_context *ctx, const dmm_text *text)
{
    dmm_prefix_error(ctx, "line %" PRIu64, text->line_number);
}

dmm_status dmm_text_expected(dmm_context *ctx, const dmm_text *text, const char *what)
{
    dmm_span rest = text->rest;
    const dmm_span word = dmm_span_word(&rest);
    if (word.length) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "expected %s, found \"%s\"", what,
                             dmm_span_quote(word).text);
    }
    if (!text->line_ended) {
        return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_TRUNCATED, "expected %s, but the file ends",
                             what);
    }
    return DMM_TEXT_FAIL(ctx, text, DMM_ERROR_CORRUPT, "expected %s, but the line ends", what);
}

dmm_status dmm_text_doubles(dmm_context *ctx, dmm_text *text, const char *what, double *values,
                            size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!dmm_span_double(&text->rest, &values[i])) {
            return dmm_text_expected(ctx, text, what);
        }
    }
    return DMM_OK;
}

dmm_status dmm_text_int(dmm_context *ctx, dmm_text *text, const char *what, int64_t *value)
{
    return dmm_span_int(&text->rest, value) ? DMM_OK : dmm_text_expected(ctx, text, what);
}

dmm_status dmm_text_uint(dmm_context *ctx, dmm_text *text, const char *what, uint64_t *value)
{
    return dmm_span_uint(&text->rest, value) ? DMM_OK : dmm_text_expected(ctx, text, what);
}

dmm_span dmm_text_of_head(const dmm_input_head *head, dmm_text_head *room)
{
    const dmm_encoding encoding = detect_encoding(head->bytes, head->size);
    if (encoding.width == 1) {
        return without_mark((dmm_span){head->size ? (const char *)head->bytes : "", head->size});
    }
    const size_t length =
        transcode(encoding, head->bytes, head->size, room->storage, sizeof room->storage);
    return without_mark((dmm_span){room->storage, length});
}
