/* Buffered, and perhaps compressed, writing to a descriptor that someone else owns. */
#ifndef DMM_FORMATS_IO_SINK_H
#define DMM_FORMATS_IO_SINK_H

#include "formats/io/compression.h"

typedef struct dmm_sink dmm_sink;

/* The name picks the compression and appears in messages. It must outlive the sink. */
dmm_status dmm_sink_new(dmm_context *ctx, int fd, const char *name, bool is_terminal,
                        dmm_sink **sink);
void dmm_sink_free(dmm_sink *sink);

/* Does not nest: where the name already compresses the whole, this fails. */
dmm_status dmm_sink_compress_rest(dmm_context *ctx, dmm_sink *sink, dmm_compression compression);

/* A failure sticks. */
void dmm_sink_write(dmm_sink *sink, const void *bytes, size_t size);
void dmm_sink_fail(dmm_sink *sink, int error);
dmm_status dmm_sink_status(dmm_context *ctx, const dmm_sink *sink);
/* Writes out all that is held back. */
dmm_status dmm_sink_finish(dmm_context *ctx, dmm_sink *sink);

#endif
