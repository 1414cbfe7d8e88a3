/* All that goes to standard error: errors, notes and progress. Each is one line with every control
 * character escaped. Any thread may call these. */
#ifndef DMM_TOOLS_MESSAGES_H
#define DMM_TOOLS_MESSAGES_H

#include <dmm.h>

#ifdef __GNUC__
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#else
#define PRINTF_LIKE(string, first)
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* path may be NULL in each. */
void print_error(const char *path, const char *format, ...) PRINTF_LIKE(2, 3);
/* Silenced by -q. */
void print_note(const char *path, const char *format, ...) PRINTF_LIKE(2, 3);
/* Prints the context's error, and returns EXIT_ERROR. */
int report_failure(const dmm_context *ctx, const char *path);
/* Prints the context's notes under this name from now on. The path must stay valid till then. */
void watch_file(dmm_context *ctx, const char *path);
/* For a command that converts nothing, and so drops nothing. */
void watch_file_without_notes(dmm_context *ctx, const char *path);

/* Points to --help, and exits. */
_Noreturn void usage_error(const char *format, ...) PRINTF_LIKE(1, 2);
/* Returns the result of an allocation, or exits where it is NULL. */
void *must_have(void *memory);

/* A dmm_progress_fn. Shows nothing in the first second, with -q, or off a terminal. */
void show_progress(void *user, const char *task, double fraction);
/* Call before printing results, which may go to the same terminal. */
void clear_progress(void);

/* For the framework. */
void start_messages(const char *program);
const char *program_name(void);
void set_quiet(void);
/* Flushes standard output. Returns the result, or EXIT_ERROR where that fails. */
int finish_messages(int result);

#endif
