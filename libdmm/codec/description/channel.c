#include "libdmm/codec/description/channel.h"

#include <string.h>

enum { WHOLE = 1 << 16, FIRST_WEIGHT = 1024, REWARD = 4096, MEMORY = 8, LEAST_GAIN = 4 };

enum { BLACK = DMM_PREDICTIONS * DMM_SPREADS, WHITE, ANY, SEEN };

/* Each part's mass below some level, and their weighted sum. */
typedef struct masses {
    uint32_t parts[DMM_BLEND_PARTS];
    uint64_t blended;
} masses;

void dmm_channel_start(dmm_channel_model *model)
{
    static const uint32_t spreads[DMM_SPREADS] = {0, 12, 80};
    memset(model, 0, sizeof *model);
    for (int i = 1; i < DMM_SPREADS; i++) {
        for (uint32_t distance = 0; distance < 256; distance++) {
            const uint32_t reach = spreads[i] + 2 * distance + 1;
            model->tails[i][distance] =
                (uint16_t)(WHOLE / 2 * spreads[i] * spreads[i] / (reach * reach));
        }
    }
    for (int channel = 0; channel < 3; channel++) {
        for (int part = 0; part < DMM_BLEND_PARTS; part++) {
            model->weights[channel][part] = part == ANY ? 4 * FIRST_WEIGHT : FIRST_WEIGHT;
        }
    }
}

static masses masses_below(const dmm_channel_model *model, const uint32_t *weights,
                           const uint8_t *predictions, uint32_t level)
{
    masses result = {0};
    for (int i = 0; i < DMM_PREDICTIONS; i++) {
        const bool passed = level > predictions[i];
        const uint32_t distance = passed ? level - 1 - predictions[i] : predictions[i] - level;
        for (int k = 0; k < DMM_SPREADS; k++) {
            const uint32_t tail = model->tails[k][distance];
            result.parts[i * DMM_SPREADS + k] = passed ? WHOLE - tail : tail;
        }
    }
    result.parts[BLACK] = level > 0 ? WHOLE : 0;
    result.parts[WHITE] = level > 255 ? WHOLE : 0;
    result.parts[ANY] = level * (WHOLE / 256);
    result.parts[SEEN] = model->seen_below[level] * (WHOLE / (model->seen_below[256] + 1U));
    for (int part = 0; part < DMM_BLEND_PARTS; part++) {
        result.blended += (uint64_t)weights[part] * result.parts[part];
    }
    return result;
}

uint8_t dmm_code_channel(dmm_coder *coder, dmm_channel_model *model, int channel,
                         const uint8_t predictions[DMM_PREDICTIONS], uint8_t level)
{
    uint32_t *weights = model->weights[channel];
    masses low = masses_below(model, weights, predictions, 0);
    masses high = masses_below(model, weights, predictions, 256);
    uint32_t coded = 0;
    for (uint32_t half = 128; half > 0; half /= 2) {
        const masses middle = masses_below(model, weights, predictions, coded + half);
        const uint64_t chance =
            (high.blended - middle.blended) * (DMM_CERTAIN - 2) / (high.blended - low.blended);
        if (dmm_code_fixed(coder, (uint32_t)chance + 1, level & half)) {
            coded += half;
            low = middle;
        } else {
            high = middle;
        }
    }
    for (int part = 0; part < DMM_BLEND_PARTS; part++) {
        const uint64_t share = (uint64_t)weights[part] * (high.parts[part] - low.parts[part]);
        weights[part] += (uint32_t)(share * REWARD / (high.blended - low.blended)) + LEAST_GAIN -
                         weights[part] / MEMORY;
    }
    for (uint32_t above = coded + 1; above <= 256; above++) {
        model->seen_below[above]++;
    }
    return (uint8_t)coded;
}
