/* Errors, limits and callbacks. Include <dmm.h> rather than this file.
 *
 * Conventions of the whole API:
 * - A call that can fail takes a context first and returns a dmm_status. After a failure the
 *   context holds the message, and the call's output pointers hold nothing to free.
 * - A context serves one thread at a time. Objects do not remember the context that made them,
 *   and any number of threads may read one at once.
 * - A struct that starts with struct_size may grow. Zero it and set struct_size to its sizeof;
 *   a zero field, or a NULL pointer to options, means the default.
 * - Every _free function accepts NULL. */
#ifndef DMM_CONTEXT_H
#define DMM_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define DMM_EXPORT __attribute__((visibility("default")))
#else
#define DMM_EXPORT
#endif

#ifdef __cplusplus
#define DMM_API extern "C" DMM_EXPORT
#else
#define DMM_API DMM_EXPORT
#endif

typedef enum dmm_status {
    DMM_OK = 0,
    DMM_ERROR_FORMAT = 1,      /* not a file of the expected kind */
    DMM_ERROR_UNSUPPORTED = 2, /* well formed, but needs a feature this version lacks */
    DMM_ERROR_TRUNCATED = 3,
    DMM_ERROR_CORRUPT = 4,
    DMM_ERROR_LIMIT = 5, /* past a stated limit, the memory limit included */
    DMM_ERROR_MEMORY = 6,
    DMM_ERROR_ARGUMENT = 7,
    DMM_ERROR_IO = 8,
    DMM_ERROR_INTEGRITY = 9, /* the reliefs describe no solid */
    DMM_ERROR_GEOMETRY = 10  /* the mesh or cloud cannot give what was asked */
} dmm_status;

#define DMM_NO_OFFSET UINT64_MAX
#define DMM_DEFAULT_MAX_MEMORY (UINT64_C(4) << 30)

typedef struct dmm_context dmm_context;

/* Callbacks may come from worker threads, but never two at once for one context. */
typedef void dmm_note_fn(void *user, const char *message);
typedef void dmm_progress_fn(void *user, const char *task, double fraction);

DMM_API const char *dmm_version(void);
DMM_API const char *dmm_status_name(dmm_status status);

/* Returns NULL when out of memory. */
DMM_API dmm_context *dmm_context_new(void);
DMM_API void dmm_context_free(dmm_context *ctx);

/* Zero restores the default: all cores, and DMM_DEFAULT_MAX_MEMORY. */
DMM_API void dmm_context_set_threads(dmm_context *ctx, unsigned threads);
DMM_API void dmm_context_set_max_memory(dmm_context *ctx, uint64_t bytes);
DMM_API unsigned dmm_context_threads(const dmm_context *ctx);

/* Notes say what a call dropped or approximated. */
DMM_API void dmm_context_on_note(dmm_context *ctx, dmm_note_fn *callback, void *user);
DMM_API void dmm_context_on_progress(dmm_context *ctx, dmm_progress_fn *callback, void *user);

/* The latest failure, and its byte offset in the input or DMM_NO_OFFSET. Messages and notes may
 * quote names from files: escape them before showing them. */
DMM_API const char *dmm_context_message(const dmm_context *ctx);
DMM_API uint64_t dmm_context_offset(const dmm_context *ctx);

/* Frees a plain array that the library returned. */
DMM_API void dmm_free(void *memory);

#endif
