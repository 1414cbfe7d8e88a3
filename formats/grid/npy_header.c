#include "formats/grid/npy_header.h"

#include "formats/io/text.h"

#include <inttypes.h>
#include <stdio.h>

enum { SIGNATURE_SIZE = 6, VERSION_1_PREFIX = 10, MAX_HEADER_BYTES = 1 << 20 };

static const uint8_t signature[SIGNATURE_SIZE] = {0x93, 'N', 'U', 'M', 'P', 'Y'};

static const char *const type_codes[] = {
    [DMM_TYPE_U8] = "u1",  [DMM_TYPE_BIT] = "b1", [DMM_TYPE_I8] = "i1",  [DMM_TYPE_U16] = "u2",
    [DMM_TYPE_I16] = "i2", [DMM_TYPE_U32] = "u4", [DMM_TYPE_I32] = "i4", [DMM_TYPE_U64] = "u8",
    [DMM_TYPE_I64] = "i8", [DMM_TYPE_F16] = "f2", [DMM_TYPE_F32] = "f4", [DMM_TYPE_F64] = "f8",
};

bool dmm_npy_has_signature(const uint8_t *bytes, size_t size)
{
    return size >= SIGNATURE_SIZE && memcmp(bytes, signature, SIGNATURE_SIZE) == 0;
}

static size_t prefix_size(const uint8_t *bytes)
{
    return bytes[SIGNATURE_SIZE] == 1 ? VERSION_1_PREFIX : DMM_NPY_PREFIX_SIZE;
}

dmm_status dmm_npy_header_size(dmm_context *ctx, const uint8_t *bytes, size_t size,
                               size_t *header_size)
{
    if (!dmm_npy_has_signature(bytes, size)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "not a NumPy .npy file");
    }
    if (size < DMM_NPY_PREFIX_SIZE) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the .npy header is cut short");
    }
    const unsigned version = bytes[SIGNATURE_SIZE];
    if (version < 1 || version > 3) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "the .npy file is of version %u; 1 to 3 are read", version);
    }
    const uint64_t length = dmm_load_le(bytes + SIGNATURE_SIZE + 2, version == 1 ? 2 : 4);
    if (length > MAX_HEADER_BYTES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the .npy header is over 1 MiB long");
    }
    *header_size = prefix_size(bytes) + (size_t)length;
    return DMM_OK;
}

static bool take(dmm_span *rest, const char *token)
{
    dmm_span_skip_blanks(rest);
    const bool found = dmm_span_starts(*rest, token);
    dmm_span_advance(rest, found ? strlen(token) : 0);
    return found;
}

static bool take_string(dmm_span *rest, dmm_span *string)
{
    if (take(rest, "'")) {
        return dmm_span_until(rest, '\'', string);
    }
    return take(rest, "\"") && dmm_span_until(rest, '"', string);
}

static dmm_status malformed(dmm_context *ctx, dmm_span rest)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the .npy header makes no sense at \"%s\"",
                    dmm_span_quote(dmm_span_trim(rest)).text);
}

static dmm_status parse_type(dmm_context *ctx, dmm_span *rest, dmm_npy *npy)
{
    dmm_span descr;
    if (!take_string(rest, &descr)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "the array holds records; save one field, or an array of numbers");
    }
    dmm_span code = descr;
    npy->big_endian = take(&code, ">");
    (void)(npy->big_endian || take(&code, "<") || take(&code, "|") || take(&code, "="));
    for (size_t type = 0; type < DMM_COUNT_OF(type_codes); type++) {
        /* Letter case counts: U1 is text. */
        if (code.length == 2 && memcmp(code.text, type_codes[type], 2) == 0) {
            npy->type = (dmm_type)type;
            return DMM_OK;
        }
    }
    return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                    "the array holds %s (\"%s\"); save it as bool, integers or floats of up to 64 "
                    "bits",
                    dmm_span_starts(code, "O") ? "Python objects" : "an unsupported type",
                    dmm_span_quote(descr).text);
}

static dmm_status parse_shape(dmm_context *ctx, dmm_span *rest, dmm_npy *npy)
{
    if (!take(rest, "(")) {
        return malformed(ctx, *rest);
    }
    for (npy->axis_count = 0; !take(rest, ")"); npy->axis_count++) {
        if (npy->axis_count == DMM_NPY_MAX_AXES) {
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "the array has more than %d axes",
                            DMM_NPY_MAX_AXES);
        }
        const size_t digits = dmm_scan_uint(rest->text, rest->length, &npy->shape[npy->axis_count]);
        if (digits == 0) {
            return malformed(ctx, *rest);
        }
        dmm_span_advance(rest, digits);
        take(rest, "L"); /* Python 2's long integers */
        take(rest, ",");
    }
    return DMM_OK;
}

dmm_status dmm_npy_parse(dmm_context *ctx, const uint8_t *bytes, size_t size, dmm_npy *npy)
{
    *npy = (dmm_npy){0};
    size_t header_size = 0;
    DMM_TRY(dmm_npy_header_size(ctx, bytes, size, &header_size));
    if (size != header_size) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the .npy header is cut short");
    }
    dmm_span rest = {(const char *)bytes + prefix_size(bytes), size - prefix_size(bytes)};
    if (!take(&rest, "{")) {
        return malformed(ctx, rest);
    }
    bool has_type = false;
    bool has_shape = false;
    while (!take(&rest, "}")) {
        const dmm_span entry = rest;
        dmm_span key;
        if (!take_string(&rest, &key) || !take(&rest, ":")) {
            return malformed(ctx, entry);
        }
        if (dmm_span_is(key, "descr")) {
            DMM_TRY(parse_type(ctx, &rest, npy));
            has_type = true;
        } else if (dmm_span_is(key, "shape")) {
            DMM_TRY(parse_shape(ctx, &rest, npy));
            has_shape = true;
        } else if (dmm_span_is(key, "fortran_order") && take(&rest, "True")) {
            npy->fortran_order = true;
        } else if (!dmm_span_is(key, "fortran_order") || !take(&rest, "False")) {
            return malformed(ctx, entry);
        }
        take(&rest, ",");
    }
    if (!has_type || !has_shape) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the .npy header has no %s",
                        has_type ? "shape" : "descr");
    }
    return DMM_OK;
}

dmm_npy_bytes dmm_npy_make(const dmm_npy *npy, bool old_alignment)
{
    dmm_npy_bytes made = {.size = VERSION_1_PREFIX};
    char *text = (char *)made.bytes;
    const char *wide_order = npy->big_endian ? ">" : "<";
    made.size += (size_t)snprintf(text + made.size, sizeof made.bytes - made.size,
                                  "{'descr': '%s%s', 'fortran_order': %s, 'shape': (",
                                  dmm_type_size(npy->type) == 1 ? "|" : wide_order,
                                  type_codes[npy->type], npy->fortran_order ? "True" : "False");
    for (size_t i = 0; i < npy->axis_count; i++) {
        made.size +=
            (size_t)snprintf(text + made.size, sizeof made.bytes - made.size, "%" PRIu32 "%s",
                             (uint32_t)npy->shape[i], i + 1 < npy->axis_count ? ", " : "), }");
    }
    while ((made.size + 1) % (old_alignment ? 16 : 64) != 0) {
        text[made.size++] = ' ';
    }
    text[made.size++] = '\n';
    memcpy(made.bytes, signature, SIGNATURE_SIZE);
    made.bytes[SIGNATURE_SIZE] = 1;
    dmm_store_le(made.bytes + SIGNATURE_SIZE + 2, made.size - VERSION_1_PREFIX, 2);
    return made;
}

void dmm_npy_write_header(dmm_output *output, const uint32_t size[3], dmm_type type,
                          bool fortran_order)
{
    const dmm_npy npy = {type, false, fortran_order, 3, {size[0], size[1], size[2]}};
    const dmm_npy_bytes made = dmm_npy_make(&npy, false);
    dmm_output_write(output, made.bytes, made.size);
}
