#include "support.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define MOST_BYTES (UINT64_C(1) << 31)

typedef struct allocation {
    struct allocation *before, *after;
} allocation;

static allocation allocations = {&allocations, &allocations};
static jmp_buf on_failure;
static plain_verdict verdict;

plain_verdict attempt(uint64_t (*decode)(string), string file)
{
    verdict.reason = "";
    if (setjmp(on_failure) == 0) {
        uint64_t content = decode(file);
        snprintf(verdict.text, sizeof verdict.text, "%016" PRIx64, content);
    }
    for (allocation *at = allocations.after, *next; at != &allocations; at = next) {
        next = at->after;
        free(at);
    }
    allocations = (allocation){&allocations, &allocations};
    return verdict;
}

void fail(const char *error, const char *reason)
{
    snprintf(verdict.text, sizeof verdict.text, "%s", error);
    verdict.reason = reason;
    longjmp(on_failure, 1);
}

void corrupt_unless(bool holds, const char *reason)
{
    if (!holds) {
        fail("corrupt", reason);
    }
}

void *allocate(uint64_t count, size_t size)
{
    allocation *new = count <= MOST_BYTES / size ? calloc(1, sizeof *new + count *size) : NULL;
    if (new == NULL) {
        fail("too-large", "this decoder's dense arrays cannot hold the file");
    }
    *new = (allocation){&allocations, allocations.after};
    new->before->after = new->after->before = new;
    return new + 1;
}

void release(const void *memory)
{
    allocation *old = (allocation *)memory - 1;
    old->before->after = old->after;
    old->after->before = old->before;
    free(old);
}

string from_c(const char *text)
{
    return (string){(const uint8_t *)text, strlen(text)};
}

bool equal(string a, string b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, a.size) == 0);
}

string take(string *from, uint64_t size)
{
    corrupt_unless(size <= from->size, "a part is larger than what holds it");
    string head = {from->bytes, size};
    from->bytes += size;
    from->size -= size;
    return head;
}

string contents(buffer from)
{
    return from.size > 0 ? (string){from.bytes, from.size} : from_c("");
}

void append(buffer *to, string tail)
{
    if (to->bytes == NULL || to->size + tail.size > to->capacity) {
        to->capacity = 2 * (to->size + tail.size);
        uint8_t *larger = allocate(to->capacity, 1);
        if (to->bytes != NULL) {
            memcpy(larger, to->bytes, to->size);
            release(to->bytes);
        }
        to->bytes = larger;
    }
    memcpy(to->bytes + to->size, tail.bytes, tail.size);
    to->size += tail.size;
}

void append_number(buffer *to, uint64_t number, int size)
{
    uint8_t little_endian[8];
    for (int i = 0; i < 8; i++) {
        little_endian[i] = (uint8_t)(number >> 8 * i);
    }
    append(to, (string){little_endian, (size_t)size});
}

string unframe(string frame)
{
    corrupt_unless(frame.size >= 4 && memcmp(frame.bytes, "\x28\xb5\x2f\xfd", 4) == 0 &&
                       ZSTD_findFrameCompressedSize(frame.bytes, frame.size) == frame.size,
                   "not exactly one zstd frame");
    unsigned long long size = ZSTD_getFrameContentSize(frame.bytes, frame.size);
    corrupt_unless(size < ZSTD_CONTENTSIZE_ERROR, "a frame does not state its size");
    /* A block takes at least four bytes and gives at most 2^17. */
    corrupt_unless(size >> 15 <= frame.size, "a frame states more than it can hold");
    uint8_t *content = allocate(size, 1);
    corrupt_unless(ZSTD_decompress(content, size, frame.bytes, frame.size) == size,
                   "a frame does not decompress");
    return (string){content, size};
}
