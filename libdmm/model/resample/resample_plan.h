/* The new size of each model of a scene. */
#ifndef DMM_MODEL_RESAMPLE_RESAMPLE_PLAN_H
#define DMM_MODEL_RESAMPLE_RESAMPLE_PLAN_H

#include <dmm/toolkit.h>

typedef struct dmm_resample_plan {
    uint32_t *old_sizes; /* three a model; one block with new_sizes, to release with free() */
    uint32_t *new_sizes;
    double scale[3]; /* along the scene's axes, for its graph */
} dmm_resample_plan;

/* Makes the options whole, with their defaults, and refuses wrong ones. */
dmm_status dmm_resample_options_import(dmm_context *ctx, const dmm_resample_options *given,
                                       dmm_resample_options *options);
/* Release the plan even after a failure. */
dmm_status dmm_resample_plan_make(dmm_context *ctx, const dmm_scene *scene,
                                  const dmm_resample_options *options, dmm_resample_plan *plan);

#endif
