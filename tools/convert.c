/* dmm convert, vox2dmm and dmm2vox: works out what the arguments mean. */
#include "tools/batch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct conversion {
    const char *fixed_format; /* of vox2dmm and dmm2vox */
    const char *usual_source;
    bool resume;
} conversion;

static bool exists(const char *path)
{
    struct stat file;
    return lstat(path, &file) == 0;
}

static bool is_named_as(const char *path, const char *format)
{
    const char *found = dmm_format_of_name(path, NULL);
    return found && strcmp(found, format) == 0;
}

static bool ends_in_slash(const char *path)
{
    return path[0] && path[strlen(path) - 1] == '/';
}

/* Whether `A B` means A to B. A shell pattern can give two names too, but never a missing one. */
static bool second_is_output(const session *s, const conversion *job)
{
    if (s->file_count != 2 || s->output) {
        return false;
    }
    const char *second = s->files[1];
    const char *target = job->fixed_format ? job->fixed_format : s->options.to;
    const char *named = dmm_format_of_name(second, NULL);
    if (!named && !is_dash(second) && !exists(second)) {
        usage_error("%s does not exist; if it is the output, put -o before it", second);
    }
    if (!named) {
        return is_dash(second);
    }
    if (target) {
        return is_named_as(second, target) &&
               (!exists(second) || !is_named_as(s->files[0], target));
    }
    return !exists(second) || !is_named_as(s->files[0], named);
}

static void take_output_operand(session *s)
{
    s->output = s->files[1];
    s->file_count = 1;
    if (!is_dash(s->output) && exists(s->output)) {
        print_error(
            s->output,
            "already exists; only -f with -o replaces a file, and -o FOLDER/ takes both as inputs");
        exit(EXIT_ERROR);
    }
    s->options.overwrite = false;
}

/* For an output that has no name to tell its format by. */
static const char *default_format(const session *s, const conversion *job)
{
    if (s->options.to) {
        return s->options.to;
    }
    return job->fixed_format ? job->fixed_format : "dmm";
}

static int convert_to(session *s, const conversion *job, const char *input, const char *output)
{
    watch_file(s->ctx, input);
    if (job->resume && !is_dash(output) && is_finished(s->ctx, output)) {
        print_note(input, "skipped, since %s is done", output);
        return EXIT_DONE;
    }
    s->options.overwrite |= job->resume;
    if (dmm_convert_file(s->ctx, input, output, &s->options) != DMM_OK) {
        return report_failure(s->ctx, input);
    }
    return EXIT_DONE;
}

static int convert_one(session *s, const conversion *job, const listed_file *input)
{
    dmm_format_info format = {.struct_size = sizeof format};
    dmm_format_named(default_format(s, job), &format);
    const char *output = !s->output && is_dash(input->path) ? "-" : s->output;
    const bool into_folder =
        output && !format.writes_folder && (ends_in_slash(output) || is_folder(output));
    if (output && !into_folder) {
        /* vox2dmm -o a.npy writes what the name says, as dmm convert does. */
        if (!dmm_format_of_name(output, NULL) && (job->fixed_format || is_nameless(output))) {
            s->options.to = format.name;
        }
        return convert_to(s, job, input->path, output);
    }
    if (is_dash(input->path)) {
        usage_error("standard input has no name to give its output; name a file with -o");
    }
    if (output) {
        make_folders(output);
    }
    s->options.to = format.name;
    char *name = output_name(input, output, &format, false);
    int result = EXIT_ERROR;
    if (strcmp(name, input->path) == 0) {
        print_error(name, "the output would take this same name; give -o OUT or --to FORMAT");
    } else {
        result = convert_to(s, job, input->path, name);
    }
    free(name);
    return result;
}

static void check_batch_output(const session *s, const file_list *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        if (is_dash(inputs->files[i].path)) {
            usage_error("standard input cannot be one of several inputs");
        }
    }
    const char *output = s->output;
    if (!output || is_folder(output)) {
        return;
    }
    if (is_dash(output) || exists(output) || dmm_format_of_name(output, NULL)) {
        usage_error("with several inputs or a folder, -o names a folder, and %s %s", output,
                    is_dash(output) || exists(output) ? "is none" : "looks like a file; add a /");
    }
    if (!make_folders(output)) {
        print_error(output, "cannot create the folder: %s", strerror(errno));
        exit(EXIT_ERROR);
    }
}

static int run_conversion(session *s, conversion job)
{
    const option options[] = {
        {.name = "keep",
         .value = "all|shape|reliefs",
         .help = "all (default), occupancy, or the six matrices",
         .parse = parse_choice,
         .target = &s->options.keep},
        {.name = "exact",
         .help = "keep a VOX file's voxel order, byte for byte",
         .target = &s->options.exact},
        {.name = "resume", .help = "skip inputs whose output is there", .target = &job.resume},
        {0}};
    parse_arguments(s, options, 1, ANY_NUMBER);
    if (second_is_output(s, &job)) {
        take_output_operand(s);
    }
    static file_list inputs;
    inputs.from = s->options.from;
    inputs.preferred = job.usual_source;
    inputs.unwanted = default_format(s, &job);
    inputs.avoid = s->output;
    for (size_t i = 0; i < s->file_count; i++) {
        file_list_add(&inputs, s->files[i]);
    }
    int result = EXIT_ERROR;
    if (s->file_count == 1 && !inputs.has_tree) {
        result = convert_one(s, &job, &inputs.files[0]);
    } else if (inputs.count > 0) {
        check_batch_output(s, &inputs);
        s->options.to = default_format(s, &job);
        result = convert_batch(s, &inputs, job.resume);
    }
    file_list_release(&inputs);
    return result;
}

static int run_convert(session *s)
{
    return run_conversion(s, (conversion){0});
}

static int run_vox2dmm(session *s)
{
    return run_conversion(s, (conversion){.fixed_format = "dmm"});
}

static int run_dmm2vox(session *s)
{
    return run_conversion(s, (conversion){.fixed_format = "vox", .usual_source = "dmm"});
}

static void list_formats(void)
{
    printf("\nFormats (r: read, w: written; .gz, .zst or .bz2 may follow an extension):\n");
    dmm_format_info info = {.struct_size = sizeof info};
    for (size_t i = 0; dmm_format_at(i, &info); i++) {
        printf("  %-12s %c%c  %s%s%s%s\n", info.name, info.reads ? 'r' : '-',
               info.writes ? 'w' : '-', info.summary, info.extensions[0] ? " (" : "",
               info.extensions, info.extensions[0] ? ")" : "");
    }
}

#define CONVERSION_TAKES (TAKES_READING | TAKES_VOXELIZING | TAKES_OUTPUT | TAKES_SAVING)
#define WHERE_OUTPUT_GOES                                                                          \
    "Without -o the output lies beside the input. With several inputs or a folder,\n"              \
    "-o names a folder that mirrors the tree, and a bad file does not stop the rest.\n"

const command command_convert = {
    .name = "convert",
    .summary = "convert between voxel, mesh and point cloud formats",
    .operands = "IN... [-o OUT]",
    .description = "Converts any readable format to any writable one, by default to .dmm.\n"
                   "Meshes and point clouds become voxels on the way.\n" WHERE_OUTPUT_GOES,
    .examples = "dmm convert castle.vox -o castle.npy\n"
                "dmm convert mask.raw --dims 512,512,300 -o mask.dmm\n"
                "dmm convert bunny.obj --resolution 128 -o bunny.vox\n"
                "dmm convert dataset/ -o packed/ --resume\n",
    .takes = CONVERSION_TAKES,
    .more_help = list_formats,
    .run = run_convert,
};

const command command_vox2dmm = {
    .name = "vox2dmm",
    .operands = "IN... [-o OUT]",
    .description = "Compresses MagicaVoxel files, and all else that dmm convert reads, to .dmm.\n"
                   "Nothing is lost by default.\n" WHERE_OUTPUT_GOES,
    .examples = "vox2dmm castle.vox\n"
                "vox2dmm --exact --verify castle.vox -o archive.dmm\n"
                "vox2dmm models/ -o packed/ --resume\n",
    .takes = CONVERSION_TAKES,
    .run = run_vox2dmm,
};

const command command_dmm2vox = {
    .name = "dmm2vox",
    .operands = "IN... [-o OUT]",
    .description = "Writes .dmm files, and all else that dmm convert reads, as MagicaVoxel "
                   ".vox.\n" WHERE_OUTPUT_GOES,
    .examples = "dmm2vox castle.dmm\n"
                "dmm2vox castle.dmm --model 0 -o tower.vox\n"
                "dmm2vox packed/ -o models/\n",
    .takes = CONVERSION_TAKES,
    .run = run_dmm2vox,
};
