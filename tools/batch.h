/* Converting many files at once. */
#ifndef DMM_TOOLS_BATCH_H
#define DMM_TOOLS_BATCH_H

#include "tools/command.h"
#include "tools/walk.h"

/* The output for an input: in the folder if one is given, else beside it. With keep_extension the
 * new extension follows the old one. Free it. */
char *output_name(const listed_file *input, const char *folder, const dmm_format_info *format,
                  bool keep_extension);

/* Whether resuming may skip the input that gives this output. */
bool is_finished(dmm_context *ctx, const char *output);

/* Converts each file of the list to s->options.to, on all threads. Returns the exit status. */
int convert_batch(const session *s, const file_list *inputs, bool resume);

#endif
