#include "tools/walk.h"

#include "tools/messages.h"

#include <dirent.h>
#include <dmm-formats.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct walk {
    file_list *list;
    size_t root_length;
    bool avoids;
    struct stat avoided;
} walk;

bool is_nameless(const char *path)
{
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0;
}

bool is_folder(const char *path)
{
    struct stat file;
    return strcmp(path, "-") != 0 && stat(path, &file) == 0 && S_ISDIR(file.st_mode);
}

bool make_folders(const char *path)
{
    return is_folder(path) || (make_parents(path) && (mkdir(path, 0777) == 0 || errno == EEXIST));
}

bool make_parents(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash || slash == path) {
        return true;
    }
    char *parent = must_have(strndup(path, (size_t)(slash - path)));
    const bool made = make_folders(parent);
    free(parent);
    return made;
}

char *join_path(const char *folder, const char *name)
{
    const size_t length = strlen(folder);
    const size_t size = length + strlen(name) + 2;
    char *path = must_have(malloc(size));
    snprintf(path, size, "%s%s%s", folder, length && folder[length - 1] != '/' ? "/" : "", name);
    return path;
}

/* Takes the path. */
static void append(file_list *list, char *path, size_t relative_start, bool folder)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        list->files = must_have(realloc(list->files, list->capacity * sizeof *list->files));
    }
    list->files[list->count++] = (listed_file){path, path + relative_start, folder};
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static void walk_folder(const walk *self, const char *folder);

/* Takes the path. A link that leads nowhere is listed, so that it gets its error. */
static void visit(const walk *self, char *path)
{
    struct stat file;
    const bool is_link = lstat(path, &file) != 0 || S_ISLNK(file.st_mode);
    if ((is_link && stat(path, &file) != 0) || S_ISREG(file.st_mode)) {
        append(self->list, path, self->root_length, false);
        return;
    }
    if (!S_ISDIR(file.st_mode) || is_link) {
        print_note(path, "passed over: %s", is_link ? "a link, but not to a file" : "not a file");
    } else if (dmm_format_of_content(path)) {
        append(self->list, path, self->root_length, true);
        return;
    } else if (!self->avoids || file.st_dev != self->avoided.st_dev ||
               file.st_ino != self->avoided.st_ino) {
        walk_folder(self, path);
    }
    free(path);
}

static void walk_folder(const walk *self, const char *folder)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_visible, by_name);
    if (count < 0) {
        print_error(folder, "cannot list the folder: %s", strerror(errno));
        self->list->failures++;
        return;
    }
    for (int i = 0; i < count; i++) {
        visit(self, join_path(folder, entries[i]->d_name));
        free(entries[i]);
    }
    free((void *)entries);
}

/* The data of a detached NRRD header is no model by itself. */
static bool has_header_beside(const char *path, size_t stem_length)
{
    const size_t size = stem_length + sizeof ".nhdr";
    char *header = must_have(malloc(size));
    snprintf(header, size, "%.*s.nhdr", (int)stem_length, path);
    struct stat file;
    const bool found = stat(header, &file) == 0;
    free(header);
    return found;
}

/* Datasets are full of notes and sidecars with these extensions. */
static bool is_common_extension(const char *extension)
{
    static const char *const common[] = {".json", ".jsonl", ".xml", ".txt", ".csv"};
    for (size_t i = 0; i < COUNT_OF(common); i++) {
        if (strcasecmp(extension, common[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_format(const char *name, const char *format)
{
    dmm_format_info info = {.struct_size = sizeof info};
    return name && format && dmm_format_named(format, &info) && strcmp(name, info.name) == 0;
}

static bool is_readable(const char *format)
{
    dmm_format_info info = {.struct_size = sizeof info};
    return format && dmm_format_named(format, &info) && info.reads;
}

/* Of a tree's files, only those of the highest rank are taken. */
typedef enum rank { NEVER, LAST_RESORT, DOUBTFUL, USUAL, PREFERRED } rank;

static rank rank_of(const file_list *list, const listed_file *file)
{
    size_t stem_length = strlen(file->path);
    const char *named = file->is_folder ? NULL : dmm_format_of_name(file->path, &stem_length);
    const bool needs_proof = file->is_folder || is_common_extension(file->path + stem_length);
    const char *format = needs_proof ? dmm_format_of_content(file->path) : named;
    if (list->from) {
        if (is_format(format ? format : named, list->from)) {
            return USUAL;
        }
        return format ? NEVER : LAST_RESORT;
    }
    if (!format) {
        return is_format(named, "csv") ? DOUBTFUL : NEVER;
    }
    if (!is_readable(format) ||
        (is_format(format, "raw") && has_header_beside(file->path, stem_length))) {
        return NEVER;
    }
    if (is_format(format, list->preferred)) {
        return PREFERRED;
    }
    return is_format(format, list->unwanted) ? LAST_RESORT : USUAL;
}

static void narrow(file_list *list, size_t first)
{
    rank *ranks = must_have(calloc(list->count + 1, sizeof *ranks));
    rank best = LAST_RESORT;
    for (size_t i = first; i < list->count; i++) {
        ranks[i] = rank_of(list, &list->files[i]);
        best = ranks[i] > best ? ranks[i] : best;
    }
    size_t kept = first;
    for (size_t i = first; i < list->count; i++) {
        if (ranks[i] == best) {
            list->files[kept++] = list->files[i];
        } else {
            free(list->files[i].path);
            list->passed_over++;
        }
    }
    list->count = kept;
    free(ranks);
}

static void add_tree(file_list *list, const char *root)
{
    const size_t length = strlen(root);
    walk self = {.list = list, .root_length = length + (root[length - 1] != '/')};
    self.avoids = list->avoid && stat(list->avoid, &self.avoided) == 0;
    const size_t first = list->count;
    const size_t failures = list->failures;
    list->has_tree = true;
    walk_folder(&self, root);
    narrow(list, first);
    if (list->count == first && list->failures == failures) {
        print_error(root, "no file in this folder has the extension of a known format%s",
                    list->from ? " that --from allows" : "; --from names one");
        list->failures++;
    }
}

void file_list_add(file_list *list, const char *argument)
{
    const bool folder = is_folder(argument);
    const char *format = folder ? dmm_format_of_content(argument) : NULL;
    if (folder && (!format || (list->from && !is_format(format, list->from)))) {
        add_tree(list, argument);
        return;
    }
    char *path = must_have(strdup(argument));
    for (size_t end = strlen(path); folder && end > 1 && path[end - 1] == '/'; end--) {
        path[end - 1] = '\0';
    }
    const char *slash = strrchr(path, '/');
    append(list, path, slash ? (size_t)(slash + 1 - path) : 0, folder);
}

void file_list_release(file_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free(list->files[i].path);
    }
    free(list->files);
}

bool is_dash(const char *path)
{
    return path && strcmp(path, "-") == 0;
}
