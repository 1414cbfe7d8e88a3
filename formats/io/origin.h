/* What an input shares with the files it refers to: the folder that confines them, and the list of
 * all that were opened, which no output may replace. Any thread may use it. */
#ifndef DMM_FORMATS_IO_ORIGIN_H
#define DMM_FORMATS_IO_ORIGIN_H

#include "libdmm/base/context.h"

#include <sys/stat.h>

typedef struct dmm_origin dmm_origin;

/* folder is NULL for standard input, which lies in none. */
dmm_status dmm_origin_new(dmm_context *ctx, const char *folder, dmm_origin **origin);
/* Another reference. Free each one. */
dmm_origin *dmm_origin_share(dmm_origin *origin);
void dmm_origin_free(dmm_origin *origin);

dmm_status dmm_origin_add(dmm_context *ctx, dmm_origin *origin, const struct stat *file);
/* origin may be NULL. */
bool dmm_origin_holds(dmm_origin *origin, const struct stat *file);

/* The total length of the regular files, each counted once. origin may be NULL. */
uint64_t dmm_origin_bytes(dmm_origin *origin);

/* The path of a regular file that a file in `folder` refers to. Free it. */
dmm_status dmm_origin_resolve(dmm_context *ctx, const dmm_origin *origin, const char *folder,
                              const char *reference, bool allow_outside, char **path);

#endif
