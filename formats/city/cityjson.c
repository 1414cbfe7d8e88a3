/* Reading CityJSON, and CityJSONSeq: a header line, and then one feature a line. */
#include "formats/city/cityjson_objects.h"
#include "formats/city/skim.h"
#include "formats/io/json.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { RECORD_SEPARATOR = 0x1e };

typedef struct cityjson_reader {
    dmm_text text;
    dmm_city city;
    dmm_cityjson_vertices vertices;
    bool has_header;
    double scale[3];
    double translate[3];
} cityjson_reader;

/* The members that matter of a whole model or of one feature. */
typedef struct document {
    dmm_span type;
    dmm_span id;
    dmm_span objects;
    dmm_span vertices;
    dmm_span transform;
    dmm_span metadata;
    dmm_span appearance;
} document;

static bool head_holds(const dmm_input_head *head, const char *string)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    if (!dmm_span_skip_blanks(&rest) || (*rest.text != '{' && *rest.text != RECORD_SEPARATOR)) {
        return false;
    }
    for (dmm_span word; dmm_span_until(&rest, '"', &word);) {
        if (dmm_span_is(word, string)) {
            return true;
        }
    }
    return false;
}

static bool recognizes_sequence(const dmm_input_head *head)
{
    return head_holds(head, "cityjsonfeature");
}

static bool recognizes_document(const dmm_input_head *head)
{
    return (head_holds(head, "cityjson") || head_holds(head, "cityobjects")) &&
           !recognizes_sequence(head);
}

static bool skip_separators(dmm_span *rest)
{
    while (dmm_span_skip_blanks(rest) && *rest->text == RECORD_SEPARATOR) {
        dmm_span_advance(rest, 1);
    }
    return rest->length != 0;
}

/* Takes one document off `rest`, or leaves `rest` at the place where it is not JSON. */
static bool split_document(dmm_span *rest, document *parts)
{
    const struct {
        const char *key;
        dmm_span *value;
    } wanted[] = {{"type", &parts->type},
                  {"id", &parts->id},
                  {"CityObjects", &parts->objects},
                  {"vertices", &parts->vertices},
                  {"transform", &parts->transform},
                  {"metadata", &parts->metadata},
                  {"appearance", &parts->appearance}};
    *parts = (document){0};
    dmm_skim members = dmm_skim_over(*rest);
    while (dmm_skim_next(&members)) {
        for (size_t i = 0; i < DMM_COUNT_OF(wanted); i++) {
            if (dmm_skim_is(members.key, wanted[i].key)) {
                *wanted[i].value = members.value;
            }
        }
    }
    if (!members.failed && parts->objects.length) {
        dmm_skim objects = dmm_skim_over(parts->objects);
        while (dmm_skim_next(&objects)) {
        }
        if (objects.failed || (objects.closer != '}' && objects.value.length)) {
            *rest = objects.rest;
            return false;
        }
    }
    *rest = members.rest;
    return !members.failed;
}

static dmm_status read_header(dmm_context *ctx, cityjson_reader *reader, const document *parts)
{
    reader->has_header = true;
    dmm_geographic_name(&reader->city.frame, dmm_skim_member(parts->metadata, "referenceSystem"),
                        false);
    for (size_t axis = 0; axis < 3; axis++) {
        reader->scale[axis] = 1;
        reader->translate[axis] = 0;
    }
    if (parts->transform.length == 0 || dmm_span_is(parts->transform, "null")) {
        return DMM_OK;
    }
    json_t *transform = NULL;
    const dmm_status status =
        dmm_json_parse(ctx, parts->transform, 1, JSON_DECODE_INT_AS_REAL, &transform);
    const bool is_whole =
        dmm_json_numbers(json_object_get(transform, "scale"), reader->scale, 3) &&
        dmm_json_numbers(json_object_get(transform, "translate"), reader->translate, 3);
    json_decref(transform);
    if (status != DMM_ERROR_MEMORY && !is_whole) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "\"transform\" needs three numbers each in \"scale\" and \"translate\"");
    }
    return status;
}

static bool read_vertex(const cityjson_reader *reader, dmm_span text, double point[3])
{
    dmm_skim numbers = dmm_skim_over(text);
    for (size_t axis = 0; axis < 3; axis++) {
        double value = 0;
        if (!dmm_skim_next(&numbers) ||
            !dmm_parse_double(numbers.value.text, numbers.value.length, &value)) {
            return false;
        }
        point[axis] = value * reader->scale[axis] + reader->translate[axis];
    }
    return true;
}

/* The list is far larger than any building, so it does not become a tree of JSON values. Where it
 * is damaged, the buildings that need the lost vertices report that. */
static dmm_status read_vertices(dmm_context *ctx, cityjson_reader *reader, dmm_span text)
{
    dmm_cityjson_vertices *vertices = &reader->vertices;
    vertices->count = 0;
    for (dmm_skim items = dmm_skim_over(text); dmm_skim_next(&items); vertices->count++) {
        DMM_TRY(DMM_RESERVE(ctx, vertices->points, vertices->capacity, vertices->count + 1));
        if (!read_vertex(reader, items.value, vertices->points[vertices->count])) {
            vertices->points[vertices->count][0] = NAN;
        }
    }
    return DMM_OK;
}

static dmm_status read_document(dmm_context *ctx, cityjson_reader *reader, const document *parts)
{
    const bool is_whole_model = dmm_skim_is(parts->type, "CityJSON");
    if (is_whole_model) {
        DMM_TRY(read_header(ctx, reader, parts));
    } else if (!reader->has_header) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "%s",
                        dmm_skim_is(parts->type, "CityJSONFeature")
                            ? "the sequence lacks its first line, whose transform gives the scale"
                            : "this JSON is not a city model: its \"type\" is not \"CityJSON\"");
    }
    reader->city.has_appearance |= parts->appearance.length > strlen("null");
    DMM_TRY(read_vertices(ctx, reader, parts->vertices));
    return dmm_cityjson_read_objects(ctx, &reader->city, parts->objects, is_whole_model,
                                     &reader->vertices);
}

/* `text` starts on line `line`, and `place` is what is left of it. */
static dmm_status refuse_json(dmm_context *ctx, dmm_span text, uint64_t line, dmm_span place)
{
    for (const char *at = text.text; at < place.text; at++) {
        line += *at == '\n';
    }
    if (dmm_skim_length(text) == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                        "line %" PRIu64 ": the JSON is cut short, or lacks a bracket or quote",
                        line);
    }
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "line %" PRIu64 ": bad JSON before: %s", line,
                    dmm_span_quote(place).text);
}

/* A damaged line of a sequence costs only its own building, unless the file ends in it. */
static dmm_status read_line(dmm_context *ctx, cityjson_reader *reader)
{
    dmm_text *text = &reader->text;
    while (skip_separators(&text->rest)) {
        const dmm_span start = text->rest;
        document parts;
        if (!split_document(&text->rest, &parts)) {
            const dmm_status status = refuse_json(ctx, start, text->line_number, text->rest);
            if (!reader->has_header || (status == DMM_ERROR_TRUNCATED && !text->line_ended)) {
                return status;
            }
            const dmm_span id =
                parts.id.length > 2 ? (dmm_span){parts.id.text + 1, parts.id.length - 2} : parts.id;
            return dmm_city_end_building(ctx, &reader->city, id, DMM_NO_LOD, status);
        }
        DMM_TRY(read_document(ctx, reader, &parts));
    }
    return DMM_OK;
}

static dmm_status read_documents(dmm_context *ctx, cityjson_reader *reader, dmm_span text)
{
    for (dmm_span rest = text; skip_separators(&rest);) {
        const dmm_span start = rest;
        document parts;
        if (!split_document(&rest, &parts)) {
            uint64_t line = reader->text.line_number;
            for (const char *at = text.text; at < start.text; at++) {
                line += *at == '\n';
            }
            return refuse_json(ctx, start, line, rest);
        }
        DMM_TRY(read_document(ctx, reader, &parts));
    }
    return DMM_OK;
}

/* The first line has opened a document that is laid out over many. */
static dmm_status read_indented(dmm_context *ctx, cityjson_reader *reader)
{
    dmm_buffer joined = {0};
    dmm_span others = {0};
    dmm_buffer_append(&joined, reader->text.rest.text, reader->text.rest.length);
    dmm_buffer_byte(&joined, '\n');
    dmm_status status = dmm_text_whole(ctx, &reader->text, &others);
    if (status == DMM_OK) {
        dmm_buffer_append(&joined, others.text, others.length);
        status = dmm_buffer_status(ctx, &joined);
    }
    if (status == DMM_OK) {
        status = read_documents(ctx, reader, (dmm_span){(const char *)joined.data, joined.size});
    }
    dmm_buffer_release(&joined);
    return status;
}

static dmm_status read_all(dmm_context *ctx, cityjson_reader *reader)
{
    dmm_text *text = &reader->text;
    text->max_line = (size_t)DMM_MIN(ctx->max_memory, SIZE_MAX / 4);
    if (!dmm_text_next_content(ctx, text, '\0')) {
        return dmm_text_ended(ctx, text, "any JSON");
    }
    skip_separators(&text->rest);
    if (dmm_skim_length(text->rest) == 0) {
        return read_indented(ctx, reader);
    }
    do {
        DMM_TRY(read_line(ctx, reader));
    } while (dmm_text_next_content(ctx, text, '\0'));
    return DMM_OK;
}

static dmm_status read_cityjson(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                                const dmm_receiver *receiver)
{
    cityjson_reader reader = {.text = dmm_text_over(input),
                              .city = {.receiver = receiver, .options = options}};
    const dmm_status status = dmm_text_finish(&reader.text, read_all(ctx, &reader));
    free(reader.vertices.points);
    return dmm_city_finish(ctx, &reader.city, status);
}

const dmm_format dmm_format_cityjson = {
    .name = "cityjson",
    .extensions = ".city.json .cityjson",
    .summary = "CityJSON city model",
    .recognizes = recognizes_document,
    .read = read_cityjson,
};

const dmm_format dmm_format_cityjsonseq = {
    .name = "cityjsonseq",
    .extensions = ".city.jsonl .jsonl",
    .summary = "CityJSONSeq city model, a feature a line",
    .recognizes = recognizes_sequence,
    .read = read_cityjson,
};
