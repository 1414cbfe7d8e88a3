/* A DICT is coded as an earlier one of its role, or a preset, with its changes. Layers and settings
 * follow the editor's script; the other roles keep their latest DICTs in a move-to-front list. */
#include "libdmm/base/memory.h"
#include "libdmm/codec/description/vox_stream.h"

enum {
    LIST_LENGTH = 16,
    BASE_PAIRS = 16, /* of a base's pairs, only so many predict anything */
    MAX_KEYS = 96,
    EDITIONS_AT_MOST = 7,
    CHUNKS_AHEAD = 16
};

/* In place of a key's number. */
enum { KEY_END = MAX_KEYS, KEY_NEW, KEY_NONE };

typedef struct role_model {
    bool ready;
    dmm_span list[LIST_LENGTH];
    uint32_t chunks[LIST_LENGTH];
    uint32_t count;
    uint32_t next; /* the script's place; always zero without a script */
    bool was_plain;
    dmm_bit plain[2];
    dmm_integer choice;
    dmm_bit exact;
    dmm_bit key_guess[4][2];
    dmm_bit key_is_new;
    uint32_t last_surprise;
    dmm_number_model numbers;
} role_model;

struct dmm_dict_model {
    role_model roles[DMM_ROLES];
    uint32_t key_count;
    dmm_key_model keys[MAX_KEYS];
};

static const struct {
    uint8_t editions; /* above one, the role has a script */
    int plain_after_change;
    int plain_after_plain;
} ROLES[DMM_ROLES] = {
    [DMM_ROLE_NODE] = {1, 400, 880},    [DMM_ROLE_FRAME] = {1, 100, 300},
    [DMM_ROLE_OTHER] = {1, 800, 985},   [DMM_ROLE_MATERIAL] = {1, 400, 997},
    [DMM_ROLE_CAMERA] = {1, 600, 980},  [DMM_ROLE_LAYER] = {4, 700, 990},
    [DMM_ROLE_SETTING] = {7, 750, 940},
};

typedef struct pair_list {
    uint32_t count;
    dmm_span keys[BASE_PAIRS];
    dmm_span values[BASE_PAIRS];
} pair_list;

static bool has_script(dmm_dict_role role)
{
    return ROLES[role].editions > 1;
}

/* Appends the text up to the next = or comma as a STRING, and moves past that mark. */
static dmm_span put_word(dmm_vox_stream *stream, const char **text)
{
    dmm_vox_put_u32(&stream->pool, 0);
    const size_t start = stream->pool.size;
    for (; **text && **text != '=' && **text != ','; ++*text) {
        if (**text == '#') {
            dmm_buffer_printf(&stream->pool, "%" PRIu32, stream->half_height);
        } else {
            dmm_buffer_byte(&stream->pool, (uint8_t)(*text)[0]);
        }
    }
    *text += **text != '\0';
    dmm_vox_patch_u32(&stream->pool, start - 4, stream->pool.size - start);
    return dmm_span_since(stream, start);
}

static dmm_span put_preset(dmm_vox_stream *stream, const char *pairs)
{
    const size_t mark = dmm_dict_begin(&stream->pool);
    for (uint32_t count = 1; *pairs; count++) {
        put_word(stream, &pairs);
        put_word(stream, &pairs);
        dmm_vox_patch_u32(&stream->pool, mark, count);
    }
    return dmm_span_since(stream, mark);
}

static void load_vocabulary(dmm_vox_stream *stream)
{
    dmm_dict_model *model = stream->dicts;
    for (const char *entry = NULL; (entry = dmm_vox_vocabulary[model->key_count]) != NULL;) {
        dmm_key_model *key = &model->keys[model->key_count++];
        *key = dmm_key_model_new(put_word(stream, &entry));
        while (*entry) {
            key->recent[key->recent_count++] = put_word(stream, &entry);
        }
    }
}

static bool starts_with(const dmm_vox_stream *stream, dmm_cursor content, dmm_span dict)
{
    return dict.size <= dmm_cursor_left(&content) &&
           dmm_span_is(stream, dict, dmm_cursor_over(content.data + content.position, dict.size));
}

/* The encoder's choice: the edition that foretells most of the next chunks. */
static uint32_t best_edition(dmm_vox_stream *stream, dmm_dict_role role)
{
    enum { MATCH = 16 }; /* a preset that does not occur still serves as a base */
    dmm_cursor contents[CHUNKS_AHEAD];
    size_t count = 0;
    dmm_cursor ahead = stream->ahead;
    for (dmm_chunk chunk; count < CHUNKS_AHEAD && dmm_chunk_next(&ahead, &chunk);) {
        dmm_cursor_take(&chunk.content, role == DMM_ROLE_LAYER ? 4 : 0);
        contents[count++] = chunk.content;
    }
    int scores[EDITIONS_AT_MOST] = {0};
    const size_t pool_size = stream->pool.size;
    for (const dmm_preset *preset = dmm_vox_presets;
         preset < dmm_vox_presets + dmm_vox_preset_count; preset++) {
        if (preset->role != role) {
            continue;
        }
        const dmm_span dict = put_preset(stream, preset->pairs);
        bool occurs = false;
        for (size_t i = 0; i < count; i++) {
            occurs |= starts_with(stream, contents[i], dict);
        }
        for (const char *edition = preset->editions; *edition; edition++) {
            scores[*edition - '0'] += occurs ? MATCH : 1;
        }
        stream->pool.size = pool_size;
    }
    uint32_t best = 0;
    for (uint32_t i = 1; i < ROLES[role].editions; i++) {
        best = scores[i] > scores[best] ? i : best;
    }
    return best;
}

static void start_role(dmm_vox_stream *stream, dmm_dict_role role, role_model *model)
{
    *model = (role_model){
        .ready = true,
        .was_plain = role != DMM_ROLE_MATERIAL,
        .plain = {dmm_prior(ROLES[role].plain_after_change),
                  dmm_prior(ROLES[role].plain_after_plain)},
        .choice = {.longer = {dmm_prior(has_script(role) ? 50 : 600)}},
        .exact = dmm_prior(650),
        .key_guess = {{dmm_prior(900), dmm_prior(750)}, {dmm_prior(300)}},
        .key_is_new = dmm_prior(100),
        .last_surprise = KEY_NONE,
        .numbers = dmm_number_model_new(),
    };
    model->key_guess[3][0] = dmm_prior(100);
    const uint32_t wanted = has_script(role) && !stream->out ? best_edition(stream, role) : 0;
    const int edition = '0' + (int)dmm_code_below(stream->coder, ROLES[role].editions, wanted);
    for (const dmm_preset *preset = dmm_vox_presets;
         preset < dmm_vox_presets + dmm_vox_preset_count; preset++) {
        if (preset->role == role && strchr(preset->editions, edition)) {
            model->chunks[model->count] =
                (uint32_t)dmm_load_le((const uint8_t *)preset->chunk, strlen(preset->chunk));
            model->list[model->count++] = put_preset(stream, preset->pairs);
        }
    }
}

static pair_list pairs_of(const dmm_vox_stream *stream, dmm_span dict)
{
    dmm_cursor bytes = dmm_span_bytes(stream, dict);
    bytes.base = dict.offset;
    const uint32_t count = dmm_cursor_u32(&bytes);
    pair_list list = {.count = DMM_MIN(count, BASE_PAIRS)};
    for (uint32_t i = 0; i < list.count; i++) {
        const dmm_cursor key = dmm_vox_string(&bytes);
        const dmm_cursor value = dmm_vox_string(&bytes);
        list.keys[i] = (dmm_span){(uint32_t)key.base, (uint32_t)key.size};
        list.values[i] = (dmm_span){(uint32_t)value.base, (uint32_t)value.size};
    }
    return list;
}

static uint32_t place_of(const dmm_vox_stream *stream, const pair_list *list, dmm_cursor key)
{
    uint32_t place = 0;
    while (place < list->count && !dmm_span_is(stream, list->keys[place], key)) {
        place++;
    }
    return place;
}

/* The encoder's guess at the bits that a DICT takes on that base; zero where they are the same. */
static uint32_t cost_of_changes(const dmm_vox_stream *stream, dmm_span base, dmm_cursor content)
{
    enum { EDIT = 3, NEW_VALUE = 10, NEW_KEY = 18, LOST_KEY = 3 };
    if (starts_with(stream, content, base)) {
        return 0;
    }
    const pair_list pairs = pairs_of(stream, base);
    uint32_t cost = EDIT + LOST_KEY * pairs.count;
    const uint32_t count = dmm_cursor_u32(&content);
    for (uint32_t i = 0; i < DMM_MIN(count, pairs.count + BASE_PAIRS); i++) {
        const uint32_t place = place_of(stream, &pairs, dmm_vox_string(&content));
        const dmm_cursor value = dmm_vox_string(&content);
        if (place == pairs.count) {
            cost += NEW_KEY;
        } else {
            cost += dmm_span_is(stream, pairs.values[place], value) ? 0 : NEW_VALUE;
            cost -= DMM_MIN(cost - 1, LOST_KEY);
        }
    }
    return cost;
}

static uint32_t best_base(const dmm_vox_stream *stream, const role_model *model, uint32_t expected,
                          dmm_cursor content)
{
    uint32_t best = 0;
    uint32_t lowest = UINT32_MAX;
    for (uint32_t i = 0; i < model->count; i++) {
        uint32_t cost = 0;
        for (uint32_t distance = i > expected ? i - expected : expected - i; distance;
             distance /= 2) {
            cost += 3;
        }
        if (cost < lowest && (cost += cost_of_changes(stream, model->list[i], content)) < lowest) {
            lowest = cost;
            best = i;
        }
    }
    return best;
}

static uint32_t find_key(const dmm_vox_stream *stream, dmm_cursor name)
{
    for (uint32_t i = 0; i < stream->dicts->key_count; i++) {
        if (dmm_span_is(stream, stream->dicts->keys[i].name, name)) {
            return i;
        }
    }
    return KEY_NEW;
}

/* Once the table is full, each new key takes its last place. */
static uint32_t learn_key(dmm_vox_stream *stream, dmm_span name)
{
    dmm_dict_model *model = stream->dicts;
    uint32_t key = find_key(stream, dmm_span_bytes(stream, name));
    if (key == KEY_NEW) {
        model->key_count = DMM_MIN(model->key_count + 1, MAX_KEYS);
        key = model->key_count - 1;
        model->keys[key] = dmm_key_model_new(name);
    }
    return key;
}

/* Asks for the base's next key, the one after it, the last that neither foretold, and the end. */
static uint32_t code_key(dmm_vox_stream *stream, role_model *model, const pair_list *base,
                         uint32_t place, const dmm_cursor *name)
{
    uint32_t guesses[4] = {KEY_END, KEY_END, model->last_surprise, KEY_END};
    for (uint32_t i = 0; i < 4; i++) {
        if (i < 2 && place + i < base->count) {
            guesses[i] = learn_key(stream, base->keys[place + i]);
        }
        bool asked = guesses[i] == KEY_NONE;
        for (uint32_t k = 0; k < i; k++) {
            asked |= guesses[k] == guesses[i];
        }
        const bool right =
            guesses[i] == KEY_END
                ? !name
                : !asked && name &&
                      dmm_span_is(stream, stream->dicts->keys[guesses[i]].name, *name);
        if (!asked &&
            dmm_code_bit(stream->coder, &model->key_guess[i][place == base->count], right)) {
            return guesses[i];
        }
    }
    uint32_t key = name ? find_key(stream, *name) : 0;
    if (dmm_code_bit(stream->coder, &model->key_is_new, key == KEY_NEW)) {
        return KEY_NEW;
    }
    key = (uint32_t)dmm_code_below(stream->coder, stream->dicts->key_count, key);
    model->last_surprise = key;
    return key;
}

static dmm_span code_changes(dmm_vox_stream *stream, role_model *model, dmm_span base_dict,
                             dmm_cursor content)
{
    if (!stream->dicts->key_count) {
        load_vocabulary(stream);
    }
    const pair_list base = pairs_of(stream, base_dict);
    const size_t mark = dmm_dict_begin(&stream->pool);
    const uint32_t wanted = dmm_cursor_u32(&content);
    uint32_t place = 0;
    for (uint32_t count = 0; dmm_vox_running(stream); count++) {
        const dmm_cursor name = dmm_vox_string(&content);
        const dmm_cursor value = dmm_vox_string(&content);
        uint32_t key = code_key(stream, model, &base, place, count < wanted ? &name : NULL);
        if (key == KEY_END) {
            break;
        }
        dmm_vox_put_u32(&stream->pool, 0);
        const size_t start = stream->pool.size;
        if (key == KEY_NEW) {
            dmm_vox_code_bytes(stream, name, &stream->pool);
            key = learn_key(stream, dmm_span_since(stream, start));
        } else {
            dmm_pool_repeat(stream, stream->dicts->keys[key].name);
        }
        dmm_vox_patch_u32(&stream->pool, start - 4, stream->pool.size - start);
        const uint32_t found =
            place_of(stream, &base, dmm_span_bytes(stream, dmm_span_since(stream, start)));
        place = found < base.count ? found + 1 : place;
        dmm_vox_code_value(stream, &stream->dicts->keys[key], &model->numbers,
                           found < base.count ? &base.values[found] : NULL, value);
        dmm_vox_patch_u32(&stream->pool, mark, count + 1);
    }
    return dmm_span_since(stream, mark);
}

static uint32_t code_base(dmm_vox_stream *stream, dmm_dict_role role, role_model *model,
                          uint32_t expected, dmm_cursor content)
{
    const uint32_t wanted = stream->out ? 0 : best_base(stream, model, expected, content);
    const uint64_t base = has_script(role)
                              ? expected + (uint64_t)dmm_code_signed(stream->coder, &model->choice,
                                                                     (int64_t)wanted - expected)
                              : dmm_code_unsigned(stream->coder, &model->choice, wanted);
    stream->coder->damaged |= base >= model->count;
    return base < model->count ? (uint32_t)base : 0;
}

static role_model *model_of(dmm_vox_stream *stream, dmm_dict_role role)
{
    if (!stream->dicts) {
        stream->dicts = dmm_alloc(stream->ctx, 1, sizeof *stream->dicts);
        if (!stream->dicts) {
            stream->status = dmm_failure(stream->ctx);
            return NULL;
        }
        memset(stream->dicts, 0, offsetof(dmm_dict_model, keys));
    }
    role_model *model = &stream->dicts->roles[role];
    if (!model->ready) {
        start_role(stream, role, model);
    }
    return model;
}

dmm_span dmm_vox_code_dict(dmm_vox_stream *stream, dmm_dict_role role, dmm_cursor *content)
{
    role_model *model = model_of(stream, role);
    if (!model) {
        return (dmm_span){0};
    }
    const uint32_t expected = DMM_MIN(model->next, model->count - 1);
    uint32_t base = expected;
    bool exact = dmm_code_bit(stream->coder, &model->plain[model->was_plain],
                              starts_with(stream, *content, model->list[base]));
    model->was_plain = exact;
    if (!exact) {
        base = code_base(stream, role, model, expected, *content);
        exact = base != expected && dmm_code_bit(stream->coder, &model->exact,
                                                 starts_with(stream, *content, model->list[base]));
    }
    const dmm_span dict =
        exact ? model->list[base] : code_changes(stream, model, model->list[base], *content);
    if (has_script(role)) {
        model->next = base + 1;
    } else {
        if (!exact) {
            model->count = DMM_MIN(model->count + 1, LIST_LENGTH);
            base = model->count - 1;
        }
        memmove(model->list + 1, model->list, base * sizeof *model->list);
        model->list[0] = dict;
    }
    dmm_cursor_take(content, dict.size);
    return dict;
}

uint32_t dmm_vox_next_setting(const dmm_vox_stream *stream)
{
    const role_model *model = stream->dicts ? &stream->dicts->roles[DMM_ROLE_SETTING] : NULL;
    return model && model->next < model->count ? model->chunks[model->next] : 0;
}
