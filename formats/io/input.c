/* An input is a window of unconsumed bytes. The window is all of a mapped file or of the caller's
 * memory, or else a buffer that is refilled from a descriptor or from another input. */
#define _GNU_SOURCE /* madvise, F_SETPIPE_SZ */

#include "formats/io/input.h"

#include "formats/io/compression.h"
#include "formats/io/path.h"
#include "libdmm/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SMALL_FILE = 1 << 16, /* up to here, reading costs less than mapping */
    FIRST_BUFFER = 1 << 16,
    STEADY_BUFFER = 1 << 20,
    DROP_STEP = 1 << 22 /* a multiple of every page size */
};

struct dmm_input {
    char *path;
    dmm_origin *origin;
    bool is_folder;
    uint64_t size;
    uint64_t position;

    const uint8_t *window;
    size_t available;
    bool complete; /* nothing follows the window */

    uint8_t *buffer;
    size_t capacity;
    int fd;

    uint8_t *map;
    size_t dropped; /* the bytes of the map that were given back */
    size_t reported;

    dmm_input *source; /* without a filter, every call passes through to it */
    bool owns_source;
    dmm_compression compression;
    dmm_filter *filter;
};

static dmm_status input_new(dmm_context *ctx, const char *path, dmm_origin *origin,
                            dmm_input **input)
{
    *input = dmm_alloc(ctx, 1, sizeof **input);
    char *copy = *input ? dmm_duplicate(ctx, path, strlen(path)) : NULL;
    if (!copy) {
        free(*input);
        *input = NULL;
        return ctx->status == DMM_ERROR_LIMIT ? DMM_ERROR_LIMIT : DMM_ERROR_MEMORY;
    }
    **input = (dmm_input){.path = copy,
                          .origin = dmm_origin_share(origin),
                          .size = DMM_UNKNOWN_SIZE,
                          .window = (const uint8_t *)"",
                          .fd = -1};
    return DMM_OK;
}

void dmm_input_close(dmm_input *input)
{
    if (!input) {
        return;
    }
    if (input->map) {
        munmap(input->map, (size_t)input->size);
    }
    if (input->fd >= 0) {
        close(input->fd);
    }
    if (input->owns_source) {
        dmm_input_close(input->source);
    }
    dmm_filter_free(input->filter);
    dmm_origin_free(input->origin);
    free(input->buffer);
    free(input->path);
    free(input);
}

static dmm_status close_on_failure(dmm_status status, dmm_input **input)
{
    if (status != DMM_OK) {
        dmm_input_close(*input);
        *input = NULL;
    }
    return status;
}

/* Grows only as bytes arrive, so that wanting much of a short input costs little. */
static dmm_status make_room(dmm_context *ctx, dmm_input *input)
{
    if (input->buffer) {
        memmove(input->buffer, input->window, input->available);
        input->window = input->buffer;
    }
    uint64_t needed = input->position < STEADY_BUFFER ? FIRST_BUFFER : STEADY_BUFFER;
    if (input->size <= SMALL_FILE && !input->buffer) {
        needed = input->size + 1;
    }
    needed = DMM_MIN(needed, ctx->max_memory);
    if (input->available > input->capacity / 2 &&
        (input->capacity < ctx->max_memory || input->available == input->capacity)) {
        needed = DMM_MAX(needed, (uint64_t)input->capacity + 1);
    }
    DMM_TRY(DMM_RESERVE(ctx, input->buffer, input->capacity, needed));
    input->window = input->buffer;
    return DMM_OK;
}

static dmm_status read_some(dmm_context *ctx, dmm_input *input, uint8_t *space, size_t room)
{
    ssize_t count = 0;
    do {
        count = read(input->fd, space, DMM_MIN(room, (size_t)1 << 30));
    } while (count < 0 && errno == EINTR);
    if (count < 0) {
        return DMM_FAIL_SYSTEM(ctx, errno, "read", NULL);
    }
    input->available += (size_t)count;
    const uint64_t total = input->position + input->available;
    input->complete = count == 0 || total == input->size;
    if (input->size != DMM_UNKNOWN_SIZE && (count == 0 || total > input->size)) {
        return DMM_FAIL(ctx, DMM_ERROR_IO, "the file changed its length while it was read");
    }
    return DMM_OK;
}

/* Streams may follow one another. Anything else after the first is padding, as gzip takes it. */
static dmm_status start_next_stream(dmm_context *ctx, dmm_input *input)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_peek(ctx, input->source, DMM_COMPRESSION_SIGNATURE_SIZE, &bytes, &size));
    if (dmm_compression_of_bytes(bytes, size) != input->compression) {
        input->complete = true;
        return DMM_OK;
    }
    dmm_filter *next = NULL;
    DMM_TRY(dmm_filter_new(ctx, input->compression, false, &next));
    dmm_filter_free(input->filter);
    input->filter = next;
    return DMM_OK;
}

static dmm_status decompress_some(dmm_context *ctx, dmm_input *input, uint8_t *space, size_t room)
{
    dmm_flow flow = {.out = space, .out_size = room};
    DMM_TRY(dmm_input_peek(ctx, input->source, FIRST_BUFFER / 2, &flow.in, &flow.in_size));
    const size_t offered = flow.in_size;
    DMM_TRY(dmm_filter_step(ctx, input->filter, &flow));
    dmm_input_consume(input->source, offered - flow.in_size);
    input->available += room - flow.out_size;
    if (flow.ended) {
        return start_next_stream(ctx, input);
    }
    if (flow.in_size == offered && flow.out_size == room) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, input->source->position,
                           "the %s stream ends early", dmm_compression_name(input->compression));
    }
    return DMM_OK;
}

/* Goes a byte past what is wanted, so that a reader that stops at the last byte of a compressed
 * stream has still had its checksum verified. */
static dmm_status fill(dmm_context *ctx, dmm_input *input, size_t wanted)
{
    while (input->available <= wanted && !input->complete) {
        if (!input->buffer || input->window + input->available == input->buffer + input->capacity) {
            DMM_TRY(make_room(ctx, input));
        }
        const size_t used = (size_t)(input->window - input->buffer) + input->available;
        DMM_TRY((input->source ? decompress_some : read_some)(ctx, input, input->buffer + used,
                                                              input->capacity - used));
    }
    return DMM_OK;
}

dmm_status dmm_input_peek(dmm_context *ctx, dmm_input *input, size_t wanted, const uint8_t **bytes,
                          size_t *size)
{
    if (input->source && !input->filter) {
        return dmm_input_peek(ctx, input->source, wanted, bytes, size);
    }
    if (input->reported != input->dropped) {
        input->reported = input->dropped;
        dmm_progress(ctx, "reading", (double)input->position / (double)input->size);
    }
    const dmm_status status = fill(ctx, input, wanted);
    *bytes = input->window;
    *size = status == DMM_OK ? DMM_MIN(wanted, input->available) : 0;
    return status;
}

void dmm_input_consume(dmm_input *input, size_t size)
{
    input->position += size;
    if (input->source && !input->filter) {
        dmm_input_consume(input->source, size);
        return;
    }
    input->window += size;
    input->available -= size;
    if (input->map && input->position - input->dropped >= DROP_STEP) {
        const size_t passed = (size_t)input->position / DROP_STEP * DROP_STEP;
        madvise(input->map + input->dropped, passed - input->dropped, MADV_DONTNEED);
        input->dropped = passed;
    }
}

dmm_status dmm_input_rest(dmm_context *ctx, dmm_input *input, const uint8_t **bytes, size_t *size)
{
    return dmm_input_peek(ctx, input, SIZE_MAX, bytes, size);
}

static dmm_status detect_compression(dmm_context *ctx, dmm_input *input,
                                     dmm_compression *compression)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_peek(ctx, input, DMM_COMPRESSION_SIGNATURE_SIZE, &bytes, &size));
    *compression = dmm_compression_of_bytes(bytes, size);
    return DMM_OK;
}

dmm_status dmm_input_open_rest(dmm_context *ctx, dmm_input *from, dmm_input **input)
{
    *input = NULL;
    dmm_compression compression = DMM_COMPRESSION_NONE;
    DMM_TRY(detect_compression(ctx, from, &compression));
    DMM_TRY(input_new(ctx, from->path, from->origin, input));
    (*input)->source = from;
    (*input)->compression = compression;
    if (compression != DMM_COMPRESSION_NONE) {
        return close_on_failure(dmm_filter_new(ctx, compression, false, &(*input)->filter), input);
    }
    if (from->size != DMM_UNKNOWN_SIZE) {
        (*input)->size = from->size - from->position;
    }
    return DMM_OK;
}

/* Puts a decompressor in front of *input where it needs one. */
static dmm_status unwrap(dmm_context *ctx, dmm_input **input)
{
    dmm_compression compression = DMM_COMPRESSION_NONE;
    DMM_TRY(detect_compression(ctx, *input, &compression));
    if (compression != DMM_COMPRESSION_NONE) {
        dmm_input *unwrapped = NULL;
        DMM_TRY(dmm_input_open_rest(ctx, *input, &unwrapped));
        unwrapped->owns_source = true;
        *input = unwrapped;
    }
    return DMM_OK;
}

/* Where mapping fails, as it does under a small address space, the file is read instead. */
static void try_to_map(dmm_input *input)
{
    if (input->size <= SMALL_FILE || input->size > SIZE_MAX / 2) {
        return;
    }
    void *map = mmap(NULL, (size_t)input->size, PROT_READ, MAP_PRIVATE, input->fd, 0);
    if (map != MAP_FAILED) {
        input->map = map;
        input->window = map;
        input->available = (size_t)input->size;
        input->complete = true;
    }
}

static dmm_status open_descriptor(dmm_context *ctx, dmm_input *input, struct stat *file)
{
    const bool standard = strcmp(input->path, "-") == 0;
    input->fd = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                         : open(input->path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (input->fd < 0 || fstat(input->fd, file) != 0) {
        return DMM_FAIL_SYSTEM(ctx, errno, "open", NULL);
    }
    if (S_ISDIR(file->st_mode)) {
        input->is_folder = true;
        input->complete = true;
        input->size = 0;
    } else if (S_ISREG(file->st_mode) && file->st_size > 0 &&
               (!standard || lseek(input->fd, 0, SEEK_CUR) == 0)) {
        input->size = (uint64_t)file->st_size;
        try_to_map(input);
    } else if (S_ISCHR(file->st_mode) && isatty(input->fd)) {
        return DMM_FAIL(ctx, DMM_ERROR_IO, "the input is a terminal; name a file or pipe one in");
    }
#ifdef F_SETPIPE_SZ
    if (S_ISFIFO(file->st_mode)) {
        fcntl(input->fd, F_SETPIPE_SZ, STEADY_BUFFER);
    }
#endif
    return DMM_OK;
}

/* NULL after a failure. */
static char *folder_of(dmm_context *ctx, const dmm_input *input)
{
    return input->is_folder ? dmm_duplicate(ctx, input->path, strlen(input->path))
                            : dmm_path_folder(ctx, input->path);
}

static dmm_status start_origin(dmm_context *ctx, dmm_input *input)
{
    if (strcmp(input->path, "-") == 0) {
        return dmm_origin_new(ctx, NULL, &input->origin);
    }
    char *folder = folder_of(ctx, input);
    const dmm_status status =
        folder ? dmm_origin_new(ctx, folder, &input->origin) : dmm_failure(ctx);
    free(folder);
    return status;
}

/* Leaves *input for the caller to close after a failure. */
static dmm_status open_file(dmm_context *ctx, const char *path, dmm_origin *origin,
                            dmm_input **input)
{
    struct stat file;
    DMM_TRY(input_new(ctx, path, origin, input));
    DMM_TRY(open_descriptor(ctx, *input, &file));
    if (!origin) {
        DMM_TRY(start_origin(ctx, *input));
    }
    DMM_TRY(dmm_origin_add(ctx, (*input)->origin, &file));
    return unwrap(ctx, input);
}

dmm_status dmm_input_open(dmm_context *ctx, const char *path, dmm_input **input)
{
    return close_on_failure(open_file(ctx, path, NULL, input), input);
}

dmm_status dmm_input_from_memory(dmm_context *ctx, const char *name, const void *bytes, size_t size,
                                 dmm_input **input)
{
    DMM_TRY(input_new(ctx, name, NULL, input));
    if (size > 0) {
        (*input)->window = bytes;
    }
    (*input)->available = size;
    (*input)->size = size;
    (*input)->complete = true;
    return close_on_failure(unwrap(ctx, input), input);
}

static bool unpacks_to_its_size(dmm_context *ctx, const uint8_t *bytes, size_t size)
{
    dmm_context trial = {.max_memory = ctx->max_memory};
    dmm_input *input = NULL;
    size_t unpacked = 0;
    const bool unpacks = dmm_input_from_memory(&trial, "", bytes, size, &input) == DMM_OK &&
                         input &&
                         dmm_input_peek(&trial, input, size + 1, &bytes, &unpacked) == DMM_OK;
    dmm_input_close(input);
    /* Lack of memory proves nothing, and will be met again. */
    return unpacks ? unpacked == size : trial.status == DMM_ERROR_MEMORY;
}

dmm_status dmm_input_expect_size(dmm_context *ctx, dmm_input *input, uint64_t size)
{
    size_t length = strlen(input->path);
    if (!input->filter || input->buffer ||
        dmm_compression_of_name(input->path, &length) != DMM_COMPRESSION_NONE) {
        return DMM_OK;
    }
    /* Only a short file packs to its own length by chance. */
    bool plain = input->source->size == size;
    if (size <= SMALL_FILE) {
        const uint8_t *bytes = NULL;
        DMM_TRY(dmm_input_peek(ctx, input->source, (size_t)size + 1, &bytes, &length));
        plain = length == size && !unpacks_to_its_size(ctx, bytes, length);
    }
    if (plain) {
        dmm_filter_free(input->filter);
        input->filter = NULL;
        input->size = size;
    }
    return DMM_OK;
}

dmm_status dmm_input_open_reference(dmm_context *ctx, const dmm_input *from, const char *reference,
                                    const dmm_file_options *options, dmm_input **input)
{
    *input = NULL;
    if (!from->origin) {
        return DMM_FAIL(ctx, DMM_ERROR_IO, "cannot open %.800s: the input is no file", reference);
    }
    char *folder = folder_of(ctx, from);
    if (!folder) {
        return dmm_failure(ctx);
    }
    char *path = NULL;
    dmm_status status =
        dmm_origin_resolve(ctx, from->origin, folder, reference, options->outside_files, &path);
    if (status == DMM_OK) {
        status = open_file(ctx, path, from->origin, input);
        if (status != DMM_OK) {
            dmm_prefix_error(ctx, "%s", reference);
        }
    }
    free(path);
    free(folder);
    return close_on_failure(status, input);
}

const char *dmm_input_path(const dmm_input *input)
{
    return input->path;
}

bool dmm_input_is_folder(const dmm_input *input)
{
    return input->is_folder;
}

dmm_origin *dmm_input_origin(const dmm_input *input)
{
    return input->origin;
}

uint64_t dmm_input_size(const dmm_input *input)
{
    return input->size;
}

uint64_t dmm_input_stored_size(const dmm_input *input)
{
    if (input->source) {
        return dmm_input_stored_size(input->source);
    }
    return input->size != DMM_UNKNOWN_SIZE ? input->size : input->position + input->available;
}

uint64_t dmm_input_position(const dmm_input *input)
{
    return input->position;
}

bool dmm_input_is_mapped(const dmm_input *input)
{
    return input->map != NULL;
}

dmm_status dmm_input_copy(dmm_context *ctx, const dmm_input *input, const uint8_t *shown,
                          size_t size, uint8_t *to)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(input->fd, to + done, size - done, shown + done - input->map);
        if (count == 0) {
            return DMM_FAIL(ctx, DMM_ERROR_IO, "the file shrank while it was read");
        }
        if (count < 0 && errno != EINTR) {
            return DMM_FAIL_SYSTEM(ctx, errno, "read", NULL);
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return DMM_OK;
}
