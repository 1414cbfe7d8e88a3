/* The parts of dmm_compare_scenes(). */
#ifndef DMM_FORMATS_COMPARE_COMPARE_H
#define DMM_FORMATS_COMPARE_COMPARE_H

#include "libdmm/base/context.h"

#include <dmm-formats.h>

typedef struct dmm_comparison {
    bool same_format;
    dmm_difference_fn *report;
    void *user;
    size_t model; /* the one being compared */
} dmm_comparison;

/* Reports the difference, with this text and the current model. */
void dmm_differ(const dmm_comparison *self, dmm_difference difference, const char *format, ...)
    DMM_PRINTF(3, 4);

/* Sizes, and voxels and values or reliefs. */
dmm_status dmm_compare_voxels(dmm_context *ctx, const dmm_comparison *self, const dmm_model *a,
                              const dmm_model *b);
/* The VOX chunks that hold neither voxels nor colours. */
dmm_status dmm_compare_chunks(dmm_context *ctx, const dmm_comparison *self, const dmm_scene *a,
                              const dmm_scene *b);

#endif
