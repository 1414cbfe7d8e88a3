/* The files that command-line arguments stand for. */
#ifndef DMM_TOOLS_WALK_H
#define DMM_TOOLS_WALK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct listed_file {
    char *path;
    const char *relative; /* within path: from the argument's folder down, or the bare name */
    bool is_folder;       /* a stack of slices or the like */
} listed_file;

/* Start it zeroed, but for the first four fields, which narrow what is taken from folders. */
typedef struct file_list {
    const char *from;      /* only this format; every file, if none has its extension */
    const char *preferred; /* only this format, if there is any of it */
    const char *unwanted;  /* not this format, unless there is no other */
    const char *avoid;     /* a folder not to enter */
    listed_file *files;
    size_t count;
    size_t capacity;
    size_t passed_over;
    size_t failures; /* already printed */
    bool has_tree;
} file_list;

/* Adds a file as it is, or the readable files of a folder tree in the order of their names. Hidden
 * entries and links to folders are not followed. */
void file_list_add(file_list *list, const char *argument);
void file_list_release(file_list *list);

bool is_folder(const char *path);
/* Whether it is "-", for standard input or output. */
bool is_dash(const char *path);
/* Whether it is standard output or a device, whose name tells no format. */
bool is_nameless(const char *path);
/* Like mkdir -p, of the path or of the folder it lies in. Sets errno on failure. */
bool make_folders(const char *path);
bool make_parents(const char *path);
/* folder/name, to free. */
char *join_path(const char *folder, const char *name);

#endif
