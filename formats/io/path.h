/* File names, and the system's errors about them. */
#ifndef DMM_FORMATS_IO_PATH_H
#define DMM_FORMATS_IO_PATH_H

#include "libdmm/base/context.h"

/* Records "cannot <action> <path>: <the system's words for error>". path may be NULL. */
void dmm_record_system_error(dmm_context *ctx, int error, const char *action, const char *path);
#define DMM_FAIL_SYSTEM(ctx, error, action, path)                                                  \
    (dmm_record_system_error(ctx, error, action, path), DMM_ERROR_IO)

/* What follows the last slash. */
const char *dmm_path_name(const char *path);
/* These two return a string to free, or NULL after recording the failure. */
char *dmm_path_folder(dmm_context *ctx, const char *path);
char *dmm_path_join(dmm_context *ctx, const char *folder, const char *name);

/* Whether the first `length` bytes of text end in a lower-case suffix, in any letter case. */
bool dmm_ends_with(const char *text, size_t length, const char *suffix, size_t suffix_length);

#endif
