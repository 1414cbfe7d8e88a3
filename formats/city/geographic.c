#include "formats/city/geographic.h"

#include <math.h>

/* The ellipsoid of WGS 84. Other modern ones differ by less than a millimetre. */
#define EQUATORIAL_RADIUS 6378137.0
#define ECCENTRICITY_SQUARED 6.69437999014e-3
#define RADIANS_PER_DEGREE (M_PI / 180)

/* A building is less than this many degrees wide, and in metres more than that. */
#define WIDEST_IN_DEGREES 0.1
/* Without a name to go by, only a building this many times as tall as wide must be in degrees. */
#define SLENDERNESS_IN_DEGREES 1000

/* EPSG keeps most geographic systems between 4000 and 4999, among some projected ones. Those
 * give themselves away by the size of their numbers. */
static bool may_be_geographic(uint64_t code)
{
    static const uint16_t later[] = {5498, 5942, 6318, 6319, 6349, 6667, 6668, 6696,
                                     6697, 6705, 6706, 7843, 7844, 7912, 7931, 9057,
                                     9463, 9518, 9705, 9707, 9755, 10162};
    for (size_t i = 0; i < DMM_COUNT_OF(later); i++) {
        if (code == later[i]) {
            return true;
        }
    }
    return code >= 4000 && code < 5000;
}

void dmm_geographic_name(dmm_geographic *frame, dmm_span name, bool follows_authority)
{
    if (frame->is_named || name.length == 0) {
        return;
    }
    frame->is_named = true;
    frame->latitude_first = follows_authority && !dmm_span_starts(name, "epsg:");
    for (dmm_span rest = name; rest.length;) {
        uint64_t code = 0;
        if (dmm_span_starts(rest, "crs84") || dmm_span_starts(rest, "crs:84")) {
            frame->names_degrees = true;
            frame->latitude_first = false;
        }
        const size_t digits = dmm_scan_uint(rest.text, rest.length, &code);
        frame->names_degrees |= digits && may_be_geographic(code);
        dmm_span_advance(&rest, digits ? digits : 1);
    }
}

/* Metres in a degree of longitude and of latitude. */
static void degree_lengths(double latitude, double metres[2])
{
    const double sine = sin(latitude * RADIANS_PER_DEGREE);
    const double flattened = 1 - ECCENTRICITY_SQUARED * sine * sine;
    const double across = EQUATORIAL_RADIUS / sqrt(flattened) * RADIANS_PER_DEGREE;
    metres[0] = across * cos(latitude * RADIANS_PER_DEGREE);
    metres[1] = across * (1 - ECCENTRICITY_SQUARED) / flattened;
}

static bool is_in_degrees(const dmm_geographic *frame, double (*points)[3], size_t count)
{
    double width = 0;
    double height = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(points[i][0]) <= 180 && fabs(points[i][1]) <= 180)) {
            return false;
        }
        width = fmax(width, fabs(points[i][0] - points[0][0]) + fabs(points[i][1] - points[0][1]));
        height = fmax(height, fabs(points[i][2] - points[0][2]));
    }
    return width < WIDEST_IN_DEGREES && (frame->names_degrees || frame->has_origin ||
                                         (width > 0 && height > SLENDERNESS_IN_DEGREES * width));
}

void dmm_geographic_to_metres(dmm_context *ctx, dmm_geographic *frame, double (*points)[3],
                              size_t count)
{
    if (!is_in_degrees(frame, points, count)) {
        return;
    }
    if (fabs(points[0][0]) > 90 || fabs(points[0][1]) > 90) {
        frame->latitude_first = fabs(points[0][1]) > 90;
    }
    const size_t east = frame->latitude_first;
    const double anchor[2] = {points[0][east], points[0][1 - east]};
    if (!frame->has_origin) {
        frame->has_origin = true;
        frame->origin[0] = anchor[0];
        frame->origin[1] = anchor[1];
        dmm_note(ctx,
                 "coordinates in degrees become metres east and north of latitude %s, longitude %s",
                 dmm_double_text(anchor[1]).text, dmm_double_text(anchor[0]).text);
    }
    double here[2];
    double midway[2];
    degree_lengths(anchor[1], here);
    degree_lengths((anchor[1] + frame->origin[1]) / 2, midway);
    for (size_t i = 0; i < count; i++) {
        const double degrees[2] = {points[i][east], points[i][1 - east]};
        for (size_t axis = 0; axis < 2; axis++) {
            points[i][axis] = (anchor[axis] - frame->origin[axis]) * midway[axis] +
                              (degrees[axis] - anchor[axis]) * here[axis];
        }
    }
}
