/* Rows of bits held 64 a word, lowest bit first. */
#ifndef DMM_BASE_BITS_H
#define DMM_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* 0 for 0, 1 for 1, 2 for 2 and 3, and so on. */
static inline unsigned dmm_bit_length(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* The word must not be zero. */
static inline unsigned dmm_lowest_bit(uint64_t word)
{
    return (unsigned)__builtin_ctzll(word);
}

static inline size_t dmm_words_for(size_t bits)
{
    return (bits + 63) / 64;
}

static inline unsigned dmm_bits_get(const uint64_t *row, size_t at)
{
    return (unsigned)(row[at / 64] >> (at % 64)) & 1;
}

/* Sets the bits start <= i < end, of which there must be at least one. */
static inline void dmm_bits_fill(uint64_t *row, size_t start, size_t end)
{
    const size_t last = (end - 1) / 64;
    uint64_t mask = UINT64_MAX << (start % 64);
    for (size_t word = start / 64; word < last; word++) {
        row[word] |= mask;
        mask = UINT64_MAX;
    }
    row[last] |= mask & (UINT64_MAX >> (63 - (end - 1) % 64));
}

/* The first position from `from` on whose bit equals `wanted`, or `end` if none lies before it. */
static inline size_t dmm_bits_find(const uint64_t *row, size_t from, size_t end, bool wanted)
{
    const uint64_t invert = wanted ? 0 : UINT64_MAX;
    while (from < end) {
        const uint64_t word = (row[from / 64] ^ invert) >> (from % 64);
        if (word) {
            from += dmm_lowest_bit(word);
            return from < end ? from : end;
        }
        from = (from | 63) + 1;
    }
    return end;
}

#endif
