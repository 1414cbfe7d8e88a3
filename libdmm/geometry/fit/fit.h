/* The inside of a fit. */
#ifndef DMM_GEOMETRY_FIT_FIT_H
#define DMM_GEOMETRY_FIT_FIT_H

#include "libdmm/geometry/fit/bezier.h"

/* Points in even steps over each patch: where the distance to the scan is measured, and the
 * vertices of the surface as a mesh. */
typedef struct dmm_tessellation {
    dmm_tube_grid grid;
    size_t count;
    dmm_vec *positions;
    uint32_t *patches;
    dmm_place *places; /* within the patch */
    double *errors;
} dmm_tessellation;

struct dmm_fit {
    dmm_bezier patches;
    dmm_tessellation tessellation;
    dmm_fit_report report;
    double widest_gap; /* from the tessellation to the nearest point or face of the scan */
    double uncovered;  /* the share of the tessellation that has no scan near it */
};

/* Release the tessellation whatever this returns. Its errors are left unset. */
dmm_status dmm_tessellation_init(dmm_context *ctx, const dmm_bezier *patches,
                                 const dmm_template *tube, dmm_tessellation *tessellation);
void dmm_tessellation_release(dmm_tessellation *tessellation);

/* Turns a solved net into patches, and measures them against all of the scan. */
dmm_status dmm_fit_of_net(dmm_context *ctx, const dmm_net *net, const dmm_limb *scan,
                          dmm_fit **fit);

/* Solves on the layout, and with a tolerance on ever finer ones until it is met or cannot be. */
dmm_status dmm_fit_refine(dmm_context *ctx, const dmm_limb *scan, const dmm_template *tube,
                          const dmm_net_layout *layout, double tolerance, dmm_fit **fit);

#endif
