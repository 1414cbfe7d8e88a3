#include "tools/command.h"

#include "tools/heap.h"
#include "tools/signals.h"
#include "tools/walk.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void require_output(const session *s)
{
    if (!s->output) {
        usage_error("no output is named; give -o OUT");
    }
}

void refuse_input_as_output(const session *s, const char *path)
{
    struct stat output;
    if (strcmp(path, "-") == 0 || stat(path, &output) != 0 || !S_ISREG(output.st_mode)) {
        return;
    }
    for (size_t i = 0; i < s->file_count; i++) {
        struct stat input;
        const int result =
            strcmp(s->files[i], "-") == 0 ? fstat(0, &input) : stat(s->files[i], &input);
        if (result == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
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
