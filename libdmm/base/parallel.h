/* A loop over independent items on the context's threads. */
#ifndef DMM_BASE_PARALLEL_H
#define DMM_BASE_PARALLEL_H

#include "libdmm/base/context.h"

/* ctx is the worker's own, and worker is below dmm_context_threads(), for indexing scratch. */
typedef dmm_status dmm_task_fn(dmm_context *ctx, void *user, size_t item, unsigned worker);

/* Items start in rising order. After a failure no more start, and the lowest failed item's error
 * is reported. `task` names the work for progress reports, or is NULL. A thread costs about
 * 50 microseconds to start, so make items coarse. */
dmm_status dmm_parallel_for(dmm_context *ctx, const char *task, size_t count, dmm_task_fn *run,
                            void *user);

#endif
