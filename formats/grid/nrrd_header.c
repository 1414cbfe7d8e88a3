#include "formats/grid/nrrd_header.h"

#include "formats/grid/frame.h"

#include <math.h>

enum { MAX_AXES = 4, NO_AXIS = MAX_AXES };

static const char *const field_names[DMM_NRRD_OTHER_FIELD] = {
    [DMM_NRRD_TYPE] = "type",
    [DMM_NRRD_DIMENSION] = "dimension",
    [DMM_NRRD_SIZES] = "sizes",
    [DMM_NRRD_SPACE] = "space",
    [DMM_NRRD_SPACE_DIMENSION] = "space dimension|spacedimension",
    [DMM_NRRD_DIRECTIONS] = "space directions|spacedirections",
    [DMM_NRRD_ORIGIN] = "space origin|spaceorigin",
    [DMM_NRRD_SPACINGS] = "spacings",
    [DMM_NRRD_AXIS_MINS] = "axis mins|axismins",
    [DMM_NRRD_AXIS_MAXS] = "axis maxs|axismaxs",
    [DMM_NRRD_KINDS] = "kinds",
    [DMM_NRRD_ENDIAN] = "endian",
    [DMM_NRRD_ENCODING] = "encoding",
    [DMM_NRRD_MIN] = "min",
    [DMM_NRRD_MAX] = "max",
    [DMM_NRRD_UNITS] = "units",
    [DMM_NRRD_DATA_FILE] = "data file|datafile",
    [DMM_NRRD_LINE_SKIP] = "line skip|lineskip",
    [DMM_NRRD_BYTE_SKIP] = "byte skip|byteskip",
    [DMM_NRRD_CENTERS] = "centers|centerings",
    [DMM_NRRD_LABELS] = "labels",
    [DMM_NRRD_THICKNESSES] = "thicknesses",
    [DMM_NRRD_SPACE_UNITS] = "space units|spaceunits",
    [DMM_NRRD_MEASUREMENT_FRAME] = "measurement frame|measurementframe",
};

static const char *const type_names[] = {
    [DMM_TYPE_U8] = "unsigned char|uchar|uint8|uint8_t",
    [DMM_TYPE_I8] = "signed char|int8|int8_t|char",
    [DMM_TYPE_U16] = "unsigned short|ushort|unsigned short int|uint16|uint16_t",
    [DMM_TYPE_I16] = "short|short int|signed short|signed short int|int16|int16_t",
    [DMM_TYPE_U32] = "unsigned int|uint|uint32|uint32_t",
    [DMM_TYPE_I32] = "int|signed int|int32|int32_t",
    [DMM_TYPE_U64] = "unsigned long long int|ulonglong|unsigned long long|uint64|uint64_t",
    [DMM_TYPE_I64] =
        "long long int|longlong|long long|signed long long|signed long long int|int64|int64_t",
    [DMM_TYPE_F32] = "float|float32",
    [DMM_TYPE_F64] = "double|float64",
};

static const dmm_nrrd_encoding encodings[] = {
    {"raw", ".raw", DMM_COMPRESSION_NONE, DMM_NRRD_BINARY},
    {"gzip|gz", ".raw.gz", DMM_COMPRESSION_GZIP, DMM_NRRD_BINARY},
    {"bzip2|bz2", ".raw.bz2", DMM_COMPRESSION_BZIP2, DMM_NRRD_BINARY},
    {"zstd", ".raw.zst", DMM_COMPRESSION_ZSTD, DMM_NRRD_BINARY},
    {"ascii|text|txt", ".txt", DMM_COMPRESSION_NONE, DMM_NRRD_DECIMAL},
    {"hex", ".hex", DMM_COMPRESSION_NONE, DMM_NRRD_HEX},
};

/* What the per-axis fields say of one axis. Numbers that are not given are NaN. */
typedef struct axis_info {
    uint64_t size;
    dmm_span kind;
    bool node_centred;
    bool has_direction;
    double direction[3];
    double spacing;
    double min;
    double max;
} axis_info;

static dmm_span first_name(const char *names)
{
    return (dmm_span){names, strcspn(names, "|")};
}

static bool is_among(dmm_span word, const char *names)
{
    while (names && *names) {
        char name[32] = "";
        const size_t length = first_name(names).length;
        memcpy(name, names, DMM_MIN(length, sizeof name - 1));
        if (dmm_span_is(word, name)) {
            return true;
        }
        names += length + (names[length] != '\0');
    }
    return false;
}

bool dmm_nrrd_has_signature(dmm_span text)
{
    return dmm_span_starts(text, "NRRD00");
}

dmm_span dmm_nrrd_type_name(dmm_type type)
{
    return first_name(type_names[dmm_type_is_color(type) ? DMM_TYPE_U8 : dmm_type_widened(type)]);
}

const dmm_nrrd_encoding *dmm_nrrd_encoding_of(dmm_span name)
{
    for (size_t i = 0; i < DMM_COUNT_OF(encodings); i++) {
        if (is_among(name, encodings[i].names)) {
            return &encodings[i];
        }
    }
    return NULL;
}

void dmm_nrrd_space_signs(dmm_span space, int signs[3])
{
    signs[0] = dmm_span_starts(space, "l") ? -1 : 1;
    signs[1] = dmm_span_starts(space, "lp") || dmm_span_starts(space, "left-post") ? -1 : 1;
    signs[2] = 1;
}

dmm_nrrd_field dmm_nrrd_identify(dmm_span line, dmm_span *key, dmm_span *value)
{
    const dmm_span trimmed = dmm_span_trim(line);
    if (trimmed.length == 0 || trimmed.text[0] == '#') {
        return DMM_NRRD_COMMENT;
    }
    dmm_span name;
    *value = line;
    if (!dmm_span_until(value, ':', &name)) {
        return DMM_NRRD_MALFORMED;
    }
    if (dmm_span_starts(*value, "=")) {
        dmm_span_advance(value, 1);
        *key = name;
        return DMM_NRRD_KEY_VALUE;
    }
    *value = dmm_span_trim(*value);
    dmm_nrrd_field field = DMM_NRRD_TYPE;
    while (field < DMM_NRRD_OTHER_FIELD && !is_among(dmm_span_trim(name), field_names[field])) {
        field++;
    }
    return field;
}

dmm_status dmm_nrrd_split(dmm_context *ctx, dmm_span text, dmm_nrrd_fields *fields)
{
    *fields = (dmm_nrrd_fields){0};
    dmm_span line;
    if (!dmm_header_next_line(&text, &line) || !dmm_nrrd_has_signature(line)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "not a NRRD file: it does not start with NRRD");
    }
    for (size_t number = 2; dmm_header_next_line(&text, &line); number++) {
        dmm_span key;
        dmm_span value;
        const dmm_nrrd_field field = dmm_nrrd_identify(line, &key, &value);
        if (field == DMM_NRRD_MALFORMED || line.length == 0) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "line %zu: \"%s\" is no field; an empty line must end the header",
                            number, dmm_span_quote(line).text);
        }
        if (field < DMM_NRRD_OTHER_FIELD) {
            fields->values[field] = value;
            fields->lines[field] = number;
        }
        if (field == DMM_NRRD_DATA_FILE && dmm_span_is(dmm_span_word(&value), "LIST")) {
            fields->file_list = text;
            break;
        }
    }
    return DMM_OK;
}

static dmm_status bad_field(dmm_context *ctx, const dmm_nrrd_fields *fields, dmm_nrrd_field field,
                            const char *expected)
{
    const dmm_span name = first_name(field_names[field]);
    if (!fields->values[field].text) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the NRRD header has no %.*s field",
                        (int)name.length, name.text);
    }
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "line %zu: %.*s must be %s, not \"%s\"",
                    fields->lines[field], (int)name.length, name.text, expected,
                    dmm_span_quote(fields->values[field]).text);
}

/* Takes "(1,0,0)", of any length, or "none". */
static bool take_vector(dmm_span *rest, double vector[3], bool *present)
{
    dmm_span_skip_blanks(rest);
    *present = dmm_span_starts(*rest, "(");
    if (!*present) {
        return dmm_span_is(dmm_span_word(rest), "none");
    }
    dmm_span_advance(rest, 1);
    dmm_span inside;
    if (!dmm_span_until(rest, ')', &inside)) {
        return false;
    }
    vector[0] = vector[1] = vector[2] = 0;
    bool more = true;
    for (size_t i = 0; more; i++) {
        dmm_span part;
        more = dmm_span_until(&inside, ',', &part);
        double number = 0;
        if (!dmm_span_double(&part, &number)) {
            return false;
        }
        if (i < 3) {
            vector[i] = number;
        }
    }
    *present = !isnan(vector[0]);
    return true;
}

static dmm_status parse_axes(dmm_context *ctx, const dmm_nrrd_fields *fields, axis_info *axes,
                             size_t *count)
{
    dmm_nrrd_fields rest = *fields;
    uint64_t dimension = 0;
    if (!dmm_span_uint(&rest.values[DMM_NRRD_DIMENSION], &dimension) || dimension < 1 ||
        dimension > MAX_AXES) {
        return bad_field(ctx, fields, DMM_NRRD_DIMENSION, "1 to 4");
    }
    *count = (size_t)dimension;
    for (axis_info *axis = axes; axis < axes + *count; axis++) {
        if (!dmm_span_uint(&rest.values[DMM_NRRD_SIZES], &axis->size)) {
            return bad_field(ctx, fields, DMM_NRRD_SIZES, "a whole number for each axis");
        }
        if (fields->values[DMM_NRRD_DIRECTIONS].text &&
            !take_vector(&rest.values[DMM_NRRD_DIRECTIONS], axis->direction,
                         &axis->has_direction)) {
            return bad_field(ctx, fields, DMM_NRRD_DIRECTIONS, "(x,y,z) or none for each axis");
        }
        const dmm_nrrd_field lists[] = {DMM_NRRD_SPACINGS, DMM_NRRD_AXIS_MINS, DMM_NRRD_AXIS_MAXS};
        double *const numbers[] = {&axis->spacing, &axis->min, &axis->max};
        for (size_t i = 0; i < DMM_COUNT_OF(lists); i++) {
            *numbers[i] = NAN;
            if (fields->values[lists[i]].text &&
                !dmm_span_double(&rest.values[lists[i]], numbers[i])) {
                return bad_field(ctx, fields, lists[i], "a number for each axis");
            }
        }
        axis->kind = dmm_span_word(&rest.values[DMM_NRRD_KINDS]);
        axis->node_centred = dmm_span_is(dmm_span_word(&rest.values[DMM_NRRD_CENTERS]), "node");
    }
    if (dmm_span_skip_blanks(&rest.values[DMM_NRRD_SIZES])) {
        return bad_field(ctx, fields, DMM_NRRD_SIZES, "one number for each axis of the dimension");
    }
    return DMM_OK;
}

static bool holds_colors(const axis_info *axis)
{
    return (axis->size == 3 && is_among(axis->kind, "RGB-color|RGBcolor|RGB|3-color")) ||
           (axis->size == 4 && is_among(axis->kind, "RGBA-color|RGBAcolor|RGBA|4-color"));
}

/* The axis of layers or colours, or NO_AXIS. */
static size_t find_extra_axis(const axis_info *axes, size_t count)
{
    if (count < 3) {
        return NO_AXIS;
    }
    for (size_t i = 0; i < (count == MAX_AXES ? count : 1); i++) {
        const axis_info *other = &axes[(i + 1) % count];
        const bool spatial_kind =
            axes[i].kind.length == 0 || is_among(axes[i].kind, "domain|space|none|???");
        if (holds_colors(&axes[i]) || (!axes[i].has_direction && other->has_direction) ||
            (count == MAX_AXES && !spatial_kind) ||
            (count == MAX_AXES && isnan(axes[i].spacing) && !isnan(other->spacing))) {
            return i;
        }
    }
    return count == MAX_AXES ? count - 1 : NO_AXIS;
}

/* Sets the array's shape, and leaves only the spatial axes in the list. */
static dmm_status find_shape(dmm_context *ctx, axis_info *axes, size_t *count, dmm_array *array)
{
    const size_t extra = find_extra_axis(axes, *count);
    uint64_t layers = 1;
    if (extra != NO_AXIS) {
        if (extra != 0 && extra != *count - 1 && axes[extra].size != 1) {
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                            "the layers lie between the spatial axes; `unu permute` can put them "
                            "first or last");
        }
        if (extra == 0 && array->type == DMM_TYPE_U8 && holds_colors(&axes[0])) {
            array->type = axes[0].size == 3 ? DMM_TYPE_RGB : DMM_TYPE_RGBA;
        } else {
            layers = axes[extra].size;
            array->interleaved = extra == 0;
        }
        --*count;
        memmove(&axes[extra], &axes[extra + 1], (*count - extra) * sizeof *axes);
    }
    uint64_t size[3] = {1, 1, 1};
    for (size_t i = 0; i < *count; i++) {
        size[i] = axes[i].size;
    }
    return dmm_array_set_shape(ctx, array, size, layers);
}

/* For a picture in space: a unit step across it. */
static void set_normal(dmm_placement *frame)
{
    for (int i = 0; i < 3; i++) {
        frame->axes[2][i] = frame->axes[0][(i + 1) % 3] * frame->axes[1][(i + 2) % 3] -
                            frame->axes[0][(i + 2) % 3] * frame->axes[1][(i + 1) % 3];
    }
    const double length = dmm_frame_spacing(frame, 2);
    for (int i = 0; i < 3; i++) {
        frame->axes[2][i] /= length;
    }
}

static dmm_status find_placement(dmm_context *ctx, const axis_info *axes, size_t count,
                                 dmm_nrrd *nrrd)
{
    dmm_placement frame = dmm_frame_unit();
    dmm_span origin = nrrd->fields.values[DMM_NRRD_ORIGIN];
    bool has_origin = false;
    if (origin.text && !take_vector(&origin, frame.origin, &has_origin)) {
        return bad_field(ctx, &nrrd->fields, DMM_NRRD_ORIGIN, "(x,y,z)");
    }
    bool stated = has_origin;
    for (size_t i = 0; i < 3; i++) {
        frame.origin[i] = has_origin ? frame.origin[i] : 0;
    }
    for (size_t i = 0; i < count; i++) {
        const axis_info *axis = &axes[i];
        const double steps = (double)axis->size - axis->node_centred;
        const double spacing =
            isnan(axis->spacing) ? (axis->max - axis->min) / steps : axis->spacing;
        if (axis->has_direction) {
            memcpy(frame.axes[i], axis->direction, sizeof axis->direction);
        } else if (isfinite(spacing)) {
            frame.axes[i][i] = spacing;
        }
        if (!has_origin && !isnan(axis->min)) {
            frame.origin[i] = axis->min + (axis->node_centred ? 0 : frame.axes[i][i] / 2);
        }
        stated = stated || axis->has_direction || isfinite(spacing) || !isnan(axis->min);
    }
    if (count == 2) {
        set_normal(&frame);
    }
    dmm_nrrd_space_signs(nrrd->fields.values[DMM_NRRD_SPACE], nrrd->signs);
    frame = dmm_frame_from_centre(dmm_frame_mirror(frame, nrrd->signs));
    nrrd->placed = stated && dmm_frame_is_usable(&frame);
    nrrd->placement = nrrd->placed ? frame : dmm_frame_unit();
    return DMM_OK;
}

static dmm_status parse_storage(dmm_context *ctx, dmm_nrrd *nrrd)
{
    dmm_nrrd_fields rest = nrrd->fields;
    const dmm_nrrd_fields *fields = &nrrd->fields;
    size_t type = 0;
    while (type < DMM_COUNT_OF(type_names) &&
           !is_among(rest.values[DMM_NRRD_TYPE], type_names[type])) {
        type++;
    }
    if (type == DMM_COUNT_OF(type_names)) {
        return bad_field(ctx, fields, DMM_NRRD_TYPE, "an integer type, float or double");
    }
    nrrd->array.type = (dmm_type)type;
    nrrd->encoding = dmm_nrrd_encoding_of(rest.values[DMM_NRRD_ENCODING]);
    if (!nrrd->encoding) {
        return bad_field(ctx, fields, DMM_NRRD_ENCODING, "raw, gzip, bzip2, zstd, ascii or hex");
    }
    const dmm_span endian = rest.values[DMM_NRRD_ENDIAN];
    nrrd->array.big_endian = dmm_span_is(endian, "big");
    if (!is_among(endian, "big|little") && dmm_type_has_byte_order(nrrd->array.type) &&
        nrrd->encoding->digits != DMM_NRRD_DECIMAL) {
        return bad_field(ctx, fields, DMM_NRRD_ENDIAN, "little or big");
    }
    if (rest.values[DMM_NRRD_LINE_SKIP].text &&
        !dmm_span_uint(&rest.values[DMM_NRRD_LINE_SKIP], &nrrd->line_skip)) {
        return bad_field(ctx, fields, DMM_NRRD_LINE_SKIP, "a whole number");
    }
    if (rest.values[DMM_NRRD_BYTE_SKIP].text &&
        (!dmm_span_int(&rest.values[DMM_NRRD_BYTE_SKIP], &nrrd->byte_skip) ||
         nrrd->byte_skip < -1)) {
        return bad_field(ctx, fields, DMM_NRRD_BYTE_SKIP, "a whole number or -1");
    }
    return DMM_OK;
}

dmm_status dmm_nrrd_parse(dmm_context *ctx, dmm_span text, dmm_nrrd *nrrd)
{
    *nrrd = (dmm_nrrd){.array = {.order = {0, 1, 2}}};
    DMM_TRY(dmm_nrrd_split(ctx, text, &nrrd->fields));
    DMM_TRY(parse_storage(ctx, nrrd));
    axis_info axes[MAX_AXES] = {0};
    size_t count = 0;
    DMM_TRY(parse_axes(ctx, &nrrd->fields, axes, &count));
    DMM_TRY(find_shape(ctx, axes, &count, &nrrd->array));
    return find_placement(ctx, axes, count, nrrd);
}
