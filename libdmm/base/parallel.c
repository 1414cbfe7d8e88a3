#include "libdmm/base/parallel.h"

#include <stdatomic.h>
#include <stdlib.h>

/* Small enough that many threads fit under an address-space cap. */
enum { WORKER_STACK_BYTES = 1 << 20 };

typedef struct loop {
    const char *task;
    size_t count;
    dmm_task_fn *run;
    void *user;
    atomic_size_t next;
    atomic_bool stopped;
} loop;

typedef struct worker {
    loop *loop;
    dmm_context ctx;
    unsigned number;
    pthread_t thread;
    dmm_status status;
    size_t failed_item;
} worker;

static void *work(void *argument)
{
    worker *self = argument;
    loop *shared = self->loop;
    while (!atomic_load(&shared->stopped)) {
        const size_t item = atomic_fetch_add(&shared->next, 1);
        if (item >= shared->count) {
            break;
        }
        self->status = shared->run(&self->ctx, shared->user, item, self->number);
        if (self->status != DMM_OK) {
            self->failed_item = item;
            atomic_store(&shared->stopped, true);
        } else if (shared->task && self->number == 0) {
            dmm_progress(&self->ctx, shared->task, (double)(item + 1) / (double)shared->count);
        }
    }
    return NULL;
}

/* Returns how many workers run, the caller included. Fewer threads only make the loop slower. */
static unsigned start_threads(worker *workers, unsigned count)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return 1;
    }
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    unsigned running = 1;
    while (running < count &&
           pthread_create(&workers[running].thread, &attributes, work, &workers[running]) == 0) {
        running++;
    }
    pthread_attr_destroy(&attributes);
    return running;
}

static dmm_status run_workers(dmm_context *ctx, loop *shared, worker *workers, unsigned count)
{
    pthread_mutex_t callback_lock = PTHREAD_MUTEX_INITIALIZER;
    for (unsigned i = 0; i < count; i++) {
        workers[i] = (worker){.loop = shared, .ctx = *ctx, .number = i};
        workers[i].ctx.threads = 1;
        if (!ctx->callback_lock) {
            workers[i].ctx.callback_lock = &callback_lock;
        }
    }
    const unsigned running = start_threads(workers, count);
    work(&workers[0]);
    const worker *failed = NULL;
    for (unsigned i = 0; i < running; i++) {
        if (i > 0) {
            pthread_join(workers[i].thread, NULL);
        }
        if (workers[i].status != DMM_OK &&
            (!failed || workers[i].failed_item < failed->failed_item)) {
            failed = &workers[i];
        }
    }
    pthread_mutex_destroy(&callback_lock);
    if (failed) {
        return DMM_FAIL_AT(ctx, failed->status, failed->ctx.offset, "%s", failed->ctx.message);
    }
    return DMM_OK;
}

dmm_status dmm_parallel_for(dmm_context *ctx, const char *task, size_t count, dmm_task_fn *run,
                            void *user)
{
    const size_t threads = count > 1 ? dmm_context_threads(ctx) : 1;
    const unsigned wanted = (unsigned)DMM_MIN(threads, count);
    worker *workers = wanted > 1 ? calloc(wanted, sizeof *workers) : NULL;
    if (workers) {
        loop shared = {.task = task, .count = count, .run = run, .user = user};
        const dmm_status status = run_workers(ctx, &shared, workers, wanted);
        free(workers);
        return status;
    }
    for (size_t item = 0; item < count; item++) {
        DMM_TRY(run(ctx, user, item, 0));
        if (task) {
            dmm_progress(ctx, task, (double)(item + 1) / (double)count);
        }
    }
    return DMM_OK;
}
