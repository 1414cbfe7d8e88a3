/* Buildings given in degrees of latitude and longitude, turned into local metres. */
#ifndef DMM_FORMATS_CITY_GEOGRAPHIC_H
#define DMM_FORMATS_CITY_GEOGRAPHIC_H

#include "formats/io/text.h"

/* Start it zeroed. */
typedef struct dmm_geographic {
    bool is_named;       /* the file has named its reference system */
    bool names_degrees;  /* and that may be a geographic one */
    bool latitude_first; /* where the numbers cannot tell */
    bool has_origin;
    double origin[2]; /* longitude and latitude */
} dmm_geographic;

/* Takes the first name of a reference system, such as "EPSG:6697", and ignores later ones. With
 * follows_authority, a URN or URL means EPSG's order of the axes, as it does in GML. */
void dmm_geographic_name(dmm_geographic *frame, dmm_span name, bool follows_authority);

/* If one building's points are in degrees, makes them metres east and north of the first such
 * building. Each is scaled for its own latitude, so it stays upright and keeps its volume. */
void dmm_geographic_to_metres(dmm_context *ctx, dmm_geographic *frame, double (*points)[3],
                              size_t count);

#endif
