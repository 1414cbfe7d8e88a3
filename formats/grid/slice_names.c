#include "formats/grid/slice_names.h"

#include "formats/io/number.h"
#include "formats/io/path.h"
#include "libdmm/base/memory.h"

#include <dirent.h>
#include <dmm/grid.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

enum { RELIEF_IMAGES = 6 };

static bool has_extension(const char *name, const char *extension)
{
    return dmm_ends_with(name, strlen(name), extension, strlen(extension));
}

static bool is_slice(const char *name)
{
    return name[0] != '.' && has_extension(name, ".png");
}

/* What lies beside slices without making their folder a collection of something else. */
static bool is_companion(const char *name)
{
    static const char *const extensions[] = {".txt", ".md",  ".json", ".xml", ".csv",   ".log",
                                             ".ini", ".yml", ".yaml", ".db",  "readme", "license"};
    bool found = name[0] == '.';
    for (size_t i = 0; i < DMM_COUNT_OF(extensions); i++) {
        found = found || has_extension(name, extensions[i]);
    }
    return found;
}

bool dmm_is_slice_folder(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder) {
        return false;
    }
    size_t slices = 0;
    size_t relief_names = 0;
    size_t companions = 0;
    bool plausible = true;
    for (const struct dirent *entry = readdir(folder); entry && plausible;
         entry = readdir(folder)) {
        const char *name = entry->d_name;
        if (!is_slice(name)) {
            plausible = is_companion(name);
            companions += name[0] != '.';
        } else if (strpbrk(name, DIGITS)) {
            slices++;
            relief_names += strlen(name) == strlen("m0.png") &&
                            (name[0] == 'm' || name[0] == 'M') && name[1] < '0' + RELIEF_IMAGES;
        }
    }
    closedir(folder);
    return plausible && slices > 0 && (companions < slices || companions <= 2) &&
           !(relief_names == slices && slices > RELIEF_IMAGES / 2);
}

static int compare_names(const void *left, const void *right)
{
    const char *a = *(char *const *)left;
    const char *b = *(char *const *)right;
    while (*a && *b) {
        if (!strchr(DIGITS, *a) || !strchr(DIGITS, *b)) {
            if (*a != *b) {
                break;
            }
            a++;
            b++;
            continue;
        }
        a += strspn(a, "0");
        b += strspn(b, "0");
        const size_t a_digits = strspn(a, DIGITS);
        const size_t b_digits = strspn(b, DIGITS);
        if (a_digits != b_digits) {
            return a_digits < b_digits ? -1 : 1;
        }
        const int order = memcmp(a, b, a_digits);
        if (order != 0) {
            return order;
        }
        a += a_digits;
        b += b_digits;
    }
    return *a != *b ? strcmp(a, b) : strcmp(*(char *const *)left, *(char *const *)right);
}

static dmm_status add_name(dmm_context *ctx, dmm_slice_names *names, const char *name)
{
    if (names->count == DMM_MAX_SIDE) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a stack may have at most %" PRIu32 " slices",
                        DMM_MAX_SIDE);
    }
    DMM_TRY(dmm_reserve(ctx, (void *)&names->names, &names->capacity, names->count + 1,
                        sizeof(char *)));
    names->names[names->count] = dmm_duplicate(ctx, name, strlen(name));
    return names->names[names->count++] ? DMM_OK : dmm_failure(ctx);
}

/* A preview or a legend beside numbered slices is not one of them. */
static void drop_unnumbered(dmm_context *ctx, dmm_slice_names *names)
{
    size_t numbered = 0;
    for (size_t i = 0; i < names->count; i++) {
        numbered += strpbrk(names->names[i], DIGITS) != NULL;
    }
    if (numbered * 2 <= names->count) {
        return;
    }
    size_t kept = 0;
    for (size_t i = 0; i < names->count; i++) {
        if (strpbrk(names->names[i], DIGITS)) {
            names->names[kept++] = names->names[i];
        } else {
            dmm_note(ctx, "%s has no number, and was left out", names->names[i]);
            free(names->names[i]);
        }
    }
    names->count = kept;
}

dmm_status dmm_slice_names_list(dmm_context *ctx, const char *folder, dmm_slice_names *names)
{
    *names = (dmm_slice_names){0};
    DIR *entries = opendir(folder);
    if (!entries) {
        return DMM_FAIL_SYSTEM(ctx, errno, "list the folder of slices", NULL);
    }
    dmm_status status = DMM_OK;
    while (status == DMM_OK) {
        errno = 0;
        const struct dirent *entry = readdir(entries);
        if (!entry) {
            status =
                errno ? DMM_FAIL_SYSTEM(ctx, errno, "list the folder of slices", NULL) : DMM_OK;
            break;
        }
        status = is_slice(entry->d_name) ? add_name(ctx, names, entry->d_name) : DMM_OK;
    }
    closedir(entries);
    DMM_TRY(status);
    if (names->count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "the folder holds no PNG files");
    }
    qsort((void *)names->names, names->count, sizeof(char *), compare_names);
    drop_unnumbered(ctx, names);
    return DMM_OK;
}

void dmm_slice_names_release(dmm_slice_names *names)
{
    for (size_t i = 0; i < names->count; i++) {
        free(names->names[i]);
    }
    free((void *)names->names);
    *names = (dmm_slice_names){0};
}

bool dmm_slice_name_after(const char *first, size_t steps, char name[DMM_SLICE_NAME_SIZE])
{
    size_t end = strlen(first);
    if (end >= DMM_SLICE_NAME_SIZE || !is_slice(first)) {
        return false;
    }
    for (size_t i = 0; i < end; i++) {
        if (first[i] == '/' || first[i] == '\\' || (unsigned char)first[i] < ' ') {
            return false;
        }
    }
    while (end > 0 && !strchr(DIGITS, first[end - 1])) {
        end--;
    }
    size_t start = end;
    while (start > 0 && strchr(DIGITS, first[start - 1])) {
        start--;
    }
    uint64_t number = 0;
    if (!dmm_parse_uint(first + start, end - start, &number) || number > INT64_MAX) {
        return false;
    }
    return snprintf(name, DMM_SLICE_NAME_SIZE, "%.*s%0*" PRIu64 "%s", (int)start, first,
                    (int)(end - start), number + steps, first + end) < DMM_SLICE_NAME_SIZE;
}
