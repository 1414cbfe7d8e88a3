/* The outer surface of a model, as sides of runs. */
#ifndef DMM_MODEL_PICTURE_FACETS_H
#define DMM_MODEL_PICTURE_FACETS_H

#include "libdmm/model/picture/raster.h"

/* No voxel has this value, so it marks the facets of witnesses that are carved. */
enum { DMM_CARVED_WITNESS = 0 };

typedef void dmm_facet_fn(void *user, const dmm_facet *facet);

/* Reliefs give their hull, two layers at a time and without a grid, then their carved witnesses. */
dmm_status dmm_model_walk_facets(dmm_context *ctx, const dmm_model *model, dmm_facet_fn *visit,
                                 void *user);

#endif
