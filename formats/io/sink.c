#include "formats/io/sink.h"

#include "formats/io/path.h"
#include "libdmm/base/memory.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_SIZE = 1 << 16 };

struct dmm_sink {
    int fd;
    const char *name;
    bool is_terminal;
    dmm_filter *filter;
    uint8_t *compressed;
    dmm_context failure; /* writes take no context, so the first error waits here */
    size_t used;
    uint8_t buffer[BUFFER_SIZE];
};

dmm_status dmm_sink_new(dmm_context *ctx, int fd, const char *name, bool is_terminal,
                        dmm_sink **sink)
{
    *sink = NULL;
    dmm_sink *made = dmm_alloc(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    memset(made, 0, offsetof(dmm_sink, buffer));
    made->fd = fd;
    made->name = strcmp(name, "-") == 0 ? "standard output" : name;
    made->is_terminal = is_terminal;
    size_t length = strlen(name);
    const dmm_compression compression = dmm_compression_of_name(name, &length);
    if (dmm_sink_compress_rest(ctx, made, compression) != DMM_OK) {
        dmm_sink_free(made);
        return dmm_failure(ctx);
    }
    *sink = made;
    return DMM_OK;
}

void dmm_sink_free(dmm_sink *sink)
{
    if (sink) {
        dmm_filter_free(sink->filter);
        free(sink->compressed);
        free(sink);
    }
}

static bool failed(const dmm_sink *sink)
{
    return sink->failure.status != DMM_OK;
}

void dmm_sink_fail(dmm_sink *sink, int error)
{
    if (!failed(sink)) {
        dmm_record_system_error(&sink->failure, error, "write", sink->name);
    }
}

dmm_status dmm_sink_status(dmm_context *ctx, const dmm_sink *sink)
{
    return failed(sink) ? DMM_FAIL(ctx, sink->failure.status, "%s", sink->failure.message) : DMM_OK;
}

static bool is_text(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        const bool control = bytes[i] < ' ' && bytes[i] != '\n' && bytes[i] != '\t';
        const bool utf8_control = i > 0 && bytes[i - 1] == 0xc2 && bytes[i] < 0xa0;
        if (control || utf8_control) {
            return false;
        }
    }
    return true;
}

static void write_all(dmm_sink *sink, const uint8_t *bytes, size_t size)
{
    if (sink->is_terminal && !is_text(bytes, size)) {
        dmm_record_error(&sink->failure, DMM_ERROR_IO, DMM_NO_OFFSET,
                         "binary data is not written to a terminal; redirect it or name a file");
    }
    while (size > 0 && !failed(sink)) {
        const ssize_t count = write(sink->fd, bytes, DMM_MIN(size, (size_t)1 << 30));
        if (count > 0) {
            bytes += count;
            size -= (size_t)count;
        } else if (count < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){.fd = sink->fd, .events = POLLOUT}, 1, -1);
        } else if (count == 0 || errno != EINTR) {
            dmm_sink_fail(sink, count == 0 ? ENOSPC : errno);
        }
    }
}

static void pass_on(dmm_sink *sink, const uint8_t *bytes, size_t size)
{
    if (!sink->filter) {
        write_all(sink, bytes, size);
        return;
    }
    dmm_flow flow = {.in = bytes, .in_size = size};
    while (flow.in_size > 0 && !failed(sink)) {
        flow.out = sink->compressed;
        flow.out_size = BUFFER_SIZE;
        dmm_filter_step(&sink->failure, sink->filter, &flow);
        write_all(sink, sink->compressed, BUFFER_SIZE - flow.out_size);
    }
}

static void flush(dmm_sink *sink)
{
    pass_on(sink, sink->buffer, sink->used);
    sink->used = 0;
}

dmm_status dmm_sink_compress_rest(dmm_context *ctx, dmm_sink *sink, dmm_compression compression)
{
    if (compression == DMM_COMPRESSION_NONE) {
        return DMM_OK;
    }
    if (sink->compressed) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "this format compresses its own data; drop the last extension of %.800s",
                        sink->name);
    }
    if (!sink->is_terminal) {
        flush(sink);
    }
    sink->compressed = dmm_alloc(ctx, BUFFER_SIZE, 1);
    return sink->compressed ? dmm_filter_new(ctx, compression, true, &sink->filter)
                            : dmm_failure(ctx);
}

void dmm_sink_write(dmm_sink *sink, const void *bytes, size_t size)
{
    if (size > BUFFER_SIZE - sink->used) {
        /* A header alone would pass for text. */
        if (sink->is_terminal && !is_text(bytes, size)) {
            write_all(sink, bytes, size);
        }
        flush(sink);
    }
    if (size >= BUFFER_SIZE) {
        pass_on(sink, bytes, size);
    } else if (size > 0) {
        memcpy(sink->buffer + sink->used, bytes, size);
        sink->used += size;
    }
}

dmm_status dmm_sink_finish(dmm_context *ctx, dmm_sink *sink)
{
    flush(sink);
    dmm_flow flow = {.in = sink->buffer, .last = true};
    while (sink->filter && !flow.ended && !failed(sink)) {
        flow.out = sink->compressed;
        flow.out_size = BUFFER_SIZE;
        dmm_filter_step(&sink->failure, sink->filter, &flow);
        write_all(sink, sink->compressed, BUFFER_SIZE - flow.out_size);
    }
    return dmm_sink_status(ctx, sink);
}
