/* Binary data in one file goes straight to the dense reader. Text, and data spread over several
 * files, is first gathered in memory as binary. */
#include "formats/grid/nrrd_data.h"

#include "libdmm/base/memory.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { SKIP_STEP = 1 << 16, MAX_NAME = 4096, HEX_BYTES_PER_LINE = 35 };

/* Zeros before the gathered data, which keep it from being taken for a compressed stream. */
enum { GUARD_BYTES = 1 };

/* One file's part of the data. */
typedef struct data_file {
    dmm_input *detached; /* or NULL */
    dmm_input *unpacked; /* or NULL */
    dmm_input *data;     /* at the first element */
} data_file;

/* The names of the data files: a list, a numbered pattern or just one. */
typedef struct file_names {
    uint64_t count;
    dmm_span list;
    dmm_span prefix;
    dmm_span suffix;
    bool numbered;
    bool zero_padded;
    int width;
    int64_t first;
    int64_t step;
} file_names;

static dmm_status ends_early(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the data ends within what the header says to skip");
}

static dmm_status skip_lines(dmm_context *ctx, dmm_input *input, uint64_t count)
{
    while (count > 0) {
        const uint8_t *bytes = NULL;
        size_t size = 0;
        DMM_TRY(dmm_input_peek(ctx, input, SKIP_STEP, &bytes, &size));
        if (size == 0) {
            return ends_early(ctx);
        }
        const uint8_t *end = memchr(bytes, '\n', size);
        dmm_input_consume(input, end ? (size_t)(end - bytes) + 1 : size);
        count -= end != NULL;
    }
    return DMM_OK;
}

/* A count of -1 leaves the last `wanted` bytes. */
static dmm_status skip_bytes(dmm_context *ctx, dmm_input *input, int64_t count, uint64_t wanted)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    uint64_t left = (uint64_t)count;
    if (count < 0) {
        uint64_t present = dmm_input_size(input) - dmm_input_position(input);
        if (dmm_input_size(input) == DMM_UNKNOWN_SIZE) {
            DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
            present = size;
        }
        left = present - DMM_MIN(present, wanted);
    }
    for (; left > 0; left -= size) {
        DMM_TRY(dmm_input_peek(ctx, input, (size_t)DMM_MIN(left, SKIP_STEP), &bytes, &size));
        if (size == 0) {
            return ends_early(ctx);
        }
        dmm_input_consume(input, size);
    }
    return DMM_OK;
}

/* Takes "slice%03d.raw 0 99 1". */
static bool parse_pattern(dmm_span value, file_names *names)
{
    names->suffix = dmm_span_word(&value);
    int64_t last = 0;
    if (!dmm_span_until(&names->suffix, '%', &names->prefix) ||
        !dmm_span_int(&value, &names->first) || !dmm_span_int(&value, &last) ||
        !dmm_span_int(&value, &names->step)) {
        return false;
    }
    uint64_t width = 0;
    names->zero_padded = dmm_span_starts(names->suffix, "0");
    dmm_span_advance(&names->suffix,
                     dmm_scan_uint(names->suffix.text, names->suffix.length, &width));
    const int64_t bounds[] = {names->first, last, names->step};
    for (size_t i = 0; i < DMM_COUNT_OF(bounds); i++) {
        if (bounds[i] < INT32_MIN || bounds[i] > INT32_MAX) {
            return false;
        }
    }
    if (!dmm_span_starts(names->suffix, "d") || width > 32 || names->step == 0) {
        return false;
    }
    dmm_span_advance(&names->suffix, 1);
    names->width = (int)width;
    names->count = (uint64_t)DMM_MAX((last - names->first) / names->step + 1, 0);
    return true;
}

static file_names names_of(const dmm_nrrd_fields *fields)
{
    file_names names = {.list = fields->file_list};
    if (names.list.text) {
        dmm_span rest = names.list;
        for (dmm_span line; dmm_header_next_line(&rest, &line);) {
            names.count++;
        }
    } else if (parse_pattern(fields->values[DMM_NRRD_DATA_FILE], &names)) {
        names.numbered = true;
    } else {
        names = (file_names){.count = 1, .list = fields->values[DMM_NRRD_DATA_FILE]};
    }
    return names;
}

static void next_name(file_names *names, char name[MAX_NAME])
{
    if (names->numbered) {
        char number[48];
        snprintf(number, sizeof number, names->zero_padded ? "%0*" PRId64 : "%*" PRId64,
                 names->width, names->first);
        snprintf(name, MAX_NAME, "%.*s%s%.*s", (int)names->prefix.length, names->prefix.text,
                 number, (int)names->suffix.length, names->suffix.text);
        names->first += names->step;
        return;
    }
    dmm_span line = dmm_span_of("");
    dmm_header_next_line(&names->list, &line);
    line = dmm_span_trim(line);
    snprintf(name, MAX_NAME, "%.*s", (int)line.length, line.text);
}

static dmm_status open_data(dmm_context *ctx, dmm_input *input, const dmm_nrrd *nrrd,
                            const dmm_file_options *options, file_names *names, data_file *file)
{
    *file = (data_file){.data = input};
    if (nrrd->fields.values[DMM_NRRD_DATA_FILE].text) {
        char name[MAX_NAME];
        next_name(names, name);
        DMM_TRY(dmm_input_open_reference(ctx, input, name, options, &file->detached));
        file->data = file->detached;
        if (nrrd->encoding->compression == DMM_COMPRESSION_NONE) {
            DMM_TRY(dmm_input_expect_size(
                ctx, file->data, dmm_array_bytes(&nrrd->array) / DMM_MAX(names->count, 1)));
        }
    }
    DMM_TRY(skip_lines(ctx, file->data, nrrd->line_skip));
    if (nrrd->encoding->compression != DMM_COMPRESSION_NONE) {
        const uint8_t *bytes = NULL;
        size_t size = 0;
        DMM_TRY(dmm_input_peek(ctx, file->data, DMM_COMPRESSION_SIGNATURE_SIZE, &bytes, &size));
        /* A detached file that starts with the stream was unpacked when it was opened. */
        const bool unpacked = file->detached && dmm_input_size(file->data) == DMM_UNKNOWN_SIZE;
        if (!unpacked && dmm_compression_of_bytes(bytes, size) == DMM_COMPRESSION_NONE) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the data is not the %s that the header says",
                            dmm_compression_name(nrrd->encoding->compression));
        }
        if (!unpacked) {
            DMM_TRY(dmm_input_open_rest(ctx, file->data, &file->unpacked));
            file->data = file->unpacked;
        }
    }
    return skip_bytes(ctx, file->data, nrrd->byte_skip,
                      dmm_array_bytes(&nrrd->array) / names->count);
}

static void close_data(data_file *file)
{
    dmm_input_close(file->unpacked);
    dmm_input_close(file->detached);
}

/* The type of one number of the data. */
static dmm_type sample_type(const dmm_nrrd *nrrd)
{
    return dmm_type_is_color(nrrd->array.type) ? DMM_TYPE_U8 : nrrd->array.type;
}

static bool parse_sample(dmm_span word, dmm_type type, uint64_t *pattern)
{
    int64_t whole = 0;
    if (type == DMM_TYPE_U64 && dmm_parse_uint(word.text, word.length, pattern)) {
        return true;
    }
    if (type == DMM_TYPE_I64 && dmm_parse_int(word.text, word.length, &whole)) {
        *pattern = (uint64_t)whole;
        return true;
    }
    double number = 0;
    if (!dmm_parse_double(word.text, word.length, &number)) {
        return false;
    }
    if (type == DMM_TYPE_F32 && isfinite(number)) {
        number = (float)fmax(fmin(number, FLT_MAX), -FLT_MAX);
    }
    return dmm_number_to_pattern(type, number, pattern);
}

static bool is_separator(char c)
{
    return dmm_is_blank(c) || c == ',';
}

static dmm_status gather_decimal(dmm_context *ctx, const dmm_nrrd *nrrd, dmm_span text,
                                 uint64_t end, dmm_buffer *bytes)
{
    const dmm_type type = sample_type(nrrd);
    const size_t width = dmm_type_size(type);
    while (bytes->size < end && text.length != 0 && !bytes->failed) {
        dmm_span word = {text.text, 0};
        while (word.length < text.length && !is_separator(text.text[word.length])) {
            word.length++;
        }
        dmm_span_advance(&text, DMM_MAX(word.length, 1));
        uint64_t pattern = 0;
        if (word.length != 0 && !parse_sample(word, type, &pattern)) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "value %zu: \"%s\" is no number of the type %s",
                            (bytes->size - GUARD_BYTES) / width + 1, dmm_span_quote(word).text,
                            dmm_type_name(type));
        }
        dmm_buffer_uint(bytes, pattern, word.length != 0 ? width : 0);
    }
    if (dmm_span_skip_blanks(&text) && bytes->size >= end) {
        dmm_note(ctx, "the text after the last value was left out");
    }
    return DMM_OK;
}

static dmm_status gather_hex(dmm_context *ctx, dmm_span text, uint64_t end, dmm_buffer *bytes)
{
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    unsigned pending = 1; /* the digits so far, behind a marker bit */
    for (size_t i = 0; i < text.length && bytes->size < end; i++) {
        const char *digit = memchr(digits, text.text[i], sizeof digits - 1);
        if (!digit && !dmm_is_blank(text.text[i])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "byte %zu of the data is not in hex digits",
                            bytes->size - GUARD_BYTES + 1);
        }
        pending = digit ? pending << 4 | (unsigned)(digit - digits) % 16 : pending;
        if (pending > UINT8_MAX) {
            dmm_buffer_byte(bytes, (uint8_t)pending);
            pending = 1;
        }
    }
    return DMM_OK;
}

/* Appends the `wanted` bytes that one file holds. */
static dmm_status gather(dmm_context *ctx, dmm_input *input, const dmm_nrrd *nrrd, uint64_t wanted,
                         dmm_buffer *bytes)
{
    const uint64_t end = bytes->size + wanted;
    const uint8_t *data = NULL;
    size_t size = 0;
    const bool binary = nrrd->encoding->digits == DMM_NRRD_BINARY;
    DMM_TRY(dmm_input_peek(ctx, input, binary ? (size_t)wanted : SIZE_MAX, &data, &size));
    const dmm_span text = {(const char *)data, size};
    if (binary) {
        dmm_buffer_append(bytes, data, size);
    } else if (nrrd->encoding->digits == DMM_NRRD_HEX) {
        DMM_TRY(gather_hex(ctx, text, end, bytes));
    } else {
        DMM_TRY(gather_decimal(ctx, nrrd, text, end, bytes));
    }
    DMM_TRY(dmm_buffer_status(ctx, bytes));
    if (bytes->size < end) {
        const size_t width = dmm_type_size(sample_type(nrrd));
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                        "the data ends after %zu of the %" PRIu64
                        " values that the header promises",
                        (bytes->size - GUARD_BYTES) / width, dmm_array_bytes(&nrrd->array) / width);
    }
    return DMM_OK;
}

static dmm_status gather_all(dmm_context *ctx, dmm_input *input, const dmm_nrrd *nrrd,
                             const dmm_file_options *options, file_names names, dmm_buffer *bytes)
{
    const uint64_t total = dmm_array_bytes(&nrrd->array);
    DMM_TRY(dmm_require_memory(ctx, total, "data that is text or lies in several files"));
    dmm_status status = DMM_OK;
    for (uint64_t i = 0; status == DMM_OK && i < names.count; i++) {
        data_file file;
        status = open_data(ctx, input, nrrd, options, &names, &file);
        if (status == DMM_OK) {
            status = gather(ctx, file.data, nrrd, total / names.count, bytes);
        }
        close_data(&file);
    }
    return status;
}

dmm_status dmm_nrrd_read_data(dmm_context *ctx, dmm_input *input, const dmm_nrrd *nrrd,
                              const dmm_file_options *options, dmm_slab_sink *sink,
                              dmm_scene **scene)
{
    *scene = NULL;
    dmm_dense_reading reading = {.array = nrrd->array,
                                 .threshold = options->threshold,
                                 .region = options->region,
                                 .sink = sink,
                                 .last_in_file = true};
    file_names names = names_of(&nrrd->fields);
    const uint64_t elements = dmm_array_elements(&nrrd->array);
    if (names.count == 0 || elements % names.count != 0 || names.count > DMM_MAX(elements, 1)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "%" PRIu64 " data files cannot share %" PRIu64 " values equally",
                        names.count, elements);
    }
    data_file file = {0};
    dmm_buffer bytes = {0};
    dmm_status status = DMM_OK;
    if (names.count == 1 && nrrd->encoding->digits == DMM_NRRD_BINARY) {
        status = open_data(ctx, input, nrrd, options, &names, &file);
    } else {
        dmm_buffer_uint(&bytes, 0, GUARD_BYTES);
        status = gather_all(ctx, input, nrrd, options, names, &bytes);
        if (status == DMM_OK) {
            status = dmm_input_from_memory(ctx, "data", bytes.data, bytes.size, &file.unpacked);
        }
        file.data = file.unpacked;
        if (status == DMM_OK) {
            status = skip_bytes(ctx, file.data, GUARD_BYTES, 0);
        }
        reading.array.big_endian &= nrrd->encoding->digits != DMM_NRRD_DECIMAL;
    }
    if (status == DMM_OK) {
        status = dmm_dense_read(ctx, file.data, &reading, scene);
    }
    close_data(&file);
    dmm_buffer_release(&bytes);
    return status;
}

typedef struct text_writer {
    dmm_output *output;
    dmm_type type;
    uint64_t hex_bytes;
} text_writer;

static dmm_status write_decimal_row(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    const text_writer *writer = user;
    const size_t width = dmm_type_size(writer->type);
    for (size_t at = 0; at < size; at += width) {
        const uint64_t pattern = dmm_load_le(row + at, width);
        const double number = dmm_type_number(writer->type, pattern);
        if (pattern == 0) {
            dmm_output_text(writer->output, "0");
        } else if (writer->type == DMM_TYPE_F32) {
            dmm_output_text(writer->output, dmm_float_text((float)number).text);
        } else if (writer->type == DMM_TYPE_F64) {
            dmm_output_text(writer->output, dmm_double_text(number).text);
        } else if (number < 0) {
            dmm_output_printf(writer->output, "%" PRId64,
                              width == 8 ? (int64_t)pattern : (int64_t)number);
        } else {
            dmm_output_printf(writer->output, "%" PRIu64, pattern);
        }
        dmm_output_text(writer->output, at + width < size ? " " : "\n");
    }
    return dmm_output_status(ctx, writer->output);
}

static dmm_status write_hex_row(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    text_writer *writer = user;
    for (size_t i = 0; i < size; i++) {
        const char text[] = {'\n', digits[row[i] / 16], digits[row[i] % 16]};
        const bool breaks = writer->hex_bytes != 0 && writer->hex_bytes % HEX_BYTES_PER_LINE == 0;
        dmm_output_write(writer->output, text + !breaks, sizeof text - !breaks);
        writer->hex_bytes++;
    }
    return dmm_output_status(ctx, writer->output);
}

dmm_status dmm_nrrd_write_data(dmm_context *ctx, dmm_output *output, const dmm_nrrd *nrrd,
                               dmm_dense_source source)
{
    dmm_array array = nrrd->array;
    text_writer writer = {.output = output, .type = sample_type(nrrd)};
    if (nrrd->encoding->digits == DMM_NRRD_BINARY) {
        return dmm_dense_write(ctx, source, &array, output);
    }
    if (nrrd->encoding->digits == DMM_NRRD_DECIMAL) {
        array.big_endian = false;
        return dmm_dense_rows(ctx, source, &array, write_decimal_row, &writer);
    }
    DMM_TRY(dmm_dense_rows(ctx, source, &array, write_hex_row, &writer));
    dmm_output_text(output, "\n");
    return DMM_OK;
}
