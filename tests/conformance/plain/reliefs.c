/* compact.md, "Reliefs". */
#include "scene.h"

#include <stdlib.h>

typedef struct {
    stream *s;
    mixer *mixer;
    const block *tile;
    int face, stage, later;
    matrix depths, low, high, near;
    int row, x;
} face_state;

/* What is known about an entry that is decoded singly. */
typedef struct {
    int w, n, nw, ne, low, high, top, plane;
    int twin, sure, trust;
    bool smooth;
    int estimate, guess, hugging, rank;
    bool refused[256];
} entry;

static int at(matrix m, int row, int column)
{
    bool inside = row >= 0 && row < m.rows && column >= 0 && column < m.columns;
    return inside ? m.entries[row * m.columns + column] : OUTSIDE;
}

#define D(r, u) at(f->depths, f->row - (u), f->x + (r))
#define LOW(r, u) at(f->low, f->row - (u), f->x + (r))
#define HIGH(r, u) at(f->high, f->row - (u), f->x + (r))

static int E(int depth)
{
    return depth / 1024;
}

static int off(int v, int k)
{
    return clamp(v, -k, k) + k;
}

static bool is_open(const face_state *f, int column, int depth)
{
    return !(f->tile->marks[voxel_on_ray(f->tile, f->face, f->row, column, depth)] & CARVED);
}

static bool is_decided(const face_state *f, int r)
{
    return LOW(r, 0) == HIGH(r, 0);
}

/* Of the entry r columns to the right; -1 where it has none. */
static int expected_depth(const face_state *f, int r)
{
    int n = D(r, 1);
    if (is_decided(f, r) ||
        (D(r - 1, 1) == LOW(r - 1, 1) && n == LOW(r, 1) && D(r + 1, 1) == LOW(r + 1, 1))) {
        return LOW(r, 0);
    }
    bool level = D(r - 1, 1) == n && D(r + 1, 1) == n && LOW(r, 0) <= n && n <= HIGH(r, 0);
    return level && (n == NONE || is_open(f, f->x + r, n)) ? n : -1;
}

static void settle(face_state *f, int depth)
{
    f->depths.entries[f->row * f->depths.columns + f->x++] = depth;
}

/* Whether a row and the one before it agree over the stretch. */
static bool alike(const face_state *f, matrix m, int row, int stretch)
{
    for (int x = f->x; x < f->x + stretch; x++) {
        if (at(m, row, x) != at(m, row - 1, x)) {
            return false;
        }
    }
    return true;
}

static int read_span(face_state *f, int stretch, int undecided)
{
    int e = expected_depth(f, 0);
    int t = f->depths.rows - 1 - f->row;
    bool far = f->face >= 3;
    bool has_twin = t + 1 < f->row;
    int kind = FLAGS(e == LOW(0, 0), e == HIGH(0, 0), e == NONE);
    int steady = FLAGS(alike(f, f->depths, f->row - 1, stretch), alike(f, f->low, f->row, stretch),
                       alike(f, f->high, f->row, stretch));
    int twins = FLAGS(far, far && alike(f, f->near, f->row, stretch), has_twin,
                      has_twin && alike(f, f->depths, t + 1, stretch));
    return span(f->s, f->mixer, undecided, kind << 3 | f->stage, kind << 3 | steady, twins,
                f->x << 3 | f->stage);
}

static int T(const face_state *f, int kind, int r, int u)
{
    int c = f->depths.columns - 1 - f->x;
    int t = f->depths.rows - 1 - f->row;
    return kind == 1   ? at(f->near, f->row - u, f->x + r)
           : kind == 2 ? at(f->depths, f->row - u, c - r)
                       : at(f->depths, t + u, f->x + r);
}

static void find_twin(const face_state *f, entry *e)
{
    const bool exists[4] = {false, f->face >= 3, f->depths.columns - f->x < f->x,
                            f->depths.rows - f->row < f->row};
    int best = -1;
    e->twin = OUTSIDE;
    for (int kind = 1; kind <= 3; kind++) {
        if (!exists[kind]) {
            continue;
        }
        int score = (T(f, kind, -1, 0) == e->w) + (T(f, kind, 0, 1) == e->n) +
                    (T(f, kind, -1, 1) == e->nw) + (T(f, kind, 1, 1) == e->ne);
        if (score > best) {
            best = score;
            e->twin = T(f, kind, 0, 0);
            e->sure = max(score - 1, 0);
            e->trust = 4 * kind + e->sure;
        }
    }
}

static bool ask_empty(face_state *f, const entry *e)
{
    int two = E(e->w) | E(e->n) << 2;
    int close = two | E(e->nw) << 4 | E(e->ne) << 6;
    int wide = E(D(-2, 0)) | E(D(0, 2)) << 2 | E(D(2, 1)) << 4 | E(D(-2, 1)) << 6 |
               E(D(1, 2)) << 8 | E(D(-1, 2)) << 10;
    int ahead = E(HIGH(1, 0)) | E(HIGH(0, -1)) << 2 | E(LOW(1, 0)) << 4 | E(LOW(0, -1)) << 6;
    int t = e->trust << 2 | E(e->twin);
    return mixed(f->s, f->mixer, 2,
                 CONTEXTS(two << 1 | f->later, close << 3 | f->stage,
                          (wide << 8 | close) << 1 | f->later, t, t << 4 | two,
                          (off(e->w - D(-2, 0), 3) << 3 | off(e->n - D(0, 2), 3)) << 4 | two,
                          (ahead << 4 | two) << 1 | f->later));
}

static void make_guess(const face_state *f, entry *e)
{
    static const int taps[9][3] = {{1, 1, 20}, {2, 1, 10},  {3, 1, 5},  {-2, 0, 5}, {-2, 2, -4},
                                   {0, 3, -6}, {-3, 1, -5}, {1, 3, -5}, {-1, 3, -4}};
    e->top = min(e->high, f->tile->size[f->face % 3] - 1);
    e->plane = e->w + e->n - e->nw;
    e->smooth = e->w < NONE && e->n < NONE && e->nw < NONE;
    int correction = 0;
    for (int i = 0; i < COUNT(taps); i++) {
        int r = taps[i][0];
        int u = taps[i][1];
        int flat = e->plane + r * (e->n - e->nw) - u * (e->w - e->nw);
        correction += taps[i][2] * clamp(D(r, u) - flat, -2, 2);
    }
    e->estimate = 4 * e->plane + ((correction + 8) >> 4);
    int first = e->smooth ? e->plane : e->w;
    int guess = first < NONE ? first : e->n < NONE ? e->n : e->ne < NONE ? e->ne : e->low;
    e->guess = clamp(guess, e->low, e->top);
    e->hugging =
        FLAGS(e->w == LOW(-1, 0), e->w == HIGH(-1, 0), e->n == LOW(0, 1), e->n == HIGH(0, 1));
}

static bool is_possible(const face_state *f, const entry *e, int d)
{
    return d >= e->low && d <= e->top && is_open(f, f->x, d) && !e->refused[d];
}

#define V(r, u) (D(r, u) - d)

static bool ask_candidate(face_state *f, const entry *e, int d)
{
    int W = V(-1, 0);
    int N = V(0, 1);
    int NE = V(1, 1);
    int WW = V(-2, 0);
    int NN = V(0, 2);
    int P = e->plane - d;
    int turn = min(e->rank, 2);
    int bounds = FLAGS(d == e->low, d == e->high);
    int agree = FLAGS(W == 0, N == 0, P == 0, NE == 0);
    int close = off(W, 2) | off(N, 2) << 3 | off(V(-1, 1), 2) << 6 | off(NE, 2) << 9;
    int wide = off(WW, 3) | off(NN, 3) << 3 | off(V(2, 1), 3) << 6 | off(V(1, 2), 3) << 9 |
               off(V(-2, 1), 3) << 12;
    int lines = off(2 * W - WW, 2) | off(2 * N - NN, 2) << 3 | off(N + NE - V(1, 2), 2) << 6 |
                off(P, 2) << 9 | off(W + NE - N, 2) << 12;
    int strides = off(W + WW - V(-3, 0), 1) | off(N + NN - V(0, 3), 1) << 2 |
                  off(WW + N - V(-2, 1), 1) << 4 | off(W + NN - V(-1, 2), 1) << 6 |
                  off(WW + V(2, 1) - N, 1) << 8 | off(P, 1) << 10;
    int fine = e->smooth ? off(e->estimate - 4 * d, 10) : 31;
    int twins = FLAGS(e->twin == d, e->twin == e->plane);
    return mixed(f->s, f->mixer, 3,
                 CONTEXTS((agree << 2 | bounds) << 2 | turn, close << 2 | turn,
                          (wide << 12 | close) << 2 | turn, lines << 2 | turn, strides << 2 | turn,
                          fine << 3 | min(e->rank, 5), (e->trust << 2 | twins) << 2 | turn,
                          ((e->hugging << 2 | bounds) << 3 | f->stage) << 2 | turn));
}

static int escape(face_state *f, const entry *e)
{
    int options[2][256];
    int count[2] = {0, 0};
    for (int i = 0; i < 256; i++) {
        if (is_possible(f, e, e->guess - 1 - i)) {
            options[0][count[0]++] = e->guess - 1 - i;
        }
        if (is_possible(f, e, e->guess + i)) {
            options[1][count[1]++] = e->guess + i;
        }
    }
    if (count[0] + count[1] == 0) {
        fail("corrupt", "no depth is left");
    }
    int shape =
        off(e->w - e->guess, 2) | off(e->n - e->guess, 2) << 3 | off(e->ne - e->guess, 2) << 6;
    int sides = length(count[0]) << 4 | length(count[1]);
    int deeper =
        count[0] == 0 || (count[1] > 0 && mixed(f->s, f->mixer, 4, CONTEXTS(0, shape, sides)));
    const int *O = options[deeper];
    int room = count[deeper];
    int rough = length(abs(e->w - e->nw) + abs(e->n - e->nw) + abs(e->n - e->ne)) << 1 | deeper;
    int start = 0;
    int width = 1;
    for (int step = 0;
         start + width < room &&
         mixed(f->s, f->mixer, 5,
               CONTEXTS(step, rough << 4 | step, (shape << 1 | deeper) << 4 | step,
                        length(room) << 4 | step, (O[start] << 3 | f->stage) << 4 | step));
         step++) {
        start += width;
        width = start;
    }
    return O[start + below(f->s, min(width, room - start))];
}

/* `refused` is the depth that a span has ruled out, or -1. */
static int read_entry(face_state *f, int refused)
{
    entry e = {.w = D(-1, 0), .n = D(0, 1), .nw = D(-1, 1), .ne = D(1, 1)};
    e.low = LOW(0, 0);
    e.high = HIGH(0, 0);
    find_twin(f, &e);
    if (e.high == NONE && refused != NONE && ask_empty(f, &e)) {
        return NONE;
    }
    if (refused >= 0 && refused < NONE) {
        e.refused[refused] = true;
        e.rank = 1;
    }
    make_guess(f, &e);
    int lean = e.smooth && e.estimate < 4 * e.guess ? -1 : 1;
    const int candidates[] = {f->later && e.w == LOW(-1, 0) && e.n == LOW(0, 1) ? e.low : -1,
                              e.guess,
                              e.sure == 3 ? e.twin : -1,
                              e.smooth && e.estimate != 4 * e.guess ? e.guess + lean : -1,
                              e.w,
                              e.n,
                              e.sure >= 2 ? e.twin : -1,
                              e.low,
                              e.guess + lean,
                              e.guess - lean,
                              e.ne,
                              e.high};
    for (int i = 0; i < COUNT(candidates); i++) {
        int d = candidates[i];
        if (is_possible(f, &e, d)) {
            if (ask_candidate(f, &e, d)) {
                return d;
            }
            e.refused[d] = true;
            e.rank++;
        }
    }
    return escape(f, &e);
}

static void read_row(face_state *f)
{
    for (f->x = 0; f->x < f->depths.columns;) {
        if (is_decided(f, 0)) {
            settle(f, LOW(0, 0));
            continue;
        }
        int stretch = 0;
        int undecided = 0;
        if (f->x > 0 && (D(-1, 0) == D(-1, 1) || D(-1, 0) == LOW(-1, 0))) {
            while (f->x + stretch < f->depths.columns && expected_depth(f, stretch) >= 0) {
                undecided += !is_decided(f, stretch++);
            }
        }
        if (undecided < 8) {
            settle(f, read_entry(f, -1));
            continue;
        }
        int end = f->x + stretch;
        int come_true = read_span(f, stretch, undecided);
        while (f->x < end && (is_decided(f, 0) || come_true-- > 0)) {
            settle(f, expected_depth(f, 0));
        }
        if (f->x < end) {
            settle(f, read_entry(f, expected_depth(f, 0)));
        }
    }
}

static matrix read_face(face_state *f)
{
    f->depths = new_matrix(f->tile, f->face, NONE);
    f->low = first_depths(f->tile, f->face, CARVED, 0, NONE);
    f->high = first_depths(f->tile, f->face, WITNESS, WITNESS, NONE);
    for (int i = 0; f->face >= 3 && i < f->near.rows * f->near.columns; i++) {
        if (f->near.entries[i] == NONE) {
            f->low.entries[i] = NONE;
        } else {
            int behind = f->tile->size[f->face % 3] - 1 - f->near.entries[i];
            f->high.entries[i] = min(f->high.entries[i], behind);
        }
    }
    for (f->row = 0; f->row < f->depths.rows; f->row++) {
        read_row(f);
    }
    release(f->low.entries);
    release(f->high.entries);
    return f->depths;
}

void read_reliefs(layer *l, block *tile)
{
    static const char *const orders[6] = {"zyx", "zxy", "yzx", "yxz", "xzy", "xyz"};
    const char *order = orders[below(&l->stream, 6)];
    for (int i = 0; i < 3; i++) {
        int axis = order[i] - 'x';
        face_state f = {.s = &l->stream, .mixer = &l->mixer, .tile = tile, .later = i > 0};
        f.face = axis;
        f.stage = 2 * i;
        f.near = read_face(&f);
        f.face += 3;
        f.stage++;
        matrix far = read_face(&f);
        carve(tile, axis, f.near);
        carve(tile, axis + 3, far);
        release(f.near.entries);
        release(far.entries);
    }
}
