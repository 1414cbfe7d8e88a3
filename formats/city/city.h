/* What the city readers share: choosing a level of detail, and making a mesh of each building. */
#ifndef DMM_FORMATS_CITY_CITY_H
#define DMM_FORMATS_CITY_CITY_H

#include "formats/city/geographic.h"
#include "formats/format.h"

/* Levels of detail are in tenths, so 22 is LoD 2.2. */
enum { DMM_NO_LOD = -1, DMM_LOD_COUNT = 50 };

/* Start it zeroed, with the first two fields set. */
typedef struct dmm_city {
    const dmm_receiver *receiver;
    const dmm_file_options *options;
    dmm_geographic frame;
    uint64_t buildings;
    uint64_t other_objects;
    uint64_t lods_read; /* a bit a level */
    bool left_out_lods;
    bool has_appearance;
    /* The building being gathered. */
    double (*points)[3];
    size_t point_count;
    uint32_t *ring_sizes;
    size_t ring_count;
    uint32_t *polygon_sizes; /* in rings */
    size_t polygon_count;
    size_t open_points;
    size_t open_rings;
    uint32_t *indices;
    struct {
        size_t points;
        size_t ring_sizes;
        size_t polygon_sizes;
        size_t indices;
    } capacity;
} dmm_city;

/* The highest level up to 2.x is best. Then come the finer ones, and footprints last. */
bool dmm_lod_is_better(int lod, int than);

/* Whether to read a building, or one of its parts, at its own best level, given the best level of
 * the building itself and of all its parts. A coarser one only repeats the other. */
bool dmm_city_takes(dmm_city *city, int lod, bool is_part, int building_lod, int parts_lod);

dmm_status dmm_city_add_point(dmm_context *ctx, dmm_city *city, const double point[3]);
dmm_status dmm_city_end_ring(dmm_context *ctx, dmm_city *city, bool reversed);
dmm_status dmm_city_end_polygon(dmm_context *ctx, dmm_city *city);

/* Hands the building over. `gathered` is the status of reading it: a failure, unless of memory,
 * becomes the building's problem. best_lod is the best level that it has. */
dmm_status dmm_city_end_building(dmm_context *ctx, dmm_city *city, dmm_span id, int best_lod,
                                 dmm_status gathered);

/* Releases the city and, after success, says what was left out. Returns the reader's status. */
dmm_status dmm_city_finish(dmm_context *ctx, dmm_city *city, dmm_status status);

#endif
