/* The tokenizer of every text format. It gives lines as UTF-8, whatever their byte-order mark,
 * UTF-16 or UTF-32 encoding and line ends, and then the words and numbers of a line:
 *
 *     dmm_text text = dmm_text_over(input);
 *     while (status == DMM_OK && dmm_text_next_content(ctx, &text, '#')) {
 *         if (dmm_span_is(dmm_span_word(&text.rest), "v")) {
 *             status = dmm_text_doubles(ctx, &text, "a coordinate", position, 3);
 *         }
 *     }
 *     return dmm_text_finish(&text, status);
 *
 * The input always stands just after the current line, so a binary body can follow a header. */
#ifndef DMM_FORMATS_IO_TEXT_H
#define DMM_FORMATS_IO_TEXT_H

#include "formats/io/input.h"
#include "formats/io/number.h"
#include "libdmm/base/buffer.h"

#define DMM_TEXT_MAX_LINE ((size_t)64 << 20)

enum { DMM_TEXT_HEAD_SIZE = 4096, DMM_QUOTED_SIZE = 48 };

/* No NUL follows it. */
typedef struct dmm_span {
    const char *text;
    size_t length;
} dmm_span;

typedef struct dmm_encoding {
    uint8_t width; /* bytes a code unit; zero until it is known */
    bool big_endian;
} dmm_encoding;

typedef struct dmm_text {
    dmm_span line;        /* without its line end; valid until the next line or peek */
    dmm_span rest;        /* the part of it that has not been taken yet */
    uint64_t line_number; /* from 1 */
    bool line_ended;      /* false where the input stops in the middle of the line */
    dmm_status status;    /* why there was no further line: DMM_OK at the end of the input */
    size_t max_line;      /* in bytes; a reader may raise it */
    dmm_input *input;
    dmm_encoding encoding;
    bool bare_returns; /* lines end in CR alone */
    dmm_buffer decoded;
} dmm_text;

typedef struct dmm_text_head {
    char storage[DMM_TEXT_HEAD_SIZE];
} dmm_text_head;

typedef struct dmm_quoted {
    char text[DMM_QUOTED_SIZE];
} dmm_quoted;

dmm_text dmm_text_over(dmm_input *input);
/* Releases the tokenizer. Returns status, or the tokenizer's own failure where status is DMM_OK. */
dmm_status dmm_text_finish(dmm_text *text, dmm_status status);

/* Each returns false at the end of the input, and after a failure. */
bool dmm_text_next(dmm_context *ctx, dmm_text *text);
/* Passes over blank lines, and cuts `rest` at the comment character unless that is NUL. */
bool dmm_text_next_content(dmm_context *ctx, dmm_text *text, char comment);
/* For formats that ignore line ends: moves on only if no word is left on this line. */
bool dmm_text_more(dmm_context *ctx, dmm_text *text, char comment);
/* After one of them returned false too early: its failure, or "the file ends before <what>". */
dmm_status dmm_text_ended(dmm_context *ctx, const dmm_text *text, const char *what);
/* All that is left, as UTF-8 without a byte-order mark. It is valid until the next call. */
dmm_status dmm_text_whole(dmm_context *ctx, dmm_text *text, dmm_span *whole);

/* Each takes words from `rest`, or fails with: line 7: expected <what>, found "x". */
dmm_status dmm_text_doubles(dmm_context *ctx, dmm_text *text, const char *what, double *values,
                            size_t count);
dmm_status dmm_text_int(dmm_context *ctx, dmm_text *text, const char *what, int64_t *value);
dmm_status dmm_text_uint(dmm_context *ctx, dmm_text *text, const char *what, uint64_t *value);
/* That same failure, for the next word. */
dmm_status dmm_text_expected(dmm_context *ctx, const dmm_text *text, const char *what);

/* DMM_FAIL with "line 7: " before the message. */
#define DMM_TEXT_FAIL(ctx, text, status, ...)                                                      \
    (dmm_record_error(ctx, status, DMM_NO_OFFSET, __VA_ARGS__), dmm_text_name_line(ctx, text),     \
     (status))
void dmm_text_name_line(dmm_context *ctx, const dmm_text *text);

/* For `recognizes`: the head as UTF-8 without a byte-order mark, in the head or in `room`. */
dmm_span dmm_text_of_head(const dmm_input_head *head, dmm_text_head *room);

dmm_span dmm_span_of(const char *string);
dmm_span dmm_span_trim(dmm_span span);
/* Each of these takes something off the front of `rest`. The word is empty when none is left. */
dmm_span dmm_span_word(dmm_span *rest);
dmm_span dmm_span_line(dmm_span *rest);
/* What comes before the separator, or all. Returns whether there was a separator. */
bool dmm_span_until(dmm_span *rest, char separator, dmm_span *before);
/* Where the next word is no such number, these return false and leave it. */
bool dmm_span_double(dmm_span *rest, double *value);
bool dmm_span_int(dmm_span *rest, int64_t *value);
bool dmm_span_uint(dmm_span *rest, uint64_t *value);

/* Whether it is exactly one of the space-separated words. */
bool dmm_span_is_listed(dmm_span name, const char *list);
/* These ignore the case of ASCII letters. */
bool dmm_span_is(dmm_span span, const char *word);
bool dmm_span_starts(dmm_span span, const char *prefix);

/* The span's start for a message, with '?' for control characters: dmm_span_quote(word).text. */
dmm_quoted dmm_span_quote(dmm_span span);

static inline bool dmm_is_blank(char c)
{
    /* DOS ends files with 0x1a. */
    return c <= ' ' && (c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1a);
}

static inline void dmm_span_advance(dmm_span *span, size_t count)
{
    /* An empty span may have no text, and C allows no arithmetic on NULL. */
    if (count) {
        span->text += count;
        span->length -= count;
    }
}

/* Returns whether anything is left. */
static inline bool dmm_span_skip_blanks(dmm_span *span)
{
    while (span->length && dmm_is_blank(*span->text)) {
        dmm_span_advance(span, 1);
    }
    return span->length != 0;
}

#endif
