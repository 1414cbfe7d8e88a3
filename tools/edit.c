#include "tools/edit.h"

#include "tools/walk.h"

#include <string.h>
#include <strings.h>

int with_scene(session *s, scene_fn *handle, void *user)
{
    require_output(s);
    if (!s->options.to && is_nameless(s->output) && !dmm_format_of_name(s->output, NULL)) {
        s->options.to = "dmm";
    }
    if (strcmp(s->output, "-") == 0 || strcmp(s->output, "/dev/stdout") == 0) {
        rows_finish(s->results);
        s->results = rows_new(s->style, stderr);
    }
    watch_file(s->ctx, s->files[0]);
    dmm_scene *scene = NULL;
    dmm_status status = dmm_load_scene(s->ctx, s->files[0], &s->options, &scene);
    if (status == DMM_OK) {
        status = handle(s, scene, user);
    }
    dmm_scene_free(scene);
    return status == DMM_OK ? EXIT_DONE : report_failure(s->ctx, s->files[0]);
}

void begin_model_row(const session *s, size_t loaded)
{
    row_begin(s->results);
    row_text(s->results, "file", s->files[0]);
    row_count(s->results, "model", s->options.model != NULL ? *s->options.model : loaded);
}

void require_extension(const session *s, const char *extension, const char *what)
{
    require_output(s);
    const char *slash = strrchr(s->output, '/');
    const char *dot = strchr(slash != NULL ? slash : s->output, '.');
    const size_t length = strlen(extension);
    for (const char *part = dot; part != NULL; part = strchr(part + 1, '.')) {
        if (strncasecmp(part, extension, length) == 0 &&
            (part[length] == '\0' || part[length] == '.')) {
            return;
        }
    }
    if (dot != NULL) {
        usage_error("%s can only be written as %s; give -o that extension", what, extension);
    }
}
