#define _GNU_SOURCE /* syncfs */

#include "tools/batch.h"

#include "tools/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* Up to here each file is synced by itself; beyond, its file system is synced at the end. */
    FEW_FILES = 32,
    NAMED_FAILURES = 10,
    WORKER_STACK_BYTES = 4 << 20
};

typedef enum outcome { PENDING, CONVERTED, SKIPPED, FAILED } outcome;

typedef struct job {
    const listed_file *input;
    char *output;
    outcome outcome;
    uint64_t input_bytes;
    uint64_t output_bytes;
    dev_t device;
} job;

typedef struct batch {
    const session *session;
    dmm_format_info format;
    bool resume;
    bool defer_sync;
    job *jobs;
    size_t count;
    unsigned threads;
    atomic_size_t next;
    atomic_bool met_existing;
} batch;

char *output_name(const listed_file *input, const char *folder, const dmm_format_info *format,
                  bool keep_extension)
{
    char *base = folder ? join_path(folder, input->relative) : must_have(strdup(input->path));
    size_t stem = strlen(base);
    if (!input->is_folder && !keep_extension) {
        const size_t whole = stem;
        const char *dot = strrchr(input->relative, '.');
        if (!dmm_format_of_name(base, &stem) && dot && dot != input->relative) {
            stem = whole - strlen(dot);
        }
    }
    /* A folder has no extension, and is named after its format instead. */
    const bool plain = !format->writes_folder && format->extensions[0];
    const char *suffix = plain ? format->extensions : format->name;
    const size_t size = stem + strlen(suffix) + 2;
    char *name = must_have(malloc(size));
    snprintf(name, size, "%.*s%s%.*s", (int)stem, base, plain ? "" : "-", (int)strcspn(suffix, " "),
             suffix);
    free(base);
    return name;
}

static dmm_status verify_checksums(dmm_context *ctx, void *user, dmm_reader *reader)
{
    (void)user;
    return dmm_reader_verify(ctx, reader);
}

/* Outputs appear whole, but a power cut can empty those that were not synced yet. */
bool is_finished(dmm_context *ctx, const char *output)
{
    struct stat file;
    if (stat(output, &file) != 0) {
        return false;
    }
    if (S_ISDIR(file.st_mode)) {
        return dmm_format_of_content(output) != NULL;
    }
    if (file.st_size == 0) {
        return false;
    }
    const char *format = dmm_format_of_name(output, NULL);
    if (!format || strcmp(format, "dmm") != 0) {
        return true;
    }
    const dmm_receiver receiver = {.struct_size = sizeof receiver, .reader = verify_checksums};
    const dmm_status status = dmm_read_file(ctx, output, NULL, &receiver);
    return status != DMM_ERROR_CORRUPT && status != DMM_ERROR_TRUNCATED &&
           status != DMM_ERROR_FORMAT;
}

static int by_output(const void *a, const void *b)
{
    const job *first = *(job *const *)a;
    const job *second = *(job *const *)b;
    const int order = strcmp(first->output, second->output);
    return order != 0 ? order : (first > second) - (first < second);
}

/* Hands over each group of two or more jobs that would write the same file. */
static void for_each_clash(batch *self, void (*settle)(const batch *, job **, size_t))
{
    job **order = (job **)must_have(malloc((self->count + 1) * sizeof(job *)));
    for (size_t i = 0; i < self->count; i++) {
        order[i] = &self->jobs[i];
    }
    qsort((void *)order, self->count, sizeof(job *), by_output);
    for (size_t first = 0, end = 1; first < self->count; first = end++) {
        while (end < self->count && strcmp(order[first]->output, order[end]->output) == 0) {
            end++;
        }
        if (end - first > 1) {
            settle(self, order + first, end - first);
        }
    }
    free((void *)order);
}

/* chair.obj and chair.binvox become chair.obj.dmm and chair.binvox.dmm. */
static void keep_extensions(const batch *self, job **clashing, size_t count)
{
    size_t alike = 1;
    for (size_t i = 1; i < count; i++) {
        alike += strcmp(clashing[i]->input->relative, clashing[0]->input->relative) == 0;
    }
    for (size_t i = 0; i < count && alike < count; i++) {
        char *name = output_name(clashing[i]->input, self->session->output, &self->format, true);
        print_note(clashing[i]->input->path, "another input also gives %s, so this one gives %s",
                   clashing[i]->output, name);
        free(clashing[i]->output);
        clashing[i]->output = name;
    }
}

static void refuse_all_but_first(const batch *self, job **clashing, size_t count)
{
    (void)self;
    for (size_t i = 1; i < count; i++) {
        print_error(clashing[i]->input->path,
                    "%s is already the output of %s; convert their common folder instead",
                    clashing[i]->output, clashing[0]->input->path);
        clashing[i]->outcome = FAILED;
    }
}

static int by_identity(const void *a, const void *b)
{
    const uint64_t *first = a;
    const uint64_t *second = b;
    const size_t part = first[0] == second[0];
    return (first[part] > second[part]) - (first[part] < second[part]);
}

static bool identify(const char *path, uint64_t identity[2])
{
    struct stat file;
    if (stat(path, &file) != 0) {
        return false;
    }
    identity[0] = file.st_dev;
    identity[1] = file.st_ino;
    return true;
}

/* With -f, one file's output could replace another input. */
static void spare_inputs(batch *self)
{
    uint64_t(*inputs)[2] = must_have(calloc(self->count + 1, sizeof *inputs));
    for (size_t i = 0; i < self->count; i++) {
        identify(self->jobs[i].input->path, inputs[i]);
    }
    qsort(inputs, self->count, sizeof *inputs, by_identity);
    for (size_t i = 0; i < self->count; i++) {
        job *item = &self->jobs[i];
        uint64_t output[2];
        if (item->outcome == PENDING && identify(item->output, output) &&
            bsearch(output, inputs, self->count, sizeof *inputs, by_identity)) {
            print_error(item->input->path,
                        "%s is an input, and inputs are never changed; name a folder with -o",
                        item->output);
            item->outcome = FAILED;
        }
    }
    free(inputs);
}

static void measure(job *item)
{
    struct stat file;
    if (stat(item->input->path, &file) == 0 && S_ISREG(file.st_mode)) {
        item->input_bytes = (uint64_t)file.st_size;
    }
    if (stat(item->output, &file) == 0) {
        item->output_bytes = S_ISREG(file.st_mode) ? (uint64_t)file.st_size : 0;
        item->device = file.st_dev;
    }
}

static outcome run_job(batch *self, dmm_context *ctx, job *item)
{
    watch_file(ctx, item->input->path);
    if (self->resume && is_finished(ctx, item->output)) {
        return SKIPPED;
    }
    dmm_file_options options = self->session->options;
    options.overwrite |= self->resume;
    options.defer_sync = self->defer_sync;
    if (self->session->output) {
        /* Where this fails, so will the writing, with the reason. */
        make_parents(item->output);
    }
    if (dmm_convert_file(ctx, item->input->path, item->output, &options) != DMM_OK) {
        report_failure(ctx, item->input->path);
        if (!options.overwrite && access(item->output, F_OK) == 0) {
            atomic_store(&self->met_existing, true);
        }
        return FAILED;
    }
    measure(item);
    return CONVERTED;
}

static void *work(void *argument)
{
    batch *self = argument;
    dmm_context *ctx = must_have(dmm_context_new());
    dmm_context_set_max_memory(ctx, self->session->max_memory);
    guard_temporaries(ctx);
    for (size_t i = 0; (i = atomic_fetch_add(&self->next, 1)) < self->count;) {
        /* The last files share the cores that the others have left. */
        const size_t left = self->count - i;
        dmm_context_set_threads(ctx, left < self->threads ? self->threads / (unsigned)left : 1);
        show_progress(NULL, "converting", (double)i / (double)self->count);
        if (self->jobs[i].outcome == PENDING) {
            self->jobs[i].outcome = run_job(self, ctx, &self->jobs[i]);
        }
    }
    watch_file(ctx, NULL);
    dmm_context_free(ctx);
    return NULL;
}

static void run_workers(batch *self)
{
    pthread_t *helpers = must_have(calloc(self->threads, sizeof *helpers));
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    size_t started = 0;
    while (started + 1 < self->threads && started + 1 < self->count &&
           pthread_create(&helpers[started], &attributes, work, self) == 0) {
        started++;
    }
    pthread_attr_destroy(&attributes);
    work(self);
    while (started > 0) {
        pthread_join(helpers[--started], NULL);
    }
    free(helpers);
}

static bool sync_file_system(const char *path)
{
#ifdef __linux__
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const bool synced = fd >= 0 && syncfs(fd) == 0;
    if (!synced) {
        print_error(path, "cannot sync its file system: %s", strerror(errno));
    }
    if (fd >= 0) {
        close(fd);
    }
    return synced;
#else
    (void)path;
    sync();
    return true;
#endif
}

static bool sync_outputs(const batch *self)
{
    const job *synced = NULL;
    bool ok = true;
    for (size_t i = 0; i < self->count && self->defer_sync; i++) {
        const job *item = &self->jobs[i];
        if (item->outcome == CONVERTED && (!synced || synced->device != item->device)) {
            ok &= sync_file_system(item->output);
            synced = item;
        }
    }
    return ok;
}

static void append_count(char *text, size_t size, size_t count, const char *what)
{
    const size_t used = strlen(text);
    if (count > 0) {
        snprintf(text + used, size - used, ", %zu %s", count, what);
    }
}

/* Returns the number of failures. */
static size_t sum_up(const batch *self, const file_list *inputs)
{
    size_t counts[FAILED + 1] = {0};
    unsigned long long before = 0;
    unsigned long long after = 0;
    for (size_t i = 0; i < self->count; i++) {
        counts[self->jobs[i].outcome]++;
        before += self->jobs[i].input_bytes;
        after += self->jobs[i].output_bytes;
    }
    const size_t failures = counts[FAILED] + inputs->failures;
    char text[1536] = "";
    if (before > 0 && after > 0) {
        snprintf(text, sizeof text, " (%llu to %llu bytes)", before, after);
    }
    append_count(text, sizeof text, counts[SKIPPED], "skipped as done");
    append_count(text, sizeof text, inputs->passed_over, "of other kinds passed over");
    append_count(text, sizeof text, failures, "failed");
    for (size_t i = 0, named = 0; i < self->count && named <= NAMED_FAILURES; i++) {
        if (self->jobs[i].outcome == FAILED) {
            const size_t used = strlen(text);
            snprintf(text + used, sizeof text - used, "%s %s", named == 0 ? ":" : ",",
                     named < NAMED_FAILURES ? self->jobs[i].input->relative : "...");
            named++;
        }
    }
    if (failures > 0 && atomic_load(&self->met_existing)) {
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "; --resume skips the outputs that exist");
    }
    (failures > 0 ? print_error : print_note)(NULL, "%zu converted%s", counts[CONVERTED], text);
    return failures;
}

int convert_batch(const session *s, const file_list *inputs, bool resume)
{
    batch self = {.session = s,
                  .format = {.struct_size = sizeof self.format},
                  .resume = resume,
                  .defer_sync = inputs->count > FEW_FILES,
                  .jobs = must_have(calloc(inputs->count, sizeof(job))),
                  .count = inputs->count,
                  .threads = dmm_context_threads(s->ctx)};
    dmm_format_named(s->options.to, &self.format);
    for (size_t i = 0; i < self.count; i++) {
        self.jobs[i].input = &inputs->files[i];
        self.jobs[i].output = output_name(&inputs->files[i], s->output, &self.format, false);
    }
    for_each_clash(&self, keep_extensions);
    for_each_clash(&self, refuse_all_but_first);
    if (s->options.overwrite || resume) {
        spare_inputs(&self);
    }
    run_workers(&self);
    const bool synced = sync_outputs(&self);
    const size_t failures = sum_up(&self, inputs);
    for (size_t i = 0; i < self.count; i++) {
        free(self.jobs[i].output);
    }
    free(self.jobs);
    return failures == 0 && synced ? EXIT_DONE : EXIT_ERROR;
}
