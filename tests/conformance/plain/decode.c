/* Splits the body, decodes each part, and takes the content hash that README.md defines. */
#include "scene.h"

#include <string.h>
#include <xxhash.h>

static void read_group(scene *all, const group *g)
{
    block *tiles = &all->tiles[g->first_tile];
    int area = 0;
    for (const block *t = tiles; t < tiles + g->tiles; t++) {
        area += t->size[0] * t->size[1] + t->size[1] * t->size[2] + t->size[2] * t->size[0];
    }
    for (int i = 0; i < g->tiles; i++) {
        allocate_voxels(&tiles[i]);
    }
    for (int kind = RELIEFS; kind <= VALUES; kind++) {
        if (g->framed[kind]) {
            (kind == RESIDUAL ? read_framed_residual : read_framed_values)(g->streams[kind], tiles);
            continue;
        }
        static void (*const read[3])(layer *, block *) = {read_reliefs, read_residual, read_values};
        layer l = {.stream = start_stream(g->streams[kind]),
                   .mixer = new_mixer(clamp(length(area) + 3, 13, 17))};
        for (int i = 0; i < g->tiles; i++) {
            read[kind](&l, &tiles[i]);
        }
        end_stream(&l.stream);
        release(l.mixer.slots);
    }
}

static void put(buffer *to, int64_t number)
{
    append_number(to, (uint64_t)number, 8);
}

static void put_double(buffer *to, double number)
{
    int64_t bits;
    memcpy(&bits, &number, sizeof bits);
    put(to, bits);
}

static void put_attributes(buffer *to, pairs attributes)
{
    put(to, attributes.count);
    for (const pair *p = attributes.pairs; p < attributes.pairs + attributes.count; p++) {
        put(to, (int64_t)p->key.size);
        append(to, p->key);
        put(to, (int64_t)p->value.size);
        append(to, p->value);
    }
}

static void put_voxels(buffer *to, const block *b)
{
    int64_t end = volume(b->size);
    for (int64_t start = 0, at = 0; start < end; start = at) {
        while (at < end && b->values[at] == b->values[start]) {
            at++;
        }
        put(to, (at - start) << 16 | b->values[start]);
    }
}

static void put_shape(buffer *to, const scene *all, const model *m)
{
    matrix reliefs[6];
    block b = m->packed ? read_packed(m, &all->groups[m->group], reliefs) : join_tiles(all, m);
    check_model(m, &b);
    if (!m->reliefs_only) {
        put_voxels(to, &b);
    }
    for (int face = 0; m->reliefs_only && face < 6; face++) {
        matrix r = m->packed ? reliefs[face] : first_depths(&b, face, CARVED | GONE, 0, INFINITE);
        for (int i = 0; i < r.rows * r.columns; i++) {
            put(to, r.entries[i] == INFINITE ? -1 : r.entries[i]);
        }
    }
    release(b.marks);
    release(b.values);
}

static void put_model(buffer *to, const scene *all, const model *m)
{
    for (int a = 0; a < 3; a++) {
        put(to, m->size[a]);
        put(to, m->tight.min[a]);
        put(to, m->tight.max[a]);
    }
    put(to, m->reliefs_only);
    if (!m->empty) {
        put_shape(to, all, m);
    }
    put(to, m->type);
    put(to, m->label_count);
    for (int i = 0; i < m->label_count; i++) {
        put(to, (int64_t)m->labels[i]);
    }
    put(to, m->placed);
    for (int i = 0; m->placed && i < 12; i++) {
        put_double(to, i < 9 ? m->axes[i / 3][i % 3] : m->origin[i - 9]);
    }
    put_attributes(to, m->attributes);
}

static uint64_t decode(string file)
{
    scene all = {0};
    string body = read_container(file);
    uint64_t index_size = varint(&body);
    read_index(&all, take(&body, index_size));
    for (int kind = RELIEFS; kind <= VALUES; kind++) {
        for (int i = 0; i < all.group_count; i++) {
            all.groups[i].streams[kind] = take(&body, all.groups[i].sizes[kind]);
        }
    }
    corrupt_unless(all.extra_size <= body.size, "the extra parts are too large");
    read_description(&all, take(&body, body.size - all.extra_size));
    for (int i = 0; i < all.group_count; i++) {
        if (!all.groups[i].packed) {
            read_group(&all, &all.groups[i]);
        }
    }

    buffer content = {0};
    put(&content, all.model_count);
    for (int i = 0; i < all.model_count; i++) {
        put_model(&content, &all, &all.models[i]);
    }
    put(&content, all.has_palette);
    append(&content, (string){(const uint8_t *)all.palette, all.has_palette ? 1024 : 0});
    put_attributes(&content, all.attributes);
    return XXH64(content.bytes, content.size, 0);
}

plain_verdict plain_decode(const uint8_t *bytes, size_t size)
{
    return attempt(decode, (string){bytes, size});
}
