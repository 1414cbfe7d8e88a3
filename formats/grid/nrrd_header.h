/* What the text of a NRRD header says. */
#ifndef DMM_FORMATS_GRID_NRRD_HEADER_H
#define DMM_FORMATS_GRID_NRRD_HEADER_H

#include "formats/grid/array.h"
#include "formats/grid/header_lines.h"
#include "formats/io/compression.h"

typedef enum dmm_nrrd_field {
    /* Made anew for a grid that has changed. */
    DMM_NRRD_TYPE,
    DMM_NRRD_DIMENSION,
    DMM_NRRD_SIZES,
    DMM_NRRD_SPACE,
    DMM_NRRD_SPACE_DIMENSION,
    DMM_NRRD_DIRECTIONS,
    DMM_NRRD_ORIGIN,
    DMM_NRRD_SPACINGS,
    DMM_NRRD_AXIS_MINS,
    DMM_NRRD_AXIS_MAXS,
    DMM_NRRD_KINDS,
    DMM_NRRD_ENDIAN,
    DMM_NRRD_ENCODING,
    DMM_NRRD_MIN,
    DMM_NRRD_MAX,
    DMM_NRRD_UNITS,
    /* Where the data was; never kept. */
    DMM_NRRD_DATA_FILE,
    DMM_NRRD_LINE_SKIP,
    DMM_NRRD_BYTE_SKIP,
    /* They have an entry for each axis of the array. */
    DMM_NRRD_CENTERS,
    DMM_NRRD_LABELS,
    DMM_NRRD_THICKNESSES,
    /* They have one for each axis of the space. */
    DMM_NRRD_SPACE_UNITS,
    DMM_NRRD_MEASUREMENT_FRAME,
    DMM_NRRD_OTHER_FIELD,
    DMM_NRRD_KEY_VALUE,
    DMM_NRRD_COMMENT,
    DMM_NRRD_MALFORMED
} dmm_nrrd_field;

typedef enum dmm_nrrd_digits { DMM_NRRD_BINARY, DMM_NRRD_DECIMAL, DMM_NRRD_HEX } dmm_nrrd_digits;

typedef struct dmm_nrrd_encoding {
    const char *names;     /* separated by |, the usual one first */
    const char *extension; /* of a detached file */
    dmm_compression compression;
    dmm_nrrd_digits digits;
} dmm_nrrd_encoding;

/* The spans point into the text. */
typedef struct dmm_nrrd_fields {
    dmm_span values[DMM_NRRD_OTHER_FIELD]; /* the text is NULL where a field is absent */
    size_t lines[DMM_NRRD_OTHER_FIELD];
    dmm_span file_list; /* the lines after "data file: LIST" */
} dmm_nrrd_fields;

typedef struct dmm_nrrd {
    dmm_nrrd_fields fields;
    dmm_array array;
    const dmm_nrrd_encoding *encoding;
    int signs[3]; /* from the file's space to the world, and back */
    bool placed;
    dmm_placement placement;
    uint64_t line_skip;
    int64_t byte_skip; /* -1: the data ends the file */
} dmm_nrrd;

bool dmm_nrrd_has_signature(dmm_span text);
/* Sets *key only for DMM_NRRD_KEY_VALUE. */
dmm_nrrd_field dmm_nrrd_identify(dmm_span line, dmm_span *key, dmm_span *value);
/* Finds the fields without judging their values. */
dmm_status dmm_nrrd_split(dmm_context *ctx, dmm_span text, dmm_nrrd_fields *fields);
dmm_status dmm_nrrd_parse(dmm_context *ctx, dmm_span text, dmm_nrrd *nrrd);

void dmm_nrrd_space_signs(dmm_span space, int signs[3]);
/* NULL for an unknown name. */
const dmm_nrrd_encoding *dmm_nrrd_encoding_of(dmm_span name);
/* For colours, that of a channel. */
dmm_span dmm_nrrd_type_name(dmm_type type);

#endif
