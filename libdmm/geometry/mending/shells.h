/* How the parts of a skin lie to each other. Each question is put to a bundle of slanted rays,
 * which no wall of a man-made shape is likely to follow. */
#ifndef DMM_GEOMETRY_MENDING_SHELLS_H
#define DMM_GEOMETRY_MENDING_SHELLS_H

#include "libdmm/geometry/skin.h"

/* An overlap under this share of the volume is only estimated roughly. */
#define DMM_SLIGHT_OVERLAP 1e-3

/* For each face, adds one for every ray from outside that meets its front before anything else,
 * and takes one off for its back. */
dmm_status dmm_shells_count_views(dmm_context *ctx, const dmm_skin *skin, int32_t *views);

/* Turns shells that are inside out. One that lies within another turns with that one, so it is a
 * cavity exactly when the two face opposite ways. Faces name shells below shell_count. */
dmm_status dmm_shells_face_outwards(dmm_context *ctx, dmm_skin *skin, size_t shell_count);

/* Estimates by how much the skin's integral exceeds the volume where its winding number is not
 * zero. That is zero without overlaps. */
dmm_status dmm_shells_excess(dmm_context *ctx, const dmm_skin *skin, double volume, double *excess);

#endif
