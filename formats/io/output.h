/* Buffered output that takes its name only when it is whole. A failed write sticks and is
 * reported by dmm_output_status() and dmm_output_commit(). */
#ifndef DMM_FORMATS_IO_OUTPUT_H
#define DMM_FORMATS_IO_OUTPUT_H

#include "formats/io/compression.h"
#include "formats/io/origin.h"
#include "libdmm/base/context.h"

typedef struct dmm_output dmm_output;

/* A name that ends in .gz, .zst or .bz2 is compressed on the way. */
dmm_status dmm_output_open(dmm_context *ctx, const char *path, bool overwrite, dmm_output **output);
/* A folder, which is written through its members. Writing over a folder replaces the members and
 * removes the rest of their numbered series; other files stay. */
dmm_status dmm_output_open_folder(dmm_context *ctx, const char *path, bool overwrite,
                                  dmm_output **output);
/* A further file: inside a folder, or beside a file (an MTL, detached data). The parent owns it and
 * commits it with itself. Opening the next member finishes this one. */
dmm_status dmm_output_open_member(dmm_context *ctx, dmm_output *parent, const char *name,
                                  dmm_output **member);
/* No file that was read through this origin will be replaced. */
dmm_status dmm_output_spare(dmm_context *ctx, dmm_output *output, dmm_origin *origin);
/* Leaves the syncing of new files to the caller. A file that replaces another is still synced. */
void dmm_output_defer_sync(dmm_output *output);
/* Ends the writing, and gives a path from which the uncommitted output can be read, or NULL where
 * there is none: for a pipe, a device, or a file with members. */
dmm_status dmm_output_preview(dmm_context *ctx, dmm_output *output, const char **path);
/* Syncs and renames. */
dmm_status dmm_output_commit(dmm_context *ctx, dmm_output *output);
/* Removes whatever was not committed. */
void dmm_output_close(dmm_output *output);

/* The final name; "-" for standard output. */
const char *dmm_output_path(const dmm_output *output);
dmm_status dmm_output_status(dmm_context *ctx, const dmm_output *output);

/* Compresses all that is written from here on. Once an output. */
dmm_status dmm_output_compress_rest(dmm_context *ctx, dmm_output *output,
                                    dmm_compression compression);

void dmm_output_write(dmm_output *output, const void *bytes, size_t size);
void dmm_output_text(dmm_output *output, const char *text);
/* Not for floating point, which printf writes by the locale: see formats/io/number.h. */
void dmm_output_printf(dmm_output *output, const char *format, ...) DMM_PRINTF(2, 3);

#endif
