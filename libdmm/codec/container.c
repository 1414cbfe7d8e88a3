#include "libdmm/codec/container.h"

#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <dmm/codec.h>
#include <inttypes.h>
#include <xxhash.h>

enum { BLOCK_SIZE = 4096, CHECKSUM_SIZE = 4, LONGEST_HEADER = 16 };

static const uint8_t signature[] = {0x89, 'D', 'M', 'M'};

static uint64_t blocks_for(uint64_t bytes, uint64_t block_size)
{
    return bytes / block_size + (bytes % block_size != 0);
}

static uint64_t block_size_for(uint64_t covered, bool quartered)
{
    return quartered ? DMM_MAX(blocks_for(covered, 4), BLOCK_SIZE) : BLOCK_SIZE;
}

/* The block's number is the seed, so blocks cannot change places unnoticed. */
static uint32_t block_checksum(const uint8_t *file, size_t covered, size_t block_size, size_t block)
{
    const size_t start = block * block_size;
    return XXH32(file + start, DMM_MIN(covered - start, block_size), (uint32_t)block);
}

/* With it, a damaged version or length is told from a later version or a cut file. */
static uint8_t parity(const uint8_t *bytes, size_t size)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum ^= bytes[i];
    }
    return sum;
}

bool dmm_has_signature(const void *bytes, size_t size)
{
    return size >= sizeof signature && memcmp(bytes, signature, sizeof signature) == 0;
}

static dmm_status read_header(dmm_context *ctx, dmm_cursor *cursor, uint64_t *layout)
{
    const size_t size = cursor->size;
    if (size && memcmp(cursor->data, signature, DMM_MIN(size, sizeof signature)) != 0) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_FORMAT, 0, "not a .dmm file: the signature is wrong");
    }
    dmm_cursor_take(cursor, sizeof signature);
    const uint64_t version = dmm_cursor_uint(cursor, 1);
    *layout = dmm_cursor_varint(cursor);
    dmm_cursor_take(cursor, 1);
    if (cursor->failed && size < LONGEST_HEADER) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size, "the file is cut short in its header");
    }
    if (cursor->failed || parity(cursor->data, cursor->position) != 0) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, sizeof signature, "the header is damaged");
    }
    if (version != DMM_FORMAT_VERSION) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_UNSUPPORTED, sizeof signature,
                           "format version %" PRIu64 " is not known; a later dmm may read it",
                           version);
    }
    return DMM_OK;
}

dmm_status dmm_container_open(dmm_context *ctx, dmm_container *container, const void *bytes,
                              size_t size)
{
    *container = (dmm_container){.file = bytes, .file_size = size};
    dmm_cursor cursor = dmm_cursor_over(bytes, size);
    uint64_t layout = 0;
    DMM_TRY(read_header(ctx, &cursor, &layout));
    const uint64_t body_size = layout >> 1;
    const uint64_t covered = cursor.position + body_size;
    const uint64_t block_size = block_size_for(covered, layout & 1);
    const uint64_t blocks = blocks_for(covered, block_size);
    const uint64_t whole = covered + blocks * CHECKSUM_SIZE;
    if (whole > size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, size,
                           "the file is cut short: it has %zu of its %" PRIu64 " bytes", size,
                           whole);
    }
    if (whole < size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, whole,
                           "the file is damaged: it has %zu bytes but declares %" PRIu64, size,
                           whole);
    }
    container->body_start = cursor.position;
    container->body_size = (size_t)body_size;
    container->block_size = (size_t)block_size;
    container->verified = dmm_alloc_zeroed(ctx, blocks, 1);
    return container->verified ? DMM_OK : dmm_failure(ctx);
}

void dmm_container_close(dmm_container *container)
{
    free(container->verified);
}

dmm_status dmm_container_verify(dmm_context *ctx, dmm_container *container, dmm_extent extent)
{
    if (dmm_add(extent.start, extent.size) > container->body_size) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, container->body_start,
                           "the index is damaged: it points past the end of the file");
    }
    const size_t covered = container->body_start + container->body_size;
    const size_t start = container->body_start + (size_t)extent.start;
    const size_t block_size = container->block_size;
    const size_t end = extent.size ? (size_t)blocks_for(start + extent.size, block_size) : 0;
    for (size_t block = start / block_size; block < end; block++) {
        if (container->verified[block]) {
            continue;
        }
        const uint8_t *stored = container->file + covered + block * CHECKSUM_SIZE;
        if (block_checksum(container->file, covered, block_size, block) !=
            dmm_load_le(stored, CHECKSUM_SIZE)) {
            return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, block * block_size,
                               "the file is damaged: the checksum of block %zu does not match",
                               block);
        }
        container->verified[block] = 1;
    }
    return DMM_OK;
}

void dmm_container_begin(dmm_buffer *file, uint64_t body_size, bool quartered)
{
    dmm_buffer_append(file, signature, sizeof signature);
    dmm_buffer_byte(file, DMM_FORMAT_VERSION);
    dmm_buffer_varint(file, body_size << 1 | quartered);
    dmm_buffer_byte(file, parity(file->data, file->size));
}

void dmm_container_seal(dmm_buffer *file, bool quartered)
{
    const size_t covered = file->size;
    const size_t block_size = (size_t)block_size_for(covered, quartered);
    for (size_t block = 0; block < blocks_for(covered, block_size) && !file->failed; block++) {
        dmm_buffer_uint(file, block_checksum(file->data, covered, block_size, block),
                        CHECKSUM_SIZE);
    }
}
