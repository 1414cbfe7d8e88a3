/* The binary range coder, and adaptive bits and integers on it.
 *
 * One coder either encodes or decodes, and every function here serves both: it takes the value to
 * encode, which a decoder ignores, and returns the value coded. So each model is written once. */
#ifndef DMM_CODEC_ENTROPY_CODER_H
#define DMM_CODEC_ENTROPY_CODER_H

#include "libdmm/base/buffer.h"

enum {
    DMM_CERTAIN = 1 << 16, /* probabilities are fractions of this */
    DMM_CODER_WINDOW = 4   /* the bytes a decoder looks ahead; that many final zeros are implied */
};

typedef struct dmm_coder {
    uint32_t range;
    uint64_t low;       /* the decoder keeps its offset into the range here */
    dmm_buffer *output; /* NULL when decoding */
    const uint8_t *input;
    size_t size;
    size_t position;
    bool damaged; /* the decoder ran out of bytes, or a model met an impossible value */
} dmm_coder;

/* An adaptive probability. Zeroed, it is even and has seen nothing. */
typedef struct dmm_bit {
    int16_t lean; /* the probability of a 1, less a half */
    uint16_t seen;
} dmm_bit;

/* An adaptive Elias gamma code. Start it zeroed. */
typedef struct dmm_integer {
    dmm_bit longer[24];
    dmm_bit second_bit[24];
} dmm_integer;

/* The encoder appends to output. */
dmm_coder dmm_coder_encoding(dmm_buffer *output);
dmm_coder dmm_coder_decoding(const uint8_t *bytes, size_t size);
/* Ends an encoder's bytes. For a decoder, returns whether it is undamaged and used every byte. */
bool dmm_coder_finish(dmm_coder *coder);

void dmm_coder_shift(dmm_coder *coder);

static inline bool dmm_encoding(const dmm_coder *coder)
{
    return coder->output != NULL;
}

/* A bit whose probability of being 1 is given, strictly between 0 and DMM_CERTAIN. */
static inline bool dmm_code_fixed(dmm_coder *coder, uint32_t probability, bool bit)
{
    const uint32_t split = (uint32_t)((uint64_t)coder->range * probability >> 16);
    if (dmm_encoding(coder)) {
        coder->low += bit ? 0 : split;
    } else {
        bit = coder->low < split;
        coder->low -= bit ? 0 : split;
    }
    coder->range = bit ? split : coder->range - split;
    if (coder->range < UINT32_C(1) << 24) {
        dmm_coder_shift(coder);
    }
    return bit;
}

bool dmm_code_bit(dmm_coder *coder, dmm_bit *model, bool bit);
/* The low `count` bits of value, highest first, each at even odds. */
uint64_t dmm_code_raw(dmm_coder *coder, unsigned count, uint64_t value);
/* A value below limit, all about equally likely. */
uint64_t dmm_code_below(dmm_coder *coder, uint64_t limit, uint64_t value);
/* The low `count` bits of value, highest first, each predicted from those before it. tree has
 * 1 << count members. */
uint32_t dmm_code_tree(dmm_coder *coder, dmm_bit *tree, unsigned count, uint32_t value);
uint64_t dmm_code_unsigned(dmm_coder *coder, dmm_integer *model, uint64_t value);
/* 0, -1, 1, -2 ... as the unsigned 0, 1, 2, 3 ... */
int64_t dmm_code_signed(dmm_coder *coder, dmm_integer *model, int64_t value);

#endif
