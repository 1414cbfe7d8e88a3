/* ASPRS LAS 1.0 to 1.4, point formats 0 to 10. */
#include "formats/cloud/reader.h"
#include "formats/mesh/color.h"
#include "libdmm/base/cursor.h"

#include <inttypes.h>

/* Offsets in the header. */
enum {
    MAJOR_VERSION = 24,
    MINOR_VERSION = 25,
    HEADER_SIZE = 94,
    POINTS_START = 96,
    POINT_FORMAT = 104,
    RECORD_SIZE = 105,
    SHORT_COUNT = 107,
    SCALES = 131,
    OFFSETS = 155,
    SHORT_HEADER_END = 227,
    LONG_COUNT = 247
};

enum { COMPRESSED_BITS = 0xc0 };

static const struct {
    uint8_t size;
    uint8_t color; /* its offset, or zero */
} point_formats[] = {{20, 0}, {28, 0},  {26, 20}, {34, 28}, {57, 0}, {63, 28},
                     {30, 0}, {36, 30}, {38, 30}, {59, 0},  {67, 30}};

typedef struct las {
    const uint8_t *records;
    uint64_t count;
    size_t record_size;
    size_t color_offset;
    double scales[3];
    double offsets[3];
} las;

static bool recognizes(const dmm_input_head *head)
{
    return head->size >= 4 && memcmp(head->bytes, "LASF", 4) == 0;
}

static double load_double(const uint8_t *bytes)
{
    const uint64_t bits = dmm_load_le(bytes, sizeof bits);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static dmm_status check_kind(dmm_context *ctx, const uint8_t *bytes, size_t size)
{
    if (!recognizes(&(dmm_input_head){bytes, size, size})) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_FORMAT, 0, "not a LAS file: it must start with LASF");
    }
    if (size < SHORT_HEADER_END) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size, "the file ends inside the LAS header");
    }
    if (bytes[POINT_FORMAT] & COMPRESSED_BITS) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "this is LAZ, compressed LAS, which cannot be read; unpack it with laszip "
                        "or pdal translate");
    }
    if (bytes[MAJOR_VERSION] != 1 || bytes[POINT_FORMAT] >= DMM_COUNT_OF(point_formats)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "LAS %u.%u with point format %u cannot be read; save it as LAS 1.4",
                        bytes[MAJOR_VERSION], bytes[MINOR_VERSION], bytes[POINT_FORMAT]);
    }
    return DMM_OK;
}

static dmm_status read_header(dmm_context *ctx, const uint8_t *bytes, size_t size, las *file)
{
    DMM_TRY(check_kind(ctx, bytes, size));
    const uint64_t start = dmm_load_le(bytes + POINTS_START, 4);
    *file = (las){.count = dmm_load_le(bytes + SHORT_COUNT, 4),
                  .record_size = (size_t)dmm_load_le(bytes + RECORD_SIZE, 2),
                  .color_offset = point_formats[bytes[POINT_FORMAT]].color};
    if (start < SHORT_HEADER_END || file->record_size < point_formats[bytes[POINT_FORMAT]].size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, POINTS_START,
                           "the header gives the points an impossible start or length");
    }
    if (start > size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size, "the file ends before its points");
    }
    if (bytes[MINOR_VERSION] >= 4 && file->count == 0 && start >= LONG_COUNT + 8 &&
        dmm_load_le(bytes + HEADER_SIZE, 2) >= LONG_COUNT + 8) {
        file->count = dmm_load_le(bytes + LONG_COUNT, 8);
    }
    const uint64_t present = (size - start) / file->record_size;
    if (present < file->count) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size,
                           "the file ends after %" PRIu64 " of its %" PRIu64 " points", present,
                           file->count);
    }
    file->records = bytes + start;
    for (size_t axis = 0; axis < 3; axis++) {
        file->scales[axis] = load_double(bytes + SCALES + 8 * axis);
        file->offsets[axis] = load_double(bytes + OFFSETS + 8 * axis);
        if (!isnormal(file->scales[axis]) || !isfinite(file->offsets[axis])) {
            return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, SCALES + 8 * axis,
                               "the header's scale or offset is zero or no number");
        }
    }
    return DMM_OK;
}

/* Colours should have 16 bits, but many writers store 8, or leave them all zero. */
static double full_color(const las *file)
{
    uint64_t used = 0;
    for (size_t i = 0; i < file->count && file->color_offset; i++) {
        used |= dmm_load_le(file->records + i * file->record_size + file->color_offset, 6);
    }
    return used & UINT64_C(0xff00ff00ff00) ? UINT16_MAX : used ? UINT8_MAX : 0;
}

static dmm_status read_points(dmm_context *ctx, dmm_input *input, dmm_point_sink *sink)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    las file;
    DMM_TRY(dmm_input_peek(ctx, input, SHORT_HEADER_END, &bytes, &size));
    DMM_TRY(check_kind(ctx, bytes, size));
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    DMM_TRY(read_header(ctx, bytes, size, &file));
    const double full = full_color(&file);
    sink->has_colors = full > 0;
    for (size_t i = 0; i < file.count; i++) {
        const uint8_t *record = file.records + i * file.record_size;
        dmm_point point = {0};
        double channels[3];
        for (size_t axis = 0; axis < 3; axis++) {
            const int32_t steps = (int32_t)dmm_load_le(record + 4 * axis, 4);
            point.position[axis] = steps * file.scales[axis] + file.offsets[axis];
            channels[axis] = (double)dmm_load_le(record + file.color_offset + 2 * axis, 2);
        }
        if (sink->has_colors) {
            point.color = dmm_color_from(channels, full);
        }
        DMM_TRY(dmm_point_sink_add(ctx, sink, &point));
    }
    return DMM_OK;
}

static dmm_status read_las(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    (void)options;
    return dmm_read_points(ctx, input, read_points, receiver);
}

const dmm_format dmm_format_las = {
    .name = "las",
    .extensions = ".las .laz",
    .summary = "LAS point cloud (not LAZ)",
    .recognizes = recognizes,
    .read = read_las,
};
