/* What a PLY header declares. */
#ifndef DMM_FORMATS_MESH_PLY_HEADER_H
#define DMM_FORMATS_MESH_PLY_HEADER_H

#include "formats/cloud/grid_mark.h"
#include "formats/io/text.h"
#include "libdmm/base/dictionary.h"

typedef enum dmm_ply_encoding {
    DMM_PLY_TEXT,
    DMM_PLY_LITTLE_ENDIAN,
    DMM_PLY_BIG_ENDIAN
} dmm_ply_encoding;

typedef enum dmm_ply_kind {
    DMM_PLY_OTHER,
    DMM_PLY_VERTICES,
    DMM_PLY_FACES,
    DMM_PLY_STRIPS
} dmm_ply_kind;

/* What a property means. The parts of a point or a colour follow each other. */
typedef enum dmm_ply_role {
    DMM_PLY_UNUSED,
    DMM_PLY_X,
    DMM_PLY_Y,
    DMM_PLY_Z,
    DMM_PLY_NX,
    DMM_PLY_NY,
    DMM_PLY_NZ,
    DMM_PLY_RED,
    DMM_PLY_GREEN,
    DMM_PLY_BLUE,
    DMM_PLY_U,
    DMM_PLY_V,
    DMM_PLY_TEXTURE_NUMBER,
    DMM_PLY_INDEX_LIST,
    DMM_PLY_UV_LIST,
    DMM_PLY_ROLE_COUNT
} dmm_ply_role;

typedef struct dmm_ply_type {
    uint8_t size;
    bool is_signed;
    bool is_float;
} dmm_ply_type;

typedef struct dmm_ply_property {
    dmm_ply_role role;
    dmm_ply_type type;
    dmm_ply_type length_type; /* of size zero unless it is a list */
} dmm_ply_property;

typedef struct dmm_ply_element {
    dmm_ply_kind kind;
    dmm_quoted name;
    uint64_t count;
    size_t first_property;
    size_t property_count;
    bool has[DMM_PLY_ROLE_COUNT];
    double full_color; /* as dmm_soup_color_vertex() takes it */
} dmm_ply_element;

typedef struct dmm_ply_header {
    dmm_ply_encoding encoding;
    dmm_ply_element *elements;
    size_t element_count;
    size_t element_capacity;
    dmm_ply_property *properties;
    size_t property_count;
    size_t property_capacity;
    dmm_dictionary texture_files;
    dmm_grid_mark grid;
} dmm_ply_header;

/* The header starts zeroed. Release it whatever this returns. */
dmm_status dmm_ply_read_header(dmm_context *ctx, dmm_text *text, dmm_ply_header *header);
void dmm_ply_header_release(dmm_ply_header *header);

#endif
