#define ZLIB_CONST

#include "formats/io/compression.h"

#include "formats/io/path.h"
#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

enum {
    GZIP_WINDOW_BITS = MAX_WBITS + 16, /* zlib's way to ask for the gzip wrapper */
    GZIP_MEMORY_LEVEL = 8,
    BZIP2_BLOCK_SIZE = 9,
    ZSTD_LEAST_WINDOW_LOG = 23,
    MAX_STEP = 1 << 30 /* zlib and bzip2 count in 32 bits */
};

struct dmm_filter {
    dmm_compression compression;
    bool compress;
    union {
        z_stream gzip;
        bz_stream bzip2;
        ZSTD_CCtx *zstd_writer;
        ZSTD_DCtx *zstd_reader;
    };
};

static const struct {
    const char *name;
    const char *extension;
} compressors[] = {{"", ""}, {"gzip", ".gz"}, {"zstd", ".zst"}, {"bzip2", ".bz2"}};

dmm_compression dmm_compression_of_bytes(const uint8_t *bytes, size_t size)
{
    if (size < 4) {
        return DMM_COMPRESSION_NONE;
    }
    if (memcmp(bytes, "\x1f\x8b\x08", 3) == 0 && bytes[3] < 0x20) {
        return DMM_COMPRESSION_GZIP;
    }
    const uint64_t magic = dmm_load_le(bytes, 4);
    if (magic == ZSTD_MAGICNUMBER ||
        (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START) {
        return DMM_COMPRESSION_ZSTD;
    }
    /* A first block follows the header, or at once the end of the stream. */
    if (size >= DMM_COMPRESSION_SIGNATURE_SIZE && memcmp(bytes, "BZh", 3) == 0 &&
        (memcmp(bytes + 4, "1AY&SY", 6) == 0 ||
         memcmp(bytes + 4, "\x17\x72\x45\x38\x50\x90", 6) == 0)) {
        return DMM_COMPRESSION_BZIP2;
    }
    return DMM_COMPRESSION_NONE;
}

dmm_compression dmm_compression_of_name(const char *name, size_t *length)
{
    for (size_t i = DMM_COMPRESSION_GZIP; i < DMM_COUNT_OF(compressors); i++) {
        const size_t suffix_length = strlen(compressors[i].extension);
        if (dmm_ends_with(name, *length, compressors[i].extension, suffix_length)) {
            *length -= suffix_length;
            return (dmm_compression)i;
        }
    }
    return DMM_COMPRESSION_NONE;
}

const char *dmm_compression_name(dmm_compression compression)
{
    return compressors[compression].name;
}

static dmm_status out_of_memory(dmm_context *ctx, const dmm_filter *filter)
{
    return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory for the %s stream",
                    dmm_compression_name(filter->compression));
}

static dmm_status damaged(dmm_context *ctx, const dmm_filter *filter, const char *cause)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the %s stream is damaged (%s)",
                    dmm_compression_name(filter->compression), cause ? cause : "bad data");
}

static bool start_zstd(const dmm_context *ctx, dmm_filter *filter)
{
    if (filter->compress) {
        filter->zstd_writer = ZSTD_createCCtx();
        if (filter->zstd_writer) {
            ZSTD_CCtx_setParameter(filter->zstd_writer, ZSTD_c_checksumFlag, 1);
        }
        return filter->zstd_writer != NULL;
    }
    filter->zstd_reader = ZSTD_createDCtx();
    if (filter->zstd_reader) {
        const int largest = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound;
        int window_log = ZSTD_LEAST_WINDOW_LOG;
        while (window_log < largest && UINT64_C(2) << window_log <= ctx->max_memory) {
            window_log++;
        }
        ZSTD_DCtx_setParameter(filter->zstd_reader, ZSTD_d_windowLogMax, window_log);
    }
    return filter->zstd_reader != NULL;
}

static bool start(const dmm_context *ctx, dmm_filter *filter)
{
    switch (filter->compression) {
    case DMM_COMPRESSION_GZIP:
        if (filter->compress) {
            return deflateInit2(&filter->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                                GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) == Z_OK;
        }
        return inflateInit2(&filter->gzip, GZIP_WINDOW_BITS) == Z_OK;
    case DMM_COMPRESSION_BZIP2:
        if (filter->compress) {
            return BZ2_bzCompressInit(&filter->bzip2, BZIP2_BLOCK_SIZE, 0, 0) == BZ_OK;
        }
        return BZ2_bzDecompressInit(&filter->bzip2, 0, 0) == BZ_OK;
    default:
        return start_zstd(ctx, filter);
    }
}

dmm_status dmm_filter_new(dmm_context *ctx, dmm_compression compression, bool compress,
                          dmm_filter **filter)
{
    *filter = NULL;
    dmm_filter *made = dmm_alloc_zeroed(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    made->compression = compression;
    made->compress = compress;
    if (!start(ctx, made)) {
        const dmm_status status = out_of_memory(ctx, made);
        free(made);
        return status;
    }
    *filter = made;
    return DMM_OK;
}

static void advance(dmm_flow *flow, size_t read, size_t written)
{
    flow->in += read;
    flow->in_size -= read;
    flow->out += written;
    flow->out_size -= written;
}

static dmm_status step_gzip(dmm_context *ctx, dmm_filter *filter, dmm_flow *flow)
{
    z_stream *stream = &filter->gzip;
    stream->next_in = flow->in;
    stream->avail_in = (uInt)DMM_MIN(flow->in_size, MAX_STEP);
    stream->next_out = flow->out;
    stream->avail_out = (uInt)DMM_MIN(flow->out_size, MAX_STEP);
    const int result = filter->compress ? deflate(stream, flow->last ? Z_FINISH : Z_NO_FLUSH)
                                        : inflate(stream, Z_NO_FLUSH);
    advance(flow, (size_t)(stream->next_in - flow->in), (size_t)(stream->next_out - flow->out));
    flow->ended = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR) {
        return DMM_OK;
    }
    return result == Z_MEM_ERROR ? out_of_memory(ctx, filter) : damaged(ctx, filter, stream->msg);
}

static dmm_status step_bzip2(dmm_context *ctx, dmm_filter *filter, dmm_flow *flow)
{
    bz_stream *stream = &filter->bzip2;
    stream->next_in = (char *)flow->in;
    stream->avail_in = (unsigned)DMM_MIN(flow->in_size, MAX_STEP);
    stream->next_out = (char *)flow->out;
    stream->avail_out = (unsigned)DMM_MIN(flow->out_size, MAX_STEP);
    const int result = filter->compress ? BZ2_bzCompress(stream, flow->last ? BZ_FINISH : BZ_RUN)
                                        : BZ2_bzDecompress(stream);
    advance(flow, (size_t)(stream->next_in - (const char *)flow->in),
            (size_t)(stream->next_out - (char *)flow->out));
    flow->ended = result == BZ_STREAM_END;
    if (result >= BZ_OK) {
        return DMM_OK;
    }
    return result == BZ_MEM_ERROR ? out_of_memory(ctx, filter) : damaged(ctx, filter, NULL);
}

static dmm_status step_zstd(dmm_context *ctx, dmm_filter *filter, dmm_flow *flow)
{
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    const size_t result = filter->compress
                              ? ZSTD_compressStream2(filter->zstd_writer, &out, &in,
                                                     flow->last ? ZSTD_e_end : ZSTD_e_continue)
                              : ZSTD_decompressStream(filter->zstd_reader, &out, &in);
    advance(flow, in.pos, out.pos);
    flow->ended = result == 0 && (flow->last || !filter->compress);
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error:
        return DMM_OK;
    case ZSTD_error_memory_allocation:
        return out_of_memory(ctx, filter);
    case ZSTD_error_frameParameter_windowTooLarge:
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the zstd stream's window is over the memory limit; --max-memory moves it");
    default:
        return damaged(ctx, filter, ZSTD_getErrorName(result));
    }
}

dmm_status dmm_filter_step(dmm_context *ctx, dmm_filter *filter, dmm_flow *flow)
{
    switch (filter->compression) {
    case DMM_COMPRESSION_GZIP:
        return step_gzip(ctx, filter, flow);
    case DMM_COMPRESSION_BZIP2:
        return step_bzip2(ctx, filter, flow);
    default:
        return step_zstd(ctx, filter, flow);
    }
}

void dmm_filter_free(dmm_filter *filter)
{
    if (!filter) {
        return;
    }
    if (filter->compression == DMM_COMPRESSION_GZIP) {
        (filter->compress ? deflateEnd : inflateEnd)(&filter->gzip);
    } else if (filter->compression == DMM_COMPRESSION_BZIP2) {
        (filter->compress ? BZ2_bzCompressEnd : BZ2_bzDecompressEnd)(&filter->bzip2);
    } else if (filter->compress) {
        ZSTD_freeCCtx(filter->zstd_writer);
    } else {
        ZSTD_freeDCtx(filter->zstd_reader);
    }
    free(filter);
}
