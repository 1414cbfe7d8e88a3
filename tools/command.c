#include "tools/command.h"

#include "tools/heap.h"
#include "tools/signals.h"
#include "tools/walk.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

void require_output(const session *s)
{
    if (!s->output) {
        usage_error("no output is named; give -o OUT");
    }
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Whether the path is an image within that folder. */
static bool is_image_in(const char *path, const struct stat *folder)
{
    const char *extension = strrchr(path, '.');
    char *copy = must_have(strdup(path));
    struct stat parent;
    const bool inside = stat(dirname(copy), &parent) == 0 && is_same_file(&parent, folder);
    free(copy);
    return inside && extension && strcasecmp(extension, ".png") == 0;
}

static bool would_change(const char *input_path, const char *path, const struct stat *output)
{
    struct stat input;
    if ((is_dash(input_path) ? fstat(0, &input) : stat(input_path, &input)) != 0) {
        return false;
    }
    if (!S_ISDIR(input.st_mode)) {
        return S_ISREG(output->st_mode) && is_same_file(&input, output);
    }
    /* A folder of images is one input; any other folder only holds inputs. */
    return (is_same_file(&input, output) || is_image_in(path, &input)) &&
           dmm_format_of_content(input_path) != NULL;
}

void refuse_input_as_output(const session *s, const char *path)
{
    struct stat output;
    if (is_dash(path) || stat(path, &output) != 0) {
        return;
    }
    for (size_t i = 0; i < s->file_count; i++) {
        if (would_change(s->files[i], path, &output)) {
            print_error(path,
                        "this is an input, and inputs are never changed; name another output");
            exit(EXIT_ERROR);
        }
    }
}

int for_each_file(session *s, file_fn *handle, void *user)
{
    file_list list = {.from = s->options.from};
    for (size_t i = 0; i < s->file_count; i++) {
        file_list_add(&list, s->files[i]);
    }
    int result = list.failures > 0 ? EXIT_ERROR : EXIT_DONE;
    for (size_t i = 0; i < list.count && !ferror(stdout); i++) {
        const char *path = list.files[i].path;
        watch_file(s->ctx, path);
        if (list.count > 1) {
            show_progress(NULL, "files", (double)i / (double)list.count);
        }
        if (handle(s, path, user) != DMM_OK) {
            result = report_failure(s->ctx, path);
        }
    }
    watch_file(s->ctx, NULL);
    if (list.passed_over > 0 && list.count > 0) {
        print_note(NULL, "note: passed over %zu file%s of other kinds", list.passed_over,
                   list.passed_over == 1 ? "" : "s");
    }
    file_list_release(&list);
    return result;
}

int run_command(const command *chosen, const char *program, int argc, char **argv)
{
    tune_heap();
    start_messages(program);
    session *s = shared_session();
    s->command = chosen;
    s->ctx = must_have(dmm_context_new());
    s->files = argv + 1;
    s->file_count = argc > 1 ? (size_t)argc - 1 : 0;
    prepare_process();
    guard_temporaries(s->ctx);
    watch_file(s->ctx, NULL);
    dmm_context_on_progress(s->ctx, show_progress, NULL);

    const int result = chosen->run(s);
    rows_finish(s->results);
    dmm_context_free(s->ctx);
    return finish_messages(result);
}
