/* Most colours of a palette are the default's, a repeat or a step along a ramp, and cost a fraction
 * of a bit. The others are spelled out against the colours before them. */
#include "libdmm/codec/description/palette.h"

#include "libdmm/codec/description/channel.h"
#include "libdmm/codec/entropy/prior.h"
#include "libdmm/model/scene.h"

#include <string.h>

enum { BLANK = 75, ALPHA = 3, CHANNELS = 4, EDITOR_ROW = 8 };

/* In the order they are asked for. */
typedef enum source {
    FROM_DEFAULT,
    FROM_OLD_DEFAULT,
    FROM_PREVIOUS,
    FROM_RAMP,
    FROM_ECHO,  /* as far back as the latest copy reached */
    FROM_GREYS, /* the editor's other stock palettes */
    FROM_BLANK,
    FROM_COPY,
    FROM_SPELLING,
    SOURCES
} source;

typedef struct color {
    uint8_t channel[CHANNELS];
} color;

typedef struct palette_model {
    dmm_coder *coder;
    color storage[EDITOR_ROW + DMM_PALETTE_SIZE];
    color *colors; /* in the file's order, with a row of opaque black before them */
    source last;
    source before_last;
    int distance;
    dmm_bit taken[SOURCES][SOURCES];
    dmm_bit again[SOURCES][2];
    dmm_bit same_alpha;
    dmm_bit alphas[256];
    dmm_channel_model channels;
} palette_model;

static bool same(color a, color b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

/* Early versions of the editor kept six bits a channel, and made the unused entry opaque. */
static color default_color(int place, bool old)
{
    const dmm_color c = dmm_default_color((uint8_t)(place + 1));
    const uint8_t mask = old ? 0xfc : 0xff;
    return (color){{c.r & mask, c.g & mask, c.b & mask, old ? 255 : c.a}};
}

static color grey(int level)
{
    return (color){{(uint8_t)level, (uint8_t)level, (uint8_t)level, 255}};
}

static uint8_t clamp_channel(int value)
{
    return (uint8_t)DMM_MIN(DMM_MAX(value, 0), 255);
}

static color guess(const palette_model *model, int place, source from)
{
    const color *at = &model->colors[place];
    color ramp = at[-1];
    switch (from) {
    case FROM_PREVIOUS:
        return at[-1];
    case FROM_RAMP:
        for (int i = 0; i < ALPHA; i++) {
            ramp.channel[i] = clamp_channel(2 * at[-1].channel[i] - at[-2].channel[i]);
        }
        return ramp;
    case FROM_ECHO:
        return at[-model->distance];
    case FROM_GREYS:
        return grey(255 - place);
    case FROM_BLANK:
        return grey(BLANK);
    default:
        return default_color(place, from == FROM_OLD_DEFAULT);
    }
}

/* From the colours before, and from how this colour's last channel went against theirs. */
static void predict(const color *at, int i, uint8_t predictions[DMM_PREDICTIONS])
{
    const int previous = at[-1].channel[i];
    const int above = at[-EDITOR_ROW].channel[i];
    const int known = i ? at->channel[i - 1] : 0;
    const int known_before = i ? at[-1].channel[i - 1] : 0;
    predictions[0] = clamp_channel(previous);
    predictions[1] = clamp_channel(previous + known - known_before);
    predictions[2] = clamp_channel(2 * previous - at[-2].channel[i]);
    predictions[3] = clamp_channel(i ? known : above);
    predictions[4] = clamp_channel(previous * (known + 8) / (known_before + 8));
}

static void code_spelling(palette_model *model, int place, color wanted)
{
    color *at = &model->colors[place];
    for (int i = 0; i < ALPHA; i++) {
        uint8_t predictions[DMM_PREDICTIONS];
        predict(at, i, predictions);
        at->channel[i] =
            dmm_code_channel(model->coder, &model->channels, i, predictions, wanted.channel[i]);
    }
    const uint8_t alpha = at[-1].channel[ALPHA];
    at->channel[ALPHA] =
        dmm_code_bit(model->coder, &model->same_alpha, wanted.channel[ALPHA] == alpha)
            ? alpha
            : (uint8_t)dmm_code_tree(model->coder, model->alphas, 8, wanted.channel[ALPHA]);
}

/* Asks first for the source that served last. A guess that was refused is not asked again. */
static source code_guess(palette_model *model, int place, color wanted)
{
    color refused[SOURCES];
    int refusals = 0;
    for (int turn = -1; turn < FROM_COPY; turn++) {
        const source from = turn < 0 ? model->last : (source)turn;
        if (from >= FROM_COPY) {
            continue;
        }
        const color offered = guess(model, place, from);
        bool asked = false;
        for (int i = 0; i < refusals; i++) {
            asked |= same(refused[i], offered);
        }
        dmm_bit *bit = turn < 0 ? &model->again[from][from == model->before_last]
                                : &model->taken[model->last][from];
        if (!asked && dmm_code_bit(model->coder, bit, same(offered, wanted))) {
            model->colors[place] = offered;
            return from;
        }
        refused[refusals++] = offered;
    }
    return SOURCES;
}

static source code_color(palette_model *model, int place, color wanted)
{
    const source from = code_guess(model, place, wanted);
    if (from != SOURCES) {
        return from;
    }
    int distance = dmm_encoding(model->coder) ? 1 : place + 1;
    while (distance <= place && !same(model->colors[place - distance], wanted)) {
        distance++;
    }
    if (place > 0 &&
        dmm_code_bit(model->coder, &model->taken[model->last][FROM_COPY], distance <= place)) {
        model->distance =
            1 + (int)dmm_code_below(model->coder, (uint64_t)place, (uint64_t)distance - 1);
        model->colors[place] = model->colors[place - model->distance];
        return FROM_ECHO;
    }
    code_spelling(model, place, wanted);
    return FROM_SPELLING;
}

static bool is_default(const color *colors, bool old)
{
    bool all = true;
    for (int place = 0; place < DMM_PALETTE_SIZE && all; place++) {
        all = same(colors[place], default_color(place, old));
    }
    return all;
}

static void code_colors(palette_model *model, const color *wanted)
{
    for (int old = 0; old < 2; old++) {
        if (dmm_code_fixed(model->coder, DMM_CERTAIN / 3, is_default(wanted, old))) {
            for (int place = 0; place < DMM_PALETTE_SIZE; place++) {
                model->colors[place] = default_color(place, old);
            }
            return;
        }
    }
    dmm_channel_start(&model->channels);
    for (int i = 0; i < EDITOR_ROW; i++) {
        model->storage[i].channel[ALPHA] = 255;
    }
    for (int from = 0; from < SOURCES; from++) {
        model->again[from][1] = dmm_prior(900);
        for (int next = 0; next < SOURCES; next++) {
            model->taken[from][next] = dmm_prior(150);
        }
    }
    for (int place = 0; place < DMM_PALETTE_SIZE - 1; place++) {
        const source from = code_color(model, place, wanted[place]);
        model->before_last = model->last;
        model->last = from;
    }
    const int unused = DMM_PALETTE_SIZE - 1;
    if (!dmm_code_fixed(model->coder, DMM_CERTAIN * 3 / 4, same(wanted[unused], (color){0}))) {
        code_color(model, unused, wanted[unused]);
    }
}

void dmm_code_palette(dmm_coder *coder, dmm_color palette[DMM_PALETTE_SIZE])
{
    color wanted[DMM_PALETTE_SIZE] = {0};
    for (int place = 0; place < DMM_PALETTE_SIZE && dmm_encoding(coder); place++) {
        const dmm_color c = palette[(place + 1) % DMM_PALETTE_SIZE];
        wanted[place] = (color){{c.r, c.g, c.b, c.a}};
    }
    palette_model model = {.coder = coder, .distance = EDITOR_ROW, .same_alpha = dmm_prior(980)};
    model.colors = model.storage + EDITOR_ROW;
    code_colors(&model, wanted);
    for (int place = 0; place < DMM_PALETTE_SIZE && !dmm_encoding(coder); place++) {
        const uint8_t *c = model.colors[place].channel;
        palette[(place + 1) % DMM_PALETTE_SIZE] = (dmm_color){c[0], c[1], c[2], c[3]};
    }
}
