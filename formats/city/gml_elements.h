/* What CityGML's elements mean. Versions 1 to 3 differ in namespaces, so local names are matched.
 */
#ifndef DMM_FORMATS_CITY_GML_ELEMENTS_H
#define DMM_FORMATS_CITY_GML_ELEMENTS_H

#include "formats/city/gml_building.h"

enum { DMM_GML_MAX_DEPTH = 256 };

/* An open element. */
typedef struct dmm_gml_element {
    uint8_t kind;
    bool in_building;
    bool in_fitting; /* a room, an installation, or the like */
    bool in_geometry;
    bool in_polygon;
    bool in_ring;
    unsigned dimensions;
    dmm_gml_place place;
    uint32_t target; /* the number of its id, or DMM_NOT_FOUND */
    size_t first;    /* a polygon's first ring */
} dmm_gml_element;

/* Start it zeroed, with the city set up. */
typedef struct dmm_gml_reader {
    dmm_city city;
    dmm_gml_building building;
    dmm_gml_ring ring;
    size_t depth;
    dmm_gml_element open[DMM_GML_MAX_DEPTH + 1]; /* the first stands for the document */
} dmm_gml_reader;

/* attributes are names and values in turn, up to a NULL. */
dmm_status dmm_gml_start(dmm_context *ctx, dmm_gml_reader *reader, const char *name,
                         const char **attributes, uint64_t line);
dmm_status dmm_gml_text(dmm_context *ctx, dmm_gml_reader *reader, const char *text, size_t length);
dmm_status dmm_gml_end(dmm_context *ctx, dmm_gml_reader *reader);

#endif
