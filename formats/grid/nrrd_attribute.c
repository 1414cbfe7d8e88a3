/* A model keeps the source's header abbreviated. The writer restores it and parses it again;
 * where it no longer describes the grid, it makes the fields anew and carries the rest over. */
#include "formats/grid/nrrd_attribute.h"

#include "formats/grid/dense.h"
#include "formats/grid/frame.h"
#include "formats/grid/nifti.h"
#include "formats/grid/nrrd_segments.h"
#include "formats/io/path.h"

#include <inttypes.h>
#include <stdlib.h>

/* In the order in which ITK writes them. */
enum {
    LINE_MAGIC,
    LINE_CREDIT,
    LINE_ADDRESS,
    LINE_TYPE,
    LINE_THREE_AXES,
    LINE_LPS,
    LINE_SIZES,
    LINE_DIRECTIONS,
    LINE_KINDS,
    LINE_LITTLE_ENDIAN,
    LINE_GZIP,
    LINE_ORIGIN,
    LINE_RAW,
    LINE_RAS,
};

static const int lps_signs[3] = {-1, -1, 1};

static void add_vector(dmm_standard_lines *lines, int number, const double vector[3])
{
    dmm_standard_line_add(lines, number, " (%s,%s,%s)", dmm_double_text_as(vector[0], 'g', 17).text,
                          dmm_double_text_as(vector[1], 'g', 17).text,
                          dmm_double_text_as(vector[2], 'g', 17).text);
}

/* The length of the axis before the spatial ones, or zero. */
static size_t extra_axis(const dmm_array *array)
{
    if (dmm_type_is_color(array->type)) {
        return dmm_type_size(array->type);
    }
    return array->layers > 1 ? array->layers : 0;
}

static void make_lines(const dmm_scene *scene, const int signs[3], dmm_standard_lines *lines)
{
    *lines = (dmm_standard_lines){{
        [LINE_MAGIC] = "NRRD0004",
        [LINE_CREDIT] = "# Complete NRRD file format specification at:",
        [LINE_ADDRESS] = "# http://teem.sourceforge.net/nrrd/format.html",
        [LINE_THREE_AXES] = "dimension: 3",
        [LINE_LPS] = "space: left-posterior-superior",
        [LINE_SIZES] = "sizes:",
        [LINE_KINDS] = "kinds:",
        [LINE_LITTLE_ENDIAN] = "endian: little",
        [LINE_GZIP] = "encoding: gzip",
        [LINE_RAW] = "encoding: raw",
        [LINE_RAS] = "space: right-anterior-superior",
    }};
    const dmm_array array = dmm_array_of_scene(scene);
    const dmm_span type = dmm_nrrd_type_name(array.type);
    dmm_standard_line_add(lines, LINE_TYPE, "type: %.*s", (int)type.length, type.text);
    if (extra_axis(&array)) {
        const char *color = array.type == DMM_TYPE_RGB ? " RGB-color" : " RGBA-color";
        dmm_standard_line_add(lines, LINE_SIZES, " %zu", extra_axis(&array));
        dmm_standard_line_add(lines, LINE_KINDS, "%s",
                              dmm_type_is_color(array.type) ? color : " list");
    }
    dmm_standard_line_add(lines, LINE_SIZES, " %" PRIu32 " %" PRIu32 " %" PRIu32, array.size[0],
                          array.size[1], array.size[2]);
    dmm_standard_line_add(lines, LINE_KINDS, " domain domain domain");
    dmm_placement frame;
    if (dmm_model_placement(dmm_scene_model(scene, 0), &frame) && dmm_frame_is_usable(&frame)) {
        frame = dmm_frame_mirror(dmm_frame_to_centre(frame), signs);
        dmm_standard_line_add(lines, LINE_DIRECTIONS, "space directions:%s",
                              extra_axis(&array) ? " none" : "");
        for (int axis = 0; axis < 3; axis++) {
            add_vector(lines, LINE_DIRECTIONS, frame.axes[axis]);
        }
        dmm_standard_line_add(lines, LINE_ORIGIN, "space origin:");
        add_vector(lines, LINE_ORIGIN, frame.origin);
    }
}

static void add_standard(dmm_buffer *header, const dmm_standard_lines *lines, int number)
{
    if (lines->text[number][0]) {
        dmm_header_add_line(header, dmm_span_of(lines->text[number]));
    }
}

/* How a header says what it says, which outlives a change of the grid. */
typedef struct header_style {
    dmm_span magic;
    bool credited; /* with the two comment lines of Teem's writer */
    dmm_span space;
    dmm_span endian;
    dmm_span encoding;
} header_style;

static header_style usual_style(bool from_nrrd)
{
    return (header_style){
        .magic = dmm_span_of("NRRD0004"),
        .credited = from_nrrd,
        .space = dmm_span_of(from_nrrd ? "left-posterior-superior" : "right-anterior-superior"),
        .endian = dmm_span_of("little"),
        .encoding = dmm_span_of("gzip"),
    };
}

static void add_field(dmm_buffer *header, const char *name, dmm_span value)
{
    dmm_buffer_printf(header, "%s: ", name);
    dmm_header_add_line(header, value);
}

static void make_fields(const dmm_scene *scene, const header_style *style, dmm_buffer *header)
{
    int signs[3];
    dmm_nrrd_space_signs(style->space, signs);
    dmm_standard_lines lines;
    make_lines(scene, signs, &lines);
    const dmm_array array = dmm_array_of_scene(scene);
    dmm_header_add_line(header, style->magic);
    if (style->credited) {
        add_standard(header, &lines, LINE_CREDIT);
        add_standard(header, &lines, LINE_ADDRESS);
    }
    add_standard(header, &lines, LINE_TYPE);
    dmm_buffer_printf(header, "dimension: %d\n", extra_axis(&array) ? 4 : 3);
    if (lines.text[LINE_ORIGIN][0]) {
        add_field(header, "space", style->space);
    }
    add_standard(header, &lines, LINE_SIZES);
    add_standard(header, &lines, LINE_DIRECTIONS);
    add_standard(header, &lines, LINE_KINDS);
    if (dmm_type_has_byte_order(array.type)) {
        add_field(header, "endian", style->endian);
    }
    add_field(header, "encoding", style->encoding);
    add_standard(header, &lines, LINE_ORIGIN);
    const char *unit = dmm_nifti_unit(dmm_scene_model(scene, 0));
    if (unit && lines.text[LINE_ORIGIN][0]) {
        dmm_buffer_printf(header, "space units: \"%s\" \"%s\" \"%s\"\n", unit, unit, unit);
    }
}

/* Leaves out where the data lay, and the segments that a threshold has merged. */
static void filter_source(dmm_span text, const dmm_nrrd *nrrd, bool thresholded, dmm_buffer *kept)
{
    text.length -= nrrd->fields.file_list.length;
    for (dmm_span line; dmm_header_next_line(&text, &line);) {
        dmm_span key;
        dmm_span value;
        const dmm_nrrd_field field = dmm_nrrd_identify(line, &key, &value);
        const bool location = field >= DMM_NRRD_DATA_FILE && field <= DMM_NRRD_BYTE_SKIP;
        const bool merged =
            thresholded && field == DMM_NRRD_KEY_VALUE && dmm_span_starts(key, "Segment");
        if (!location && !merged) {
            dmm_header_add_line(kept, line);
        }
    }
}

static dmm_status store_header(dmm_context *ctx, dmm_scene *scene, const dmm_nrrd *nrrd,
                               dmm_span text, bool has_segments)
{
    const header_style style = usual_style(true);
    dmm_buffer usual = {0};
    make_fields(scene, &style, &usual);
    if (dmm_header_equal(dmm_header_span(&usual), text)) {
        text.length = 0;
    }
    const dmm_status status = dmm_buffer_status(ctx, &usual);
    dmm_buffer_release(&usual);
    DMM_TRY(status);
    dmm_standard_lines lines;
    make_lines(scene, nrrd->signs, &lines);
    if (has_segments || nrrd->array.layers > 1) {
        /* Spelled out, the sizes show later whether extents and layers still hold. */
        lines.text[LINE_SIZES][0] = '\0';
    }
    return dmm_header_store(ctx, dmm_scene_model(scene, 0), DMM_KEY_NRRD, &lines, text);
}

dmm_status dmm_nrrd_keep_header(dmm_context *ctx, dmm_scene *scene, const dmm_nrrd *nrrd,
                                dmm_span text, bool thresholded)
{
    dmm_dense_place(scene, nrrd->placed ? &nrrd->placement : NULL);
    /* A layer that is taken out alone then stays in the file's space. */
    for (size_t i = 1; nrrd->signs[1] < 0 && i < dmm_scene_model_count(scene); i++) {
        DMM_TRY(dmm_attributes_set(ctx, dmm_model_attributes(dmm_scene_model(scene, i)),
                                   DMM_KEY_NRRD, "", 0));
    }
    dmm_buffer kept = {0};
    filter_source(text, nrrd, thresholded, &kept);
    dmm_segments segments = {0};
    dmm_status status = dmm_buffer_status(ctx, &kept);
    if (status == DMM_OK) {
        status = dmm_segments_parse(ctx, dmm_header_span(&kept), nrrd->array.layers, &segments);
    }
    if (status == DMM_OK) {
        dmm_segments_paint(&segments, scene);
        status = store_header(ctx, scene, nrrd, dmm_header_span(&kept), segments.count != 0);
    }
    free(segments.items);
    dmm_buffer_release(&kept);
    return status;
}

/* The geometry's lines depend on the space, which is itself one of the lines. */
static void restore_header(dmm_context *ctx, const dmm_scene *scene, dmm_buffer *header)
{
    const dmm_model *model = dmm_scene_model(scene, 0);
    dmm_standard_lines lines;
    make_lines(scene, lps_signs, &lines);
    dmm_header_restore(model, DMM_KEY_NRRD, &lines, header);
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_nrrd_fields fields;
    const bool splits = dmm_nrrd_split(&trial, dmm_header_span(header), &fields) == DMM_OK;
    int signs[3];
    dmm_nrrd_space_signs(fields.values[DMM_NRRD_SPACE], signs);
    header->size = 0;
    if (splits) {
        make_lines(scene, signs, &lines);
        dmm_header_restore(model, DMM_KEY_NRRD, &lines, header);
    }
}

dmm_span dmm_nrrd_unit(dmm_context *ctx, const dmm_scene *scene, dmm_buffer *text)
{
    restore_header(ctx, scene, text);
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_nrrd_fields fields;
    dmm_span unit = {"", 0};
    if (dmm_nrrd_split(&trial, dmm_header_span(text), &fields) == DMM_OK) {
        const dmm_span of_space = fields.values[DMM_NRRD_SPACE_UNITS];
        dmm_span list = of_space.text ? of_space : fields.values[DMM_NRRD_UNITS];
        /* An axis of layers or colours has an empty one. */
        for (dmm_span gap; list.text && unit.length == 0 && dmm_span_until(&list, '"', &gap);) {
            dmm_span_until(&list, '"', &unit);
        }
    }
    return unit;
}

dmm_status dmm_nrrd_describe_layer(dmm_context *ctx, const dmm_scene *scene, size_t layer,
                                   dmm_scene *part)
{
    if (dmm_scene_model_count(scene) == 1) {
        return DMM_OK;
    }
    dmm_buffer whole = {0};
    dmm_buffer own = {0};
    restore_header(ctx, scene, &whole);
    dmm_status status = dmm_buffer_status(ctx, &whole);
    if (status == DMM_OK && whole.size != 0) {
        status = dmm_segments_take_layer(ctx, dmm_header_span(&whole), layer, part, &own);
    }
    if (status == DMM_OK && own.size != 0) {
        /* Spelled out, since the lines describe the whole, and the writer must find them stale. */
        status = dmm_header_store(ctx, dmm_scene_model(part, 0), DMM_KEY_NRRD,
                                  &(dmm_standard_lines){0}, dmm_header_span(&own));
    }
    dmm_buffer_release(&whole);
    dmm_buffer_release(&own);
    return status;
}

static bool describes(dmm_context *ctx, dmm_span text, const dmm_scene *scene)
{
    const dmm_array array = dmm_array_of_scene(scene);
    dmm_placement frame;
    const bool placed = dmm_model_placement(dmm_scene_model(scene, 0), &frame);
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_nrrd nrrd;
    return dmm_nrrd_parse(&trial, text, &nrrd) == DMM_OK &&
           dmm_array_same_shape(&nrrd.array, &array) &&
           nrrd.array.type == dmm_type_widened(array.type) && nrrd.placed == placed &&
           dmm_frame_equal(&nrrd.placement, &frame) && nrrd.byte_skip == 0 && nrrd.line_skip == 0 &&
           !nrrd.fields.values[DMM_NRRD_DATA_FILE].text;
}

/* Appends the lines of the old header, after its first, that do not describe the grid. */
static dmm_status carry_over(dmm_context *ctx, const dmm_scene *scene, dmm_span old,
                             const dmm_nrrd_fields *fields, dmm_buffer *header)
{
    const dmm_array array = dmm_array_of_scene(scene);
    const bool same_axes =
        !extra_axis(&array) && dmm_span_is(fields->values[DMM_NRRD_DIMENSION], "3");
    dmm_placement frame;
    const bool same_space = fields->values[DMM_NRRD_SPACE].text &&
                            dmm_model_placement(dmm_scene_model(scene, 0), &frame);
    dmm_segments segments;
    const dmm_status status = dmm_segments_parse(ctx, old, array.layers, &segments);
    dmm_span line;
    dmm_header_next_line(&old, &line);
    while (status == DMM_OK && dmm_header_next_line(&old, &line)) {
        dmm_span key;
        dmm_span value;
        const dmm_nrrd_field field = dmm_nrrd_identify(line, &key, &value);
        if (field == DMM_NRRD_KEY_VALUE && dmm_segments_is_key(key)) {
            dmm_segments_update_line(&segments, key, value, array.size, header);
        } else if ((field >= DMM_NRRD_OTHER_FIELD && field != DMM_NRRD_MALFORMED) ||
                   (field >= DMM_NRRD_SPACE_UNITS ? same_space
                                                  : field >= DMM_NRRD_CENTERS && same_axes)) {
            dmm_header_add_line(header, line);
        }
    }
    free(segments.items);
    return status;
}

/* The others end in "time", or in "ST" as RAST does. */
static bool is_space_of_three_axes(dmm_span space)
{
    return space.text && space.length != 0 && !dmm_ends_with(space.text, space.length, "time", 4) &&
           !dmm_ends_with(space.text, space.length, "st", 2);
}

static dmm_status remake_header(dmm_context *ctx, const dmm_scene *scene, dmm_span old,
                                header_style style, dmm_buffer *header)
{
    dmm_context trial = dmm_dense_trial(ctx);
    dmm_nrrd_fields fields;
    if (dmm_nrrd_split(&trial, old, &fields) != DMM_OK) {
        make_fields(scene, &style, header);
        return DMM_OK;
    }
    dmm_span rest = old;
    dmm_span magic;
    dmm_header_next_line(&rest, &magic);
    style.magic = dmm_span_is(magic, "NRRD0005") ? magic : style.magic;
    style.credited = false; /* comments are carried over */
    const dmm_span space = fields.values[DMM_NRRD_SPACE];
    style.space = is_space_of_three_axes(space) ? space : usual_style(false).space;
    if (dmm_span_is(fields.values[DMM_NRRD_ENDIAN], "big")) {
        style.endian = fields.values[DMM_NRRD_ENDIAN];
    }
    if (dmm_nrrd_encoding_of(fields.values[DMM_NRRD_ENCODING])) {
        style.encoding = fields.values[DMM_NRRD_ENCODING];
    }
    make_fields(scene, &style, header);
    return carry_over(ctx, scene, old, &fields, header);
}

dmm_status dmm_nrrd_make_header(dmm_context *ctx, const dmm_scene *scene, bool prefer_raw,
                                dmm_buffer *header)
{
    dmm_buffer old = {0};
    restore_header(ctx, scene, &old);
    dmm_status status = dmm_buffer_status(ctx, &old);
    if (status == DMM_OK && describes(ctx, dmm_header_span(&old), scene)) {
        *header = old;
        return DMM_OK;
    }
    const bool from_nrrd =
        dmm_attributes_get(dmm_model_attributes(dmm_scene_model(scene, 0)), DMM_KEY_NRRD, NULL);
    header_style style = usual_style(from_nrrd);
    if (prefer_raw && !from_nrrd) {
        style.encoding = dmm_span_of("raw");
    }
    if (status == DMM_OK) {
        status = remake_header(ctx, scene, dmm_header_span(&old), style, header);
    }
    dmm_buffer_release(&old);
    return status == DMM_OK ? dmm_buffer_status(ctx, header) : status;
}
