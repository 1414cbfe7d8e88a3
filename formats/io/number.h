/* Numbers as text, the same in every locale. The text to parse needs no NUL. */
#ifndef DMM_FORMATS_IO_NUMBER_H
#define DMM_FORMATS_IO_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { DMM_NUMBER_SIZE = 48 };

/* Returned by value, so that it can be an argument: printf("%s", dmm_double_text(x).text). */
typedef struct dmm_number_text {
    char text[DMM_NUMBER_SIZE];
    size_t length;
} dmm_number_text;

/* Each reads the number that starts the text and returns its length, or 0 where there is none.
 * Doubles are correctly rounded. They may be "nan" or "inf" in any C library's spelling, and
 * overflow to infinity. `point` is the decimal mark. An integer that overflows is no number. */
size_t dmm_scan_double(const char *text, size_t length, char point, double *value);
size_t dmm_scan_int(const char *text, size_t length, int64_t *value);
size_t dmm_scan_uint(const char *text, size_t length, uint64_t *value);

/* Whether the whole text is such a number. */
bool dmm_parse_double(const char *text, size_t length, double *value);
bool dmm_parse_int(const char *text, size_t length, int64_t *value);
bool dmm_parse_uint(const char *text, size_t length, uint64_t *value);

/* The fewest rounded digits that read back as the value: "3", "0.1", "1e+21", "nan", "-inf". */
dmm_number_text dmm_double_text(double value);
dmm_number_text dmm_float_text(float value);
/* As printf's %.*f, %.*e, %.*E or %.*g, with a precision of at most 30. Where 'f' would not fit,
 * it gives way to 'e'. */
dmm_number_text dmm_double_text_as(double value, char conversion, int precision);

#endif
