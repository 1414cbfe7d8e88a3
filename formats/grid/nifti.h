/* What other formats ask of a model's NIfTI header. */
#ifndef DMM_FORMATS_GRID_NIFTI_H
#define DMM_FORMATS_GRID_NIFTI_H

#include <dmm/scene.h>

/* "m", "mm" or "um". NULL where there is no such header, or it names no unit of length. */
const char *dmm_nifti_unit(const dmm_model *model);

#endif
