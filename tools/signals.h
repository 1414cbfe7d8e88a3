/* What the process does about signals. */
#ifndef DMM_TOOLS_SIGNALS_H
#define DMM_TOOLS_SIGNALS_H

#include <dmm-formats.h>

/* A closed pipe and a file size limit become write errors, and a mapped input that shrinks becomes
 * an error message. Closed standard streams are filled, so that no output takes their number. */
void prepare_process(void);
/* The name for that message, as far as the calling thread goes; or NULL. */
void set_file_in_use(const char *path);

/* An interrupt will remove the context's temporary files. */
void guard_temporaries(dmm_context *ctx);
/* For a process that is about to end. No thread makes another afterwards. */
void remove_temporaries(void);

#endif
