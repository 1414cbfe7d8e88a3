/* What the voxelizer's options mean when a conversion's source is voxels already. */
#ifndef DMM_FORMATS_ADAPT_H
#define DMM_FORMATS_ADAPT_H

#include "formats/format.h"

/* Whether dmm_adapt_voxels() may change the voxels, which then cannot be passed on in slabs. */
bool dmm_turns_voxels(const dmm_file_options *options);
/* Stands the scene upright where y is said to be up, and notes the options that have no effect.
 * May replace *scene, which after a failure is still the caller's to free. */
dmm_status dmm_adapt_voxels(dmm_context *ctx, const dmm_file_options *options, const dmm_format *to,
                            dmm_scene **scene);
/* The notes alone, for a grid that has passed in slabs. */
void dmm_note_idle_options(dmm_context *ctx, const dmm_file_options *options, const dmm_format *to);

#endif
