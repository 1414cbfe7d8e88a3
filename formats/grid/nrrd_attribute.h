/* From a NRRD header to a scene's description, and back. */
#ifndef DMM_FORMATS_GRID_NRRD_ATTRIBUTE_H
#define DMM_FORMATS_GRID_NRRD_ATTRIBUTE_H

#include "formats/grid/nrrd_header.h"

/* Gives the scene its placement, its palette and the attribute. */
dmm_status dmm_nrrd_keep_header(dmm_context *ctx, dmm_scene *scene, const dmm_nrrd *nrrd,
                                dmm_span text, bool thresholded);
/* Fills an empty buffer with every line but the data's location. prefer_raw counts only where the
 * scene did not come from NRRD. */
dmm_status dmm_nrrd_make_header(dmm_context *ctx, const dmm_scene *scene, bool prefer_raw,
                                dmm_buffer *header);
/* The unit of length that the stored header names, which points into `text`; empty without one. */
dmm_span dmm_nrrd_unit(dmm_context *ctx, const dmm_scene *scene, dmm_buffer *text);
/* Gives a layer that was taken out of the scene the header, with its own segments and colours. */
dmm_status dmm_nrrd_describe_layer(dmm_context *ctx, const dmm_scene *scene, size_t layer,
                                   dmm_scene *part);

#endif
