#include "libdmm/codec/face.h"

#include "libdmm/base/bits.h"
#include "libdmm/codec/span.h"

#include <stdlib.h>
#include <string.h>

enum { ASK_SPAN = 0, ASK_EMPTY = 2, ASK_DEPTH, ASK_SIDE, ASK_LONGER };
enum { UNEXPECTED = -1, SHORTEST_SPAN = 2 };

typedef struct face_coder {
    dmm_coder *coder;
    dmm_mixer *mixer;
    const dmm_face_view *face;
    uint32_t stage;
} face_coder;

typedef struct entry {
    int row;
    int column;
    ptrdiff_t at;
    int low;
    int high;
    int w, n, nw, ne, ww, nn;
    int twin;
    uint32_t trust;
    uint32_t bound;
    int truth;
    uint64_t refused[DMM_TILE_WORDS];
} entry;

static inline bool finite(int depth)
{
    return depth < DMM_DEPTH_NONE;
}

static inline uint32_t near_class(int depth, int candidate, int reach)
{
    const int difference = depth - candidate;
    if (!finite(depth)) {
        return (uint32_t)(2 * reach + 1 + (depth == DMM_DEPTH_OUTSIDE));
    }
    return (uint32_t)(DMM_MIN(DMM_MAX(difference, -reach), reach) + reach);
}

static inline uint32_t bound_class(const dmm_face_view *face, ptrdiff_t at)
{
    return (uint32_t)(face->depth[at] == face->low[at]) |
           (uint32_t)(face->depth[at] == face->high[at]) << 1;
}

static inline bool is_possible(const dmm_face_view *face, const entry *e, int depth)
{
    return depth >= e->low && depth <= e->high && depth < face->length &&
           !dmm_bits_get(e->refused, (size_t)depth) &&
           (depth == e->low || dmm_face_is_open(face, e->row, e->column, depth));
}

static void find_twin(const dmm_face_view *face, entry *e)
{
    const int16_t *d = face->depth;
    const ptrdiff_t s = face->stride;
    const int mc = face->columns - 1 - e->column;
    const int mr = face->rows - 1 - e->row;
    e->twin = DMM_DEPTH_OUTSIDE;
    e->trust = 0;
    const int16_t *t[3];
    ptrdiff_t dx[3], dy[3];
    int count = 0;
    uint32_t kind[3];
    if (face->opposite) {
        t[count] = face->opposite + e->at;
        dx[count] = 1;
        dy[count] = s;
        kind[count++] = 1;
    }
    if (mc + 1 < e->column) {
        t[count] = d + e->row * s + mc;
        dx[count] = -1;
        dy[count] = s;
        kind[count++] = 2;
    }
    if (mr + 1 < e->row) {
        t[count] = d + mr * s + e->column;
        dx[count] = 1;
        dy[count] = -s;
        kind[count++] = 3;
    }
    int best = -1;
    for (int i = 0; i < count; i++) {
        const int16_t *p = t[i];
        const int score = (p[-dx[i]] == e->w) + (p[-dy[i]] == e->n) + (p[-dx[i] - dy[i]] == e->nw) +
                          (p[dx[i] - dy[i]] == e->ne);
        if (score > best) {
            best = score;
            e->twin = *p;
            e->trust = kind[i] * 4 + (uint32_t)DMM_MAX(score - 1, 0);
        }
    }
}

static bool code_empty(const face_coder *c, const entry *e)
{
    const dmm_face_view *face = c->face;
    const int16_t *d = face->depth + e->at;
    const ptrdiff_t s = face->stride;
    const uint32_t close =
        (uint32_t)(e->w >> 10 | e->n >> 10 << 2 | e->nw >> 10 << 4 | e->ne >> 10 << 6);
    const uint32_t wide = close | (uint32_t)(e->ww >> 10 << 8 | e->nn >> 10 << 10 |
                                             d[2 - s] >> 10 << 12 | d[-2 - s] >> 10 << 14 |
                                             d[1 - 2 * s] >> 10 << 16 | d[-1 - 2 * s] >> 10 << 18);
    const uint32_t twin = e->trust << 2 | (uint32_t)e->twin >> 10;
    const uint32_t later = face->crossing_count > 0;
    const uint32_t slope = near_class(e->w, e->ww, 3) << 4 | near_class(e->n, e->nn, 3);
    const int16_t *h = face->high + e->at;
    const int16_t *l = face->low + e->at;
    const uint32_t ahead =
        (uint32_t)(h[1] >> 10 | h[s] >> 10 << 2 | l[1] >> 10 << 4 | l[s] >> 10 << 6);
    const uint32_t contexts[] = {
        (close & 0x3f) << 1 | later,
        close << 4 | c->stage,
        wide << 1 | later,
        twin,
        twin << 4 | (close & 15),
        slope << 4 | (close & 15),
        (ahead << 4 | (close & 15)) << 1 | later,
    };
    return dmm_code_mixed(c->coder, c->mixer, ASK_EMPTY, contexts, DMM_COUNT_OF(contexts),
                          !finite(e->truth));
}

static bool code_candidate(const face_coder *c, const entry *e, int depth, uint32_t rank, int fine)
{
    const dmm_face_view *face = c->face;
    const int16_t *d = face->depth + e->at;
    const ptrdiff_t s = face->stride;
    const int plane = e->w + e->n - e->nw;
    const uint32_t bounds = (uint32_t)(depth == e->low) | (uint32_t)(depth == e->high) << 1;
    const uint32_t agree = (uint32_t)(depth == e->w) | (uint32_t)(depth == e->n) << 1 |
                           (uint32_t)(depth == plane) << 2 | (uint32_t)(depth == e->ne) << 3;
    const uint32_t close = near_class(e->w, depth, 2) | near_class(e->n, depth, 2) << 3 |
                           near_class(e->nw, depth, 2) << 6 | near_class(e->ne, depth, 2) << 9;
    const uint32_t far = near_class(e->ww, depth, 3) | near_class(e->nn, depth, 3) << 4 |
                         near_class(d[2 - s], depth, 3) << 8 |
                         near_class(d[1 - 2 * s], depth, 3) << 12 |
                         near_class(d[-2 - s], depth, 3) << 16;
    const uint32_t twin =
        (e->trust << 1 | (uint32_t)(depth == e->twin)) << 1 | (uint32_t)(e->twin == plane);
    const uint32_t first = DMM_MIN(rank, 2);
    const uint32_t later = face->crossing_count > 0;
    const int16_t *h = face->high + e->at;
    const int16_t *l = face->low + e->at;
    const uint32_t ahead = near_class(h[1], depth, 1) | near_class(h[s], depth, 1) << 3 |
                           near_class(l[1], depth, 1) << 6 | near_class(l[s], depth, 1) << 9;
    const uint32_t contexts[] = {
        (agree << 2 | bounds) << 2 | first,
        close << 2 | first,
        dmm_hash(close << 2 | first, far),
        twin << 2 | first,
        ((e->bound << 2 | bounds) << 2 | first) << 4 | c->stage,
        ((ahead << 2 | bounds) << 4 | agree) << 1 | later,
        (fine < 0 ? 99 : near_class((fine + 1) / 2, depth * 4, 10)) << 4 | DMM_MIN(rank, 5),
        (uint32_t)depth << 8 | c->stage << 2 | (uint32_t)(agree != 0) << 1 | (rank > 0),
    };
    return dmm_code_mixed(c->coder, c->mixer, ASK_DEPTH, contexts, DMM_COUNT_OF(contexts),
                          e->truth == depth);
}

/* Counts outward from the prediction over the depths that are still possible. */
static int code_escape(const face_coder *c, const entry *e, int centre)
{
    const dmm_face_view *face = c->face;
    int16_t options[DMM_TILE_SIDE];
    int count = 0;
    int below = 0;
    int place = 0;
    for (int depth = e->low; depth <= DMM_MIN(e->high, face->length - 1); depth++) {
        if (is_possible(face, e, depth)) {
            place = depth == e->truth ? count : place;
            below += depth < centre;
            options[count++] = (int16_t)depth;
        }
    }
    if (count == 0) {
        c->coder->damaged = true;
        return e->low;
    }
    const uint32_t shape = near_class(e->w, centre, 2) | near_class(e->n, centre, 2) << 3 |
                           near_class(e->ne, centre, 2) << 6;
    const uint32_t rough =
        finite(e->w) && finite(e->n) && finite(e->ne) && finite(e->nw)
            ? dmm_bit_length((uint64_t)(abs(e->w - e->nw) + abs(e->n - e->nw) + abs(e->n - e->ne)))
            : 15;
    bool deeper = below == 0;
    if (below > 0 && below < count) {
        const uint32_t contexts[] = {0, shape,
                                     dmm_bit_length((uint64_t)below) << 4 |
                                         dmm_bit_length((uint64_t)(count - below))};
        deeper = dmm_code_mixed(c->coder, c->mixer, ASK_SIDE, contexts, DMM_COUNT_OF(contexts),
                                place >= below);
    }
    const int room = deeper ? count - below : below;
    const int wanted = deeper ? place - below : below - 1 - place;
    int start = 0;
    int width = 1;
    for (uint32_t step = 0; start + width < room; step++) {
        const uint32_t contexts[] = {
            step, step << 8 | rough << 1 | deeper, step << 16 | shape << 1 | deeper,
            step << 4 | dmm_bit_length((uint64_t)room),
            (uint32_t)options[deeper ? below + start : below - 1 - start] << 8 | step << 4 |
                c->stage};
        if (!dmm_code_mixed(c->coder, c->mixer, ASK_LONGER, contexts, DMM_COUNT_OF(contexts),
                            wanted >= start + width)) {
            break;
        }
        start += width;
        width = step ? 2 * width : 1;
    }
    const int offset = start + (int)dmm_code_below(c->coder, (uint64_t)DMM_MIN(width, room - start),
                                                   (uint64_t)(wanted - start));
    return options[deeper ? below + offset : below - 1 - offset];
}

static int code_entry(const face_coder *c, int row, int column, int refused)
{
    const dmm_face_view *face = c->face;
    const ptrdiff_t s = face->stride;
    const ptrdiff_t at = row * s + column;
    const int16_t *d = face->depth + at;
    entry e = {.row = row,
               .column = column,
               .at = at,
               .low = face->low[at],
               .high = face->high[at],
               .w = d[-1],
               .n = d[-s],
               .nw = d[-s - 1],
               .ne = d[1 - s],
               .ww = d[-2],
               .nn = d[-2 * s],
               .truth = *d};
    find_twin(face, &e);
    if (refused >= 0 && finite(refused)) {
        dmm_bits_fill(e.refused, (size_t)refused, (size_t)refused + 1);
    }
    if (!finite(e.high) && refused != DMM_DEPTH_NONE && code_empty(c, &e)) {
        return DMM_DEPTH_NONE;
    }
    e.bound = bound_class(face, at - 1) | bound_class(face, at - s) << 2 |
              bound_class(face, at - s - 1) << 4 | bound_class(face, at - s + 1) << 6;
    int guess = finite(e.w) ? e.w : finite(e.n) ? e.n : finite(e.ne) ? e.ne : e.low;
    int fine = -1;
    if (finite(e.w | e.n | e.nw)) {
        guess = e.w + e.n - e.nw;
        if (finite(e.ne | e.ww | e.nn | d[1 - 2 * s] | d[-2 - s] | d[2 - s] | d[-1 - 2 * s])) {
            fine = (10 * e.w + 10 * e.n - 2 * e.nw + 4 * e.ne - e.ww - e.nn - 3 * d[1 - 2 * s] -
                    1 * d[-2 - s] + 1 * d[2 - s] - 1 * d[-1 - 2 * s] + 1) /
                   2;
            fine = DMM_MAX(fine, 0);
        }
    }
    guess = DMM_MIN(DMM_MAX(guess, e.low), DMM_MIN(e.high, face->length - 1));
    const int lean = fine >= 0 && fine < 8 * guess ? -1 : 1;
    const bool hugging = face->crossing_count && (e.bound & 5) == 5;
    const int candidates[] = {hugging ? e.low : guess,
                              guess,
                              e.w,
                              e.n,
                              (e.trust & 3) >= 2 ? e.twin : e.n,
                              e.low,
                              guess + lean,
                              guess - lean,
                              e.ne,
                              e.high};
    uint32_t rank = refused != UNEXPECTED;
    for (size_t i = 0; i < DMM_COUNT_OF(candidates); i++) {
        const int depth = candidates[i];
        if (is_possible(face, &e, depth)) {
            if (code_candidate(c, &e, depth, rank++, fine)) {
                return depth;
            }
            dmm_bits_fill(e.refused, (size_t)depth, (size_t)depth + 1);
        }
    }
    return code_escape(c, &e, guess);
}

/* What each entry of a row will be if the row above, where it is calm, just carries on. */
static void expect_row(const dmm_face_view *face, int row, int16_t *expected)
{
    const ptrdiff_t s = face->stride;
    const int16_t *above = face->depth + (row - 1) * s;
    const int16_t *low = face->low + row * s;
    const int16_t *high = face->high + row * s;
    for (int x = 0; x < face->columns; x++) {
        const int n = above[x];
        const bool hugging =
            n == low[x - s] && above[x - 1] == low[x - s - 1] && above[x + 1] == low[x - s + 1];
        const bool flat = n == above[x - 1] && n == above[x + 1];
        int value = UNEXPECTED;
        if (low[x] == high[x] || (hugging && (face->crossing_count || flat))) {
            value = low[x];
        } else if (flat && n >= low[x] && n <= high[x] && n != DMM_DEPTH_OUTSIDE &&
                   (!finite(n) || dmm_face_is_open(face, row, x, n))) {
            value = n;
        }
        expected[x] = (int16_t)value;
    }
    expected[face->columns] = UNEXPECTED;
}

static void code_row(const face_coder *c, int row)
{
    const dmm_face_view *face = c->face;
    const ptrdiff_t s = face->stride;
    int16_t *depth = face->depth + row * s;
    const int16_t *low = face->low + row * s;
    const int16_t *high = face->high + row * s;
    int16_t expected[DMM_TILE_SIDE + 1];
    expect_row(face, row, expected);
    for (int x = 0; x < face->columns;) {
        if (low[x] == high[x]) {
            depth[x] = low[x];
            x++;
            continue;
        }
        int refused = UNEXPECTED;
        if (x > 0 && expected[x] != UNEXPECTED &&
            (depth[x - 1] == depth[x - 1 - s] ||
             (face->crossing_count && depth[x - 1] == low[x - 1]))) {
            uint8_t open[DMM_TILE_SIDE];
            int count = 0;
            int end = x;
            for (; expected[end] != UNEXPECTED; end++) {
                open[count] = (uint8_t)end;
                count += low[end] != high[end];
            }
            if (count >= SHORTEST_SPAN) {
                int matched = 0;
                while (dmm_encoding(c->coder) && matched < count &&
                       depth[open[matched]] == expected[open[matched]]) {
                    matched++;
                }
                const uint32_t kind = (uint32_t)(expected[x] == low[x]) |
                                      (uint32_t)!finite(expected[x]) << 1 |
                                      (uint32_t)(expected[x] == high[x]) << 2;
                uint32_t twin = 0;
                if (face->opposite) {
                    const int16_t *o = face->opposite + row * s + x;
                    twin = 1 + (memcmp(o, o - s, (size_t)(end - x) * 2) == 0);
                }
                const uint32_t steady =
                    memcmp(depth - s + x, depth - 2 * s + x, (size_t)(end - x) * 2) == 0;
                const uint32_t bounds =
                    (uint32_t)(memcmp(low - s + x, low + x, (size_t)(end - x) * 2) == 0) |
                    (uint32_t)(memcmp(high - s + x, high + x, (size_t)(end - x) * 2) == 0) << 1;
                const uint32_t contexts[] = {kind << 4 | c->stage,
                                             ((kind << 2 | twin) << 1 | steady) << 2 | bounds,
                                             dmm_hash(c->stage, (uint32_t)x)};
                matched = dmm_code_span(c->coder, c->mixer, ASK_SPAN, contexts, count, matched);
                const int stop = matched == count ? end : open[matched];
                memcpy(depth + x, expected + x, (size_t)(stop - x) * sizeof *depth);
                x = stop;
                if (matched == count) {
                    continue;
                }
                refused = expected[x];
            }
        }
        depth[x] = (int16_t)code_entry(c, row, x, refused);
        x++;
    }
}

void dmm_code_face(dmm_coder *coder, dmm_mixer *mixer, const dmm_face_view *face)
{
    const face_coder c = {coder, mixer, face,
                          2 * (uint32_t)face->crossing_count + (face->opposite != NULL)};
    for (int row = 0; row < face->rows; row++) {
        code_row(&c, row);
    }
}
