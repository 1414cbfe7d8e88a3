#include "libdmm/geometry/points/each.h"

#include "libdmm/base/parallel.h"

enum { BATCH = 2048 };

typedef struct loop {
    size_t count;
    dmm_step_fn *step;
    void *user;
} loop;

static dmm_status run_batch(dmm_context *ctx, void *user, size_t batch, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const loop *whole = user;
    for (size_t i = batch * BATCH; i < DMM_MIN((batch + 1) * BATCH, whole->count); i++) {
        whole->step(whole->user, i);
    }
    return DMM_OK;
}

dmm_status dmm_for_each(dmm_context *ctx, const char *task, size_t count, dmm_step_fn *step,
                        void *user)
{
    return dmm_parallel_for(ctx, task, (count + BATCH - 1) / BATCH, run_batch,
                            &(loop){count, step, user});
}
