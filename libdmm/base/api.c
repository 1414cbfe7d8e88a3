/* The public face of a context. The rest of base/ is stateless and hidden, so that libdmm-formats
 * can carry its own copy; this file belongs to libdmm alone. */
#include "libdmm/base/context.h"

#include <stdlib.h>
#include <unistd.h>

enum { MAX_THREADS = 256 };

const char *dmm_version(void)
{
    return PACKAGE_VERSION;
}

const char *dmm_status_name(dmm_status status)
{
    static const char *const names[] = {"ok",      "format",    "unsupported", "truncated",
                                        "corrupt", "limit",     "memory",      "argument",
                                        "io",      "integrity", "geometry"};
    return (size_t)status < DMM_COUNT_OF(names) ? names[status] : "unknown";
}

dmm_context *dmm_context_new(void)
{
    dmm_context *ctx = calloc(1, sizeof *ctx);
    if (ctx) {
        ctx->max_memory = DMM_DEFAULT_MAX_MEMORY;
        ctx->offset = DMM_NO_OFFSET;
    }
    return ctx;
}

void dmm_context_free(dmm_context *ctx)
{
    free(ctx);
}

void dmm_context_set_threads(dmm_context *ctx, unsigned threads)
{
    ctx->threads = DMM_MIN(threads, MAX_THREADS);
}

void dmm_context_set_max_memory(dmm_context *ctx, uint64_t bytes)
{
    ctx->max_memory = bytes ? bytes : DMM_DEFAULT_MAX_MEMORY;
}

static unsigned core_count;

static void count_cores(void)
{
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    core_count = online < 1 ? 1 : (unsigned)DMM_MIN(online, MAX_THREADS);
}

unsigned dmm_context_threads(const dmm_context *ctx)
{
    /* Counted once, so that scratch sized by one call fits the workers of the next. */
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (ctx->threads) {
        return ctx->threads;
    }
    pthread_once(&once, count_cores);
    return core_count;
}

void dmm_context_on_note(dmm_context *ctx, dmm_note_fn *callback, void *user)
{
    ctx->on_note = callback;
    ctx->note_user = user;
}

void dmm_context_on_progress(dmm_context *ctx, dmm_progress_fn *callback, void *user)
{
    ctx->on_progress = callback;
    ctx->progress_user = user;
}

const char *dmm_context_message(const dmm_context *ctx)
{
    return ctx->message;
}

uint64_t dmm_context_offset(const dmm_context *ctx)
{
    return ctx->offset;
}

void dmm_free(void *memory)
{
    free(memory);
}
