#include "libdmm/codec/entropy/span.h"

#include "libdmm/base/bits.h"

int dmm_code_span(dmm_coder *coder, dmm_mixer *mixer, uint32_t question,
                  const uint32_t contexts[DMM_SPAN_CONTEXTS], int length, int matched)
{
    const uint32_t scale = dmm_bit_length((uint64_t)length);
    const uint32_t whole[] = {scale, contexts[0], contexts[1], contexts[2],
                              dmm_hash(contexts[3], scale)};
    if (dmm_code_mixed(coder, mixer, question, whole, DMM_COUNT_OF(whole), matched == length)) {
        return length;
    }
    /* Halve the stretch. Breaks gather at its ends, so say which end each half touches. */
    int start = 0;
    int end = length;
    while (end - start > 1) {
        const int middle = (start + end) / 2;
        const uint32_t ends = (uint32_t)(start == 0) << 1 | (end == length);
        const uint32_t half[] = {
            ends,
            ends << 8 | dmm_bit_length((uint64_t)(end - start)) << 4 | scale,
            dmm_hash(contexts[0], ends),
            dmm_hash(contexts[3], (uint32_t)(length << 16 | start << 8 | middle)),
        };
        if (dmm_code_mixed(coder, mixer, question + 1, half, DMM_COUNT_OF(half),
                           matched >= middle)) {
            start = middle;
        } else {
            end = middle;
        }
    }
    return start;
}
