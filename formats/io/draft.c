#define _GNU_SOURCE /* O_TMPFILE */

#include "formats/io/draft.h"

#include "formats/io/path.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100 };

/* Makes something at path. Returns false and sets errno on failure. */
typedef bool create_fn(dmm_draft *draft, const char *path);

static bool create_file(dmm_draft *draft, const char *path)
{
    draft->fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return draft->fd >= 0;
}

static bool create_folder(dmm_draft *draft, const char *path)
{
    (void)draft;
    return mkdir(path, 0777) == 0;
}

static bool create_link(dmm_draft *draft, const char *path)
{
    return linkat(AT_FDCWD, draft->path, AT_FDCWD, path, draft->named ? 0 : AT_SYMLINK_FOLLOW) == 0;
}

static void announce(const dmm_draft *draft, const char *path, bool exists)
{
    if (draft->on_temporary) {
        draft->on_temporary(draft->temporary_user, path, exists);
    }
}

/* Takes the path. Returns an errno value, or zero. */
static int create_at(dmm_draft *draft, char *path, create_fn *create)
{
    announce(draft, path, true);
    if (!create(draft, path)) {
        const int error = errno;
        announce(draft, path, false);
        free(path);
        return error;
    }
    free(draft->path);
    draft->path = path;
    draft->named = true;
    return 0;
}

static dmm_status create_temporary(dmm_context *ctx, const char *folder, const char *target,
                                   create_fn *create, dmm_draft *draft)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    dmm_random random = {((uint64_t)getpid() << 32) ^ (uint64_t)now.tv_nsec ^ (uintptr_t)draft};
    int error = EEXIST;
    for (int attempt = 0; attempt < NAME_ATTEMPTS && error == EEXIST; attempt++) {
        char name[32];
        snprintf(name, sizeof name, ".dmm-%016" PRIx64 ".tmp", dmm_random_next(&random));
        char *path = dmm_path_join(ctx, folder, name);
        if (!path) {
            return dmm_failure(ctx);
        }
        error = create_at(draft, path, create);
    }
    return error ? DMM_FAIL_SYSTEM(ctx, error, "create", target) : DMM_OK;
}

void dmm_context_on_temporary(dmm_context *ctx, dmm_temporary_fn *callback, void *user)
{
    ctx->on_temporary = callback;
    ctx->temporary_user = user;
}

static void begin(const dmm_context *ctx, dmm_draft *draft)
{
    *draft = DMM_NO_DRAFT;
    draft->on_temporary = ctx->on_temporary;
    draft->temporary_user = ctx->temporary_user;
}

dmm_status dmm_draft_file(dmm_context *ctx, const char *folder, const char *target,
                          dmm_draft *draft)
{
    begin(ctx, draft);
#ifdef O_TMPFILE
    draft->fd = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (draft->fd >= 0) {
        /* The file can be given a name only through /proc, which may not be mounted. */
        char path[32];
        snprintf(path, sizeof path, "/proc/self/fd/%d", draft->fd);
        if (access(path, F_OK) == 0) {
            draft->path = dmm_duplicate(ctx, path, strlen(path));
            return draft->path ? DMM_OK : dmm_failure(ctx);
        }
        close(draft->fd);
        draft->fd = -1;
    }
#endif
    return create_temporary(ctx, folder, target, create_file, draft);
}

dmm_status dmm_draft_folder(dmm_context *ctx, const char *folder, const char *target,
                            dmm_draft *draft)
{
    begin(ctx, draft);
    return create_temporary(ctx, folder, target, create_folder, draft);
}

dmm_status dmm_draft_member(dmm_context *ctx, const dmm_draft *folder, const char *name,
                            const char *target, dmm_draft *draft)
{
    begin(ctx, draft);
    char *path = dmm_path_join(ctx, folder->path, name);
    if (!path) {
        return dmm_failure(ctx);
    }
    const int error = create_at(draft, path, create_file);
    return error ? DMM_FAIL_SYSTEM(ctx, error, "create", target) : DMM_OK;
}

dmm_status dmm_refuse_existing(dmm_context *ctx, const char *path)
{
    return DMM_FAIL(ctx, DMM_ERROR_IO, "%.800s already exists; -f replaces it", path);
}

static dmm_status name_beside(dmm_context *ctx, dmm_draft *draft, const char *target)
{
    char *folder = dmm_path_folder(ctx, target);
    const dmm_status status =
        folder ? create_temporary(ctx, folder, target, create_link, draft) : dmm_failure(ctx);
    free(folder);
    return status;
}

dmm_status dmm_draft_publish(dmm_context *ctx, dmm_draft *draft, const char *target, bool replace)
{
    /* A link never replaces. Folders, and file systems without links, fall to the rename. */
    if (create_link(draft, target)) {
        return DMM_OK;
    }
    struct stat existing;
    if (!replace && lstat(target, &existing) == 0) {
        return dmm_refuse_existing(ctx, target);
    }
    if (!draft->named) {
        DMM_TRY(name_beside(ctx, draft, target));
    }
    if (rename(draft->path, target) != 0) {
        return DMM_FAIL_SYSTEM(ctx, errno, "create", target);
    }
    draft->named = false;
    announce(draft, draft->path, false);
    return DMM_OK;
}

void dmm_draft_discard(dmm_draft *draft)
{
    if (draft->fd >= 0) {
        close(draft->fd);
    }
    if (draft->named) {
        remove(draft->path);
        announce(draft, draft->path, false);
    }
    free(draft->path);
    *draft = DMM_NO_DRAFT;
}
