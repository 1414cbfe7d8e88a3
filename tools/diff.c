#include "tools/command.h"
#include "tools/escape.h"

#include <string.h>

typedef struct verdict {
    session *session;
    bool strict;
    size_t differences;
} verdict;

static void print_row(rows *out, const dmm_difference *difference)
{
    row_text(out, "kind", difference->kind);
    if (difference->model == DMM_WHOLE_SCENE) {
        row_null(out, "model");
    } else {
        row_count(out, "model", difference->model);
    }
    row_count(out, "count", difference->count);
    row_text(out, "detail", difference->text);
}

static void print_line(const session *s, const dmm_difference *difference, bool first)
{
    clear_progress();
    for (size_t i = 0; first && i < 2; i++) {
        printf("%c: ", "AB"[i]);
        put_escaped(stdout, s->files[i]);
        putchar('\n');
    }
    if (difference->model != DMM_WHOLE_SCENE) {
        printf("model %zu: ", difference->model);
    }
    printf("%s: ", difference->kind);
    put_escaped(stdout, difference->text);
    putchar('\n');
}

static void report(void *user, const dmm_difference *difference)
{
    verdict *self = user;
    const session *s = self->session;
    if (difference->minor && !self->strict) {
        /* One model's remarks stand for those of a whole city. */
        const bool worth_saying = strcmp(difference->kind, "metadata") != 0;
        if (worth_saying && (difference->model == DMM_WHOLE_SCENE || difference->model == 0)) {
            print_note(NULL, "note: not counted without --strict: %s: %s", difference->kind,
                       difference->text);
        }
        return;
    }
    if (s->style == ROWS_JSON) {
        row_open_object(s->results, NULL);
        print_row(s->results, difference);
        row_close(s->results);
    } else if (s->style == ROWS_CSV) {
        row_begin(s->results);
        print_row(s->results, difference);
        row_end(s->results);
    } else {
        print_line(s, difference, self->differences == 0);
    }
    self->differences++;
}

static int compare(verdict *self, dmm_scene *const scenes[2], bool same_format)
{
    const session *s = self->session;
    if (s->style == ROWS_JSON) {
        row_begin(s->results);
        row_text(s->results, "a", s->files[0]);
        row_text(s->results, "b", s->files[1]);
        row_open_list(s->results, "differences");
    }
    const dmm_status status =
        dmm_compare_scenes(s->ctx, scenes[0], scenes[1], same_format, report, self);
    if (s->style == ROWS_JSON) {
        row_close(s->results);
        row_bool(s->results, "equal", status == DMM_OK && self->differences == 0);
        row_end(s->results);
    }
    if (status != DMM_OK) {
        return report_failure(s->ctx, NULL);
    }
    return self->differences > 0 ? EXIT_FINDINGS : EXIT_DONE;
}

static int run(session *s)
{
    verdict self = {.session = s};
    const option options[] = {{.name = "keep",
                               .value = "all|shape|reliefs",
                               .help = "compare all (default), occupancy, or the matrices",
                               .parse = parse_choice,
                               .target = &s->options.keep},
                              {.name = "strict",
                               .help = "also count metadata, and what one format cannot hold",
                               .target = &self.strict},
                              {0}};
    parse_arguments(s, options, 2, 2);
    if (strcmp(s->files[0], "-") == 0 && strcmp(s->files[1], "-") == 0) {
        usage_error("only one of the two can be standard input");
    }
    dmm_scene *scenes[2] = {NULL, NULL};
    dmm_file_info files[2] = {{.struct_size = sizeof *files}, {.struct_size = sizeof *files}};
    int result = EXIT_DONE;
    for (size_t i = 0; i < 2 && result == EXIT_DONE; i++) {
        watch_file_without_notes(s->ctx, s->files[i]);
        if (dmm_load_scene_info(s->ctx, s->files[i], &s->options, &scenes[i], &files[i]) !=
            DMM_OK) {
            result = report_failure(s->ctx, s->files[i]);
        }
    }
    if (result == EXIT_DONE) {
        result = compare(&self, scenes, strcmp(files[0].format, files[1].format) == 0);
    }
    dmm_scene_free(scenes[0]);
    dmm_scene_free(scenes[1]);
    return result;
}

const command command_diff = {
    .name = "diff",
    .summary = "say how two models differ, in any two formats",
    .operands = "A B",
    .description = "Compares sizes, voxels, values, colours, placement and scene chunks, but not\n"
                   "how they are stored. Exit status: 0 the same, 1 different, 2 error.\n",
    .examples = "dmm diff castle.vox castle.dmm\n"
                "dmm diff --keep shape castle.vox castle.binvox\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_RESULTS,
    .run = run,
};
