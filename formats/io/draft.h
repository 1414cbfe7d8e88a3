/* A file or folder in the making, which gets its real name in one step. Where the system allows, a
 * file has no name at all until then, so that not even a killed process leaves anything behind. */
#ifndef DMM_FORMATS_IO_DRAFT_H
#define DMM_FORMATS_IO_DRAFT_H

#include "libdmm/base/context.h"

#include <dmm-formats.h>

typedef struct dmm_draft {
    int fd;     /* -1 for a folder */
    char *path; /* where the draft can be read */
    bool named; /* path is a name of ours, to remove on failure */
    dmm_temporary_fn *on_temporary;
    void *temporary_user;
} dmm_draft;

#define DMM_NO_DRAFT ((dmm_draft){.fd = -1})

/* Each makes a draft in `folder`. `target` names the output in messages. Discard the draft
 * afterwards, whatever became of it. */
dmm_status dmm_draft_file(dmm_context *ctx, const char *folder, const char *target,
                          dmm_draft *draft);
dmm_status dmm_draft_folder(dmm_context *ctx, const char *folder, const char *target,
                            dmm_draft *draft);
/* A file under its own name inside a draft folder. */
dmm_status dmm_draft_member(dmm_context *ctx, const dmm_draft *folder, const char *name,
                            const char *target, dmm_draft *draft);

/* Without `replace`, fails where the target exists, even if it appeared a moment ago. */
dmm_status dmm_draft_publish(dmm_context *ctx, dmm_draft *draft, const char *target, bool replace);
void dmm_draft_discard(dmm_draft *draft);

dmm_status dmm_refuse_existing(dmm_context *ctx, const char *path);

#endif
