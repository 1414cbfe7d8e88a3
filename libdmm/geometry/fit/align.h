/* Finding the template that suits a scan in any pose. */
#ifndef DMM_GEOMETRY_FIT_ALIGN_H
#define DMM_GEOMETRY_FIT_ALIGN_H

#include "libdmm/geometry/fit/template.h"

/* misfit receives the RMS error of a rough fit on that template. */
dmm_status dmm_fit_align(dmm_context *ctx, const dmm_limb *scan, dmm_template *tube,
                         double *misfit);

/* The number of rings that makes patches about square. */
size_t dmm_fit_square_rings(const dmm_template *tube, size_t around, size_t at_most);

#endif
