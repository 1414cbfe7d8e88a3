/* The files of a folder of slices. */
#ifndef DMM_FORMATS_GRID_SLICE_NAMES_H
#define DMM_FORMATS_GRID_SLICE_NAMES_H

#include "libdmm/base/context.h"

enum { DMM_SLICE_NAME_SIZE = 256 };

typedef struct dmm_slice_names {
    char **names; /* sorted with their digits as numbers: 2 comes before 10 */
    size_t count;
    size_t capacity;
} dmm_slice_names;

/* Whether a folder holds numbered PNG files, and besides them only notes. */
bool dmm_is_slice_folder(const char *path);
/* Release the names after a failure too. */
dmm_status dmm_slice_names_list(dmm_context *ctx, const char *folder, dmm_slice_names *names);
void dmm_slice_names_release(dmm_slice_names *names);

/* The name `steps` after `first`, whose last number counts. False where `first` is not the plain
 * name of a numbered PNG file. */
bool dmm_slice_name_after(const char *first, size_t steps, char name[DMM_SLICE_NAME_SIZE]);

#endif
