/* The buildings of a city file as one scene. */
#ifndef DMM_FORMATS_BUILDINGS_H
#define DMM_FORMATS_BUILDINGS_H

#include "formats/format.h"

/* Adds one placed, named model a building, all of one voxel size. Without a size in the options,
 * the largest building gets the resolution. A building that fails is left out with a note. */
dmm_status dmm_voxelize_buildings(dmm_context *ctx, dmm_mesh *const *buildings, size_t count,
                                  const dmm_voxelize_options *options, dmm_scene *scene);

#endif
