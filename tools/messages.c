#include "tools/messages.h"

#include "tools/command.h"
#include "tools/escape.h"
#include "tools/signals.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MESSAGE_SIZE = 2048, PROGRESS_DELAY_MS = 1000, PROGRESS_PERIOD_MS = 100 };

/* The lock of stderr guards the progress line. */
static struct {
    const char *program;
    bool quiet;
    int64_t next_progress_ms;
    bool progress_shown;
} state;

static int64_t now_ms(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void start_messages(const char *program)
{
    /* A line then leaves in one write, and does not mix with those of other processes. */
    static char buffer[BUFSIZ];
    setvbuf(stderr, buffer, _IOLBF, sizeof buffer);
    state.program = program;
    state.next_progress_ms = now_ms() + PROGRESS_DELAY_MS;
}

const char *program_name(void)
{
    return state.program;
}

void set_quiet(void)
{
    state.quiet = true;
}

void show_progress(void *user, const char *task, double fraction)
{
    (void)user;
    const int64_t now = now_ms();
    flockfile(stderr);
    if (now >= state.next_progress_ms) {
        const bool wanted = !state.quiet && isatty(STDERR_FILENO);
        state.next_progress_ms = wanted ? now + PROGRESS_PERIOD_MS : INT64_MAX;
        if (wanted) {
            fprintf(stderr, "\r%s: %s %.0f%%\x1b[K", state.program, task, 100 * fraction);
            fflush(stderr);
            state.progress_shown = true;
        }
    }
    funlockfile(stderr);
}

void clear_progress(void)
{
    flockfile(stderr);
    if (state.progress_shown) {
        fputs("\r\x1b[K", stderr);
        fflush(stderr);
        state.progress_shown = false;
    }
    funlockfile(stderr);
}

static void print_line(const char *path, const char *label, const char *text)
{
    flockfile(stderr);
    clear_progress();
    fprintf(stderr, "%s: ", state.program);
    if (path) {
        put_escaped(stderr, strcmp(path, "-") == 0 ? "standard input" : path);
        fputs(": ", stderr);
    }
    fputs(label, stderr);
    put_escaped(stderr, text);
    fputc('\n', stderr);
    funlockfile(stderr);
}

void print_error(const char *path, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_line(path, "", text);
}

void print_note(const char *path, const char *format, ...)
{
    if (state.quiet) {
        return;
    }
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_line(path, path ? "note: " : "", text);
}

void usage_error(const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_error(NULL, "%s (see %s --help)", text, state.program);
    exit(EXIT_ERROR);
}

int report_failure(const dmm_context *ctx, const char *path)
{
    if (dmm_context_offset(ctx) == DMM_NO_OFFSET) {
        print_error(path, "%s", dmm_context_message(ctx));
    } else {
        print_error(path, "at byte %" PRIu64 ": %s", dmm_context_offset(ctx),
                    dmm_context_message(ctx));
    }
    return EXIT_ERROR;
}

static void relay_note(void *path, const char *message)
{
    print_note(path, "%s", message);
}

void watch_file(dmm_context *ctx, const char *path)
{
    dmm_context_on_note(ctx, relay_note, (void *)path);
    set_file_in_use(path);
}

void watch_file_without_notes(dmm_context *ctx, const char *path)
{
    dmm_context_on_note(ctx, NULL, NULL);
    set_file_in_use(path);
}

void *must_have(void *memory)
{
    if (!memory) {
        print_error(NULL, "out of memory");
        remove_temporaries();
        _exit(EXIT_ERROR);
    }
    return memory;
}

int finish_messages(int result)
{
    clear_progress();
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        print_error(NULL, "cannot write standard output%s%s", errno ? ": " : "",
                    errno ? strerror(errno) : "");
        return EXIT_ERROR;
    }
    return result;
}
