/* Recording errors, notes and progress on a context. */
#ifndef DMM_BASE_CONTEXT_H
#define DMM_BASE_CONTEXT_H

#include <dmm/context.h>
#include <pthread.h>

#ifdef __GNUC__
#define DMM_PRINTF(string, first) __attribute__((format(printf, string, first)))
#else
#define DMM_PRINTF(string, first)
#endif

#define DMM_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define DMM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define DMM_MAX(a, b) ((a) > (b) ? (a) : (b))

enum { DMM_MESSAGE_SIZE = 1024 };

struct dmm_context {
    unsigned threads; /* zero: all cores */
    uint64_t max_memory;
    dmm_note_fn *on_note;
    void *note_user;
    dmm_progress_fn *on_progress;
    void *progress_user;
    void (*on_temporary)(void *user, const char *path, bool exists); /* libdmm-formats' own */
    void *temporary_user;
    pthread_mutex_t *callback_lock; /* set on the copies that worker threads get */
    dmm_status status;
    uint64_t offset;
    char message[DMM_MESSAGE_SIZE];
};

void dmm_record_error(dmm_context *ctx, dmm_status status, uint64_t offset, const char *format, ...)
    DMM_PRINTF(4, 5);

/* Each records a message and yields the status: `return DMM_FAIL(ctx, DMM_ERROR_LIMIT, ...);`.
 * They are macros so that analysers can see the status. */
#define DMM_FAIL_AT(ctx, status, offset, ...)                                                      \
    (dmm_record_error(ctx, status, offset, __VA_ARGS__), (status))
#define DMM_FAIL(ctx, status, ...) DMM_FAIL_AT(ctx, status, DMM_NO_OFFSET, __VA_ARGS__)

/* Passes a failure up. Only for functions that own nothing at that point. */
#define DMM_TRY(call)                                                                              \
    do {                                                                                           \
        const dmm_status try_status = (call);                                                      \
        if (try_status != DMM_OK) {                                                                \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

/* The status that a call recorded before returning NULL. */
static inline dmm_status dmm_failure(const dmm_context *ctx)
{
    return ctx->status != DMM_OK ? ctx->status : DMM_ERROR_MEMORY;
}

/* Puts "<text>: " before the recorded message, to say where it happened. */
void dmm_prefix_error(dmm_context *ctx, const char *format, ...) DMM_PRINTF(2, 3);
void dmm_note(dmm_context *ctx, const char *format, ...) DMM_PRINTF(2, 3);
void dmm_progress(dmm_context *ctx, const char *task, double fraction);

/* Copies a caller's growable struct, which may be NULL, older or newer, into a whole one. */
void dmm_struct_import(void *whole, size_t whole_size, const void *given);
/* Copies as much of a whole result as the caller's struct has room for. */
void dmm_struct_export(void *given, const void *whole, size_t whole_size);

#endif
