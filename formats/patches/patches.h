/* The writers of Bézier patches. */
#ifndef DMM_FORMATS_PATCHES_PATCHES_H
#define DMM_FORMATS_PATCHES_PATCHES_H

#include "formats/io/output.h"

#include <dmm-formats.h>
#include <dmm/patches.h>

typedef void dmm_write_fit_fn(dmm_output *output, const dmm_fit *fit, dmm_unit unit);

dmm_write_fit_fn dmm_write_iges;
dmm_write_fit_fn dmm_write_patch_json;

#endif
