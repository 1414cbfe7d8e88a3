/* A file is written as a draft beside its place. Members are written into a draft folder, which
 * becomes the output folder if there is none yet, and is emptied into place otherwise. */
#include "formats/io/output.h"

#include "formats/io/draft.h"
#include "formats/io/path.h"
#include "formats/io/series.h"
#include "formats/io/sink.h"
#include "libdmm/base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct dmm_output {
    char *path;
    char *target; /* the path, past any symbolic link */
    bool overwrite;
    bool defer_sync;
    bool is_folder;
    bool in_place; /* a pipe or a device, whose draft is just its descriptor */
    bool replaces;
    dmm_origin *spared;
    dmm_draft draft;
    dmm_sink *sink; /* NULL once the file is finished */

    dmm_draft member_folder;
    dmm_output **members;
    size_t member_count;
    size_t member_capacity;
};

static dmm_status output_new(dmm_context *ctx, const char *path, bool overwrite,
                             dmm_output **output)
{
    *output = dmm_alloc(ctx, 1, sizeof **output);
    if (!*output) {
        return dmm_failure(ctx);
    }
    **output = (dmm_output){.path = dmm_duplicate(ctx, path, strlen(path)),
                            .overwrite = overwrite,
                            .draft = DMM_NO_DRAFT,
                            .member_folder = DMM_NO_DRAFT};
    return (*output)->path ? DMM_OK : dmm_failure(ctx);
}

void dmm_output_close(dmm_output *output)
{
    if (!output) {
        return;
    }
    for (size_t i = output->member_count; i-- > 0;) {
        dmm_output_close(output->members[i]);
    }
    dmm_draft_discard(&output->member_folder);
    dmm_draft_discard(&output->draft);
    dmm_sink_free(output->sink);
    dmm_origin_free(output->spared);
    free((void *)output->members);
    free(output->target);
    free(output->path);
    free(output);
}

static dmm_status close_on_failure(dmm_status status, dmm_output **output)
{
    if (status != DMM_OK) {
        dmm_output_close(*output);
        *output = NULL;
    }
    return status;
}

/* The descriptor that a path such as /dev/stdout stands for, or -1. Opening these by name would
 * lose the position of a redirected file. */
static int named_descriptor(const char *path)
{
    static const char prefix[] = "/dev/fd/";
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        return STDOUT_FILENO;
    }
    if (strcmp(path, "/dev/stderr") == 0) {
        return STDERR_FILENO;
    }
    if (strncmp(path, prefix, sizeof prefix - 1) != 0) {
        return -1;
    }
    char *end = NULL;
    const long number = strtol(path + sizeof prefix - 1, &end, 10);
    return *end == '\0' && number > 0 && number <= INT_MAX ? (int)number : -1;
}

static dmm_status open_in_place(dmm_context *ctx, dmm_output *output, int descriptor)
{
    output->in_place = true;
    output->draft.fd = descriptor >= 0 ? fcntl(descriptor, F_DUPFD_CLOEXEC, 0)
                                       : open(output->path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (output->draft.fd < 0) {
        return DMM_FAIL_SYSTEM(ctx, errno, "write", output->path);
    }
    return dmm_sink_new(ctx, output->draft.fd, output->path, isatty(output->draft.fd),
                        &output->sink);
}

static dmm_status set_target(dmm_context *ctx, dmm_output *output, bool exists)
{
    char real[PATH_MAX];
    const char *target = exists && realpath(output->path, real) ? real : output->path;
    size_t length = strlen(target);
    while (output->is_folder && length > 1 && target[length - 1] == '/') {
        length--;
    }
    output->replaces = exists;
    output->target = dmm_duplicate(ctx, target, length);
    return output->target ? DMM_OK : dmm_failure(ctx);
}

static dmm_status check_spared(dmm_context *ctx, const dmm_output *output, dmm_origin *spared)
{
    struct stat file;
    const bool exists = output->in_place
                            ? fstat(output->draft.fd, &file) == 0 && S_ISREG(file.st_mode)
                            : output->replaces && stat(output->target, &file) == 0;
    if (exists && !output->is_folder && dmm_origin_holds(spared, &file)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "%.800s is an input, and inputs are never changed; name another output",
                        output->path);
    }
    return DMM_OK;
}

/* existing is NULL where there is nothing. */
static dmm_status claim_file(dmm_context *ctx, dmm_output *output, const struct stat *existing)
{
    if (existing && S_ISDIR(existing->st_mode)) {
        return DMM_FAIL(ctx, DMM_ERROR_IO, "%.800s is a folder; name a file", output->path);
    }
    if (existing && !output->overwrite) {
        return dmm_refuse_existing(ctx, output->path);
    }
    return set_target(ctx, output, existing != NULL);
}

static dmm_status start_writing(dmm_context *ctx, dmm_output *output, const struct stat *existing)
{
    if (existing) {
        /* A private file stays private. Some file systems have no modes to set. */
        (void)fchmod(output->draft.fd, existing->st_mode & 0777);
    }
    return dmm_sink_new(ctx, output->draft.fd, output->path, false, &output->sink);
}

static dmm_status open_file(dmm_context *ctx, const char *path, bool overwrite, dmm_output **opened)
{
    DMM_TRY(output_new(ctx, path, overwrite, opened));
    dmm_output *output = *opened;
    const int descriptor = named_descriptor(path);
    struct stat file;
    const struct stat *existing = descriptor < 0 && stat(path, &file) == 0 ? &file : NULL;
    if (descriptor >= 0 || (existing && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode) &&
                            (overwrite || !S_ISBLK(file.st_mode)))) {
        return open_in_place(ctx, output, descriptor);
    }
    DMM_TRY(claim_file(ctx, output, existing));
    char *folder = dmm_path_folder(ctx, output->target);
    const dmm_status status =
        folder ? dmm_draft_file(ctx, folder, path, &output->draft) : dmm_failure(ctx);
    free(folder);
    return status == DMM_OK ? start_writing(ctx, output, existing) : status;
}

dmm_status dmm_output_open(dmm_context *ctx, const char *path, bool overwrite, dmm_output **output)
{
    return close_on_failure(open_file(ctx, path, overwrite, output), output);
}

static bool is_empty_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder) {
        return false;
    }
    const struct dirent *entry = readdir(folder);
    while (entry && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)) {
        entry = readdir(folder);
    }
    const bool empty = !entry;
    closedir(folder);
    return empty;
}

static dmm_status open_folder(dmm_context *ctx, const char *path, bool overwrite,
                              dmm_output **output)
{
    DMM_TRY(output_new(ctx, path, overwrite, output));
    (*output)->is_folder = true;
    struct stat file;
    const bool exists = stat(path, &file) == 0;
    if (named_descriptor(path) >= 0 || (exists && !S_ISDIR(file.st_mode))) {
        return DMM_FAIL(ctx, DMM_ERROR_IO,
                        "this format is a folder of files, and %.800s is not a folder", path);
    }
    if (exists && !overwrite && !is_empty_folder(path)) {
        return DMM_FAIL(ctx, DMM_ERROR_IO, "the folder %.800s already exists; -f writes into it",
                        path);
    }
    return set_target(ctx, *output, exists);
}

dmm_status dmm_output_open_folder(dmm_context *ctx, const char *path, bool overwrite,
                                  dmm_output **output)
{
    return close_on_failure(open_folder(ctx, path, overwrite, output), output);
}

static dmm_status finish_file(dmm_context *ctx, dmm_output *output)
{
    if (!output->sink) {
        return DMM_OK;
    }
    DMM_TRY(dmm_sink_finish(ctx, output->sink));
    const bool sync = !output->in_place && (output->replaces || !output->defer_sync);
    if (sync && fsync(output->draft.fd) != 0 && errno != EINVAL) {
        dmm_sink_fail(output->sink, errno);
    }
    /* Network file systems report errors on closing. A nameless draft has to stay open. */
    if (output->draft.named) {
        if (close(output->draft.fd) != 0) {
            dmm_sink_fail(output->sink, errno);
        }
        output->draft.fd = -1;
    }
    DMM_TRY(dmm_sink_status(ctx, output->sink));
    dmm_sink_free(output->sink);
    output->sink = NULL;
    return DMM_OK;
}

static dmm_status finish_last_member(dmm_context *ctx, dmm_output *output)
{
    const size_t count = output->member_count;
    return count > 0 ? finish_file(ctx, output->members[count - 1]) : DMM_OK;
}

static dmm_status need_member_folder(dmm_context *ctx, dmm_output *output)
{
    if (output->member_folder.path) {
        return DMM_OK;
    }
    if (output->is_folder && output->replaces) {
        return dmm_draft_folder(ctx, output->target, output->path, &output->member_folder);
    }
    char *folder = dmm_path_folder(ctx, output->is_folder ? output->target : output->path);
    const dmm_status status =
        folder ? dmm_draft_folder(ctx, folder, output->path, &output->member_folder)
               : dmm_failure(ctx);
    free(folder);
    return status;
}

static dmm_status open_member(dmm_context *ctx, dmm_output *parent, const char *name,
                              dmm_output **opened)
{
    char *folder = parent->is_folder ? NULL : dmm_path_folder(ctx, parent->path);
    char *path = parent->is_folder || folder
                     ? dmm_path_join(ctx, folder ? folder : parent->path, name)
                     : NULL;
    const dmm_status status =
        path ? output_new(ctx, path, parent->overwrite, opened) : dmm_failure(ctx);
    free(path);
    free(folder);
    DMM_TRY(status);

    dmm_output *member = *opened;
    member->defer_sync = parent->defer_sync;
    struct stat file;
    const struct stat *existing = stat(member->path, &file) == 0 ? &file : NULL;
    DMM_TRY(claim_file(ctx, member, existing));
    DMM_TRY(dmm_draft_member(ctx, &parent->member_folder, name, member->path, &member->draft));
    return start_writing(ctx, member, existing);
}

dmm_status dmm_output_open_member(dmm_context *ctx, dmm_output *parent, const char *name,
                                  dmm_output **member)
{
    *member = NULL;
    if (parent->in_place) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "this output is more than one file, which a pipe or device cannot take; "
                        "name a file");
    }
    DMM_TRY(finish_last_member(ctx, parent));
    DMM_TRY(need_member_folder(ctx, parent));
    DMM_TRY(dmm_reserve(ctx, (void *)&parent->members, &parent->member_capacity,
                        parent->member_count + 1, sizeof(dmm_output *)));
    DMM_TRY(close_on_failure(open_member(ctx, parent, name, member), member));
    parent->members[parent->member_count++] = *member;
    return DMM_OK;
}

dmm_status dmm_output_spare(dmm_context *ctx, dmm_output *output, dmm_origin *origin)
{
    output->spared = dmm_origin_share(origin);
    return check_spared(ctx, output, origin);
}

void dmm_output_defer_sync(dmm_output *output)
{
    output->defer_sync = true;
}

static dmm_status finish_all(dmm_context *ctx, dmm_output *output)
{
    DMM_TRY(finish_last_member(ctx, output));
    DMM_TRY(finish_file(ctx, output));
    return output->is_folder ? need_member_folder(ctx, output) : DMM_OK;
}

dmm_status dmm_output_preview(dmm_context *ctx, dmm_output *output, const char **path)
{
    *path = NULL;
    DMM_TRY(finish_all(ctx, output));
    if (output->is_folder || output->member_count == 0) {
        *path = output->is_folder ? output->member_folder.path : output->draft.path;
    }
    return DMM_OK;
}

dmm_status dmm_output_commit(dmm_context *ctx, dmm_output *output)
{
    DMM_TRY(finish_all(ctx, output));
    if (output->in_place) {
        return DMM_OK;
    }
    if (output->is_folder && !output->replaces) {
        return dmm_draft_publish(ctx, &output->member_folder, output->target, false);
    }
    DMM_TRY(check_spared(ctx, output, output->spared));
    for (size_t i = 0; i < output->member_count; i++) {
        DMM_TRY(check_spared(ctx, output->members[i], output->spared));
    }
    dmm_series series = {0};
    for (size_t i = 0; i < output->member_count; i++) {
        dmm_output *member = output->members[i];
        DMM_TRY(dmm_draft_publish(ctx, &member->draft, member->target, member->overwrite));
        dmm_series_add(&series, member->path);
    }
    if (output->is_folder) {
        dmm_series_remove_others(&series, output->spared);
        return DMM_OK;
    }
    return dmm_draft_publish(ctx, &output->draft, output->target, output->overwrite);
}

const char *dmm_output_path(const dmm_output *output)
{
    return output->path;
}

dmm_status dmm_output_status(dmm_context *ctx, const dmm_output *output)
{
    return output->sink ? dmm_sink_status(ctx, output->sink) : DMM_OK;
}

dmm_status dmm_output_compress_rest(dmm_context *ctx, dmm_output *output,
                                    dmm_compression compression)
{
    return dmm_sink_compress_rest(ctx, output->sink, compression);
}

void dmm_output_write(dmm_output *output, const void *bytes, size_t size)
{
    dmm_sink_write(output->sink, bytes, size);
}

void dmm_output_text(dmm_output *output, const char *text)
{
    dmm_output_write(output, text, strlen(text));
}

void dmm_output_printf(dmm_output *output, const char *format, ...)
{
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (length >= 0 && (size_t)length < sizeof line) {
        dmm_output_write(output, line, (size_t)length);
        return;
    }
    char *text = length > 0 ? malloc((size_t)length + 1) : NULL;
    if (!text) {
        dmm_sink_fail(output->sink, ENOMEM);
        return;
    }
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    dmm_output_write(output, text, (size_t)length);
    free(text);
}
