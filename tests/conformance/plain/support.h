/* Errors, memory, byte strings and the notation of spec/coder.md. */
#ifndef PLAIN_SUPPORT_H
#define PLAIN_SUPPORT_H

#include "plain.h"

#include <stdbool.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define FLAGS(...) flags((const bool[8]){__VA_ARGS__})

typedef struct {
    const uint8_t *bytes;
    size_t size;
} string;

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} buffer;

/* Runs a decoding until it ends or fails, and frees all that it allocated. */
plain_verdict attempt(uint64_t (*decode)(string), string file);
_Noreturn void fail(const char *error, const char *reason);
void corrupt_unless(bool holds, const char *reason);

/* Zeroed memory. Far more than a dense decoder can hold fails as "too-large". */
void *allocate(uint64_t count, size_t size);
void release(const void *memory);

string from_c(const char *text);
bool equal(string a, string b);
string take(string *from, uint64_t size);
string contents(buffer from);
void append(buffer *to, string tail);
void append_number(buffer *to, uint64_t number, int size);
string unframe(string frame);

static inline int min(int a, int b)
{
    return a < b ? a : b;
}

static inline int max(int a, int b)
{
    return a > b ? a : b;
}

static inline int clamp(int v, int low, int high)
{
    return min(max(v, low), high);
}

static inline int length(int64_t v)
{
    return v == 0 ? 0 : 1 + length(v / 2);
}

static inline int flags(const bool conditions[8])
{
    int sum = 0;
    for (int i = 0; i < 8; i++) {
        sum |= conditions[i] << i;
    }
    return sum;
}

#endif
