/* The inside of a fit. */
#ifndef DMM_GEOMETRY_FIT_FIT_H
#define DMM_GEOMETRY_FIT_FIT_H

#include "libdmm/geometry/fit/patches.h"

/* Points in even steps over each patch: where the distance to the scan is measured, and the
 * vertices of the surface as a mesh. */
typedef struct dmm_lattice {
    dmm_tube_grid grid;
    size_t count;
    dmm_vec *positions;
    uint32_t *patches;
    dmm_place *places; /* within the patch */
    double *errors;
} dmm_lattice;

struct dmm_fit {
    dmm_patches patches;
    dmm_lattice lattice;
    dmm_fit_report report;
    double uncovered; /* the share of the lattice that has no scan near it */
};

/* Release the lattice whatever this returns. Its errors are left unset. */
dmm_status dmm_lattice_init(dmm_context *ctx, const dmm_patches *patches, const dmm_template *tube,
                            dmm_lattice *lattice);
void dmm_lattice_release(dmm_lattice *lattice);

/* Turns a solved net into patches, and measures them against all of the scan. */
dmm_status dmm_fit_of_net(dmm_context *ctx, const dmm_net *net, const dmm_scan *scan, dmm_fit **fit);

/* Solves on the layout, and with a tolerance on ever finer ones until it is met or cannot be. */
dmm_status dmm_fit_refine(dmm_context *ctx, const dmm_scan *scan, const dmm_template *tube,
                          const dmm_net_layout *layout, double tolerance, dmm_fit **fit);

#endif
