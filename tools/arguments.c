/* The options that commands share, and --help. */
#include "tools/command.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>

/* What the flags set that has no place in the session. */
static struct {
    bool help;
    bool version;
    bool quiet;
    bool json;
    bool csv;
    bool best;
    uint32_t threads;
    int endian;
    int up;
    uint64_t model;
    uint32_t corners[6];
} flags;

static struct {
    bool model;
    bool region;
    bool threshold;
    bool dims;
    bool type;
    bool endian;
    bool up;
} given;

static void parse_format(const option *self, const char *text)
{
    dmm_format_info info = {.struct_size = sizeof info};
    if (dmm_format_named(text, &info)) {
        *(const char **)self->target = text;
        return;
    }
    for (size_t i = 0; dmm_format_at(i, &info); i++) {
        if (is_near_miss(text, strlen(text), info.name)) {
            usage_error("there is no format '%s'; did you mean %s?", text, info.name);
        }
    }
    reject_value(self, text, "one of the formats that dmm convert --help lists");
}

/* The formats of patches are not in the table, since only dmm fit has something to put in them. */
static void parse_output_format(const option *self, const char *text)
{
    static const char *const of_patches[] = {"iges", "igs", "patches"};
    for (size_t i = 0; i < COUNT_OF(of_patches); i++) {
        if (strcasecmp(text, of_patches[i]) == 0) {
            parse_text(self, of_patches[i]);
            return;
        }
    }
    parse_format(self, text);
}

/* NumPy's names are taken too. */
static void parse_type(const option *self, const char *text)
{
    static const char *const long_names[] = {
        [DMM_TYPE_U8] = "uint8",    [DMM_TYPE_I8] = "int8",    [DMM_TYPE_U16] = "uint16",
        [DMM_TYPE_I16] = "int16",   [DMM_TYPE_U32] = "uint32", [DMM_TYPE_I32] = "int32",
        [DMM_TYPE_U64] = "uint64",  [DMM_TYPE_I64] = "int64",  [DMM_TYPE_F16] = "float16",
        [DMM_TYPE_F32] = "float32", [DMM_TYPE_F64] = "float64"};
    for (size_t i = 0; dmm_type_name((dmm_type)i); i++) {
        const char *long_name = i < COUNT_OF(long_names) ? long_names[i] : NULL;
        if (strcasecmp(text, dmm_type_name((dmm_type)i)) == 0 ||
            (long_name && strcasecmp(text, long_name) == 0)) {
            *(dmm_type *)self->target = (dmm_type)i;
            return;
        }
    }
    reject_value(self, text,
                 "bit, u8, i8, u16, i16, u32, i32, u64, i64, f16, f32, f64, rgb or rgba");
}

static void parse_order(const option *self, const char *text)
{
    if (strlen(text) != 3 || !strchr(text, 'x') || !strchr(text, 'y') || !strchr(text, 'z')) {
        reject_value(self, text, "the three axes, fastest first, such as xyz or zyx");
    }
    parse_text(self, text);
}

static session shared;

static const option output_options[] = {
    {"output", "OUT", "where to write; - is standard output", parse_text, &shared.output, NULL,
     'o'},
    {"force", NULL, "replace an existing output", NULL, &shared.options.overwrite, NULL, 'f'},
    {0}};

static const option saving_options[] = {
    {"to", "FORMAT", "the output's format (default: by extension)", parse_output_format,
     &shared.options.to, NULL, 0},
    {"coding", "compact|packed", "of .dmm: smallest, or addressable in place", parse_choice,
     &shared.encode.coding, NULL, 0},
    {"best", NULL, "encode .dmm more slowly and a little smaller", NULL, &flags.best, NULL, 0},
    {"verify", NULL, "read the output back before putting it in place", NULL,
     &shared.options.verify, NULL, 0},
    {0}};

static const option result_options[] = {
    {"json", NULL, "print one JSON object a line", NULL, &flags.json, NULL, 0},
    {"csv", NULL, "print comma-separated values", NULL, &flags.csv, NULL, 0},
    {0}};

static const option reading_options[] = {
    {"from", "FORMAT", "the input's format (default: by content, then name)", parse_format,
     &shared.options.from, NULL, 0},
    {"model", "N", "only this model of a scene, from 0", parse_u64, &flags.model, &given.model, 0},
    {"region", "X0,Y0,Z0,X1,Y1,Z1", "only this half-open box", parse_indices, flags.corners,
     &given.region, 0},
    {"threshold", "T", "values of T or more become 1, the others 0", parse_number,
     &shared.threshold, &given.threshold, 0},
    {"dims", "X,Y,Z", "the size of a raw grid", parse_counts, shared.dims, &given.dims, 0},
    {"type", "TYPE", "its elements: bit, u8 (default), i16, f32, ...", parse_type, &shared.type,
     &given.type, 0},
    {"endian", "little|big", "their byte order (default little)", parse_choice, &flags.endian,
     &given.endian, 0},
    {"order", "AXES", "its axes, fastest first (default xyz)", parse_order, &shared.options.order,
     NULL, 0},
    {"outside-files", NULL, "follow references that leave the input's folder", NULL,
     &shared.options.outside_files, NULL, 0},
    {0}};

static const option voxelizing_options[] = {
    {"resolution", "N", "voxels on the longest side (default 256)", parse_count,
     &shared.voxelize.resolution, NULL, 0},
    {"voxel-size", "S", "or their size, in the file's units", parse_positive,
     &shared.voxelize.voxel_size, NULL, 0},
    {"fill", "solid|surface", "what becomes voxels (default solid)", parse_choice,
     &shared.voxelize.fill, NULL, 0},
    {"up", "y|z", "the up axis (default y for OBJ and glTF, else z)", parse_choice, &flags.up,
     &given.up, 0},
    {0}};

static const option general_options[] = {
    {"quiet", NULL, "print no notes and no progress", NULL, &flags.quiet, NULL, 'q'},
    {"threads", "N", "threads to use (default: all cores)", parse_indices, &flags.threads, NULL,
     'j'},
    {"max-memory", "SIZE", "refuse work that needs more (default 4G)", parse_bytes,
     &shared.max_memory, NULL, 0},
    {"help", NULL, "print this help", NULL, &flags.help, NULL, 'h'},
    {"version", NULL, "print the version", NULL, &flags.version, NULL, 'V'},
    {0}};

/* The first group is the command's own options. */
static const struct {
    unsigned needs;
    const option *options;
    const char *heading;
} groups[] = {
    {0, NULL, "Options"},
    {TAKES_OUTPUT, output_options, NULL},
    {TAKES_SAVING, saving_options, NULL},
    {TAKES_RESULTS, result_options, NULL},
    {TAKES_READING, reading_options, "Reading"},
    {TAKES_VOXELIZING, voxelizing_options, "Meshes and point clouds"},
    {0, general_options, "General"},
};

enum { GROUP_COUNT = COUNT_OF(groups) };

session *shared_session(void)
{
    return &shared;
}

static void print_help(const command *chosen, const option *const lists[GROUP_COUNT])
{
    printf("Usage: %s %s\n\n%s", program_name(), chosen->operands, chosen->description);
    for (size_t i = 0; i < GROUP_COUNT; i++) {
        if (groups[i].heading && (i == 0 || lists[i])) {
            printf("\n%s:\n", groups[i].heading);
        }
        print_options(lists, i);
    }
    if (chosen->more_help) {
        chosen->more_help();
    }
    printf("\nExamples:\n");
    for (const char *line = chosen->examples; *line;) {
        const size_t length = strcspn(line, "\n");
        printf("  %.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
}

/* Under `ulimit -v`, work that cannot fit is then refused before it starts. */
static void respect_address_limit(session *s)
{
    struct rlimit space;
    if (s->max_memory == 0 && getrlimit(RLIMIT_AS, &space) == 0 &&
        space.rlim_cur < DMM_DEFAULT_MAX_MEMORY) {
        s->max_memory = space.rlim_cur;
    }
}

static void connect_options(session *s)
{
    respect_address_limit(s);
    s->encode.struct_size = sizeof s->encode;
    s->encode.best = flags.best;
    s->voxelize.struct_size = sizeof s->voxelize;
    if (given.up) {
        s->voxelize.up = flags.up == 0 ? DMM_UP_Y : DMM_UP_Z;
    }
    s->model = flags.model < SIZE_MAX ? (size_t)flags.model : SIZE_MAX;
    memcpy(s->region.min, flags.corners, sizeof s->region.min);
    memcpy(s->region.max, flags.corners + 3, sizeof s->region.max);

    dmm_file_options *options = &s->options;
    options->struct_size = sizeof *options;
    options->encode = &s->encode;
    options->voxelize = &s->voxelize;
    options->model = given.model ? &s->model : NULL;
    options->region = given.region ? &s->region : NULL;
    options->threshold = given.threshold ? &s->threshold : NULL;
    options->dims = given.dims ? s->dims : NULL;
    options->type = given.type ? &s->type : NULL;
    if (given.endian) {
        options->endian = flags.endian == 0 ? DMM_ENDIAN_LITTLE : DMM_ENDIAN_BIG;
    }
}

static void check_arguments(const session *s, size_t least_files, size_t most_files)
{
    if (flags.json && flags.csv) {
        usage_error("give --json or --csv, not both");
    }
    if (s->voxelize.resolution > 0 && s->voxelize.voxel_size > 0) {
        usage_error("give --resolution or --voxel-size, not both");
    }
    if (s->file_count < least_files) {
        usage_error("%s; usage: %s %s", s->file_count ? "a file is missing" : "no file is named",
                    program_name(), s->command->operands);
    }
    if (s->file_count > most_files) {
        usage_error("'%s' is one file too many; usage: %s %s", s->files[most_files], program_name(),
                    s->command->operands);
    }
    if (s->output) {
        refuse_input_as_output(s, s->output);
    }
}

void parse_arguments(session *s, const option *options, size_t least_files, size_t most_files)
{
    const option *lists[GROUP_COUNT] = {options};
    for (size_t i = 1; i < GROUP_COUNT; i++) {
        const bool taken = (s->command->takes & groups[i].needs) == groups[i].needs;
        lists[i] = taken ? groups[i].options : NULL;
    }
    s->file_count = parse_options(lists, GROUP_COUNT, s->files, s->file_count);
    if (flags.help) {
        print_help(s->command, lists);
        exit(finish_messages(EXIT_DONE));
    }
    if (flags.version) {
        printf("%.*s %s\n", (int)strcspn(program_name(), " "), program_name(), dmm_version());
        exit(finish_messages(EXIT_DONE));
    }
    check_arguments(s, least_files, most_files);
    connect_options(s);
    if (flags.quiet) {
        set_quiet();
    }
    dmm_context_set_threads(s->ctx, flags.threads);
    dmm_context_set_max_memory(s->ctx, s->max_memory);
    if (s->command->takes & TAKES_RESULTS) {
        const bool stdout_is_taken = s->output && strcmp(s->output, "-") == 0;
        s->style = flags.json ? ROWS_JSON : flags.csv ? ROWS_CSV : ROWS_TABLE;
        s->results = rows_new(s->style, stdout_is_taken ? stderr : stdout);
    }
}
