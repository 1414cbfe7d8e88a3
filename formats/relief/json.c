/* {"size": [X, Y, Z], "reliefs": {"-x": [[depth or null, ...], ...], ...}} */
#include "formats/io/json.h"

#include "formats/relief/exchange.h"

#include <math.h>
#include <string.h>

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_span text = dmm_text_of_head(head, &room);
    return dmm_span_skip_blanks(&text) && *text.text == '{' &&
           dmm_json_has_key(text, "\"reliefs\"") && !dmm_json_has_key(text, "\"CityObjects\"");
}

/* Programs that hold infinity in a float array write 3 as 3.0. */
static bool whole_number(const json_t *value, uint32_t *number)
{
    const double real = json_number_value(value);
    if (!json_is_number(value) || !(real >= 0 && real < DMM_INFINITE) || real != floor(real)) {
        return false;
    }
    *number = (uint32_t)real;
    return true;
}

static dmm_status read_size(dmm_context *ctx, const json_t *list, uint32_t size[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (json_array_size(list) != 3 || !whole_number(json_array_get(list, axis), &size[axis])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "\"size\" must be the box's three sides, such as [4, 3, 2]");
        }
    }
    return DMM_OK;
}

static dmm_status check_matrix(dmm_context *ctx, const json_t *matrix, const uint32_t size[3],
                               dmm_face face)
{
    if (!json_is_array(matrix)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "face %s is %s; \"reliefs\" needs a list of rows for each of -x, -y, -z, "
                        "+x, +y and +z",
                        dmm_face_name(face), matrix == NULL ? "missing" : "not a list");
    }
    const size_t rows = json_array_size(matrix);
    DMM_TRY(dmm_check_relief_shape(ctx, size, face, rows, rows, 0));
    for (size_t row = 0; row < rows; row++) {
        const json_t *entries = json_array_get(matrix, row);
        if (!json_is_array(entries)) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "face %s, row %zu, column 0: a row must be a list of depths",
                            dmm_face_name(face), row);
        }
        DMM_TRY(dmm_check_relief_shape(ctx, size, face, rows, row, json_array_size(entries)));
    }
    return DMM_OK;
}

static dmm_status read_matrix(dmm_context *ctx, const json_t *matrix, dmm_face face,
                              dmm_reliefs *reliefs)
{
    for (uint32_t row = 0; row < json_array_size(matrix); row++) {
        const json_t *entries = json_array_get(matrix, row);
        for (uint32_t column = 0; column < json_array_size(entries); column++) {
            const json_t *entry = json_array_get(entries, column);
            uint32_t depth = DMM_INFINITE;
            if (!json_is_null(entry) && !whole_number(entry, &depth)) {
                return DMM_FAIL(
                    ctx, DMM_ERROR_CORRUPT,
                    "face %s, row %u, column %u: %s is out of range; a depth is a whole "
                    "number below %u, or null",
                    dmm_face_name(face), row, column,
                    json_is_number(entry) ? dmm_double_text(json_number_value(entry)).text
                                          : "an entry that is no number",
                    dmm_reliefs_size(reliefs)[face % 3]);
            }
            if (dmm_reliefs_set(ctx, reliefs, face, row, column, depth) != DMM_OK) {
                return DMM_ERROR_CORRUPT;
            }
        }
    }
    return DMM_OK;
}

/* All the shapes are checked first, so that no memory is given to a size that is merely claimed. */
static dmm_status read_document(dmm_context *ctx, const json_t *root, dmm_reliefs **reliefs)
{
    const json_t *faces = json_object_get(root, "reliefs");
    if (!json_is_object(faces)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT,
                        "this JSON has no object \"reliefs\"; name another format with --from");
    }
    uint32_t size[3] = {0};
    DMM_TRY(read_size(ctx, json_object_get(root, "size"), size));
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        DMM_TRY(check_matrix(ctx, json_object_get(faces, dmm_face_name(face)), size, face));
    }
    DMM_TRY(dmm_reliefs_new(ctx, size, reliefs));
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        DMM_TRY(read_matrix(ctx, json_object_get(faces, dmm_face_name(face)), face, *reliefs));
    }
    if (json_object_size(root) > 2 || json_object_size(faces) > DMM_FACES) {
        dmm_note(ctx, "ignored the keys other than \"size\", \"reliefs\" and the six faces");
    }
    return DMM_OK;
}

static dmm_status read_json(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                            const dmm_receiver *receiver)
{
    (void)options;
    dmm_text text = dmm_text_over(input);
    dmm_span whole = {0};
    json_t *root = NULL;
    dmm_status status = dmm_text_whole(ctx, &text, &whole);
    if (status == DMM_OK) {
        status =
            dmm_json_parse(ctx, whole, 1, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &root);
    }
    if (status == DMM_ERROR_CORRUPT && strstr(dmm_context_message(ctx), "'Infinity'") != NULL) {
        dmm_prefix_error(ctx, "an infinite depth is written null");
    }
    status = dmm_text_finish(&text, status);
    dmm_reliefs *reliefs = NULL;
    if (status == DMM_OK) {
        status = read_document(ctx, root, &reliefs);
    }
    json_decref(root);
    return dmm_deliver_reliefs(ctx, status, reliefs, receiver);
}

static void write_row(dmm_output *output, const uint32_t *depths, uint32_t count)
{
    for (uint32_t column = 0; column < count; column++) {
        dmm_output_text(output, column > 0 ? ", " : "");
        if (depths[column] == DMM_INFINITE) {
            dmm_output_text(output, "null");
        } else {
            dmm_output_printf(output, "%u", depths[column]);
        }
    }
}

/* A row a line, for people who edit by hand. */
static dmm_status write_document(dmm_context *ctx, dmm_output *output, const dmm_reliefs *reliefs)
{
    (void)ctx;
    const uint32_t *size = dmm_reliefs_size(reliefs);
    dmm_output_printf(output, "{\n  \"size\": [%u, %u, %u],\n  \"reliefs\": {\n", size[0], size[1],
                      size[2]);
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const uint32_t columns = dmm_reliefs_columns(reliefs, face);
        dmm_output_printf(output, "    \"%s\": [", dmm_face_name(face));
        for (size_t row = 0; row < dmm_reliefs_rows(reliefs, face); row++) {
            dmm_output_text(output, row > 0 ? ",\n      [" : "\n      [");
            write_row(output, dmm_reliefs_matrix(reliefs, face) + row * columns, columns);
            dmm_output_text(output, "]");
        }
        dmm_output_text(output, face + 1 < DMM_FACES ? "\n    ],\n" : "\n    ]\n");
    }
    dmm_output_text(output, "  }\n}\n");
    return DMM_OK;
}

static dmm_status write_json(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                             const dmm_scene *scene)
{
    (void)options;
    return dmm_write_scene_as_reliefs(ctx, output, scene, write_document);
}

const dmm_format dmm_format_relief_json = {
    .name = "relief-json",
    .extensions = ".json",
    .summary = "the six depth matrices as lists of rows",
    .recognizes = recognizes,
    .read = read_json,
    .write_scene = write_json,
    .takes = DMM_TAKES_SCENE,
};
