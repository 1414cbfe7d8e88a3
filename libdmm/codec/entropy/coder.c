#include "libdmm/codec/entropy/coder.h"

#include "libdmm/base/bits.h"

enum { SEEN_LIMIT = 126, LEAN_LIMIT = DMM_CERTAIN / 2 - 32 };

dmm_coder dmm_coder_encoding(dmm_buffer *output)
{
    return (dmm_coder){.range = UINT32_MAX, .output = output};
}

static uint8_t next_byte(dmm_coder *coder)
{
    const size_t position = coder->position++;
    if (position < coder->size) {
        return coder->input[position];
    }
    coder->damaged |= position - coder->size >= DMM_CODER_WINDOW;
    return 0;
}

dmm_coder dmm_coder_decoding(const uint8_t *bytes, size_t size)
{
    dmm_coder coder = {.range = UINT32_MAX, .input = bytes, .size = size};
    for (int i = 0; i < DMM_CODER_WINDOW; i++) {
        coder.low = coder.low << 8 | next_byte(&coder);
    }
    coder.damaged = coder.low >= coder.range;
    return coder;
}

/* The interval never leaves the one it started as, so a carry stops within this coder's bytes. */
static void carry(dmm_coder *coder)
{
    if (coder->low >> 32 && !coder->output->failed) {
        size_t at = coder->output->size;
        while (++coder->output->data[--at] == 0) {
        }
    }
    coder->low &= UINT32_MAX;
}

static void emit_byte(dmm_coder *coder)
{
    carry(coder);
    dmm_buffer_byte(coder->output, (uint8_t)(coder->low >> 24));
    coder->low = (coder->low << 8) & UINT32_MAX;
}

void dmm_coder_shift(dmm_coder *coder)
{
    for (; coder->range < UINT32_C(1) << 24; coder->range <<= 8) {
        if (dmm_encoding(coder)) {
            emit_byte(coder);
        } else {
            coder->low = (coder->low << 8 | next_byte(coder)) & UINT32_MAX;
        }
    }
}

bool dmm_coder_finish(dmm_coder *coder)
{
    if (!dmm_encoding(coder)) {
        return !coder->damaged && coder->position >= coder->size;
    }
    /* The range spans at least 2^24, so it holds a number that needs at most one more byte. */
    const uint64_t without_byte = (coder->low + UINT32_MAX) & ~(uint64_t)UINT32_MAX;
    if (without_byte < coder->low + coder->range) {
        coder->low = without_byte;
        carry(coder);
    } else {
        coder->low += (UINT32_C(1) << 24) - 1;
        emit_byte(coder);
    }
    return true;
}

bool dmm_code_bit(dmm_coder *coder, dmm_bit *model, bool bit)
{
    bit = dmm_code_fixed(coder, (uint32_t)(model->lean + DMM_CERTAIN / 2), bit);
    const int target = bit ? LEAN_LIMIT : -LEAN_LIMIT;
    model->lean = (int16_t)(model->lean + 2 * (target - model->lean) / (2 * model->seen + 3));
    if (model->seen < SEEN_LIMIT) {
        model->seen++;
    }
    return bit;
}

uint64_t dmm_code_raw(dmm_coder *coder, unsigned count, uint64_t value)
{
    uint64_t coded = 0;
    while (count-- > 0) {
        coded = coded << 1 | dmm_code_fixed(coder, DMM_CERTAIN / 2, (value >> count) & 1);
    }
    return coded;
}

uint64_t dmm_code_below(dmm_coder *coder, uint64_t limit, uint64_t value)
{
    uint64_t base = 0;
    while (limit > 1) {
        const uint64_t half = limit / 2;
        const bool upper = dmm_code_fixed(coder, DMM_CERTAIN / 2, value - base >= half);
        base += upper ? half : 0;
        limit = upper ? limit - half : half;
    }
    return base;
}

uint32_t dmm_code_tree(dmm_coder *coder, dmm_bit *tree, unsigned count, uint32_t value)
{
    uint32_t node = 1;
    for (unsigned left = count; left-- > 0;) {
        node = node << 1 | dmm_code_bit(coder, &tree[node], (value >> left) & 1);
    }
    return node - (UINT32_C(1) << count);
}

uint64_t dmm_code_unsigned(dmm_coder *coder, dmm_integer *model, uint64_t value)
{
    const unsigned last = DMM_COUNT_OF(model->longer) - 1;
    const unsigned wanted = dmm_bit_length(value);
    unsigned length = 0;
    while (length < 64 &&
           dmm_code_bit(coder, &model->longer[DMM_MIN(length, last)], length < wanted)) {
        length++;
    }
    if (length < 2) {
        return length;
    }
    const unsigned rest = length - 2;
    const uint64_t second =
        dmm_code_bit(coder, &model->second_bit[DMM_MIN(length, last)], (value >> rest) & 1);
    return (2 | second) << rest | dmm_code_raw(coder, rest, value);
}

int64_t dmm_code_signed(dmm_coder *coder, dmm_integer *model, int64_t value)
{
    const uint64_t folded = (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0);
    const uint64_t coded = dmm_code_unsigned(coder, model, folded);
    return coded & 1 ? -(int64_t)(coded >> 1) - 1 : (int64_t)(coded >> 1);
}
