/* gzip, zstd and bzip2 streams behind one interface, in either direction. */
#ifndef DMM_FORMATS_IO_COMPRESSION_H
#define DMM_FORMATS_IO_COMPRESSION_H

#include "libdmm/base/context.h"

typedef enum dmm_compression {
    DMM_COMPRESSION_NONE,
    DMM_COMPRESSION_GZIP,
    DMM_COMPRESSION_ZSTD,
    DMM_COMPRESSION_BZIP2
} dmm_compression;

enum { DMM_COMPRESSION_SIGNATURE_SIZE = 10 };

typedef struct dmm_filter dmm_filter;

/* A step moves both pointers on and lowers both sizes by what it used. */
typedef struct dmm_flow {
    const uint8_t *in;
    size_t in_size;
    uint8_t *out;
    size_t out_size;
    bool last;  /* when compressing: no more input follows */
    bool ended; /* set by the step that completes the stream */
} dmm_flow;

dmm_compression dmm_compression_of_bytes(const uint8_t *bytes, size_t size);
/* Lowers *length to leave the compressor's extension out. */
dmm_compression dmm_compression_of_name(const char *name, size_t *length);
const char *dmm_compression_name(dmm_compression compression);

dmm_status dmm_filter_new(dmm_context *ctx, dmm_compression compression, bool compress,
                          dmm_filter **filter);
dmm_status dmm_filter_step(dmm_context *ctx, dmm_filter *filter, dmm_flow *flow);
void dmm_filter_free(dmm_filter *filter);

#endif
