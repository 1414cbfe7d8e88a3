#include "libdmm/codec/entropy/bytes.h"

#include "libdmm/base/memory.h"
#include "libdmm/codec/entropy/frame.h"

#include <string.h>

enum { MIXER_BITS = 16, RECENT_BITS = 12, LONGEST_MODELLED = 16384, LONGEST_MATCH = 15 };

void dmm_bytes_model_release(dmm_bytes_model *model)
{
    dmm_mixer_release(&model->mixer);
    dmm_buffer_release(&model->history);
    free(model->recent);
}

/* What the bytes so far say about the next. */
typedef struct text_state {
    uint32_t before;  /* the last four */
    uint32_t word;    /* a hash of the letters since the last other byte */
    size_t match;     /* the place in history that the text is thought to be repeating */
    uint32_t matched; /* for how long, plus one; zero where there is no match */
    uint32_t missed;  /* bytes that have differed from it lately */
} text_state;

static uint8_t code_byte(dmm_coder *coder, dmm_bytes_model *model, const text_state *text,
                         uint8_t byte)
{
    const uint32_t expected = text->matched ? model->history.data[text->match] + 256U : 0;
    uint32_t node = 1;
    for (unsigned left = 8; left-- > 0;) {
        const uint32_t hint = expected >> (left + 1) == node ? 2 + (expected >> left & 1) : 0;
        const uint32_t contexts[] = {
            node,
            (text->before & 0xe0e0) << 8 | node,
            (text->before & 0xff) << 8 | node,
            (text->before & 0xffff) << 8 | node,
            text->before << 8 | node,
            dmm_hash(text->word, node),
            hint ? (text->matched << 2 | text->missed) << 2 | hint : 0,
            hint,
            hint ? expected << 8 | node : 0,
        };
        node = node << 1 | dmm_code_mixed(coder, &model->mixer, 0, contexts, DMM_COUNT_OF(contexts),
                                          byte >> left & 1);
    }
    return (uint8_t)node;
}

/* A match outlives a few wrong bytes, since lines often differ only in a number. */
static void take_byte(dmm_bytes_model *model, text_state *text, uint8_t byte)
{
    enum { MOST_MISSES = 3, TRUSTED = 4 };
    if (text->matched && model->history.data[text->match++] == byte) {
        text->matched = DMM_MIN(text->matched + 1, LONGEST_MATCH);
        text->missed = text->matched > TRUSTED ? 0 : text->missed;
    } else if (text->matched) {
        text->matched = text->missed < MOST_MISSES;
        text->missed = text->matched ? text->missed + 1 : 0;
    }
    dmm_buffer_byte(&model->history, byte);
    const bool letter = (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
    text->word = letter ? dmm_hash(text->word, byte | 0x20) : 0;
    text->before = text->before << 8 | byte;
    uint32_t *recent = &model->recent[dmm_hash(text->before, 0) >> (32 - RECENT_BITS)];
    if (*recent && text->matched < 2 && *recent != text->match) {
        *text = (text_state){text->before, text->word, .match = *recent, .matched = 1};
    }
    *recent = (uint32_t)model->history.size;
}

static void code_modelled(dmm_coder *coder, dmm_bytes_model *model, uint8_t *bytes, size_t size)
{
    text_state text = {0};
    for (size_t i = 0; i < size && !coder->damaged && !model->history.failed; i++) {
        const uint8_t byte = code_byte(coder, model, &text, dmm_encoding(coder) ? bytes[i] : 0);
        if (!dmm_encoding(coder)) {
            bytes[i] = byte;
        }
        take_byte(model, &text, byte);
    }
}

static dmm_status start_model(dmm_context *ctx, dmm_bytes_model *model)
{
    model->recent = dmm_alloc_zeroed(ctx, 1 << RECENT_BITS, sizeof *model->recent);
    if (!model->recent) {
        return dmm_failure(ctx);
    }
    return dmm_mixer_init(ctx, &model->mixer, MIXER_BITS);
}

/* Learns the primer as if it had been coded. */
static void learn_primer(dmm_bytes_model *model)
{
    dmm_buffer nowhere = {.failed = true};
    dmm_coder coder = dmm_coder_encoding(&nowhere);
    code_modelled(&coder, model, (uint8_t *)model->primer, strlen(model->primer));
    model->primed = true;
}

static dmm_status code_short(dmm_context *ctx, dmm_coder *coder, dmm_bytes_model *model,
                             dmm_buffer *bytes)
{
    const uint64_t size = dmm_code_unsigned(coder, &model->length, bytes->size);
    coder->damaged |= size > LONGEST_MODELLED;
    if (size == 0 || coder->damaged) {
        return DMM_OK;
    }
    DMM_TRY(dmm_require_memory(ctx, model->history.size + size, "the attributes"));
    DMM_TRY(model->recent ? DMM_OK : start_model(ctx, model));
    if (model->primer && !model->primed) {
        learn_primer(model);
    }
    uint8_t *text = dmm_encoding(coder) ? bytes->data : dmm_buffer_extend(bytes, (size_t)size);
    if (!text) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory");
    }
    code_modelled(coder, model, text, (size_t)size);
    return dmm_buffer_status(ctx, &model->history);
}

static dmm_status code_frame(dmm_context *ctx, dmm_coder *coder, dmm_bytes_model *model,
                             dmm_buffer *bytes, dmm_buffer *frame)
{
    enum { SLOW_LEVEL_LIMIT = 1 << 20 };
    if (dmm_encoding(coder)) {
        const int level = bytes->size < SLOW_LEVEL_LIMIT ? DMM_FRAME_SMALL : DMM_FRAME_FAST;
        DMM_TRY(dmm_frame_compress(ctx, bytes->data, bytes->size, level, frame));
    }
    const uint64_t size = dmm_code_unsigned(coder, &model->length, frame->size);
    for (uint64_t i = 0; i < size && !coder->damaged; i++) {
        const uint64_t byte = dmm_code_raw(coder, 8, i < frame->size ? frame->data[i] : 0);
        if (!dmm_encoding(coder)) {
            dmm_buffer_byte(frame, (uint8_t)byte);
        }
    }
    if (dmm_encoding(coder) || coder->damaged) {
        return DMM_OK;
    }
    DMM_TRY(dmm_buffer_status(ctx, frame));
    const size_t before = bytes->size;
    DMM_TRY(dmm_frame_expand(ctx, frame->data, frame->size, UINT64_MAX, bytes));
    model->expanded += bytes->size - before;
    return dmm_require_memory(ctx, model->expanded, "the attributes");
}

dmm_status dmm_code_bytes(dmm_context *ctx, dmm_coder *coder, dmm_bytes_model *model,
                          dmm_buffer *bytes)
{
    if (!dmm_code_bit(coder, &model->framed, bytes->size > LONGEST_MODELLED)) {
        return code_short(ctx, coder, model, bytes);
    }
    dmm_buffer frame = {0};
    const dmm_status status = code_frame(ctx, coder, model, bytes, &frame);
    dmm_buffer_release(&frame);
    return status;
}
