/* What a subcommand is, and what the framework gives it. A subcommand includes only this header.
 *
 *     static int run(session *s)
 *     {
 *         double scale = 1;
 *         const option options[] = {
 *             {.name = "scale", .value = "F", .help = "...", .parse = parse_positive, .target =
 * &scale}, {0}}; parse_arguments(s, options, 1, ANY_NUMBER); return for_each_file(s, handle_file,
 * &scale);
 *     }
 */
#ifndef DMM_TOOLS_COMMAND_H
#define DMM_TOOLS_COMMAND_H

#include "tools/messages.h"
#include "tools/options.h"
#include "tools/rows.h"

#include <dmm-formats.h>

enum { EXIT_DONE = 0, EXIT_FINDINGS = 1, EXIT_ERROR = 2 };

#define ANY_NUMBER SIZE_MAX

/* The shared options that a command takes. All take -q, -j, --max-memory, --help and --version. */
enum {
    TAKES_READING = 1 << 0,    /* --from, --model, --region, --threshold, raw grids' flags */
    TAKES_VOXELIZING = 1 << 1, /* --resolution, --voxel-size, --fill, --up */
    TAKES_OUTPUT = 1 << 2,     /* -o, -f */
    TAKES_SAVING = 1 << 3,     /* --to, --coding, --best, --verify */
    TAKES_RESULTS = 1 << 4     /* --json, --csv */
};

typedef struct session session;

typedef struct command {
    const char *name;
    const char *summary;     /* a line for dmm --help */
    const char *operands;    /* what follows the name in the usage line */
    const char *description; /* whole lines; examples likewise, without indentation */
    const char *examples;
    unsigned takes;
    void (*more_help)(void);
    int (*run)(session *s); /* returns the exit status */
} command;

struct session {
    const command *command;
    dmm_context *ctx;
    char **files; /* before parse_arguments(), all the arguments */
    size_t file_count;
    const char *output;       /* -o, or NULL */
    dmm_file_options options; /* from the shared flags, ready for libdmm-formats */
    rows *results;            /* printed to the end when the command returns */
    row_style style;

    /* What options points to. */
    dmm_encode_options encode;
    dmm_voxelize_options voxelize;
    size_t model;
    dmm_box region;
    double threshold;
    uint32_t dims[3];
    dmm_type type;
    uint64_t max_memory;
};

/* Reads the command's own options, which end with {0} or are NULL and hide shared ones of the same
 * name, then checks the number of files. Exits after --help, --version or a mistake. */
void parse_arguments(session *s, const option *options, size_t least_files, size_t most_files);
/* Exits unless -o was given. */
void require_output(const session *s);
/* Exits if the path is one of the inputs. parse_arguments() does this for -o. */
void refuse_input_as_output(const session *s, const char *path);

typedef dmm_status file_fn(session *s, const char *path, void *user);

/* Handles each file in turn, and each readable file in a folder tree. Notes and errors get the
 * file's name, and a failure does not stop the rest. Returns EXIT_DONE or EXIT_ERROR. */
int for_each_file(session *s, file_fn *handle, void *user);

/* The one session of the process, which the shared options write to. */
session *shared_session(void);
/* All of main(), for one command. argv[0] is skipped. */
int run_command(const command *chosen, const char *program, int argc, char **argv);

extern const command command_check;
extern const command command_convert;
extern const command command_diff;
extern const command command_fit;
extern const command command_info;
extern const command command_render;
extern const command command_repair;
extern const command command_report;
extern const command command_resample;
extern const command command_volume;
extern const command command_dmm2vox;
extern const command command_vox2dmm;

#endif
