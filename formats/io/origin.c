#include "formats/io/origin.h"

#include "formats/io/path.h"
#include "libdmm/base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <string.h>

/* A file can name many that are missing, so the search for each is bounded. */
enum { MAX_NAMES_SEARCHED = 4096 };

typedef struct file_identity {
    dev_t device;
    ino_t inode;
    uint64_t bytes;
} file_identity;

struct dmm_origin {
    atomic_size_t references;
    pthread_mutex_t lock;
    file_identity *files;
    size_t count;
    size_t capacity;
    char folder[]; /* empty for standard input */
};

dmm_status dmm_origin_new(dmm_context *ctx, const char *folder, dmm_origin **origin)
{
    const size_t length = folder ? strlen(folder) : 0;
    *origin = dmm_alloc_zeroed(ctx, 1, sizeof **origin + length + 1);
    if (!*origin) {
        return dmm_failure(ctx);
    }
    atomic_init(&(*origin)->references, 1);
    pthread_mutex_init(&(*origin)->lock, NULL);
    if (folder) {
        memcpy((*origin)->folder, folder, length + 1);
    }
    return DMM_OK;
}

dmm_origin *dmm_origin_share(dmm_origin *origin)
{
    if (origin) {
        atomic_fetch_add(&origin->references, 1);
    }
    return origin;
}

void dmm_origin_free(dmm_origin *origin)
{
    if (origin && atomic_fetch_sub(&origin->references, 1) == 1) {
        pthread_mutex_destroy(&origin->lock);
        free(origin->files);
        free(origin);
    }
}

dmm_status dmm_origin_add(dmm_context *ctx, dmm_origin *origin, const struct stat *file)
{
    pthread_mutex_lock(&origin->lock);
    const dmm_status status = DMM_RESERVE(ctx, origin->files, origin->capacity, origin->count + 1);
    if (status == DMM_OK) {
        const uint64_t bytes = S_ISREG(file->st_mode) ? (uint64_t)file->st_size : 0;
        origin->files[origin->count++] = (file_identity){file->st_dev, file->st_ino, bytes};
    }
    pthread_mutex_unlock(&origin->lock);
    return status;
}

bool dmm_origin_holds(dmm_origin *origin, const struct stat *file)
{
    if (!origin) {
        return false;
    }
    bool found = false;
    pthread_mutex_lock(&origin->lock);
    for (size_t i = 0; i < origin->count && !found; i++) {
        found = origin->files[i].device == file->st_dev && origin->files[i].inode == file->st_ino;
    }
    pthread_mutex_unlock(&origin->lock);
    return found;
}

static int by_identity(const void *a, const void *b)
{
    const file_identity *first = a;
    const file_identity *second = b;
    if (first->device != second->device) {
        return first->device < second->device ? -1 : 1;
    }
    return (first->inode > second->inode) - (first->inode < second->inode);
}

uint64_t dmm_origin_bytes(dmm_origin *origin)
{
    if (!origin) {
        return 0;
    }
    uint64_t bytes = 0;
    pthread_mutex_lock(&origin->lock);
    if (origin->count > 1) {
        qsort(origin->files, origin->count, sizeof *origin->files, by_identity);
    }
    for (size_t i = 0; i < origin->count; i++) {
        const file_identity *file = &origin->files[i];
        bytes += i == 0 || by_identity(file - 1, file) != 0 ? file->bytes : 0;
    }
    pthread_mutex_unlock(&origin->lock);
    return bytes;
}

/* Compares real paths, so that neither ".." nor a symbolic link leads out. */
static bool lies_below(const char *folder, const char *path)
{
    char real_folder[PATH_MAX];
    char real_path[PATH_MAX];
    if (!realpath(folder, real_folder) || !realpath(path, real_path)) {
        return false;
    }
    const size_t length = strlen(real_folder);
    return length == 1 ||
           (strncmp(real_path, real_folder, length) == 0 && real_path[length] == '/');
}

/* Respells the last part of the path, where just one name in its folder differs only by case. */
static void match_case(char *path)
{
    const size_t start = (size_t)(dmm_path_name(path) - path);
    char *name = path + start;
    const size_t length = strlen(name);
    char lower[NAME_MAX + 1];
    char found[NAME_MAX + 1];
    if (length == 0 || length > NAME_MAX) {
        return;
    }
    for (size_t i = 0; i < length; i++) {
        lower[i] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] - 'A' + 'a' : name[i]);
    }
    const char first = name[0];
    name[0] = '\0';
    DIR *folder = opendir(start > 0 ? path : ".");
    name[0] = first;
    if (!folder) {
        return;
    }
    size_t matches = 0;
    const struct dirent *entry = NULL;
    for (size_t i = 0; i < MAX_NAMES_SEARCHED && (entry = readdir(folder)) != NULL; i++) {
        if (strlen(entry->d_name) == length &&
            dmm_ends_with(entry->d_name, length, lower, length)) {
            memcpy(found, entry->d_name, length + 1);
            matches++;
        }
    }
    closedir(folder);
    if (matches == 1) {
        memcpy(name, found, length + 1);
    }
}

/* Files from Windows separate folders with backslashes, and take no care of letter case. */
static bool find_file(char *path, size_t reference_length, struct stat *file)
{
    if (stat(path, file) == 0) {
        return true;
    }
    for (char *c = path + strlen(path) - reference_length; *c; c++) {
        if (*c == '\\') {
            *c = '/';
        }
    }
    if (stat(path, file) == 0) {
        return true;
    }
    match_case(path);
    return stat(path, file) == 0;
}

dmm_status dmm_origin_resolve(dmm_context *ctx, const dmm_origin *origin, const char *folder,
                              const char *reference, bool allow_outside, char **path)
{
    *path = dmm_path_join(ctx, reference[0] == '/' ? "" : folder, reference);
    if (!*path) {
        return dmm_failure(ctx);
    }
    struct stat file;
    dmm_status status = DMM_OK;
    if (!find_file(*path, strlen(reference), &file)) {
        status = DMM_FAIL_SYSTEM(ctx, errno, "open", reference);
    } else if (!allow_outside && !lies_below(origin->folder, *path)) {
        status = DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                          "%.800s lies outside the input's folder; --outside-files allows that",
                          reference);
    } else if (!S_ISREG(file.st_mode)) {
        status = DMM_FAIL(ctx, DMM_ERROR_IO, "%.800s is not a regular file", reference);
    }
    if (status != DMM_OK) {
        free(*path);
        *path = NULL;
    }
    return status;
}
