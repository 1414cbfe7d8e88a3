#include "formats/grid/raw_name.h"

#include "formats/io/path.h"
#include "formats/io/text.h"

#include <string.h>

static bool parse_size(dmm_span word, uint64_t size[3])
{
    /* Letters may run into the size, as in head256x256x109. */
    while (word.length && (word.text[0] < '0' || word.text[0] > '9')) {
        dmm_span_advance(&word, 1);
    }
    for (int axis = 0; axis < 3; axis++) {
        if (axis > 0) {
            if (!dmm_span_starts(word, "x")) {
                return false;
            }
            dmm_span_advance(&word, 1);
        }
        const size_t digits = dmm_scan_uint(word.text, word.length, &size[axis]);
        if (digits == 0) {
            return false;
        }
        dmm_span_advance(&word, digits);
    }
    return word.length == 0;
}

/* Short names such as "bit" or "f16" may be ordinary words, so they count only after a size. */
static bool parse_type(dmm_span word, bool follows_size, dmm_type *type)
{
    static const struct {
        const char *name;
        dmm_type type;
    } names[] = {
        {"uint8", DMM_TYPE_U8},    {"int8", DMM_TYPE_I8},     {"uint16", DMM_TYPE_U16},
        {"int16", DMM_TYPE_I16},   {"uint32", DMM_TYPE_U32},  {"int32", DMM_TYPE_I32},
        {"uint64", DMM_TYPE_U64},  {"int64", DMM_TYPE_I64},   {"float16", DMM_TYPE_F16},
        {"float32", DMM_TYPE_F32}, {"float64", DMM_TYPE_F64},
    };
    for (size_t i = 0; i < DMM_COUNT_OF(names); i++) {
        if (dmm_span_is(word, names[i].name)) {
            *type = names[i].type;
            return true;
        }
    }
    for (dmm_type next = DMM_TYPE_U8; follows_size && dmm_type_name(next); next++) {
        if (dmm_span_is(word, dmm_type_name(next))) {
            *type = next;
            return true;
        }
    }
    return false;
}

dmm_raw_name dmm_raw_name_of(const char *path)
{
    dmm_raw_name name = {0};
    bool follows_size = false;
    for (const char *at = dmm_path_name(path); *at;) {
        const dmm_span word = {at, strcspn(at, "_-. ")};
        name.has_type = parse_type(word, follows_size, &name.type) || name.has_type;
        uint64_t size[3];
        follows_size = parse_size(word, size);
        if (follows_size) {
            memcpy(name.size, size, sizeof size);
            name.has_size = true;
        }
        at += word.length + (at[word.length] != '\0');
    }
    return name;
}
