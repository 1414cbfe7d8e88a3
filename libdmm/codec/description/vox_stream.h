/* What the models of a VOX skeleton's chunks, DICTs and values share. spec/attributes.md defines
 * them. Each is written once for both directions: an encoder's values come from a cursor, and a
 * decoder's cursors are empty, so that it reads zeros, which the coder ignores. */
#ifndef DMM_CODEC_DESCRIPTION_VOX_STREAM_H
#define DMM_CODEC_DESCRIPTION_VOX_STREAM_H

#include "libdmm/codec/description/vox_presets.h"
#include "libdmm/codec/entropy/bytes.h"
#include "libdmm/codec/entropy/prior.h"
#include "libdmm/model/layout/skeleton.h"

enum {
    DMM_MODELLED_LIMIT = 8 << 20, /* bytes of a skeleton; bounds what a few bytes can unfold into */
    DMM_VOX_RECENT_VALUES = 8,
    DMM_VALUE_NUMBERS = 4 /* at most, in a value that is coded as numbers */
};

/* Bytes of the pool. Not a pointer, because the pool moves as it grows. */
typedef struct dmm_span {
    uint32_t offset;
    uint32_t size;
} dmm_span;

typedef struct dmm_dict_model dmm_dict_model;

typedef struct dmm_vox_stream {
    dmm_context *ctx;
    dmm_coder *coder;
    dmm_status status; /* the first failure */
    dmm_buffer *out;   /* NULL when encoding */
    dmm_cursor ahead;  /* an encoder's chunks, from the one it is coding on */
    uint32_t half_height;
    dmm_buffer pool; /* every preset, key and DICT so far */
    dmm_bytes_model text;
    dmm_dict_model *dicts; /* NULL until the first is met */
} dmm_vox_stream;

/* What is known of the values under one key. */
typedef struct dmm_key_model {
    dmm_span name;
    dmm_span recent[DMM_VOX_RECENT_VALUES]; /* latest first */
    uint32_t recent_count;
    dmm_bit unchanged;
    dmm_bit is_recent;
    dmm_bit is_numbers;
} dmm_key_model;

/* What is known of the numbers in one role's values. */
typedef struct dmm_number_model {
    dmm_bit same_count;
    dmm_bit is_fraction[2];
    dmm_bit negative;
    dmm_bit same_fraction;
    dmm_bit places[8];
    dmm_integer whole;
    uint32_t last_fraction;
    struct {
        dmm_bit same;
        dmm_bit same_step;
        int64_t last_step;
    } columns[DMM_VALUE_NUMBERS];
    dmm_integer step;
} dmm_number_model;

/* False once there is no point in going on. Every loop asks. */
static inline bool dmm_vox_running(dmm_vox_stream *stream)
{
    if (stream->out && DMM_MAX(stream->out->size, stream->pool.size / 4) > DMM_MODELLED_LIMIT) {
        stream->coder->damaged = true;
    }
    return stream->status == DMM_OK && !stream->coder->damaged && !stream->pool.failed &&
           !(stream->out && stream->out->failed);
}

static inline dmm_cursor dmm_span_bytes(const dmm_vox_stream *stream, dmm_span span)
{
    return span.size && !stream->pool.failed
               ? dmm_cursor_over(stream->pool.data + span.offset, span.size)
               : dmm_cursor_over("", 0);
}

/* All that the pool gained since it had that size. */
static inline dmm_span dmm_span_since(const dmm_vox_stream *stream, size_t size)
{
    return (dmm_span){(uint32_t)size, (uint32_t)(stream->pool.size - size)};
}

static inline bool dmm_span_is(const dmm_vox_stream *stream, dmm_span span, dmm_cursor text)
{
    const dmm_cursor own = dmm_span_bytes(stream, span);
    return own.size == text.size && (!own.size || memcmp(own.data, text.data, own.size) == 0);
}

/* Appends a span to the pool again. */
void dmm_pool_repeat(dmm_vox_stream *stream, dmm_span span);
/* Codes any bytes, and appends them to `to` unless it is NULL, as only an encoder's may be. */
void dmm_vox_code_bytes(dmm_vox_stream *stream, dmm_cursor bytes, dmm_buffer *to);

dmm_key_model dmm_key_model_new(dmm_span name);
dmm_number_model dmm_number_model_new(void);
/* Codes a value and appends it to the pool as a STRING. `before` is the value it takes the place
 * of, or NULL. Returns the value's bytes. */
dmm_span dmm_vox_code_value(dmm_vox_stream *stream, dmm_key_model *key, dmm_number_model *numbers,
                            const dmm_span *before, dmm_cursor value);

/* Codes the DICT at the cursor and moves past it. Returns its bytes. */
dmm_span dmm_vox_code_dict(dmm_vox_stream *stream, dmm_dict_role role, dmm_cursor *content);
/* The id of the chunk in which the editor puts its next setting; zero after its last. */
uint32_t dmm_vox_next_setting(const dmm_vox_stream *stream);

#endif
