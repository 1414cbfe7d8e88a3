/* compact.md, "Residual". */
#include "scene.h"

typedef struct {
    stream *s;
    mixer *mixer;
    block *tile;
    int x, y, z;
} cursor;

/* Packs, for i from first to last, whether the voxel's marks within the mask are the wanted. */
static int pack(const cursor *c, int first, int last, int j, int k, int mask, int wanted)
{
    int bits = 0;
    for (int i = last; i >= first; i--) {
        int64_t at = place(c->tile, c->x + i, c->y + j, c->z + k);
        bits = bits << 1 | (at >= 0 && (c->tile->marks[at] & mask) == wanted);
    }
    return bits;
}

#define GS(first, last, j, k) pack(c, first, last, j, k, GONE, GONE)
#define HS(first, last, j, k) pack(c, first, last, j, k, CARVED, 0)
#define KS(first, last, j, k) pack(c, first, last, j, k, WITNESS, WITNESS)
#define G(i, j, k) GS(i, i, j, k)
#define H(i, j, k) HS(i, i, j, k)
#define K(i, j, k) KS(i, i, j, k)
#define UNKNOWN(i) pack(c, i, i, 0, 0, CARVED | WITNESS, 0)

/* The mirror row's offset, which is negative where there is one. */
static int mirror(const cursor *c)
{
    return c->tile->size[1] - 1 - 2 * c->y;
}

static bool is_break(const cursor *c, int i)
{
    return !UNKNOWN(i) || (mirror(c) < 0 && G(i - 1, mirror(c), 0) != G(i, mirror(c), 0)) ||
           G(i - 1, -1, 0) != G(i, -1, 0) || G(i - 1, 0, -1) != G(i, 0, -1) ||
           G(i - 1, -1, -1) != G(i, -1, -1) || G(i - 1, 1, -1) != G(i, 1, -1) ||
           K(i - 1, -1, 0) != K(i, -1, 0) || K(i - 1, 1, 0) != K(i, 1, 0) ||
           K(i - 1, 0, -1) != K(i, 0, -1) || K(i - 1, 0, 1) != K(i, 0, 1);
}

/* end - x */
static int reach(const cursor *c)
{
    int next_break = 0;
    while (!is_break(c, next_break)) {
        next_break++;
    }
    return max(next_break - 1, 0);
}

static void settle(cursor *c, bool gone)
{
    c->tile->marks[place(c->tile, c->x++, c->y, c->z)] |= gone ? GONE : 0;
}

static void read_from_unknown_voxel(cursor *c)
{
    int core = FLAGS(G(-1, 0, 0), G(0, -1, 0), G(0, 0, -1));
    int cube = core | G(-1, -1, 0) << 3 | G(-1, 0, -1) << 4 | GS(-1, 0, -1, -1) << 5;
    int faces = FLAGS(K(-1, 0, 0), K(1, 0, 0), K(0, -1, 0), K(0, 1, 0), K(0, 0, -1), K(0, 0, 1));
    int ty = mirror(c) < 0 ? 2 + G(0, mirror(c), 0) : 0;
    int n = reach(c);
    if (n >= 4 && UNKNOWN(-1)) {
        int like = span(c->s, c->mixer, n, G(0, 1, -1) << 7 | cube,
                        (FLAGS(G(0, -2, 0), G(0, 0, -2)) << 6 | faces) << 3 | core, ty << 3 | core,
                        c->x << 3 | core);
        bool gone = G(-1, 0, 0);
        for (int i = 0; i < like; i++) {
            settle(c, gone);
        }
        if (like < n) {
            settle(c, !gone);
        }
        return;
    }
    int across = c->tile->size[0] - 1 - 2 * c->x;
    int tx = across < 0 ? 2 + G(across, 0, 0) : 0;
    int near = GS(-2, -1, 0, 0) | GS(-1, 1, -1, 0) << 2 | GS(-1, 1, 0, -1) << 5 |
               G(0, -1, -1) << 8 | G(0, 1, -1) << 9;
    int wide = GS(-2, -1, 0, 0) | GS(-2, 2, -1, 0) << 2 | GS(-2, 2, 0, -1) << 7 |
               GS(-1, 1, -1, -1) << 12 | GS(-1, 1, 1, -1) << 15 | GS(-1, 1, -2, 0) << 18 |
               GS(-1, 1, 0, -2) << 21;
    int shell = KS(-2, 2, 0, 0) | KS(-1, 1, -1, 0) << 5 | KS(-1, 1, 1, 0) << 8 |
                KS(-1, 1, 0, -1) << 11 | KS(-1, 1, 0, 1) << 14;
    int ahead = HS(-2, 2, 0, 0) | HS(-1, 1, 1, 0) << 5 | HS(-1, 1, 0, 1) << 8 |
                HS(-1, 1, -1, 1) << 11 | HS(-1, 1, 1, 1) << 14 | H(0, 2, 0) << 17 |
                H(0, 0, 2) << 18;
    int touch = faces << 3 | core;
    settle(c, mixed(c->s, c->mixer, 4,
                    CONTEXTS(cube, near, wide, touch, shell << 3 | core, ahead << 9 | touch,
                             (tx << 2 | ty) << 3 | core, near << 6 | faces)));
}

static void read_row(cursor *c)
{
    int X = c->tile->size[0];
    bool has_unknown = false;
    int near = 0;
    int changed = 0;
    for (c->x = 0; c->x < X; c->x++) {
        if (UNKNOWN(0)) {
            has_unknown = true;
            near |= FLAGS(G(0, -1, 0), G(0, 0, -1), G(0, -1, -1), G(0, 1, -1));
        }
        changed |= (H(0, 0, 0) != H(0, -1, 0)) | (H(0, 0, 0) != H(0, 0, -1)) << 1;
    }
    if (!has_unknown || !mixed(c->s, c->mixer, 3, CONTEXTS(near & 3, near, near << 2 | changed))) {
        return;
    }
    for (c->x = 0; c->x < X;) {
        if (UNKNOWN(0)) {
            read_from_unknown_voxel(c);
        } else {
            c->x++;
        }
    }
}

void read_residual(layer *l, block *tile)
{
    if (bit(&l->stream, &l->trivial)) {
        return;
    }
    cursor c = {.s = &l->stream, .mixer = &l->mixer, .tile = tile};
    bool slice = false;
    for (c.z = 0; c.z < tile->size[2]; c.z++) {
        slice = mixed(c.s, c.mixer, 2, CONTEXTS(slice));
        for (c.y = 0; slice && c.y < tile->size[1]; c.y++) {
            read_row(&c);
        }
    }
}

void read_framed_residual(string frame, block *tile)
{
    string rows = unframe(frame);
    int width = (tile->size[0] + 7) / 8;
    for (int z = 0; z < tile->size[2]; z++) {
        for (int y = 0; y < tile->size[1]; y++) {
            string row = take(&rows, (uint64_t)width);
            for (int x = 0; x < 8 * width; x++) {
                int64_t at = place(tile, x, y, z);
                bool in_hull = at >= 0 && is_filled(tile, at);
                if (row.bytes[x / 8] >> x % 8 & 1) {
                    corrupt_unless(in_hull, "a voxel lies outside the hull");
                } else if (in_hull) {
                    corrupt_unless(!(tile->marks[at] & WITNESS), "a witness is empty");
                    tile->marks[at] |= GONE;
                }
            }
        }
    }
    corrupt_unless(rows.size == 0, "a frame holds more than the tile's rows");
}
