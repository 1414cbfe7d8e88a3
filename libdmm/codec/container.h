/* The frame around a file's body: a header before it, and a checksum for each block after it. */
#ifndef DMM_CODEC_CONTAINER_H
#define DMM_CODEC_CONTAINER_H

#include "libdmm/base/buffer.h"

enum { DMM_FORMAT_VERSION = 1 };

/* A stretch of the body. */
typedef struct dmm_extent {
    uint64_t start;
    uint64_t size;
} dmm_extent;

typedef struct dmm_container {
    const uint8_t *file;
    size_t file_size;
    size_t body_start;
    size_t body_size;
    size_t block_size;
    uint8_t *verified; /* a flag a block */
} dmm_container;

/* Checks the header and the file's length. Close it even after a failure. */
dmm_status dmm_container_open(dmm_context *ctx, dmm_container *container, const void *bytes,
                              size_t size);
void dmm_container_close(dmm_container *container);
/* Checks that the extent lies in the body, and the checksums of the blocks it touches. */
dmm_status dmm_container_verify(dmm_context *ctx, dmm_container *container, dmm_extent extent);

static inline const uint8_t *dmm_container_at(const dmm_container *container, uint64_t start)
{
    return container->file + container->body_start + start;
}

/* Write the header into an empty buffer, append the body, then seal it. A quartered file has four
 * blocks whatever its size, which keeps the overhead of the packed coding constant. */
void dmm_container_begin(dmm_buffer *file, uint64_t body_size, bool quartered);
void dmm_container_seal(dmm_buffer *file, bool quartered);

#endif
