/* The attribute layer: everything in a scene but its voxels. */
#ifndef DMM_CODEC_DESCRIPTION_DESCRIPTION_H
#define DMM_CODEC_DESCRIPTION_DESCRIPTION_H

#include "libdmm/base/cursor.h"
#include "libdmm/codec/index.h"

#include <dmm/scene.h>

dmm_status dmm_encode_description(dmm_context *ctx, const dmm_index *index, const dmm_scene *scene,
                                  dmm_buffer *output);
/* The scene has the index's models, still undescribed. */
dmm_status dmm_decode_description(dmm_context *ctx, const dmm_index *index, dmm_cursor bytes,
                                  dmm_scene *scene);

#endif
