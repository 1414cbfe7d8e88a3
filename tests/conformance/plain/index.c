/* format.md, "Index". */
#include "scene.h"

#include <string.h>

enum { MOST_SIDE = 1 << 20, MOST_MODELS = 1 << 20, MOST_TILES = 1 << 22 };
#define MOST_VOLUME (INT64_C(1) << 42)

typedef struct {
    stream *s;
    scene *all;
    bit_model same_size, same_side, reliefs_only, packed, valid, empty, full, flush, whole, aligned,
        repeated, joins, framed;
    integer_model count, side, gap, distance, relief_size, residual_size, value_size;
} index_state;

static void limit_unless(bool holds, const char *reason)
{
    if (!holds) {
        fail("limit", reason);
    }
}

/* Room for one more element. The array doubles whenever its count is a power of two. */
static void *make_room(void *array, int count, size_t size)
{
    if ((count & (count - 1)) != 0) {
        return array;
    }
    void *larger = allocate((uint64_t)max(2 * count, 1), size);
    return count > 0 ? memcpy(larger, array, (size_t)count * size) : larger;
}

static void add_group(scene *all, group new)
{
    all->groups = make_room(all->groups, all->group_count, sizeof new);
    all->groups[all->group_count++] = new;
}

static void read_extra_parts(stream *s, scene *all)
{
    uint64_t count = natural(s, &(integer_model){0});
    corrupt_unless(count <= 255, "too many extra parts");
    for (uint64_t i = 0; i < count; i++) {
        for (int64_t left = 1 + below(s, 32); left > 0; left--) {
            raw(s, 7);
        }
        bool required = raw(s, 1);
        uint64_t size = natural(s, &(integer_model){0});
        if (required) {
            fail("unsupported", "an unknown part is required");
        }
        corrupt_unless(size <= UINT64_MAX - all->extra_size, "the extra parts are too large");
        all->extra_size += size;
    }
}

static box inner_box(index_state *ix, box outer)
{
    box inner;
    for (int a = 0; a < 3; a++) {
        int lo = outer.min[a];
        int hi = outer.max[a];
        int low = bit(ix->s, &ix->flush) ? lo : lo + 1 + (int)below(ix->s, hi - lo - 1);
        bool centred = bit(ix->s, low == lo ? &ix->flush : &ix->whole);
        inner.min[a] = low;
        inner.max[a] = centred ? hi - (low - lo) : hi - (int)below(ix->s, hi - low);
        corrupt_unless(inner.min[a] < inner.max[a], "an inner box is empty");
    }
    return inner;
}

static void read_tile(index_state *ix, box cell, bool is_only_cell)
{
    scene *all = ix->all;
    all->uses = make_room(all->uses, all->use_count, sizeof *all->uses);
    tile_use *use = &all->uses[all->use_count++];
    if (all->tile_count > 0 && bit(ix->s, &ix->repeated)) {
        uint64_t distance = natural(ix->s, &ix->distance);
        corrupt_unless(distance < (uint64_t)all->tile_count, "a repeat of no tile");
        use->tile = all->tile_count - 1 - (int)distance;
        for (int a = 0; a < 3; a++) {
            int room = cell.max[a] - cell.min[a] - all->tiles[use->tile].size[a];
            corrupt_unless(room >= 0, "a repeated tile does not fit its cell");
            use->corner[a] = cell.min[a] + (int)below(ix->s, room + 1);
        }
        return;
    }
    box extent = is_only_cell ? cell : inner_box(ix, cell);
    all->tiles = make_room(all->tiles, all->tile_count, sizeof *all->tiles);
    use->tile = all->tile_count++;
    memcpy(use->corner, extent.min, sizeof use->corner);
    all->tiles[use->tile] = new_block(extent);
    int held = all->group_count > 0 ? all->groups[all->group_count - 1].tiles : 0;
    if (!(held >= 1 && held <= 255 && bit(ix->s, &ix->joins))) {
        add_group(all, (group){.first_tile = use->tile});
    }
    all->groups[all->group_count - 1].tiles++;
}

static void read_tiles(index_state *ix, model *m)
{
    box tight = m->tight;
    int start[3];
    int cells[3];
    for (int a = 0; a < 3; a++) {
        bool aligned = tight.min[a] / 256 != (tight.max[a] - 1) / 256 && bit(ix->s, &ix->aligned);
        start[a] = aligned ? tight.min[a] / 256 * 256 : tight.min[a];
        cells[a] = (tight.max[a] - start[a] + 255) / 256;
    }
    int64_t C = volume(cells);
    int64_t tiles = 1 + below(ix->s, C);
    limit_unless(ix->all->use_count + tiles <= MOST_TILES, "too many tiles");
    m->first_use = ix->all->use_count;
    m->uses = (int)tiles;
    for (int64_t passed = 0; tiles > 0; tiles--, passed++) {
        uint64_t spare = (uint64_t)(C - passed - tiles);
        uint64_t gap = spare > 0 ? natural(ix->s, &ix->gap) : 0;
        corrupt_unless(gap <= spare, "a gap leaves too few cells");
        passed += (int64_t)gap;
        box cell;
        int64_t number = passed;
        for (int a = 0; a < 3; a++) {
            int cut = start[a] + 256 * (int)(number % cells[a]);
            cell.min[a] = max(cut, tight.min[a]);
            cell.max[a] = min(cut + 256, tight.max[a]);
            number /= cells[a];
        }
        read_tile(ix, cell, C == 1);
    }
}

static void read_size(index_state *ix, model *m)
{
    if (m != ix->all->models && bit(ix->s, &ix->same_size)) {
        memcpy(m->size, m[-1].size, sizeof m->size);
        return;
    }
    for (int a = 0; a < 3; a++) {
        bool same = a > 0 && bit(ix->s, &ix->same_side);
        uint64_t side = same ? (uint64_t)m->size[a - 1] : natural(ix->s, &ix->side);
        limit_unless(side <= MOST_SIDE, "a side is too long");
        m->size[a] = (int)side;
    }
    limit_unless(volume(m->size) <= MOST_VOLUME, "a declared box is too large");
}

static void read_model(index_state *ix, model *m)
{
    read_size(ix, m);
    m->reliefs_only = bit(ix->s, &ix->reliefs_only);
    m->packed = bit(ix->s, &ix->packed);
    m->valid = !(m->reliefs_only && m->packed) || bit(ix->s, &ix->valid);
    m->empty = volume(m->size) == 0 || bit(ix->s, &ix->empty);
    if (m->empty) {
        corrupt_unless(m->valid, "an empty model is invalid");
        return;
    }
    m->tight = inner_box(ix, (box){{0}, {m->size[0], m->size[1], m->size[2]}});
    if (m->valid) {
        block extent = new_block(m->tight);
        m->voxels = bit(ix->s, &ix->full) ? volume(extent.size) : below(ix->s, volume(extent.size));
    }
    if (m->packed) {
        m->group = ix->all->group_count;
        add_group(ix->all, (group){.packed = true, .sizes = {packed_size(m->tight)}});
    } else {
        read_tiles(ix, m);
    }
}

static void read_stream_sizes(index_state *ix, group *g)
{
    if (!g->packed) {
        g->sizes[RELIEFS] = natural(ix->s, &ix->relief_size);
    }
    for (int i = RESIDUAL; i <= VALUES; i++) {
        g->sizes[i] = natural(ix->s, i == RESIDUAL ? &ix->residual_size : &ix->value_size);
        g->framed[i] = g->sizes[i] != 0 && g->tiles == 1 && bit(ix->s, &ix->framed);
    }
}

void read_index(scene *all, string index)
{
    stream s = start_stream(index);
    index_state ix = {.s = &s, .all = all};
    read_extra_parts(&s, all);
    uint64_t count = natural(&s, &ix.count);
    limit_unless(count <= MOST_MODELS, "too many models");
    all->model_count = (int)count;
    all->models = allocate(count, sizeof *all->models);
    for (int i = 0; i < all->model_count; i++) {
        read_model(&ix, &all->models[i]);
    }
    for (int i = 0; i < all->group_count; i++) {
        read_stream_sizes(&ix, &all->groups[i]);
    }
    end_stream(&s);
}
