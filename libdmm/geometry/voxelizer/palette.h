/* Reduces the colours of a mesh or cloud to the 255 voxel values of a scene's palette. */
#ifndef DMM_GEOMETRY_VOXELIZER_PALETTE_H
#define DMM_GEOMETRY_VOXELIZER_PALETTE_H

#include <dmm/scene.h>

typedef struct dmm_palette dmm_palette;

/* Chooses opaque colours for the samples, which are kept exactly if there is room for them all;
 * otherwise there is a note. The scene's own entries stay, up to its last that is not all zero,
 * so that the objects of one scene share a palette. */
dmm_status dmm_palette_choose(dmm_context *ctx, const dmm_color *samples, size_t count,
                              const dmm_scene *scene, dmm_palette **palette);
void dmm_palette_free(dmm_palette *palette);

/* For dmm_scene_set_palette(), once the model has been added. */
const dmm_color *dmm_palette_colors(const dmm_palette *palette);

/* The value, from 1, of the entry nearest to any colour. Threads may call it at once. */
uint8_t dmm_palette_value(dmm_palette *palette, dmm_color color);

#endif
