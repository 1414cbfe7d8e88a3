/* "Is it this value?" of the neighbours' and the recent values, then the value bit by bit.
 * Neighbours are named by the compass, w at x - 1 and n at y - 1, with b for below. */
#include "libdmm/codec/compact/value.h"

#include "libdmm/codec/entropy/flags.h"

enum { NEIGHBOUR_CANDIDATES = 10 };

typedef struct voxel {
    dmm_layer_coder *layer;
    uint16_t truth; /* what an encoder codes */
    uint16_t w, n, b, nw, ne, bw, be, bn, bs, ww, nn, bb, nee, nww, nne, nnw;
    uint16_t twin_x, twin_y; /* mirrored, or zero */
    uint32_t trust;
    uint32_t cover;
    uint32_t alike; /* which edges of the cube behind are even */
    uint32_t three; /* a hash of w, n and b */
    uint32_t many;  /* and of more */
} voxel;

static inline void find_twins(voxel *v, const dmm_value_window *window, const uint16_t *here,
                              const uint16_t *below, int x, int y)
{
    const ptrdiff_t stride = window->stride;
    const int across = (int)window->tile->size[0] - 1 - 2 * x;
    const ptrdiff_t back = ((int)window->tile->size[1] - 1 - 2 * y) * stride;
    if (across < -1 && here[across]) {
        v->twin_x = here[across];
        v->trust = DMM_FLAGS(true, here[across + 1] == v->w && here[across - stride] == v->n &&
                                       below[across] == v->b);
    }
    if (back < -stride && here[back]) {
        v->twin_y = here[back];
        v->trust |= DMM_FLAGS(true, here[back - 1] == v->w && here[back + stride] == v->n &&
                                        below[back] == v->b)
                    << 2;
    }
}

static inline voxel look_around(const dmm_value_window *window, const uint64_t *filled, int x,
                                int y)
{
    const ptrdiff_t stride = window->stride;
    const ptrdiff_t at = y * stride + x;
    const uint16_t *here = window->slices[0] + at;
    const uint16_t *below = window->slices[1] + at;
    voxel v = {.layer = window->layer,
               .truth = *here,
               .w = here[-1],
               .n = here[-stride],
               .b = *below,
               .nw = here[-stride - 1],
               .ne = here[-stride + 1],
               .bw = below[-1],
               .be = below[1],
               .bn = below[-stride],
               .bs = below[stride],
               .ww = here[-2],
               .nn = here[-2 * stride],
               .bb = window->slices[2][at],
               .nee = here[-stride + 2],
               .nww = here[-stride - 2],
               .nne = here[-2 * stride + 1],
               .nnw = here[-2 * stride - 1]};
    find_twins(&v, window, here, below, x, y);
    v.cover = dmm_value_cover(window, filled, x) | DMM_FLAGS(v.w, v.n, v.b) << 3;
    v.alike =
        DMM_FLAGS(v.n == v.nw, v.b == v.bw, v.w == v.nw, v.b == v.bn, v.w == v.bw, v.n == v.bn);
    v.three = dmm_hash((uint32_t)v.w << 16 | v.n, v.b);
    v.many = dmm_hash(dmm_hash(v.three, (uint32_t)v.nw << 16 | v.ne),
                      dmm_hash((uint32_t)v.be << 16 | v.bs, (uint32_t)v.ww << 6 | v.cover));
    return v;
}

/* The neighbour along whose axis the others are most even. */
static inline uint16_t likeliest(const voxel *v)
{
    const int along_x = v->w ? (v->n == v->nw) + (v->b == v->bw) : -1;
    const int along_y = v->n ? (v->w == v->nw) + (v->b == v->bn) : -1;
    const int along_z = v->b ? (v->w == v->bw) + (v->n == v->bn) : -1;
    if (along_z >= along_x && along_z >= along_y) {
        return v->b;
    }
    return along_y >= along_x ? v->n : v->w;
}

static inline bool code_candidate(const voxel *v, uint32_t value, uint32_t rank)
{
    const uint32_t close = DMM_FLAGS(value == v->w, value == v->n, value == v->b);
    const uint32_t diagonal = DMM_FLAGS(value == v->nw, value == v->ne, value == v->bw,
                                        value == v->be, value == v->bn, value == v->bs);
    const uint32_t second = DMM_FLAGS(value == v->ww, value == v->nn, value == v->bb);
    const uint32_t twins = v->trust << 2 | DMM_FLAGS(value == v->twin_x, value == v->twin_y);
    const uint32_t turn = DMM_MIN(rank, 2);
    const uint32_t in_slice =
        DMM_FLAGS(value == v->nee, value == v->nww, value == v->nne, value == v->nnw) << 6 |
        (second & 3) << 4 | (diagonal & 3) << 2 | (close & 3);
    const uint32_t contexts[] = {
        (close << 6 | v->alike) << 2 | turn,
        ((close << 6 | diagonal) << 3 | second) << 3 | v->cover >> 3,
        (close << 6 | v->cover) << 3 | DMM_MIN(rank, 7),
        twins << 2 | turn,
        (value << 6 | v->cover) << 3 | close,
        dmm_hash(v->three, value),
        dmm_hash(v->many, value),
        dmm_hash((uint32_t)v->n << 16 | v->nn, value),
        in_slice << 2 | turn,
    };
    return dmm_code_mixed(&v->layer->coder, &v->layer->mixer, DMM_ASK_VALUE, contexts,
                          DMM_COUNT_OF(contexts), value == v->truth);
}

/* 2 plus the next bit of `other` while the bits so far are its own; else 0. */
static inline uint32_t follows(uint32_t other, unsigned bits, unsigned left, uint32_t node)
{
    return (other | 1U << bits) >> (left + 1) == node ? 2 + (other >> left & 1) : 0;
}

static uint16_t code_new_value(const voxel *v, unsigned bits, uint16_t likely)
{
    dmm_layer_coder *layer = v->layer;
    uint32_t node = 1;
    for (unsigned left = bits; left-- > 0;) {
        const uint32_t contexts[] = {
            node,
            follows(layer->recent[0], bits, left, node),
            follows(likely, bits, left, node) << 4 | left,
            dmm_hash(node, likely),
            dmm_hash(v->three, node),
        };
        node = node << 1 | dmm_code_mixed(&layer->coder, &layer->mixer, DMM_ASK_VALUE_BIT, contexts,
                                          DMM_COUNT_OF(contexts), v->truth >> left & 1);
    }
    const uint16_t value = (uint16_t)(node - (1U << bits));
    layer->coder.damaged |= value == 0;
    return value;
}

static inline uint16_t remember(const voxel *v, uint16_t value)
{
    uint16_t *recent = v->layer->recent;
    uint16_t carried = value;
    for (int i = 0; i < DMM_RECENT_VALUES && value != v->w; i++) {
        const uint16_t displaced = recent[i];
        recent[i] = carried;
        if (displaced == value) {
            break;
        }
        carried = displaced;
    }
    return value;
}

uint16_t dmm_code_value(const dmm_value_window *window, const uint64_t *filled, int x, int y,
                        uint16_t refused)
{
    const voxel v = look_around(window, filled, x, y);
    const uint16_t likely = likeliest(&v);
    const uint16_t nearby[NEIGHBOUR_CANDIDATES] = {
        likely, v.w,  v.n,  v.b, v.trust & 2 ? v.twin_x : 0, v.trust & 8 ? v.twin_y : 0,
        v.ne,   v.be, v.bs, v.nw};
    uint16_t asked[NEIGHBOUR_CANDIDATES + DMM_RECENT_VALUES + 1];
    asked[0] = refused;
    uint32_t rank = refused != 0;
    for (int i = 0; i < NEIGHBOUR_CANDIDATES + DMM_RECENT_VALUES; i++) {
        const uint16_t value =
            i < NEIGHBOUR_CANDIDATES ? nearby[i] : v.layer->recent[i - NEIGHBOUR_CANDIDATES];
        bool fresh = value != 0 && value >> window->bits == 0;
        for (uint32_t k = 0; k < rank; k++) {
            fresh &= asked[k] != value;
        }
        if (fresh) {
            asked[rank] = value;
            if (code_candidate(&v, value, rank++)) {
                return remember(&v, value);
            }
        }
    }
    return remember(&v, code_new_value(&v, window->bits, likely));
}
