/* The buildings among the city objects of one CityJSON document or feature. */
#ifndef DMM_FORMATS_CITY_CITYJSON_OBJECTS_H
#define DMM_FORMATS_CITY_CITYJSON_OBJECTS_H

#include "formats/city/city.h"

/* With the transform applied. A vertex that could not be read is NaN. */
typedef struct dmm_cityjson_vertices {
    double (*points)[3];
    size_t count;
    size_t capacity;
} dmm_cityjson_vertices;

/* objects is the text of "CityObjects", and well formed at its top level. Where they are a
 * whole model without any building, its other objects with geometry take their place. */
dmm_status dmm_cityjson_read_objects(dmm_context *ctx, dmm_city *city, dmm_span objects,
                                     bool is_whole_model, const dmm_cityjson_vertices *vertices);

#endif
