/* JSON through Jansson, within the context's memory limit. */
#ifndef DMM_FORMATS_IO_JSON_H
#define DMM_FORMATS_IO_JSON_H

#include "formats/io/text.h"

#include <jansson.h>

/* flags are Jansson's. An error names its line, counted from first_line, and its column. Release
 * the root with json_decref(). */
dmm_status dmm_json_parse(dmm_context *ctx, dmm_span text, uint64_t first_line, size_t flags,
                          json_t **root);
/* Whether the text holds the name, given with its quotes, before a colon. For `recognizes`. */
bool dmm_json_has_key(dmm_span text, const char *quoted_name);

#endif
