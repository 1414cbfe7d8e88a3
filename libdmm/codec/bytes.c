#include "libdmm/codec/bytes.h"

#include "libdmm/base/memory.h"
#include "libdmm/codec/frame.h"

enum { MIXER_BITS = 15, RECENT_BITS = 10, LONGEST_MODELLED = 8192, LONGEST_MATCH = 15 };

void dmm_bytes_model_release(dmm_bytes_model *model)
{
    dmm_mixer_release(&model->mixer);
    dmm_buffer_release(&model->history);
    free(model->recent);
}

/* The place in history that the text is thought to be repeating. */
typedef struct match {
    size_t next;
    uint32_t length; /* zero: none */
} match;

static uint8_t code_byte(dmm_coder *coder, dmm_bytes_model *model, uint32_t before,
                         const match *repeat, uint8_t byte)
{
    const uint32_t expected = repeat->length ? model->history.data[repeat->next] + 256U : 0;
    uint32_t node = 1;
    for (unsigned left = 8; left-- > 0;) {
        const bool on_track = expected >> (left + 1) == node;
        const uint32_t hint = on_track ? 2 * repeat->length + (expected >> left & 1) : 0;
        const uint32_t contexts[] = {
            node,
            (before & 0xe0) << 8 | node,
            (before & 0xff) << 8 | node,
            (before & 0xffff) << 8 | node,
            before << 8 | node,
            hint,
            on_track ? 2 + (expected >> left & 1) : 0,
        };
        node = node << 1 | dmm_code_mixed(coder, &model->mixer, 0, contexts, DMM_COUNT_OF(contexts),
                                          byte >> left & 1);
    }
    return (uint8_t)node;
}

static void code_modelled(dmm_coder *coder, dmm_bytes_model *model, uint8_t *bytes, size_t size)
{
    dmm_buffer *history = &model->history;
    uint32_t before = 0;
    match repeat = {0};
    for (size_t i = 0; i < size && !coder->damaged && !history->failed; i++) {
        uint32_t *recent = &model->recent[dmm_hash(before & 0xffffff, 0) >> (32 - RECENT_BITS)];
        if (!repeat.length && *recent) {
            repeat = (match){.next = *recent - 1, .length = 1};
        }
        *recent = (uint32_t)history->size + 1;
        const uint8_t byte =
            code_byte(coder, model, before, &repeat, dmm_encoding(coder) ? bytes[i] : 0);
        if (!dmm_encoding(coder)) {
            bytes[i] = byte;
        }
        if (repeat.length && history->data[repeat.next++] == byte) {
            repeat.length = DMM_MIN(repeat.length + 1, LONGEST_MATCH);
        } else {
            repeat.length = 0;
        }
        dmm_buffer_byte(history, byte);
        before = before << 8 | byte;
    }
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
    if (!model->recent) {
        model->recent = dmm_alloc_zeroed(ctx, 1 << RECENT_BITS, sizeof *model->recent);
        if (!model->recent) {
            return dmm_failure(ctx);
        }
        DMM_TRY(dmm_mixer_init(ctx, &model->mixer, MIXER_BITS));
    }
    uint8_t *text = dmm_encoding(coder) ? bytes->data : dmm_buffer_extend(bytes, (size_t)size);
    DMM_TRY(dmm_buffer_status(ctx, bytes));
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
        if (dmm_encoding(coder)) {
            dmm_code_raw(coder, 8, frame->data[i]);
        } else {
            dmm_buffer_byte(frame, (uint8_t)dmm_code_raw(coder, 8, 0));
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
