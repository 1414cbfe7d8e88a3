#include "formats/io/json.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

/* What Jansson allocates for each, with malloc's overhead. */
enum { VALUE_BYTES = 48, ARRAY_BYTES = 128, OBJECT_BYTES = 224, MEMBER_BYTES = 160 };

/* Jansson's allocator is global and cannot be limited, so the tree's size is estimated first. */
static uint64_t tree_memory(dmm_span text)
{
    static const uint8_t costs[UINT8_MAX + 1] = {
        [','] = VALUE_BYTES, ['['] = ARRAY_BYTES, ['{'] = OBJECT_BYTES, [':'] = MEMBER_BYTES};
    uint64_t bytes = text.length;
    for (size_t i = 0; i < text.length; i++) {
        bytes += costs[(uint8_t)text.text[i]];
    }
    return bytes;
}

dmm_status dmm_json_parse(dmm_context *ctx, dmm_span text, uint64_t first_line, size_t flags,
                          json_t **root)
{
    *root = NULL;
    DMM_TRY(dmm_require_memory(ctx, tree_memory(text), "parsing the JSON"));
    json_error_t error = {0};
    *root = json_loadb(text.length > 0 ? text.text : "", text.length, flags, &error);
    if (*root != NULL) {
        return DMM_OK;
    }
    /* Most failed allocations leave no message. */
    if (error.text[0] == '\0' || json_error_code(&error) == json_error_out_of_memory) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory while parsing the JSON");
    }
    const dmm_status status = json_error_code(&error) == json_error_premature_end_of_input
                                  ? DMM_ERROR_TRUNCATED
                                  : DMM_ERROR_CORRUPT;
    return DMM_FAIL(ctx, status, "line %" PRIu64 ", column %d: not valid JSON: %s",
                    first_line + (uint64_t)DMM_MAX(error.line - 1, 0), error.column, error.text);
}

bool dmm_json_has_key(dmm_span text, const char *quoted_name)
{
    const size_t length = strlen(quoted_name);
    for (; text.length >= length; dmm_span_advance(&text, 1)) {
        if (memcmp(text.text, quoted_name, length) == 0) {
            dmm_span after = text;
            dmm_span_advance(&after, length);
            if (dmm_span_skip_blanks(&after) && *after.text == ':') {
                return true;
            }
        }
    }
    return false;
}

size_t dmm_json_index(const json_t *value)
{
    const double number = json_is_number(value) ? json_number_value(value) : -1;
    const bool fits = number >= 0 && number < 0x1p40 && number < (double)SIZE_MAX;
    return fits && number == (double)(size_t)number ? (size_t)number : DMM_JSON_NO_INDEX;
}

size_t dmm_json_size(const json_t *object, const char *key, size_t absent)
{
    const json_t *member = json_object_get(object, key);
    return member ? dmm_json_index(member) : absent;
}

bool dmm_json_numbers(const json_t *array, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!json_is_number(json_array_get(array, i))) {
            return false;
        }
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = json_number_value(json_array_get(array, i));
    }
    return true;
}

dmm_span dmm_json_text(const json_t *value)
{
    return dmm_span_of(json_is_string(value) ? json_string_value(value) : "");
}
