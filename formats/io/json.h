/* JSON through Jansson, within the context's memory limit. */
#ifndef DMM_FORMATS_IO_JSON_H
#define DMM_FORMATS_IO_JSON_H

#include "formats/io/text.h"

#include <jansson.h>

#define DMM_JSON_NO_INDEX SIZE_MAX

/* flags are Jansson's. An error names its line, counted from first_line, and its column. Release
 * the root with json_decref(). */
dmm_status dmm_json_parse(dmm_context *ctx, dmm_span text, uint64_t first_line, size_t flags,
                          json_t **root);
/* Whether the text holds the name, given with its quotes, before a colon. For `recognizes`. */
bool dmm_json_has_key(dmm_span text, const char *quoted_name);

/* Like Jansson's own accessors these take NULL, so a missing member reads as the default. */

/* A whole number from 0 that is below 2^40, or DMM_JSON_NO_INDEX. */
size_t dmm_json_index(const json_t *value);
/* As dmm_json_index() for a member, but `absent` where there is none. */
size_t dmm_json_size(const json_t *object, const char *key, size_t absent);
/* Leaves values alone, and returns false, unless the array starts with that many numbers. */
bool dmm_json_numbers(const json_t *array, double *values, size_t count);
/* Empty where it is no string. */
dmm_span dmm_json_text(const json_t *value);

#endif
