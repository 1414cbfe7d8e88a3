/* One relief entry: "is the ray empty?", then "is it this depth?" of a few candidates, then a
 * count outward over the depths that remain. Neighbours are named by the compass: w is the entry
 * before, n the one above. */
#include "libdmm/base/bits.h"
#include "libdmm/codec/compact/face.h"
#include "libdmm/codec/entropy/flags.h"

#include <stdlib.h>

enum { NO_ESTIMATE = 31 };

typedef struct entry {
    dmm_coder *coder;
    dmm_mixer *mixer;
    const dmm_face_view *face;
    int row;
    int column;
    ptrdiff_t at;
    const int16_t *depth; /* what an encoder codes */
    int low;
    int high; /* finite */
    int w, n, nw, ne;
    int plane;        /* through w, n and nw */
    int twin;         /* the depth that a symmetric shape would have here */
    uint32_t trust;   /* which twin that is, and how well it has done nearby */
    bool smooth;      /* whether there is an estimate */
    int estimate;     /* in quarters of a voxel */
    uint32_t hugging; /* whether w and n lie on their bounds */
    uint64_t refused[DMM_TILE_WORDS];
} entry;

static inline int neighbour(const entry *e, int right, int up)
{
    return e->depth[right - up * e->face->stride];
}

/* 0 for a finite depth, 1 for an empty ray, 2 outside the matrix. */
static inline uint32_t emptiness(int depth)
{
    return (uint32_t)depth / DMM_DEPTH_NONE;
}

/* A difference, limited to the reach either way, as a number from 0. */
static inline uint32_t offset(int difference, int reach)
{
    return (uint32_t)(dmm_clamp(difference, -reach, reach) + reach);
}

/* `right` and `down` are the twin's steps that stand for this entry's. */
static inline void try_twin(entry *e, uint32_t kind, const int16_t *twin, ptrdiff_t right,
                            ptrdiff_t down, int *best)
{
    const int score = (twin[-right] == e->w) + (twin[-down] == e->n) +
                      (twin[-right - down] == e->nw) + (twin[right - down] == e->ne);
    if (score > *best) {
        *best = score;
        e->twin = *twin;
        e->trust = kind << 2 | (uint32_t)DMM_MAX(score - 1, 0);
    }
}

static inline void find_twin(entry *e)
{
    const dmm_face_view *face = e->face;
    const int column = face->columns - 1 - e->column;
    const int row = face->rows - 1 - e->row;
    int best = -1;
    e->twin = DMM_DEPTH_OUTSIDE;
    e->trust = 0;
    if (face->opposite) {
        try_twin(e, 1, face->opposite + e->at, 1, face->stride, &best);
    }
    if (column + 1 < e->column) {
        try_twin(e, 2, e->depth + (column - e->column), -1, face->stride, &best);
    }
    if (row + 1 < e->row) {
        try_twin(e, 3, e->depth + (row - e->row) * face->stride, 1, -face->stride, &best);
    }
}

/* Corrects the plane by how the wider neighbourhood departs from it. The weights, in 64ths, are
 * about what least squares finds on smooth solids. */
static inline void estimate_depth(entry *e)
{
    static const struct {
        int right, up, weight;
    } taps[] = {{1, 1, 20}, {2, 1, 10},  {3, 1, 5},  {-2, 0, 5}, {-2, 2, -4},
                {0, 3, -6}, {-3, 1, -5}, {1, 3, -5}, {-1, 3, -4}};
    const int along = e->n - e->nw;
    const int down = e->w - e->nw;
    int correction = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < DMM_COUNT_OF(taps); i++) {
        const int on_plane = e->plane + along * taps[i].right - down * taps[i].up;
        const int departure = neighbour(e, taps[i].right, taps[i].up) - on_plane;
        correction += taps[i].weight * dmm_clamp(departure, -2, 2);
    }
    /* The 256 keeps the division from rounding toward zero. */
    e->estimate = 4 * e->plane + (correction + 8 + 256) / 16 - 16;
}

static bool code_empty(const entry *e)
{
    const dmm_face_view *face = e->face;
    const int16_t *low = face->low + e->at;
    const int16_t *high = face->high + e->at;
    const int ww = neighbour(e, -2, 0);
    const int nn = neighbour(e, 0, 2);
    const uint32_t pair = emptiness(e->w) | emptiness(e->n) << 2;
    const uint32_t close = pair | emptiness(e->nw) << 4 | emptiness(e->ne) << 6;
    const uint32_t wide = emptiness(ww) | emptiness(nn) << 2 | emptiness(neighbour(e, 2, 1)) << 4 |
                          emptiness(neighbour(e, -2, 1)) << 6 | emptiness(neighbour(e, 1, 2)) << 8 |
                          emptiness(neighbour(e, -1, 2)) << 10;
    const uint32_t ahead = emptiness(high[1]) | emptiness(high[face->stride]) << 2 |
                           emptiness(low[1]) << 4 | emptiness(low[face->stride]) << 6;
    const uint32_t twin = e->trust << 2 | emptiness(e->twin);
    const uint32_t later = face->crossing_count > 0;
    const uint32_t contexts[] = {
        pair << 1 | later,
        close << 3 | dmm_face_stage(face),
        (wide << 8 | close) << 1 | later,
        twin,
        twin << 4 | pair,
        (offset(e->w - ww, 3) << 3 | offset(e->n - nn, 3)) << 4 | pair,
        (ahead << 4 | pair) << 1 | later,
    };
    return dmm_code_mixed(e->coder, e->mixer, DMM_ASK_EMPTY, contexts, DMM_COUNT_OF(contexts),
                          !dmm_is_finite(*e->depth));
}

static inline bool code_candidate(const entry *e, int depth, uint32_t rank)
{
    const dmm_face_view *face = e->face;
    const int w = e->w - depth;
    const int n = e->n - depth;
    const int ne = e->ne - depth;
    const int ww = neighbour(e, -2, 0) - depth;
    const int nn = neighbour(e, 0, 2) - depth;
    const int nne = neighbour(e, 1, 2) - depth;
    const int nee = neighbour(e, 2, 1) - depth;
    const int nww = neighbour(e, -2, 1) - depth;
    const int plane = e->plane - depth;
    const uint32_t turn = DMM_MIN(rank, 2);
    const uint32_t bounds = DMM_FLAGS(depth == e->low, depth == face->high[e->at]);
    const uint32_t agree = DMM_FLAGS(w == 0, n == 0, plane == 0, ne == 0);
    const uint32_t close =
        offset(w, 2) | offset(n, 2) << 3 | offset(e->nw - depth, 2) << 6 | offset(ne, 2) << 9;
    const uint32_t wide = offset(ww, 3) | offset(nn, 3) << 3 | offset(nee, 3) << 6 |
                          offset(nne, 3) << 9 | offset(nww, 3) << 12;
    const uint32_t lines = offset(2 * w - ww, 2) | offset(2 * n - nn, 2) << 3 |
                           offset(n + ne - nne, 2) << 6 | offset(plane, 2) << 9 |
                           offset(w + ne - n, 2) << 12;
    const uint32_t strides = offset(w + ww - (neighbour(e, -3, 0) - depth), 1) |
                             offset(n + nn - (neighbour(e, 0, 3) - depth), 1) << 2 |
                             offset(ww + n - nww, 1) << 4 |
                             offset(w + nn - (neighbour(e, -1, 2) - depth), 1) << 6 |
                             offset(ww + nee - n, 1) << 8 | offset(plane, 1) << 10;
    const uint32_t estimate = e->smooth ? offset(e->estimate - 4 * depth, 10) : NO_ESTIMATE;
    const uint32_t contexts[] = {
        (agree << 2 | bounds) << 2 | turn,
        close << 2 | turn,
        (wide << 12 | close) << 2 | turn,
        lines << 2 | turn,
        strides << 2 | turn,
        estimate << 3 | DMM_MIN(rank, 5),
        (e->trust << 2 | DMM_FLAGS(e->twin == depth, e->twin == e->plane)) << 2 | turn,
        ((e->hugging << 2 | bounds) << 3 | dmm_face_stage(face)) << 2 | turn,
    };
    return dmm_code_mixed(e->coder, e->mixer, DMM_ASK_DEPTH, contexts, DMM_COUNT_OF(contexts),
                          *e->depth == depth);
}

static inline bool is_possible(const entry *e, int depth)
{
    return depth >= e->low && depth <= e->high && !dmm_bits_get(e->refused, (size_t)depth) &&
           dmm_face_is_open(e->face, e->row, e->column, depth);
}

static inline void refuse(entry *e, int depth)
{
    e->refused[depth / 64] |= UINT64_C(1) << (depth % 64);
}

/* How many places to go along `room` options: 0, 1, 2 to 3, 4 to 7 and so on. */
static int code_distance(const entry *e, const int16_t *nearest, int direction, int room,
                         uint32_t shape, int distance)
{
    const int slopes = abs(e->w - e->nw) + abs(e->n - e->nw) + abs(e->n - e->ne);
    const uint32_t rough = dmm_bit_length((uint64_t)slopes) << 1 | (direction > 0);
    int start = 0;
    int width = 1;
    for (uint32_t step = 0; start + width < room; step++) {
        const uint32_t contexts[] = {
            step,
            rough << 4 | step,
            (shape << 1 | (direction > 0)) << 4 | step,
            dmm_bit_length((uint64_t)room) << 4 | step,
            ((uint32_t)nearest[(ptrdiff_t)direction * start] << 3 | dmm_face_stage(e->face)) << 4 |
                step,
        };
        if (!dmm_code_mixed(e->coder, e->mixer, DMM_ASK_FARTHER, contexts, DMM_COUNT_OF(contexts),
                            distance >= start + width)) {
            break;
        }
        start += width;
        width = start;
    }
    const uint64_t choices = (uint64_t)DMM_MIN(width, room - start);
    return start + (int)dmm_code_below(e->coder, choices, (uint64_t)(distance - start));
}

static int code_escape(const entry *e, int guess)
{
    int16_t options[DMM_TILE_SIDE];
    int count = 0;
    int shallower = 0;
    int place = 0;
    for (int depth = e->low; depth <= e->high; depth++) {
        if (is_possible(e, depth)) {
            place = depth == *e->depth ? count : place;
            shallower += depth < guess;
            options[count++] = (int16_t)depth;
        }
    }
    if (count == 0) {
        e->coder->damaged = true;
        return e->low;
    }
    const uint32_t shape =
        offset(e->w - guess, 2) | offset(e->n - guess, 2) << 3 | offset(e->ne - guess, 2) << 6;
    bool deeper = shallower == 0;
    if (shallower > 0 && shallower < count) {
        const uint32_t contexts[] = {0, shape,
                                     dmm_bit_length((uint64_t)shallower) << 4 |
                                         dmm_bit_length((uint64_t)(count - shallower))};
        deeper = dmm_code_mixed(e->coder, e->mixer, DMM_ASK_DEEPER, contexts,
                                DMM_COUNT_OF(contexts), place >= shallower);
    }
    const int nearest = deeper ? shallower : shallower - 1;
    const int direction = deeper ? 1 : -1;
    const int distance =
        code_distance(e, options + nearest, direction, deeper ? count - shallower : shallower,
                      shape, abs(place - nearest));
    return options[nearest + direction * distance];
}

/* Whether a neighbour lies on its lower and on its upper bound. */
static inline uint32_t on_bounds(const entry *e, int right, int up)
{
    const ptrdiff_t at = e->at + right - up * e->face->stride;
    return DMM_FLAGS(e->face->depth[at] == e->face->low[at],
                     e->face->depth[at] == e->face->high[at]);
}

static inline int guess_depth(const entry *e)
{
    const int sources[] = {e->smooth ? e->plane : e->w, e->n, e->ne};
    for (size_t i = 0; i < DMM_COUNT_OF(sources); i++) {
        if (dmm_is_finite(sources[i])) {
            return dmm_clamp(sources[i], e->low, e->high);
        }
    }
    return e->low;
}

static inline int code_finite(entry *e, uint32_t rank)
{
    e->plane = e->w + e->n - e->nw;
    e->smooth = dmm_is_finite(e->w | e->n | e->nw);
    e->estimate = 0;
    if (e->smooth) {
        estimate_depth(e);
    }
    e->hugging = on_bounds(e, -1, 0) | on_bounds(e, 0, 1) << 2;
    const int guess = guess_depth(e);
    const int lean = e->smooth && e->estimate < 4 * guess ? -1 : 1;
    const bool follows_low = e->face->crossing_count > 0 && (e->hugging & 5) == 5;
    const int candidates[] = {
        follows_low ? e->low : guess,
        guess,
        (e->trust & 3) == 3 ? e->twin : guess,
        e->smooth && e->estimate != 4 * guess ? guess + lean : guess,
        e->w,
        e->n,
        (e->trust & 3) >= 2 ? e->twin : guess,
        e->low,
        guess + lean,
        guess - lean,
        e->ne,
        e->face->high[e->at],
    };
    for (size_t i = 0; i < DMM_COUNT_OF(candidates); i++) {
        const int depth = candidates[i];
        if (is_possible(e, depth)) {
            if (code_candidate(e, depth, rank++)) {
                return depth;
            }
            refuse(e, depth);
        }
    }
    return code_escape(e, guess);
}

int dmm_code_depth(dmm_coder *coder, dmm_mixer *mixer, const dmm_face_view *face, int row,
                   int column, int refused)
{
    const ptrdiff_t at = row * face->stride + column;
    const int16_t *depth = face->depth + at;
    entry e = {.coder = coder,
               .mixer = mixer,
               .face = face,
               .row = row,
               .column = column,
               .at = at,
               .depth = depth,
               .low = face->low[at],
               .high = DMM_MIN(face->high[at], face->length - 1),
               .w = depth[-1],
               .n = depth[-face->stride],
               .nw = depth[-face->stride - 1],
               .ne = depth[-face->stride + 1]};
    find_twin(&e);
    if (!dmm_is_finite(face->high[at]) && refused != DMM_DEPTH_NONE && code_empty(&e)) {
        return DMM_DEPTH_NONE;
    }
    const bool refused_finite = refused != DMM_NO_DEPTH && dmm_is_finite(refused);
    if (refused_finite) {
        refuse(&e, refused);
    }
    return code_finite(&e, refused_finite);
}
