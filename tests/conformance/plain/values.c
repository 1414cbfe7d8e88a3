/* compact.md, "Values". */
#include "scene.h"

#include <string.h>

typedef struct {
    layer *l;
    block *tile;
    int bits, x, y, z;
} cursor;

/* What is known about a voxel that is decoded singly. */
typedef struct {
    int w, n, b, tx, ty;
    bool sx, sy;
    int trust, cover, alike, likely, rank;
    int64_t three, many;
} voxel;

static int value_at(const cursor *c, int i, int j, int k)
{
    int64_t at = place(c->tile, c->x + i, c->y + j, c->z + k);
    return at >= 0 ? c->tile->values[at] : 0;
}

static bool filled_at(const cursor *c, int i, int j, int k)
{
    int64_t at = place(c->tile, c->x + i, c->y + j, c->z + k);
    return at >= 0 && is_filled(c->tile, at);
}

#define V(i, j, k) value_at(c, i, j, k)
#define F(i, j, k) filled_at(c, i, j, k)

static int cover_ahead(const cursor *c)
{
    return FLAGS(F(1, 0, 0), F(0, 1, 0), F(0, 0, 1));
}

static bool is_break(const cursor *c, int i)
{
    return !F(i, 0, 0) || V(i - 1, -1, 0) != V(i, -1, 0) || V(i - 1, 0, -1) != V(i, 0, -1) ||
           F(i - 1, 1, 0) != F(i, 1, 0) || F(i - 1, 0, 1) != F(i, 0, 1);
}

static bool is_even(const cursor *c, int reach, int j)
{
    for (int i = 0; i < reach; i++) {
        if (V(i, j, -1) != V(-1, j, -1)) {
            return false;
        }
    }
    return true;
}

static void settle(cursor *c, int value)
{
    corrupt_unless(value != 0, "a value is 0");
    c->tile->values[place(c->tile, c->x++, c->y, c->z)] = (uint16_t)value;
}

/* Decodes a span if one starts here. Returns the value that it refuses, or 0. */
static int read_span(cursor *c)
{
    int w = V(-1, 0, 0);
    int n = V(0, -1, 0);
    int b = V(0, 0, -1);
    if (w == 0 || V(-2, 0, 0) != w) {
        return 0;
    }
    int next_break = 0;
    while (!is_break(c, next_break)) {
        next_break++;
    }
    int reach = next_break - 1; /* end - x */
    if (reach < 4) {
        return 0;
    }
    int cover = cover_ahead(c) | FLAGS(n != 0, b != 0) << 3;
    int agree = FLAGS(w == n, w == b);
    int even = FLAGS(is_even(c, reach, -1), is_even(c, reach, 1));
    int like = span(&c->l->stream, &c->l->mixer, reach, (agree << 5 | cover) << 2 | even,
                    hash(hash(hash(w, n), b), cover), hash(hash(w, c->y >> 2), c->x >> 3),
                    hash(w, c->x << 2 | agree));
    for (int i = 0; i < like; i++) {
        settle(c, w);
    }
    return like < reach ? w : 0;
}

static int64_t join(int high, int low)
{
    return (int64_t)high << 16 | low;
}

static voxel look_around(const cursor *c)
{
    int w = V(-1, 0, 0);
    int n = V(0, -1, 0);
    int b = V(0, 0, -1);
    int nw = V(-1, -1, 0);
    int bw = V(-1, 0, -1);
    int bn = V(0, -1, -1);
    int across = c->tile->size[0] - 1 - 2 * c->x;
    int down = c->tile->size[1] - 1 - 2 * c->y;
    voxel v = {.w = w, .n = n, .b = b};
    v.tx = across < -1 ? V(across, 0, 0) : 0;
    v.ty = down < -1 ? V(0, down, 0) : 0;
    v.sx = v.tx != 0 && V(across + 1, 0, 0) == w && V(across, -1, 0) == n && V(across, 0, -1) == b;
    v.sy = v.ty != 0 && V(-1, down, 0) == w && V(0, down + 1, 0) == n && V(0, down, -1) == b;
    v.trust = FLAGS(v.tx != 0, v.sx, v.ty != 0, v.sy);
    v.cover = cover_ahead(c) | FLAGS(w != 0, n != 0, b != 0) << 3;
    v.alike = FLAGS(n == nw, b == bw, w == nw, b == bn, w == bw, n == bn);
    v.three = hash(join(w, n), b);
    v.many = hash(hash(v.three, join(nw, V(1, -1, 0))),
                  hash(join(V(1, 0, -1), V(0, 1, -1)), V(-2, 0, 0) << 6 | v.cover));
    int ex = w != 0 ? (n == nw) + (b == bw) : -1;
    int ey = n != 0 ? (w == nw) + (b == bn) : -1;
    int ez = b != 0 ? (w == bw) + (n == bn) : -1;
    v.likely = ez >= ex && ez >= ey ? b : ey >= ex ? n : w;
    return v;
}

static bool ask_candidate(const cursor *c, const voxel *here, int v)
{
    int turn = min(here->rank, 2);
    int cover = here->cover;
    int close = FLAGS(v == here->w, v == here->n, v == here->b);
    int diagonal = FLAGS(v == V(-1, -1, 0), v == V(1, -1, 0), v == V(-1, 0, -1), v == V(1, 0, -1),
                         v == V(0, -1, -1), v == V(0, 1, -1));
    int second = FLAGS(v == V(-2, 0, 0), v == V(0, -2, 0), v == V(0, 0, -2));
    int knights = FLAGS(v == V(2, -1, 0), v == V(-2, -1, 0), v == V(1, -2, 0), v == V(-1, -2, 0));
    int slice = knights << 6 | (second & 3) << 4 | (diagonal & 3) << 2 | (close & 3);
    int twins = FLAGS(v == here->tx, v == here->ty);
    return mixed(&c->l->stream, &c->l->mixer, 2,
                 CONTEXTS((close << 6 | here->alike) << 2 | turn,
                          ((close << 6 | diagonal) << 3 | second) << 3 | cover >> 3,
                          (close << 6 | cover) << 3 | min(here->rank, 7),
                          (here->trust << 2 | twins) << 2 | turn, (v << 6 | cover) << 3 | close,
                          hash(here->three, v), hash(here->many, v),
                          hash(join(here->n, V(0, -2, 0)), v), slice << 2 | turn));
}

static int follows(int u, int bits, int left, int node)
{
    return (u | 1 << bits) >> (left + 1) == node ? 2 + (u >> left & 1) : 0;
}

static int spell(const cursor *c, const voxel *here)
{
    int node = 1;
    for (int left = c->bits - 1; left >= 0; left--) {
        node = 2 * node + mixed(&c->l->stream, &c->l->mixer, 3,
                                CONTEXTS(node, follows(c->l->recent[0], c->bits, left, node),
                                         follows(here->likely, c->bits, left, node) << 4 | left,
                                         hash(node, here->likely), hash(here->three, node)));
    }
    return node - (1 << c->bits);
}

static int read_single(const cursor *c, int refused_by_span)
{
    voxel here = look_around(c);
    int candidates[26] = {
        here.likely,           here.w,      here.n,      here.b,      here.sx ? here.tx : 0,
        here.sy ? here.ty : 0, V(1, -1, 0), V(1, 0, -1), V(0, 1, -1), V(-1, -1, 0)};
    memcpy(&candidates[10], c->l->recent, sizeof c->l->recent);
    int refused[27] = {refused_by_span};
    here.rank = refused_by_span != 0;
    for (int i = 0; i < COUNT(candidates); i++) {
        int v = candidates[i];
        bool possible = v != 0 && v < 1 << c->bits;
        for (int k = 0; k < here.rank; k++) {
            possible &= v != refused[k];
        }
        if (possible) {
            if (ask_candidate(c, &here, v)) {
                return v;
            }
            refused[here.rank++] = v;
        }
    }
    return spell(c, &here);
}

static void move_to_front(int recent[16], int value)
{
    size_t at = 0;
    while (at < 15 && recent[at] != value) {
        at++;
    }
    memmove(recent + 1, recent, at * sizeof *recent);
    recent[0] = value;
}

static void read_row(cursor *c, int uniform)
{
    for (c->x = 0; c->x < c->tile->size[0];) {
        if (!F(0, 0, 0)) {
            c->x++;
        } else if (uniform != 0) {
            settle(c, uniform);
        } else {
            int value = read_single(c, read_span(c));
            if (value != V(-1, 0, 0)) {
                move_to_front(c->l->recent, value);
            }
            settle(c, value);
        }
    }
}

void read_values(layer *l, block *tile)
{
    cursor c = {.l = l, .tile = tile};
    int uniform = 1;
    if (!bit(&l->stream, &l->trivial)) {
        c.bits = bit(&l->stream, &l->narrow) ? 8 : 16;
        uniform = 0;
        if (bit(&l->stream, &l->uniform)) {
            uniform = (int)raw(&l->stream, c.bits);
            corrupt_unless(uniform != 0, "a value is 0");
        }
    }
    for (c.z = 0; c.z < tile->size[2]; c.z++) {
        for (c.y = 0; c.y < tile->size[1]; c.y++) {
            read_row(&c, uniform);
        }
    }
}

void read_framed_values(string frame, block *tile)
{
    string high = unframe(frame);
    size_t voxels = 0;
    for (int64_t at = 0; at < volume(tile->size); at++) {
        voxels += is_filled(tile, at);
    }
    string low = take(&high, voxels);
    corrupt_unless(high.size == 0 || high.size == voxels, "a frame has the wrong number of values");
    size_t next = 0;
    for (int64_t at = 0; at < volume(tile->size); at++) {
        if (is_filled(tile, at)) {
            tile->values[at] =
                (uint16_t)(low.bytes[next] | (high.size ? high.bytes[next] << 8 : 0));
            corrupt_unless(tile->values[at] != 0, "a value is 0");
            next++;
        }
    }
}
