/* Putting text, numbers and pictures into a page. */
#ifndef DMM_FORMATS_REPORT_HTML_H
#define DMM_FORMATS_REPORT_HTML_H

#include "formats/io/number.h"
#include "formats/io/output.h"

/* Safe in an element and in a quoted attribute. Control characters and bytes that are not UTF-8
 * become U+FFFD. */
void dmm_html_text(dmm_output *page, const char *text);
void dmm_html_base64(dmm_output *page, const uint8_t *bytes, size_t size);

/* 45,292 */
dmm_number_text dmm_html_count(uint64_t count);
/* 972 B, 45.3 kB */
dmm_number_text dmm_html_bytes(uint64_t bytes);
/* a / b to three digits or as a whole number; a dash where b is zero. */
dmm_number_text dmm_html_ratio(double a, double b);
/* For lengths and coordinates. */
dmm_number_text dmm_html_decimal(double value);

#endif
