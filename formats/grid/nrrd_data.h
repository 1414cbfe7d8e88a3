/* The elements of a NRRD file, in each encoding and wherever they lie. */
#ifndef DMM_FORMATS_GRID_NRRD_DATA_H
#define DMM_FORMATS_GRID_NRRD_DATA_H

#include "formats/grid/dense.h"
#include "formats/grid/nrrd_header.h"

/* The input stands after the header. */
dmm_status dmm_nrrd_read_data(dmm_context *ctx, dmm_input *input, const dmm_nrrd *nrrd,
                              const dmm_file_options *options, dmm_slab_sink *sink,
                              dmm_scene **scene);
/* Writes the elements in the encoding's digits. Compressing them is up to the output. */
dmm_status dmm_nrrd_write_data(dmm_context *ctx, dmm_output *output, const dmm_nrrd *nrrd,
                               dmm_dense_source source);

#endif
