#include "formats/table.h"

#include "formats/grid/raw.h"
#include "formats/io/path.h"

#include <string.h>

enum { HEAD_SIZE = 4096 };

#define DMM_FORMAT(row)                                                                            \
    extern const dmm_format row; /* NOLINT: table.h declares one of them too                       \
                                  */
#include "formats/rows.inc"
#undef DMM_FORMAT

/* Where two formats claim a file, the earlier one wins. */
static const dmm_format *const formats[] = {
#define DMM_FORMAT(row) &(row),
#include "formats/rows.inc"
#undef DMM_FORMAT
};

enum { FORMAT_COUNT = DMM_COUNT_OF(formats) };

typedef enum purpose { FOR_READING, FOR_WRITING } purpose;

static bool serves(const dmm_format *format, purpose wanted)
{
    return wanted == FOR_READING ? format->read != NULL : format->write_scene || format->write_mesh;
}

/* The length of the format's longest extension that ends the first `length` bytes of path. */
static size_t extension_length(const dmm_format *format, const char *path, size_t length)
{
    size_t longest = 0;
    for (const char *next = format->extensions; next && *next; next += strspn(next, " ")) {
        const size_t size = strcspn(next, " ");
        if (size > longest && dmm_ends_with(path, length, next, size)) {
            longest = size;
        }
        next += size;
    }
    return longest;
}

/* Where the format's extension starts, with or without a compressor's after it; else SIZE_MAX. */
static size_t extension_start(const dmm_format *format, const char *path)
{
    size_t length = strlen(path);
    dmm_compression_of_name(path, &length);
    const size_t size = extension_length(format, path, length);
    return size > 0 ? length - size : SIZE_MAX;
}

static const dmm_format *by_extension(const char *path, purpose wanted)
{
    const dmm_format *best = NULL;
    size_t best_start = SIZE_MAX;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const size_t start = extension_start(formats[i], path);
        if (start < best_start && serves(formats[i], wanted)) {
            best = formats[i];
            best_start = start;
        }
    }
    return best;
}

/* An extension serves as a name too, so that `--to nii` works like `--to nifti`. */
static const dmm_format *by_name(const char *name)
{
    name = strcmp(name, "png") == 0 ? "png-stack" : name;
    const size_t length = strlen(name);
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (strlen(formats[i]->name) == length &&
            dmm_ends_with(name, length, formats[i]->name, length)) {
            return formats[i];
        }
    }
    char dotted[32] = ".";
    if (length + 2 > sizeof dotted) {
        return NULL;
    }
    memcpy(dotted + (name[0] != '.'), name, length + 1);
    const dmm_format *format = by_extension(dotted, FOR_WRITING);
    format = format ? format : by_extension(dotted, FOR_READING);
    return format && extension_start(format, dotted) == 0 ? format : NULL;
}

static const dmm_format *by_folder(const char *path)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (formats[i]->recognizes_folder && formats[i]->recognizes_folder(path)) {
            return formats[i];
        }
    }
    return NULL;
}

static bool recognizes(const dmm_format *format, const dmm_input_head *head)
{
    return format->read && format->recognizes && format->recognizes(head);
}

/* A format that the name agrees with goes first. */
static const dmm_format *by_content(const dmm_input_head *head, const char *path)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (extension_start(formats[i], path) != SIZE_MAX && recognizes(formats[i], head)) {
            return formats[i];
        }
    }
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (recognizes(formats[i], head)) {
            return formats[i];
        }
    }
    return NULL;
}

static dmm_status check_choice(dmm_context *ctx, const dmm_format *format, const char *name,
                               purpose wanted)
{
    if (!format) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "there is no format '%.100s'; dmm convert --help lists them", name);
    }
    if (!serves(format, wanted)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "%s files cannot be %s; dmm convert --help lists the formats", format->name,
                        wanted == FOR_READING ? "read" : "written");
    }
    return DMM_OK;
}

/* Files that people often give us by mistake. */
static dmm_status refuse_impostor(dmm_context *ctx, const dmm_input_head *head)
{
    static const struct {
        const char *start;
        const char *message;
    } impostors[] = {
        {"\xfd\x37zXZ", "this is an xz file; unpack it first, or pipe it in from xz -dc"},
        {"PK\x03\x04", "this is a zip archive; unpack it first"},
        {"\x89PNG\r\n", "this is one PNG image; name the folder that holds the slices or reliefs"},
        {"7z\xbc\xaf\x27\x1c", "this is a 7z archive; unpack it first"},
        {"version https://git-lfs", "this is a Git LFS pointer; git lfs pull fetches the file"},
    };
    for (size_t i = 0; i < DMM_COUNT_OF(impostors); i++) {
        const size_t length = strlen(impostors[i].start);
        if (head->size >= length && memcmp(head->bytes, impostors[i].start, length) == 0) {
            return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "%s", impostors[i].message);
        }
    }
    return DMM_OK;
}

static dmm_status peek_head(dmm_context *ctx, dmm_input *input, dmm_input_head *head)
{
    DMM_TRY(dmm_input_peek(ctx, input, HEAD_SIZE, &head->bytes, &head->size));
    head->total_size = head->size < HEAD_SIZE ? head->size : dmm_input_size(input);
    return DMM_OK;
}

static dmm_status identify_file(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                                const dmm_format **format)
{
    const dmm_format *named = by_extension(dmm_input_path(input), FOR_READING);
    if (named == &dmm_format_raw || (!named && options->dims)) {
        DMM_TRY(dmm_raw_prepare_input(ctx, input, options));
    }
    dmm_input_head head;
    DMM_TRY(peek_head(ctx, input, &head));
    if (head.size == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED, "the file is empty");
    }
    /* Raw voxels can happen to look like anything. */
    const dmm_format *raw = options->dims ? &dmm_format_raw : NULL;
    *format = raw && named == raw ? raw : by_content(&head, dmm_input_path(input));
    if (!*format) {
        DMM_TRY(refuse_impostor(ctx, &head));
        *format = named ? named : raw;
    }
    if (!*format) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT,
                        "not a known format; name one with --from, or give --dims for a raw grid");
    }
    return DMM_OK;
}

dmm_status dmm_format_for_input(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                                const dmm_format **format)
{
    if (options->from) {
        *format = by_name(options->from);
        DMM_TRY(check_choice(ctx, *format, options->from, FOR_READING));
        DMM_TRY(*format == &dmm_format_raw ? dmm_raw_prepare_input(ctx, input, options) : DMM_OK);
    } else if (dmm_input_is_folder(input)) {
        *format = by_folder(dmm_input_path(input));
    } else {
        DMM_TRY(identify_file(ctx, input, options, format));
    }
    if (!*format || (dmm_input_is_folder(input) && !(*format)->recognizes_folder)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT,
                        "this is a folder, and not one of slices or relief images; name a file");
    }
    return DMM_OK;
}

/* For an output that no format answers to: the name given as its format, or else its path. */
static dmm_status refuse_output(dmm_context *ctx, const char *path, const char *to)
{
    static const char fit[] = "patches are written by dmm fit, from the scan of a limb";
    static const struct {
        const char *extension;
        const char *remedy;
    } near_misses[] = {
        {".iges", fit},
        {".igs", fit},
        {".patches", fit},
        {".png", "dmm render draws a picture, and --to png-stack writes a folder of slices"}};
    for (size_t i = 0; i < DMM_COUNT_OF(near_misses); i++) {
        const char *extension = near_misses[i].extension;
        if (to ? strcmp(to, extension + 1) == 0
               : dmm_ends_with(path, strlen(path), extension, strlen(extension))) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "a model cannot be converted to %s; %s",
                            extension, near_misses[i].remedy);
        }
    }
    if (to) {
        return check_choice(ctx, NULL, to, FOR_WRITING);
    }
    const bool is_pipe = strcmp(path, "-") == 0;
    return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                    "cannot tell the format of %.800s from its name; name one with --to%s",
                    is_pipe ? "standard output" : path,
                    is_pipe || strchr(path, '.') ? ""
                                                 : ", such as png-stack for a folder of slices");
}

dmm_status dmm_format_for_output(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_format **format)
{
    if (options->to) {
        *format = by_name(options->to);
    } else {
        *format = by_extension(path, FOR_WRITING);
        *format = *format ? *format : by_extension(path, FOR_READING);
    }
    return *format ? check_choice(ctx, *format, path, FOR_WRITING)
                   : refuse_output(ctx, path, options->to);
}

static bool describe(const dmm_format *format, dmm_format_info *info)
{
    if (!format) {
        return false;
    }
    const dmm_format_info whole = {.name = format->name,
                                   .summary = format->summary,
                                   .extensions = format->extensions ? format->extensions : "",
                                   .reads = serves(format, FOR_READING),
                                   .writes = serves(format, FOR_WRITING),
                                   .writes_folder = format->writes_folder};
    dmm_struct_export(info, &whole, sizeof whole);
    return true;
}

bool dmm_format_at(size_t index, dmm_format_info *info)
{
    return describe(index < FORMAT_COUNT ? formats[index] : NULL, info);
}

bool dmm_format_named(const char *name, dmm_format_info *info)
{
    return describe(by_name(name), info);
}

const char *dmm_format_of_name(const char *path, size_t *stem_length)
{
    const dmm_format *format = by_extension(path, FOR_READING);
    format = format ? format : by_extension(path, FOR_WRITING);
    if (stem_length) {
        *stem_length = format ? extension_start(format, path) : strlen(path);
    }
    return format ? format->name : NULL;
}

const char *dmm_format_of_content(const char *path)
{
    dmm_context ctx = {.max_memory = DMM_DEFAULT_MAX_MEMORY};
    dmm_input *input = NULL;
    dmm_input_head head;
    const dmm_format *format = NULL;
    if (dmm_input_open(&ctx, path, &input) == DMM_OK && peek_head(&ctx, input, &head) == DMM_OK) {
        format = dmm_input_is_folder(input) ? by_folder(path) : by_content(&head, path);
    }
    dmm_input_close(input);
    return format ? format->name : NULL;
}
