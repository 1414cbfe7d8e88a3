/* The options that take a part of a scene: model, region, threshold and keep, in that order. */
#ifndef DMM_FORMATS_SELECT_H
#define DMM_FORMATS_SELECT_H

#include "formats/format.h"

bool dmm_selects_part(const dmm_file_options *options);

dmm_status dmm_check_model_number(dmm_context *ctx, size_t model, size_t count);

/* Each may replace *scene. After a failure it is still the caller's to free. */
dmm_status dmm_select(dmm_context *ctx, const dmm_file_options *options, dmm_scene **scene);
/* Makes it one model with a grid: the visible scene, flattened. */
dmm_status dmm_select_one_grid(dmm_context *ctx, dmm_scene **scene);

/* Whether the scene came from a VOX file, whose chunks then place its models. */
bool dmm_has_vox_chunks(const dmm_scene *scene);
/* Whether flattening would change nothing. */
bool dmm_is_one_grid(const dmm_scene *scene);

/* Decodes only the tiles that the model and region touch, wherever the layout allows. */
dmm_status dmm_select_decoding(dmm_context *ctx, dmm_reader *reader,
                               const dmm_file_options *options, dmm_scene **scene);

#endif
