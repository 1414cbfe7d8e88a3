/* Reading CityGML 1 to 3 as a stream, through expat. Only one building is held at a time. */
#include "formats/city/gml_elements.h"
#include "libdmm/base/memory.h"

#include <expat.h>
#include <inttypes.h>
#include <string.h>

enum {
    BLOCK_SIZE = 256 << 10,
    /* Expat holds a tag or comment whole, and scans it again with every block. */
    MAX_TOKEN_SIZE = 16 << 20
};

typedef struct xml_reader {
    dmm_context *ctx;
    XML_Parser parser;
    dmm_status status;
    dmm_gml_reader gml;
} xml_reader;

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    dmm_span rest = dmm_text_of_head(head, &room);
    if (!dmm_span_skip_blanks(&rest) || *rest.text != '<') {
        return false;
    }
    for (; rest.length; dmm_span_advance(&rest, 1)) {
        if (dmm_span_starts(rest, "citymodel") || dmm_span_starts(rest, "opengis.net/citygml")) {
            return true;
        }
    }
    return false;
}

static void stop_on_failure(xml_reader *reader, dmm_status status)
{
    reader->status = status;
    if (status != DMM_OK) {
        XML_StopParser(reader->parser, XML_FALSE);
    }
}

static uint64_t current_line(const xml_reader *reader)
{
    return XML_GetCurrentLineNumber(reader->parser);
}

/* Expat may deliver one more event after it is told to stop. */
static void on_start(void *user, const char *name, const char **attributes)
{
    xml_reader *reader = user;
    if (reader->status == DMM_OK) {
        stop_on_failure(reader, dmm_gml_start(reader->ctx, &reader->gml, name, attributes,
                                              current_line(reader)));
    }
}

static void on_end(void *user, const char *name)
{
    (void)name;
    xml_reader *reader = user;
    if (reader->status == DMM_OK) {
        stop_on_failure(reader, dmm_gml_end(reader->ctx, &reader->gml));
    }
}

static void on_text(void *user, const char *text, int length)
{
    xml_reader *reader = user;
    if (reader->status == DMM_OK) {
        stop_on_failure(reader, dmm_gml_text(reader->ctx, &reader->gml, text, (size_t)length));
    }
}

/* CityGML has no DTD. Refusing one rules out entities that expand or that name other files. */
static void on_doctype(void *user, const char *name, const char *system_id, const char *public_id,
                       int has_declarations)
{
    (void)name;
    (void)system_id;
    (void)public_id;
    xml_reader *reader = user;
    if (has_declarations) {
        stop_on_failure(reader, DMM_FAIL(reader->ctx, DMM_ERROR_UNSUPPORTED,
                                         "line %" PRIu64 ": XML entities and other declarations "
                                         "are not read; remove the DOCTYPE",
                                         current_line(reader)));
    }
}

/* Markup and numbers are ASCII in every code page, so Latin-1 can stand in for any of them. */
static int on_unknown_encoding(void *user, const char *name, XML_Encoding *encoding)
{
    (void)user;
    (void)name;
    *encoding = (XML_Encoding){0};
    for (int i = 0; i < (int)DMM_COUNT_OF(encoding->map); i++) {
        encoding->map[i] = i;
    }
    return XML_STATUS_OK;
}

static dmm_status refuse_xml(const xml_reader *reader, bool at_end)
{
    DMM_TRY(reader->status);
    const enum XML_Error error = XML_GetErrorCode(reader->parser);
    if (error == XML_ERROR_NO_MEMORY) {
        return DMM_FAIL(reader->ctx, DMM_ERROR_MEMORY, "out of memory reading XML");
    }
    if (at_end) {
        return DMM_FAIL(reader->ctx, DMM_ERROR_TRUNCATED,
                        "line %" PRIu64 ": the file ends before its XML does",
                        current_line(reader));
    }
    return DMM_FAIL(
        reader->ctx, DMM_ERROR_CORRUPT, "line %" PRIu64 ", column %" PRIu64 ": bad XML: %s%s",
        current_line(reader), (uint64_t)XML_GetCurrentColumnNumber(reader->parser) + 1,
        XML_ErrorString(error),
        error == XML_ERROR_INVALID_TOKEN
            ? "; look for a bare & or <, or for text that is not in the declared encoding"
            : "");
}

static dmm_status parse(xml_reader *reader, dmm_input *input)
{
    XML_SetUserData(reader->parser, reader);
    XML_SetElementHandler(reader->parser, on_start, on_end);
    XML_SetCharacterDataHandler(reader->parser, on_text);
    XML_SetStartDoctypeDeclHandler(reader->parser, on_doctype);
    XML_SetUnknownEncodingHandler(reader->parser, on_unknown_encoding, NULL);
    uint64_t fed = 0;
    for (size_t size = 1; size > 0;) {
        const uint8_t *bytes = NULL;
        DMM_TRY(dmm_input_peek(reader->ctx, input, BLOCK_SIZE, &bytes, &size));
        if (XML_Parse(reader->parser, (const char *)bytes, (int)size, size == 0) != XML_STATUS_OK) {
            return refuse_xml(reader, size == 0);
        }
        dmm_input_consume(input, size);
        fed += size;
        const XML_Index parsed = XML_GetCurrentByteIndex(reader->parser);
        if (parsed >= 0 && fed - (uint64_t)parsed > MAX_TOKEN_SIZE) {
            return DMM_FAIL(reader->ctx, DMM_ERROR_LIMIT,
                            "line %" PRIu64 ": a tag or comment is longer than %d MiB",
                            current_line(reader), MAX_TOKEN_SIZE >> 20);
        }
    }
    if (reader->gml.building.broken_links) {
        dmm_note(reader->ctx,
                 "xlinks to surfaces outside their own building are left out: %" PRIu64,
                 reader->gml.building.broken_links);
    }
    return DMM_OK;
}

/* An editor that saves with a byte-order mark leaves the old declaration, so the mark decides.
 * Blank lines before the declaration are passed over. */
static dmm_status read_start(dmm_context *ctx, dmm_input *input, const char **encoding)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_peek(ctx, input, DMM_TEXT_HEAD_SIZE, &bytes, &size));
    if (size >= 2 && (bytes[0] >= 0xfe || bytes[0] == 0 || bytes[1] == 0)) {
        *encoding = "UTF-16";
        return DMM_OK;
    }
    size_t start = 0;
    if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) {
        *encoding = "UTF-8";
        start = 3;
    }
    size_t blanks = start;
    while (blanks < size && dmm_is_blank((char)bytes[blanks])) {
        blanks++;
    }
    dmm_input_consume(input, blanks + 1 < size && bytes[blanks + 1] == '?' ? blanks : start);
    return DMM_OK;
}

static dmm_status read_citygml(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                               const dmm_receiver *receiver)
{
    const char *encoding = NULL;
    DMM_TRY(read_start(ctx, input, &encoding));
    xml_reader reader = {.ctx = ctx,
                         .parser = XML_ParserCreate(encoding),
                         .gml.city = {.receiver = receiver, .options = options}};
    if (!reader.parser) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory reading XML");
    }
    const dmm_status status = parse(&reader, input);
    XML_ParserFree(reader.parser);
    dmm_gml_building_release(&reader.gml.building);
    return dmm_city_finish(ctx, &reader.gml.city, status);
}

const dmm_format dmm_format_citygml = {
    .name = "citygml",
    .extensions = ".gml .citygml .xml",
    .summary = "CityGML city model, versions 1 to 3",
    .recognizes = recognizes,
    .read = read_citygml,
};
