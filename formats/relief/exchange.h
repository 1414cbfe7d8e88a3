/* What the relief formats share: a file holds the six matrices of one model and nothing else. */
#ifndef DMM_FORMATS_RELIEF_EXCHANGE_H
#define DMM_FORMATS_RELIEF_EXCHANGE_H

#include "formats/format.h"

typedef dmm_status dmm_write_reliefs_fn(dmm_context *ctx, dmm_output *output,
                                        const dmm_reliefs *reliefs);

/* Gives the receiver a scene of the reliefs if status is DMM_OK, and frees them otherwise. */
dmm_status dmm_deliver_reliefs(dmm_context *ctx, dmm_status status, dmm_reliefs *reliefs,
                               const dmm_receiver *receiver);
/* Writes a lone relief model as it is, valid or not, and any other scene flattened. */
dmm_status dmm_write_scene_as_reliefs(dmm_context *ctx, dmm_output *output, const dmm_scene *scene,
                                      dmm_write_reliefs_fn *write);

/* Refuses a matrix whose shape departs from the box's, at the first entry that is missing or
 * extra. `columns` is the length of `row`, where the rows may differ. */
dmm_status dmm_check_relief_shape(dmm_context *ctx, const uint32_t size[3], dmm_face face,
                                  size_t rows, size_t row, size_t columns);

#endif
