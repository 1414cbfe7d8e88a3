/* A parallel loop over many small steps that cannot fail. */
#ifndef DMM_GEOMETRY_POINTS_EACH_H
#define DMM_GEOMETRY_POINTS_EACH_H

#include "libdmm/base/context.h"

typedef void dmm_step_fn(void *user, size_t index);

/* `task` names the work for progress reports, or is NULL. */
dmm_status dmm_for_each(dmm_context *ctx, const char *task, size_t count, dmm_step_fn *step,
                        void *user);

#endif
