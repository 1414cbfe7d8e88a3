#include "formats/io/path.h"

#include "libdmm/base/memory.h"

#include <stdio.h>
#include <string.h>

void dmm_record_system_error(dmm_context *ctx, int error, const char *action, const char *path)
{
    char cause[128];
    if (strerror_r(error, cause, sizeof cause) != 0) {
        snprintf(cause, sizeof cause, "system error %d", error);
    }
    dmm_record_error(ctx, DMM_ERROR_IO, DMM_NO_OFFSET, "cannot %s%s%.800s: %s", action,
                     path ? " " : "", path ? path : "", cause);
}

const char *dmm_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *dmm_path_folder(dmm_context *ctx, const char *path)
{
    const size_t length = (size_t)(dmm_path_name(path) - path);
    if (length == 0) {
        return dmm_duplicate(ctx, ".", 1);
    }
    return dmm_duplicate(ctx, path, length > 1 ? length - 1 : length);
}

char *dmm_path_join(dmm_context *ctx, const char *folder, const char *name)
{
    const size_t length = strlen(folder);
    const size_t size = length + strlen(name) + 2;
    char *path = dmm_alloc(ctx, size, 1);
    if (path) {
        snprintf(path, size, "%s%s%s", folder, length && folder[length - 1] != '/' ? "/" : "",
                 name);
    }
    return path;
}

bool dmm_ends_with(const char *text, size_t length, const char *suffix, size_t suffix_length)
{
    if (length < suffix_length) {
        return false;
    }
    const char *tail = text + length - suffix_length;
    for (size_t i = 0; i < suffix_length; i++) {
        const int lower = tail[i] >= 'A' && tail[i] <= 'Z' ? tail[i] - 'A' + 'a' : tail[i];
        if (lower != suffix[i]) {
            return false;
        }
    }
    return true;
}
