/* One CityGML building as the parser meets it: polygons and links, in the file's order. Links may
 * point forwards, so nothing is chosen, and no number is read, until the building ends. */
#ifndef DMM_FORMATS_CITY_GML_BUILDING_H
#define DMM_FORMATS_CITY_GML_BUILDING_H

#include "formats/city/city.h"
#include "libdmm/base/dictionary.h"

/* Whose geometry an element is. */
typedef struct dmm_gml_place {
    uint32_t part; /* zero for the building itself */
    int lod;       /* DMM_NO_LOD outside the shape: rooms, installations, terrain curves */
    bool in_solid;
    bool reversed;
} dmm_gml_place;

typedef struct dmm_gml_ring {
    size_t start; /* in text */
    size_t end;
    unsigned dimensions;
    uint64_t line;
} dmm_gml_ring;

typedef struct dmm_gml_item {
    dmm_gml_place place;
    bool is_link;
    size_t first; /* a polygon's first ring, or the number of the id that a link names */
    size_t ring_count;
    uint8_t visited; /* a bit for each way round */
} dmm_gml_item;

/* The items inside the element with some id. */
typedef struct dmm_gml_target {
    bool exists;
    bool reversed;
    uint8_t visited;
    size_t first;
    size_t end;
} dmm_gml_target;

/* Start it zeroed. */
typedef struct dmm_gml_building {
    dmm_buffer id;
    dmm_buffer text;
    uint32_t part_count; /* without the building itself */
    dmm_gml_ring *rings;
    size_t ring_count;
    size_t ring_capacity;
    dmm_gml_item *items;
    size_t item_count;
    size_t item_capacity;
    dmm_dictionary ids;
    dmm_gml_target *targets; /* one an id */
    size_t target_capacity;
    uint64_t broken_links; /* in all buildings so far */
} dmm_gml_building;

dmm_status dmm_gml_id_number(dmm_context *ctx, dmm_gml_building *building, const char *id,
                             uint32_t *number);
dmm_status dmm_gml_add_item(dmm_context *ctx, dmm_gml_building *building, dmm_gml_item item);
dmm_status dmm_gml_add_ring(dmm_context *ctx, dmm_gml_building *building, dmm_gml_ring ring);

/* Hands the building to the city, and empties it for the next. */
dmm_status dmm_gml_end_building(dmm_context *ctx, dmm_gml_building *building, dmm_city *city);
void dmm_gml_building_release(dmm_gml_building *building);

#endif
