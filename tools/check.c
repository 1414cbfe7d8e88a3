#include "tools/command.h"
#include "tools/escape.h"

#include <inttypes.h>

/* A file's checks: the sums over its models, with the first examples among them. */
typedef struct verdict {
    dmm_pair_check pairs[DMM_PAIRS];
    size_t example_models[DMM_PAIRS][DMM_PAIR_EXAMPLES];
    size_t models;
    uint64_t violations;
} verdict;

static verdict blank_verdict(void)
{
    verdict blank = {0};
    dmm_pair_check *pair = blank.pairs;
    for (dmm_face a = 0; a < DMM_FACES; a++) {
        for (dmm_face b = a + 1; b < DMM_FACES; b++) {
            *pair++ = (dmm_pair_check){.faces = {a, b}};
        }
    }
    return blank;
}

static void add_model(void *user, size_t model, const dmm_pair_check checks[DMM_PAIRS])
{
    verdict *file = user;
    file->models++;
    for (int i = 0; i < DMM_PAIRS; i++) {
        dmm_pair_check *pair = &file->pairs[i];
        pair->violations += checks[i].violations;
        file->violations += checks[i].violations;
        for (size_t k = 0; k < checks[i].example_count && pair->example_count < DMM_PAIR_EXAMPLES;
             k++) {
            file->example_models[i][pair->example_count] = model;
            pair->examples[pair->example_count++] = checks[i].examples[k];
        }
    }
}

static void json_entry(rows *out, const char *key, const dmm_entry *entry)
{
    row_open_object(out, key);
    row_text(out, "face", dmm_face_name(entry->face));
    row_count(out, "row", entry->row);
    row_count(out, "column", entry->column);
    if (entry->depth == DMM_INFINITE) {
        row_null(out, "depth");
    } else {
        row_count(out, "depth", entry->depth);
    }
    row_close(out);
}

static void put_pair(rows *out, const dmm_pair_check *pair)
{
    row_open_list(out, "pair");
    row_text(out, NULL, dmm_face_name(pair->faces[0]));
    row_text(out, NULL, dmm_face_name(pair->faces[1]));
    row_close(out);
    row_count(out, "violations", pair->violations);
}

static void print_json(rows *out, const char *path, const verdict *file)
{
    row_begin(out);
    row_text(out, "file", path);
    row_bool(out, "ok", file->violations == 0);
    row_count(out, "models", file->models);
    row_count(out, "violations", file->violations);
    row_open_list(out, "checks");
    for (int i = 0; i < DMM_PAIRS; i++) {
        const dmm_pair_check *pair = &file->pairs[i];
        row_open_object(out, NULL);
        put_pair(out, pair);
        row_open_list(out, "examples");
        for (size_t k = 0; k < pair->example_count; k++) {
            row_open_object(out, NULL);
            row_count(out, "model", file->example_models[i][k]);
            row_size(out, "voxel", pair->examples[k].voxel);
            json_entry(out, "witness", &pair->examples[k].witness);
            json_entry(out, "carver", &pair->examples[k].carver);
            row_close(out);
        }
        row_close(out);
        row_close(out);
    }
    row_close(out);
    row_end(out);
}

static void print_csv(rows *out, const char *path, const verdict *file)
{
    for (int i = 0; i < DMM_PAIRS; i++) {
        row_begin(out);
        row_text(out, "file", path);
        row_bool(out, "ok", file->violations == 0);
        put_pair(out, &file->pairs[i]);
        row_end(out);
    }
}

static void print_entry(const dmm_entry *entry)
{
    printf("%s[%u][%u] = ", dmm_face_name(entry->face), entry->row, entry->column);
    if (entry->depth == DMM_INFINITE) {
        printf("inf");
    } else {
        printf("%u", entry->depth);
    }
}

static void print_pair(const verdict *file, int index)
{
    const dmm_pair_check *pair = &file->pairs[index];
    printf("  %s %s  %" PRIu64 "\n", dmm_face_name(pair->faces[0]), dmm_face_name(pair->faces[1]),
           pair->violations);
    for (size_t k = 0; k < pair->example_count; k++) {
        const dmm_violation *example = &pair->examples[k];
        printf("         ");
        if (file->models > 1) {
            printf("model %zu: ", file->example_models[index][k]);
        }
        print_entry(&example->witness);
        printf(" names voxel (%u, %u, %u), which ", example->voxel[0], example->voxel[1],
               example->voxel[2]);
        print_entry(&example->carver);
        printf(" carves\n");
    }
    if (pair->violations > pair->example_count) {
        printf("         and %" PRIu64 " more\n", pair->violations - pair->example_count);
    }
}

static void print_text(const char *path, const verdict *file)
{
    clear_progress();
    put_escaped(stdout, path);
    if (file->violations == 0) {
        printf(": ok, %zu model%s, all %d pair checks hold\n", file->models,
               file->models == 1 ? "" : "s", DMM_PAIRS);
        return;
    }
    printf(": %" PRIu64 " violation%s; dmm repair --grow or --shrink mends the model\n",
           file->violations, file->violations == 1 ? "" : "s");
    printf("  pair   violations, with entries as face[row][column]\n");
    for (int i = 0; i < DMM_PAIRS; i++) {
        print_pair(file, i);
    }
}

static dmm_status check_file(session *s, const char *path, void *found_violations)
{
    verdict file = blank_verdict();
    const dmm_status status = dmm_check_file(s->ctx, path, &s->options, add_model, &file);
    if (status != DMM_OK) {
        return status;
    }
    *(bool *)found_violations |= file.violations > 0;
    if (s->style == ROWS_JSON) {
        print_json(s->results, path, &file);
    } else if (s->style == ROWS_CSV) {
        print_csv(s->results, path, &file);
    } else {
        print_text(path, &file);
    }
    return DMM_OK;
}

static int run(session *s)
{
    parse_arguments(s, NULL, 1, ANY_NUMBER);
    bool found_violations = false;
    const int result = for_each_file(s, check_file, &found_violations);
    return result == EXIT_DONE && found_violations ? EXIT_FINDINGS : result;
}

const command command_check = {
    .name = "check",
    .summary = "verify checksums, and that the six reliefs describe a solid",
    .operands = "FILE...",
    .description = "Verifies each file's checksums, then checks all 15 pairs of each model's\n"
                   "reliefs: no voxel that one names may lie where the other sees empty space.\n"
                   "Exits with 0 if all is well, 1 after violations, and 2 for a damaged file.\n",
    .examples = "dmm check castle.dmm\n"
                "dmm check --json painted.json depth-images/\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_RESULTS,
    .run = run,
};
