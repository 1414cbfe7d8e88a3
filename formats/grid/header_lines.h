/* Keeps a text header in few bytes: each line that the writer can make from the model is stored as
 * one byte, its number. Such lines also follow the model when it is cropped or resampled. */
#ifndef DMM_FORMATS_GRID_HEADER_LINES_H
#define DMM_FORMATS_GRID_HEADER_LINES_H

#include "formats/io/text.h"

#include <string.h>

enum { DMM_STANDARD_LINES = 16, DMM_STANDARD_LINE_SIZE = 320 };

/* Without line ends; empty where there is none. Files hold their numbers, which never change. */
typedef struct dmm_standard_lines {
    char text[DMM_STANDARD_LINES][DMM_STANDARD_LINE_SIZE];
} dmm_standard_lines;

/* Appends to one of the lines. */
void dmm_standard_line_add(dmm_standard_lines *lines, int number, const char *format, ...)
    DMM_PRINTF(3, 4);

/* Collects lines, ending each in a line feed, up to one for which `ends` holds. That one is passed
 * over. *ended, unless NULL, tells whether it came before the end of the input. */
dmm_status dmm_header_collect(dmm_context *ctx, dmm_input *input, bool (*ends)(dmm_span line),
                              dmm_buffer *header, bool *ended);
void dmm_header_add_line(dmm_buffer *header, dmm_span line);
/* Takes the next line, without its line feed. Returns false when none is left. */
bool dmm_header_next_line(dmm_span *rest, dmm_span *line);

/* Sets the model's attribute to the abbreviated header. */
dmm_status dmm_header_store(dmm_context *ctx, dmm_model *model, const char *key,
                            const dmm_standard_lines *lines, dmm_span header);
/* Appends the header that the attribute stands for; nothing where there is none. */
void dmm_header_restore(const dmm_model *model, const char *key, const dmm_standard_lines *lines,
                        dmm_buffer *header);

static inline dmm_span dmm_header_span(const dmm_buffer *header)
{
    return (dmm_span){header->data ? (const char *)header->data : "", header->size};
}

static inline bool dmm_header_equal(dmm_span a, dmm_span b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

#endif
