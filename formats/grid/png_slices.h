/* Makes one model of PNG slices that need not all be of one kind. */
#ifndef DMM_FORMATS_GRID_PNG_SLICES_H
#define DMM_FORMATS_GRID_PNG_SLICES_H

#include "formats/format.h"
#include "formats/grid/slice_names.h"

/* Adds the model to the scene, with the palette where the slices share one. */
dmm_status dmm_png_slices_read(dmm_context *ctx, dmm_input *folder, const dmm_slice_names *names,
                               const dmm_file_options *options, dmm_scene *scene);

#endif
