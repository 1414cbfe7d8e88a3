#include "libdmm/base/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(DMM_NO_SIMD)

#include <immintrin.h>
#include <string.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline __m256i load(const void *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

AVX2 static inline uint64_t top_bits(__m256i low, __m256i high)
{
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

/* The last 16 bytes of previous, then the first 16 of current: what a shift across lanes needs. */
AVX2 static inline __m256i straddle(__m256i previous, __m256i current)
{
    return _mm256_permute2x128_si256(previous, current, 0x21);
}

AVX2 static inline __m256i repeats8(__m256i previous, __m256i current)
{
    return _mm256_cmpeq_epi8(current, _mm256_alignr_epi8(current, straddle(previous, current), 15));
}

AVX2 static inline __m256i repeats16(__m256i previous, __m256i current)
{
    return _mm256_cmpeq_epi16(current,
                              _mm256_alignr_epi8(current, straddle(previous, current), 14));
}

AVX2 static inline __m256i narrow(__m256i low, __m256i high)
{
    return _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), 0xd8);
}

AVX2 static inline uint64_t word_of_changes8(const uint8_t *values, uint8_t before)
{
    const __m256i low = load(values);
    const __m256i high = load(values + 32);
    return ~top_bits(repeats8(_mm256_set1_epi8((char)before), low), repeats8(low, high));
}

AVX2 static inline uint64_t word_of_changes16(const uint16_t *values, uint16_t before)
{
    const __m256i a = load(values);
    const __m256i b = load(values + 16);
    const __m256i c = load(values + 32);
    const __m256i d = load(values + 48);
    return ~top_bits(narrow(repeats16(_mm256_set1_epi16((short)before), a), repeats16(a, b)),
                     narrow(repeats16(b, c), repeats16(c, d)));
}

AVX2 static void changes8(const uint8_t *values, size_t count, uint8_t before, uint64_t *changes)
{
    for (; count >= 64; count -= 64, values += 64) {
        *changes++ = word_of_changes8(values, before);
        before = values[63];
    }
    if (count) {
        uint8_t tail[64] = {0};
        memcpy(tail, values, count);
        *changes = word_of_changes8(tail, before) & ~(UINT64_MAX << count);
    }
}

AVX2 static void changes16(const uint16_t *values, size_t count, uint16_t before, uint64_t *changes)
{
    for (; count >= 64; count -= 64, values += 64) {
        *changes++ = word_of_changes16(values, before);
        before = values[63];
    }
    if (count) {
        uint16_t tail[64] = {0};
        memcpy(tail, values, count * sizeof *values);
        *changes = word_of_changes16(tail, before) & ~(UINT64_MAX << count);
    }
}

AVX2 static void intervals(const uint8_t *first, const uint8_t *last, size_t words, uint8_t at,
                           uint64_t *inside, uint64_t *ends)
{
    const __m256i place = _mm256_set1_epi8((char)at);
    for (size_t word = 0; word < words; word++) {
        __m256i within[2];
        __m256i equal[2];
        for (size_t half = 0; half < 2; half++) {
            const __m256i low = load(first + 64 * word + 32 * half);
            const __m256i high = load(last + 64 * word + 32 * half);
            within[half] =
                _mm256_cmpeq_epi8(_mm256_max_epu8(low, place), _mm256_min_epu8(high, place));
            equal[half] =
                _mm256_or_si256(_mm256_cmpeq_epi8(low, place), _mm256_cmpeq_epi8(high, place));
        }
        inside[word] = top_bits(within[0], within[1]);
        ends[word] = inside[word] & top_bits(equal[0], equal[1]);
    }
}

const dmm_kernels *dmm_kernels_avx2(void)
{
    static const dmm_kernels kernels = {changes8, changes16, intervals};
    return __builtin_cpu_supports("avx2") ? &kernels : NULL;
}

#else

const dmm_kernels *dmm_kernels_avx2(void)
{
    return NULL;
}

#endif
