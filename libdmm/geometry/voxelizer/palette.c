/* Splits the group of colours with the largest squared error at its mean, along its widest
 * channel, until the palette is full; then refines the entries with a few rounds of k-means. */
#include "libdmm/geometry/voxelizer/palette.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/sort.h"

#include <math.h>
#include <stdatomic.h>

enum {
    CELL_BITS = 6, /* a channel, in the table of nearest entries */
    CELLS = 1 << (3 * CELL_BITS),
    EXACT_SLOTS = 1024,
    REFINING_ROUNDS = 3,
    MAX_REFINED_SHADES = 16384
};

/* Roughly how much the eye minds an error in red, green and blue. */
static const int CHANNEL_WEIGHT[3] = {3, 4, 2};

struct dmm_palette {
    dmm_color colors[DMM_PALETTE_SIZE];
    unsigned used; /* the last value in use */
    uint8_t exact[EXACT_SLOTS];
    atomic_uchar nearest[CELLS]; /* zero until first asked for */
};

/* One distinct colour among the samples. */
typedef struct shade {
    uint8_t channel[3];
    uint32_t count;
} shade;

typedef struct moments {
    double count;
    double sum[3];
    double squares[3];
} moments;

typedef struct group {
    shade *shades;
    size_t count;
    moments moments;
} group;

static uint32_t pack(dmm_color color)
{
    return (uint32_t)color.r << 16 | (uint32_t)color.g << 8 | color.b;
}

/* The slot that holds the colour's value, or the empty one where it belongs. */
static uint8_t *exact_slot(dmm_palette *palette, uint32_t packed)
{
    uint32_t slot = (packed * UINT32_C(0x9e3779b1) >> 16) % EXACT_SLOTS;
    while (palette->exact[slot] && pack(palette->colors[palette->exact[slot]]) != packed) {
        slot = (slot + 1) % EXACT_SLOTS;
    }
    return &palette->exact[slot];
}

static void index_entries(dmm_palette *palette)
{
    for (unsigned value = 1; value <= palette->used; value++) {
        uint8_t *slot = exact_slot(palette, pack(palette->colors[value]));
        if (!*slot) {
            *slot = (uint8_t)value;
        }
    }
}

static uint8_t search_nearest(const dmm_palette *palette, const uint8_t channel[3])
{
    unsigned best = 1;
    int least = INT32_MAX;
    for (unsigned value = 1; value <= palette->used; value++) {
        const int r = palette->colors[value].r - channel[0];
        const int g = palette->colors[value].g - channel[1];
        const int b = palette->colors[value].b - channel[2];
        const int distance =
            CHANNEL_WEIGHT[0] * r * r + CHANNEL_WEIGHT[1] * g * g + CHANNEL_WEIGHT[2] * b * b;
        if (distance < least) {
            least = distance;
            best = value;
        }
    }
    return (uint8_t)best;
}

uint8_t dmm_palette_value(dmm_palette *palette, dmm_color color)
{
    uint8_t value = *exact_slot(palette, pack(color));
    if (value) {
        return value;
    }
    const unsigned dropped = 8 - CELL_BITS;
    uint8_t center[3] = {color.r, color.g, color.b};
    size_t cell = 0;
    for (int i = 0; i < 3; i++) {
        const unsigned coarse = (unsigned)center[i] >> dropped;
        cell = cell << CELL_BITS | coarse;
        center[i] = (uint8_t)(coarse << dropped | 1U << (dropped - 1));
    }
    value = atomic_load_explicit(&palette->nearest[cell], memory_order_relaxed);
    if (!value) {
        value = search_nearest(palette, center);
        atomic_store_explicit(&palette->nearest[cell], value, memory_order_relaxed);
    }
    return value;
}

static void add_shade(moments *total, shade one)
{
    total->count += one.count;
    for (int i = 0; i < 3; i++) {
        total->sum[i] += (double)one.count * one.channel[i];
        total->squares[i] += (double)one.count * one.channel[i] * one.channel[i];
    }
}

static dmm_color mean_color(const moments *total)
{
    return (dmm_color){(uint8_t)lround(total->sum[0] / total->count),
                       (uint8_t)lround(total->sum[1] / total->count),
                       (uint8_t)lround(total->sum[2] / total->count), UINT8_MAX};
}

static group group_of(shade *shades, size_t count)
{
    group made = {.shades = shades, .count = count};
    for (size_t i = 0; i < count; i++) {
        add_shade(&made.moments, shades[i]);
    }
    return made;
}

static double channel_error(const group *of, int channel)
{
    const moments *total = &of->moments;
    const double mean = total->sum[channel] / total->count;
    return CHANNEL_WEIGHT[channel] * (total->squares[channel] - mean * total->sum[channel]);
}

/* Splits the worst group into itself and groups[count]. There are more shades than groups. */
static void split_worst(group *groups, size_t count)
{
    group *worst = groups;
    int channel = 0;
    double largest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < 3 && groups[i].count > 1; k++) {
            if (channel_error(&groups[i], k) > largest) {
                largest = channel_error(&groups[i], k);
                worst = &groups[i];
                channel = k;
            }
        }
    }
    const double mean = worst->moments.sum[channel] / worst->moments.count;
    shade *shades = worst->shades;
    size_t low = 0;
    for (size_t i = 0; i < worst->count; i++) {
        if (shades[i].channel[channel] < mean) {
            const shade moved = shades[i];
            shades[i] = shades[low];
            shades[low++] = moved;
        }
    }
    low = DMM_MIN(DMM_MAX(low, 1), worst->count - 1);
    groups[count] = group_of(shades + low, worst->count - low);
    *worst = group_of(shades, low);
}

static void refine(dmm_palette *palette, unsigned kept, const shade *shades, size_t count)
{
    moments totals[DMM_PALETTE_SIZE] = {{0}};
    for (size_t i = 0; i < count; i += count / MAX_REFINED_SHADES + 1) {
        add_shade(&totals[search_nearest(palette, shades[i].channel)], shades[i]);
    }
    for (unsigned value = kept + 1; value <= palette->used; value++) {
        if (totals[value].count > 0) {
            palette->colors[value] = mean_color(&totals[value]);
        }
    }
}

static int brightness(dmm_color color)
{
    return CHANNEL_WEIGHT[0] * color.r + CHANNEL_WEIGHT[1] * color.g + CHANNEL_WEIGHT[2] * color.b;
}

static int compare_brightness(const void *left, const void *right)
{
    const dmm_color a = *(const dmm_color *)left;
    const dmm_color b = *(const dmm_color *)right;
    const int difference = brightness(a) - brightness(b);
    return difference ? difference : (int)pack(a) - (int)pack(b);
}

static void add_entries(dmm_context *ctx, dmm_palette *palette, shade *shades, size_t count)
{
    const unsigned kept = palette->used;
    const size_t room = DMM_PALETTE_SIZE - 1 - kept;
    group groups[DMM_PALETTE_SIZE];
    const size_t added = DMM_MIN(count, room);
    groups[0] = group_of(shades, count);
    for (size_t i = 1; i < added; i++) {
        split_worst(groups, i);
    }
    for (size_t i = 0; i < added; i++) {
        palette->colors[++palette->used] = mean_color(&groups[i].moments);
    }
    if (count > room && room > 0) {
        dmm_note(ctx, "the colours were reduced to a palette of %d", DMM_PALETTE_SIZE - 1);
        for (int round = 0; round < REFINING_ROUNDS; round++) {
            refine(palette, kept, shades, count);
        }
    } else if (count > room) {
        dmm_note(ctx, "the palette is full, so further colours became the nearest in it");
    }
    qsort(palette->colors + kept + 1, added, sizeof *palette->colors, compare_brightness);
}

/* Counts the sorted colours that the palette lacks. Returns how many are distinct. */
static size_t count_shades(dmm_palette *palette, const uint64_t *keys, size_t count, shade *shades)
{
    size_t distinct = 0;
    for (size_t i = 0, end = 0; i < count; i = end) {
        while (end < count && keys[end] == keys[i]) {
            end++;
        }
        if (!*exact_slot(palette, (uint32_t)keys[i])) {
            shades[distinct++] =
                (shade){{(uint8_t)(keys[i] >> 16), (uint8_t)(keys[i] >> 8), (uint8_t)keys[i]},
                        (uint32_t)DMM_MIN(end - i, UINT32_MAX)};
        }
    }
    return distinct;
}

static dmm_status add_samples(dmm_context *ctx, dmm_palette *palette, const dmm_color *samples,
                              size_t count)
{
    uint64_t *keys = dmm_alloc(ctx, count, sizeof *keys);
    shade *shades = keys ? dmm_alloc(ctx, count, sizeof *shades) : NULL;
    if (!shades) {
        free(keys);
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < count; i++) {
        keys[i] = pack(samples[i]);
    }
    const dmm_status status = dmm_sort_keys(ctx, keys, count);
    if (status == DMM_OK) {
        add_entries(ctx, palette, shades, count_shades(palette, keys, count, shades));
        index_entries(palette);
    }
    free(shades);
    free(keys);
    return status;
}

dmm_status dmm_palette_choose(dmm_context *ctx, const dmm_color *samples, size_t count,
                              const dmm_scene *scene, dmm_palette **palette)
{
    *palette = NULL;
    dmm_palette *made = dmm_alloc_zeroed(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    const dmm_color *existing = dmm_scene_palette(scene);
    for (unsigned value = 0; existing && value < DMM_PALETTE_SIZE; value++) {
        made->colors[value] = existing[value];
        if (existing[value].a || pack(existing[value])) {
            made->used = value;
        }
    }
    index_entries(made);
    const dmm_status status = add_samples(ctx, made, samples, count);
    if (status != DMM_OK) {
        free(made);
        return status;
    }
    *palette = made;
    return DMM_OK;
}

void dmm_palette_free(dmm_palette *palette)
{
    free(palette);
}

const dmm_color *dmm_palette_colors(const dmm_palette *palette)
{
    return palette->colors;
}
