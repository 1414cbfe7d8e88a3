/* A file, a pipe or bytes in memory. gzip, zstd and bzip2 around it are undone on the way. */
#ifndef DMM_FORMATS_IO_INPUT_H
#define DMM_FORMATS_IO_INPUT_H

#include "formats/io/origin.h"
#include "libdmm/base/context.h"

#include <dmm-formats.h>

#define DMM_UNKNOWN_SIZE UINT64_MAX

typedef struct dmm_input dmm_input;

/* The first 4 KiB or so, and the length of the whole where it is known. */
typedef struct dmm_input_head {
    const uint8_t *bytes;
    size_t size;
    uint64_t total_size;
} dmm_input_head;

/* A folder opens too, and holds no bytes. */
dmm_status dmm_input_open(dmm_context *ctx, const char *path, dmm_input **input);
/* The bytes must outlive the input. It can refer to no other file. */
dmm_status dmm_input_from_memory(dmm_context *ctx, const char *name, const void *bytes, size_t size,
                                 dmm_input **input);
/* A file that `from` names. It must lie below from's folder (or in from, if that is a folder)
 * unless options->outside_files is set. DMM_ERROR_IO when it is missing, DMM_ERROR_LIMIT when it
 * lies outside. */
dmm_status dmm_input_open_reference(dmm_context *ctx, const dmm_input *from, const char *reference,
                                    const dmm_file_options *options, dmm_input **input);
/* The rest of `from`, decompressed where it starts with a compressor's signature. */
dmm_status dmm_input_open_rest(dmm_context *ctx, dmm_input *from, dmm_input **input);
/* Before the first peek: takes an input of that length as it is stored, unless it is a compressed
 * file that also unpacks to that length, or is named as one. */
dmm_status dmm_input_expect_size(dmm_context *ctx, dmm_input *input, uint64_t size);
void dmm_input_close(dmm_input *input);

const char *dmm_input_path(const dmm_input *input);
bool dmm_input_is_folder(const dmm_input *input);
/* NULL for bytes in memory. */
dmm_origin *dmm_input_origin(const dmm_input *input);
/* After decompression; DMM_UNKNOWN_SIZE for pipes and compressed input. */
uint64_t dmm_input_size(const dmm_input *input);
/* Before decompression. Of a pipe, what has arrived so far. */
uint64_t dmm_input_stored_size(const dmm_input *input);
uint64_t dmm_input_position(const dmm_input *input);

/* Shows the next `wanted` bytes, fewer only at the end, without consuming them. They are valid
 * until the next peek. A plain file is mapped, so this copies nothing. */
dmm_status dmm_input_peek(dmm_context *ctx, dmm_input *input, size_t wanted, const uint8_t **bytes,
                          size_t *size);
/* Consumes bytes that a peek has shown. Memory stays flat however much is consumed. */
void dmm_input_consume(dmm_input *input, size_t size);
/* Peeks at all that is left, within the memory limit. No NUL follows it. */
dmm_status dmm_input_rest(dmm_context *ctx, dmm_input *input, const uint8_t **bytes, size_t *size);

/* Whether peeks show a mapped file. Touching each page of a map once can cost several times as much
 * as copying it, above all in a virtual machine. */
bool dmm_input_is_mapped(const dmm_input *input);
/* Copies bytes that a peek has shown of a mapped file, without touching the map. Any thread may. */
dmm_status dmm_input_copy(dmm_context *ctx, const dmm_input *input, const uint8_t *shown,
                          size_t size, uint8_t *to);

#endif
