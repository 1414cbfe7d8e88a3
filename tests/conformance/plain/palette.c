/* attributes.md, "The palette". */
#include "scene.h"

#include <string.h>

enum { PARTS = 19 };

typedef struct {
    stream *s;
    colour *c;
    int last, before_last, distance;
    bit_model again[7][2], taken[9][8], same_alpha, alphas[256];
    int q[5];
    int64_t w[3][PARTS];
    int results_below[257]; /* the last counts them all */
} palette_state;

static colour rgba(int r, int g, int b, int a)
{
    return (colour){{(uint8_t)r, (uint8_t)g, (uint8_t)b, (uint8_t)a}};
}

static colour default_colour(int i)
{
    static const int ramp[10] = {238, 221, 187, 170, 136, 119, 85, 68, 34, 17};
    if (i < 215) {
        return rgba(255 - 51 * (i / 36), 255 - 51 * (i / 6 % 6), 255 - 51 * (i % 6), 255);
    }
    if (i == 255) {
        return rgba(0, 0, 0, 0);
    }
    int v = ramp[(i - 215) % 10];
    int ten = (i - 215) / 10;
    return ten == 3 ? rgba(v, v, v, 255)
                    : rgba(v * (ten == 0), v * (ten == 1), v * (ten == 2), 255);
}

static colour offer(const palette_state *p, int source, int i)
{
    colour usual = default_colour(i);
    const uint8_t *one = p->c[i - 1].channel;
    const uint8_t *two = p->c[i - 2].channel;
    switch (source) {
    case 0:
        return usual;
    case 1:
        return rgba(usual.channel[0] & ~3, usual.channel[1] & ~3, usual.channel[2] & ~3, 255);
    case 2:
        return p->c[i - 1];
    case 3:
        return rgba(clamp(2 * one[0] - two[0], 0, 255), clamp(2 * one[1] - two[1], 0, 255),
                    clamp(2 * one[2] - two[2], 0, 255), one[3]);
    case 4:
        return p->c[i - p->distance];
    case 5:
        return rgba(255 - i, 255 - i, 255 - i, 255);
    default:
        return rgba(75, 75, 75, 255);
    }
}

static int tail(int s, int d)
{
    return 32768 * s * s / ((s + 2 * d + 1) * (s + 2 * d + 1));
}

static int mass(const palette_state *p, int part, int x)
{
    static const int spreads[3] = {0, 12, 80};
    if (part < 15) {
        int q = clamp(p->q[part / 3], 0, 255);
        int s = spreads[part % 3];
        return x <= q ? tail(s, q - x) : 65536 - tail(s, x - 1 - q);
    }
    return part == 15   ? 65536 * (x > 0)
           : part == 16 ? 65536 * (x > 255)
           : part == 17 ? 256 * x
                        : p->results_below[x] * (65536 / (p->results_below[256] + 1));
}

static int64_t M(const palette_state *p, int k, int x)
{
    int64_t sum = 0;
    for (int part = 0; part < PARTS; part++) {
        sum += p->w[k][part] * mass(p, part, x);
    }
    return sum;
}

static uint8_t level(palette_state *p, int i, int k)
{
    int before = p->c[i - 1].channel[k];
    int u = k > 0 ? p->c[i].channel[k - 1] : 0;
    int v = k > 0 ? p->c[i - 1].channel[k - 1] : 0;
    p->q[0] = before;
    p->q[1] = before + u - v;
    p->q[2] = 2 * before - p->c[i - 2].channel[k];
    p->q[3] = k > 0 ? u : p->c[i - 8].channel[0];
    p->q[4] = before * (u + 8) / (v + 8);
    int x = 0;
    for (int half = 128; half >= 1; half /= 2) {
        int64_t end = M(p, k, x + 2 * half);
        int64_t chance = (end - M(p, k, x + half)) * 65534 / (end - M(p, k, x));
        x += fixed(p->s, (int)chance + 1) ? half : 0;
    }
    int64_t total = M(p, k, x + 1) - M(p, k, x);
    for (int part = 0; part < PARTS; part++) {
        int64_t share = p->w[k][part] * (mass(p, part, x + 1) - mass(p, part, x));
        p->w[k][part] += share * 4096 / total + 4 - p->w[k][part] / 8;
    }
    for (int above = x + 1; above <= 256; above++) {
        p->results_below[above]++;
    }
    return (uint8_t)x;
}

static int read_colour(palette_state *p, int i)
{
    colour refused[8];
    int count = 0;
    if (p->last < 7) {
        p->c[i] = refused[count++] = offer(p, p->last, i);
        if (bit(p->s, &p->again[p->last][p->last == p->before_last])) {
            return p->last;
        }
    }
    for (int source = 0; source < 7; source++) {
        p->c[i] = offer(p, source, i);
        bool is_new = true;
        for (int k = 0; k < count; k++) {
            is_new &= memcmp(&refused[k], &p->c[i], sizeof(colour)) != 0;
        }
        if (is_new && bit(p->s, &p->taken[p->last][source])) {
            return source;
        }
        refused[count++] = p->c[i];
    }
    if (i > 0 && bit(p->s, &p->taken[p->last][7])) {
        p->distance = 1 + (int)below(p->s, i);
        p->c[i] = p->c[i - p->distance];
        return 4;
    }
    for (int k = 0; k < 3; k++) {
        p->c[i].channel[k] = level(p, i, k);
    }
    p->c[i].channel[3] =
        bit(p->s, &p->same_alpha) ? p->c[i - 1].channel[3] : (uint8_t)tree(p->s, p->alphas, 8);
    return 8;
}

static void read_own_colours(palette_state *p)
{
    for (int source = 0; source < 7; source++) {
        p->again[source][1] = prior(900);
    }
    for (int i = 0; i < 9 * 8; i++) {
        p->taken[i / 8][i % 8] = prior(150);
    }
    for (int i = 0; i < 3 * PARTS; i++) {
        p->w[i / PARTS][i % PARTS] = i % PARTS == 17 ? 4096 : 1024;
    }
    for (int i = 0; i < 255; i++) {
        int source = read_colour(p, i);
        p->before_last = p->last;
        p->last = source;
    }
    if (fixed(p->s, 49152)) {
        p->c[255] = rgba(0, 0, 0, 0);
    } else {
        read_colour(p, 255);
    }
}

void read_palette(stream *s, colour palette[256])
{
    colour c[8 + 256];
    for (int i = 0; i < COUNT(c); i++) {
        c[i] = rgba(0, 0, 0, 255);
    }
    palette_state p = {.s = s, .c = c + 8, .distance = 8, .same_alpha = prior(980)};
    int source = 0;
    while (source < 2 && !fixed(s, 21845)) {
        source++;
    }
    if (source == 2) {
        read_own_colours(&p);
    }
    for (int i = 0; i < 256; i++) {
        palette[(i + 1) % 256] = source == 2 ? p.c[i] : offer(&p, source, i);
    }
}
