/* The values of a DICT: unchanged, seen lately under the same key, decimal numbers, or text. */
#include "libdmm/codec/description/vox_stream.h"

enum { MAX_WHOLE_DIGITS = 9, MAX_WHOLE = 999999999, MAX_PLACES = 8 };

typedef struct number {
    bool negative;
    uint32_t whole;
    uint32_t places;
    uint32_t fraction;
} number;

typedef struct number_list {
    number items[DMM_VALUE_NUMBERS];
    uint32_t count; /* zero: the text is no such list */
} number_list;

void dmm_pool_repeat(dmm_vox_stream *stream, dmm_span span)
{
    uint8_t *room = dmm_buffer_extend(&stream->pool, span.size);
    if (room) {
        memcpy(room, stream->pool.data + span.offset, span.size);
    }
}

void dmm_vox_code_bytes(dmm_vox_stream *stream, dmm_cursor bytes, dmm_buffer *to)
{
    if (!dmm_vox_running(stream)) {
        return;
    }
    dmm_buffer view = {.data = (uint8_t *)bytes.data, .size = bytes.size};
    stream->status =
        dmm_code_bytes(stream->ctx, stream->coder, &stream->text, stream->out ? to : &view);
    if (!stream->out && to) {
        dmm_vox_put_rest(to, bytes);
    }
}

static bool accept(dmm_cursor *text, uint8_t wanted)
{
    const bool found = dmm_cursor_left(text) && text->data[text->position] == wanted;
    text->position += found;
    return found;
}

/* Returns how many digits there were; the value is only good for up to nine. */
static size_t read_digits(dmm_cursor *text, uint32_t *value)
{
    const size_t start = text->position;
    for (; dmm_cursor_left(text) && (uint8_t)(text->data[text->position] - '0') < 10;
         text->position++) {
        *value = *value * 10 + (uint32_t)(text->data[text->position] - '0');
    }
    return text->position - start;
}

/* Only spellings that put_number() gives again. */
static bool read_number(dmm_cursor *text, number *result)
{
    result->negative = accept(text, '-');
    const size_t digits = accept(text, '0') ? 1 : read_digits(text, &result->whole);
    if (digits == 0 || digits > MAX_WHOLE_DIGITS) {
        return false;
    }
    if (!accept(text, '.')) {
        return result->whole || !result->negative;
    }
    const size_t places = read_digits(text, &result->fraction);
    result->places = (uint32_t)places;
    return places > 0 && places <= MAX_PLACES;
}

static number_list read_numbers(dmm_cursor text)
{
    number_list list = {0};
    do {
        if (list.count == DMM_VALUE_NUMBERS || !read_number(&text, &list.items[list.count++])) {
            return (number_list){0};
        }
    } while (accept(&text, ' '));
    return dmm_cursor_left(&text) ? (number_list){0} : list;
}

static void put_digits(dmm_buffer *out, uint32_t value, uint32_t at_least)
{
    if (value >= 10 || at_least > 1) {
        put_digits(out, value / 10, at_least ? at_least - 1 : 0);
    }
    dmm_buffer_byte(out, (uint8_t)('0' + value % 10));
}

static void put_number(dmm_buffer *out, number value)
{
    if (value.negative) {
        dmm_buffer_byte(out, '-');
    }
    put_digits(out, value.whole, 1);
    if (value.places) {
        dmm_buffer_byte(out, '.');
        put_digits(out, value.fraction, value.places);
    }
}

static int64_t whole_part(number value)
{
    return value.negative ? -(int64_t)value.whole : value.whole;
}

static number code_integer(dmm_coder *coder, dmm_number_model *model, uint32_t column,
                           number before, number value)
{
    int64_t step = whole_part(value) - whole_part(before);
    int64_t *last_step = &model->columns[column].last_step;
    if (dmm_code_bit(coder, &model->columns[column].same, step == 0)) {
        step = 0;
    } else if (*last_step &&
               dmm_code_bit(coder, &model->columns[column].same_step, step == *last_step)) {
        step = *last_step;
    } else {
        step = dmm_code_signed(coder, &model->step, step - (step > 0));
        step = DMM_MIN(DMM_MAX(step, INT32_MIN), INT32_MAX);
        step += step >= 0;
        *last_step = step;
    }
    const int64_t result = whole_part(before) + step;
    coder->damaged |= result < -MAX_WHOLE || result > MAX_WHOLE;
    return (number){.negative = result < 0, .whole = (uint32_t)(result < 0 ? -result : result)};
}

/* The editor writes some values twice, as _ior=0.42 and _ri=1.42, hence the repeated fraction. */
static number code_fraction(dmm_coder *coder, dmm_number_model *model, number value)
{
    number result = {.negative = dmm_code_bit(coder, &model->negative, value.negative)};
    const uint64_t whole = dmm_code_unsigned(coder, &model->whole, value.whole);
    coder->damaged |= whole > MAX_WHOLE;
    result.whole = (uint32_t)whole;
    result.places = 1 + dmm_code_tree(coder, model->places, 3, value.places - 1);
    uint32_t limit = 1;
    for (uint32_t i = 0; i < result.places; i++) {
        limit *= 10;
    }
    const bool possible = model->last_fraction && model->last_fraction < limit;
    if (!possible ||
        !dmm_code_bit(coder, &model->same_fraction, value.fraction == model->last_fraction)) {
        model->last_fraction = (uint32_t)dmm_code_below(coder, limit, value.fraction);
    }
    result.fraction = model->last_fraction;
    return result;
}

static void code_numbers(dmm_vox_stream *stream, dmm_number_model *model, const number_list *before,
                         const number_list *list)
{
    dmm_coder *coder = stream->coder;
    uint32_t count = DMM_MAX(before->count, 1);
    if (!dmm_code_bit(coder, &model->same_count, list->count == count)) {
        count = 1 + (uint32_t)dmm_code_below(coder, DMM_VALUE_NUMBERS, list->count - 1);
    }
    for (uint32_t i = 0; i < count; i++) {
        const number old = before->items[i];
        const number value = list->items[i];
        if (i > 0) {
            dmm_buffer_byte(&stream->pool, ' ');
        }
        put_number(&stream->pool,
                   dmm_code_bit(coder, &model->is_fraction[old.places > 0], value.places > 0)
                       ? code_fraction(coder, model, value)
                       : code_integer(coder, model, i, old, value));
    }
}

dmm_number_model dmm_number_model_new(void)
{
    dmm_number_model model = {
        .same_count = dmm_prior(950),
        .is_fraction = {dmm_prior(200), dmm_prior(850)},
        .negative = dmm_prior(50),
        .same_fraction = dmm_prior(200),
        .places = {[1] = dmm_prior(250),
                   [2] = dmm_prior(100),
                   [3] = dmm_prior(100),
                   [4] = dmm_prior(750),
                   [6] = dmm_prior(850)},
        .whole = {.longer = {dmm_prior(250), dmm_prior(250)}},
        .step = dmm_prior_length(6),
    };
    for (int i = 0; i < DMM_VALUE_NUMBERS; i++) {
        model.columns[i].same = dmm_prior(250);
        model.columns[i].same_step = dmm_prior(150);
    }
    return model;
}

dmm_key_model dmm_key_model_new(dmm_span name)
{
    return (dmm_key_model){.name = name,
                           .unchanged = dmm_prior(750),
                           .is_recent = dmm_prior(350),
                           .is_numbers = dmm_prior(850)};
}

/* Returns whether the value was among the key's recent ones, other than the one ruled out. */
static bool code_recent(dmm_vox_stream *stream, dmm_key_model *key, const dmm_span *ruled_out,
                        dmm_cursor value)
{
    dmm_span choices[DMM_VOX_RECENT_VALUES];
    uint32_t count = 0;
    uint32_t found = DMM_VOX_RECENT_VALUES;
    for (uint32_t i = 0; i < key->recent_count; i++) {
        if (!ruled_out ||
            !dmm_span_is(stream, *ruled_out, dmm_span_bytes(stream, key->recent[i]))) {
            found = dmm_span_is(stream, key->recent[i], value) ? count : found;
            choices[count++] = key->recent[i];
        }
    }
    if (!count || !dmm_code_bit(stream->coder, &key->is_recent, found < count)) {
        return false;
    }
    dmm_pool_repeat(stream, choices[dmm_code_below(stream->coder, count, found)]);
    return true;
}

static void remember(const dmm_vox_stream *stream, dmm_key_model *key, dmm_span value)
{
    uint32_t place = 0;
    while (place < key->recent_count &&
           !dmm_span_is(stream, key->recent[place], dmm_span_bytes(stream, value))) {
        place++;
    }
    place = DMM_MIN(place, DMM_VOX_RECENT_VALUES - 1);
    key->recent_count = DMM_MAX(key->recent_count, place + 1);
    memmove(key->recent + 1, key->recent, place * sizeof *key->recent);
    key->recent[0] = value;
}

static void code_new(dmm_vox_stream *stream, dmm_key_model *key, dmm_number_model *numbers,
                     const dmm_span *before, dmm_cursor value)
{
    const number_list list = read_numbers(value);
    if (dmm_code_bit(stream->coder, &key->is_numbers, list.count > 0)) {
        const number_list old =
            read_numbers(dmm_span_bytes(stream, before ? *before : key->recent[0]));
        code_numbers(stream, numbers, &old, &list);
    } else {
        dmm_vox_code_bytes(stream, value, &stream->pool);
    }
}

dmm_span dmm_vox_code_value(dmm_vox_stream *stream, dmm_key_model *key, dmm_number_model *numbers,
                            const dmm_span *before, dmm_cursor value)
{
    dmm_vox_put_u32(&stream->pool, 0);
    const size_t start = stream->pool.size;
    if (before &&
        dmm_code_bit(stream->coder, &key->unchanged, dmm_span_is(stream, *before, value))) {
        dmm_pool_repeat(stream, *before);
    } else if (!code_recent(stream, key, before, value)) {
        code_new(stream, key, numbers, before, value);
    }
    const dmm_span result = dmm_span_since(stream, start);
    dmm_vox_patch_u32(&stream->pool, start - 4, result.size);
    remember(stream, key, result);
    return result;
}
