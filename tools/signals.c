#include "tools/signals.h"

#include "tools/command.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct temporary {
    struct temporary *older;
    char path[];
} temporary;

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU};

/* A handler may not take a mutex. A thread holds this flag only with its signals blocked. */
static atomic_flag list_busy = ATOMIC_FLAG_INIT;
static temporary *newest;
static bool handlers_installed;
static _Thread_local const char *file_in_use;

static void lock_list(sigset_t *saved)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, saved);
    while (atomic_flag_test_and_set(&list_busy)) {
        poll(NULL, 0, 1);
    }
}

/* Newest first, so that a folder is empty when its turn comes. The lock is kept. */
void remove_temporaries(void)
{
    lock_list(NULL);
    for (const temporary *entry = newest; entry; entry = entry->older) {
        if (unlink(entry->path) != 0) {
            rmdir(entry->path);
        }
    }
}

static void set_handler(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigaction(number, &action, NULL);
}

static void on_interrupt(int number)
{
    remove_temporaries();
    set_handler(number, SIG_DFL);
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
}

/* Most runs never name a temporary file, and so need no handlers. */
static void install_handlers(void)
{
    for (size_t i = 0; i < COUNT_OF(interrupts) && !handlers_installed; i++) {
        struct sigaction old;
        if (sigaction(interrupts[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) {
            set_handler(interrupts[i], on_interrupt);
        }
    }
    handlers_installed = true;
}

static void forget(const char *path)
{
    for (temporary **link = &newest; *link; link = &(*link)->older) {
        temporary *entry = *link;
        if (strcmp(entry->path, path) == 0) {
            *link = entry->older;
            free(entry);
            return;
        }
    }
}

static void track_temporary(void *user, const char *path, bool exists)
{
    (void)user;
    const size_t size = strlen(path) + 1;
    temporary *entry = exists ? must_have(malloc(sizeof *entry + size)) : NULL;
    sigset_t saved;
    lock_list(&saved);
    if (entry) {
        install_handlers();
        memcpy(entry->path, path, size);
        entry->older = newest;
        newest = entry;
    } else {
        forget(path);
    }
    atomic_flag_clear(&list_busy);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
}

void guard_temporaries(dmm_context *ctx)
{
    dmm_context_on_temporary(ctx, track_temporary, NULL);
}

void set_file_in_use(const char *path)
{
    file_in_use = path;
}

/* Handlers may not use stdio, so anything but plain ASCII becomes a question mark. */
static size_t append_plain(char *line, size_t used, size_t room, const char *text)
{
    for (; *text && used < room; text++) {
        line[used++] = (char)(*text >= ' ' && *text <= '~' ? *text : '?');
    }
    return used;
}

static void on_lost_page(int number)
{
    (void)number;
    remove_temporaries();
    char line[1024];
    const size_t room = sizeof line - 1;
    size_t used = append_plain(line, 0, room, program_name());
    used = append_plain(line, used, room, ": ");
    used = append_plain(line, used, room / 2, file_in_use ? file_in_use : "an input");
    used =
        append_plain(line, used, room, ": the file shrank, or its disk failed, while it was read");
    line[used++] = '\n';
    const ssize_t written = write(STDERR_FILENO, line, used);
    (void)written;
    _exit(EXIT_ERROR);
}

void prepare_process(void)
{
    set_handler(SIGPIPE, SIG_IGN);
    set_handler(SIGXFSZ, SIG_IGN);
    set_handler(SIGBUS, on_lost_page);

    struct pollfd streams[] = {{.fd = STDIN_FILENO}, {.fd = STDOUT_FILENO}, {.fd = STDERR_FILENO}};
    poll(streams, COUNT_OF(streams), 0);
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        /* Opened the wrong way round, so that using the stream still fails. */
        if ((streams[i].revents & POLLNVAL) && open("/dev/null", i ? O_RDONLY : O_WRONLY) < 0) {
            _exit(EXIT_ERROR);
        }
    }
}
