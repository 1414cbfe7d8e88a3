/* format.md: packed models, models made of tiles, and what every decoded model must satisfy. */
#include "scene.h"

#include <string.h>

uint64_t packed_size(box tight)
{
    block b = new_block(tight);
    int64_t bits = 0;
    for (int a = 0; a < 3; a++) {
        bits += 2 * (volume(b.size) / b.size[a]) * length(b.size[a]);
    }
    return (uint64_t)(bits + 7) / 8;
}

static void read_matrices(string from, block *b, matrix reliefs[6])
{
    uint64_t at = 0;
    for (int face = 0; face < 6; face++) {
        int n = b->size[face % 3];
        int width = length(n);
        reliefs[face] = new_matrix(b, face, 0);
        for (int i = 0; i < reliefs[face].rows * reliefs[face].columns; i++) {
            int entry = 0;
            for (int k = 0; k < width; k++, at++) {
                entry |= (from.bytes[at / 8] >> at % 8 & 1) << k;
            }
            corrupt_unless(entry <= n, "a packed depth is beyond its ray");
            reliefs[face].entries[i] = entry == n ? INFINITE : entry;
        }
        carve(b, face, reliefs[face]);
    }
}

/* Gives each voxel that is filled so far its value from the runs. */
static void read_runs(string frame, block *b, uint64_t least, uint64_t most)
{
    string runs = frame.size > 0 ? unframe(frame) : frame;
    uint64_t left = 0;
    uint64_t value = 1;
    for (int64_t at = 0, end = volume(b->size); at < end; at++) {
        if (!is_filled(b, at)) {
            continue;
        }
        if (frame.size > 0 && left-- == 0) {
            uint64_t run = varint(&runs);
            value = varint(&runs);
            corrupt_unless(run >= 1, "a run is empty");
            corrupt_unless(value >= least && value <= most, "a run's value is out of range");
            left = run - 1;
        }
        b->values[at] = (uint16_t)value;
        if (value == 0) {
            corrupt_unless(!(b->marks[at] & WITNESS), "a witness is empty");
            b->marks[at] |= GONE;
        }
    }
    corrupt_unless(left == 0 && runs.size == 0, "runs go past the last voxel");
}

block read_packed(const model *m, const group *g, matrix reliefs[6])
{
    block b = new_block(m->tight);
    allocate_voxels(&b);
    read_matrices(g->streams[RELIEFS], &b, reliefs);
    corrupt_unless(!m->reliefs_only || g->sizes[RESIDUAL] + g->sizes[VALUES] == 0,
                   "a reliefs-only model has a residual or values");
    read_runs(g->streams[RESIDUAL], &b, 0, 1);
    read_runs(g->streams[VALUES], &b, 1, 65535);
    return b;
}

block join_tiles(const scene *all, const model *m)
{
    block b = new_block(m->tight);
    allocate_voxels(&b);
    memset(b.marks, CARVED, (size_t)volume(b.size));
    for (int i = m->first_use; i < m->first_use + m->uses; i++) {
        const block *tile = &all->tiles[all->uses[i].tile];
        const int *corner = all->uses[i].corner;
        for (int z = 0; z < tile->size[2]; z++) {
            for (int y = 0; y < tile->size[1]; y++) {
                int64_t from = place(tile, 0, y, z);
                int64_t to = place(&b, corner[0] - m->tight.min[0], corner[1] - m->tight.min[1] + y,
                                   corner[2] - m->tight.min[2] + z);
                size_t width = (size_t)tile->size[0];
                memcpy(&b.marks[to], &tile->marks[from], width);
                memcpy(&b.values[to], &tile->values[from], width * sizeof *b.values);
            }
        }
    }
    return b;
}

static bool face_has_witness(const block *b, int face)
{
    matrix shape = new_matrix(b, face, 0);
    release(shape.entries);
    for (int row = 0; row < shape.rows; row++) {
        for (int column = 0; column < shape.columns; column++) {
            if (b->marks[voxel_on_ray(b, face, row, column, 0)] & WITNESS) {
                return true;
            }
        }
    }
    return false;
}

void check_model(const model *m, const block *b)
{
    for (int face = 0; face < 6; face++) {
        corrupt_unless(face_has_witness(b, face), "the tight box is not tight");
    }
    bool valid = true;
    bool has_residual = false;
    int64_t voxels = 0;
    int largest = 0;
    for (int64_t at = 0, end = volume(b->size); at < end; at++) {
        valid &= b->marks[at] != (WITNESS | CARVED);
        has_residual |= b->marks[at] == GONE;
        voxels += is_filled(b, at);
        largest = max(largest, b->values[at]);
    }
    corrupt_unless(valid == m->valid, "the index is wrong about validity");
    corrupt_unless(!valid || voxels == m->voxels, "the index is wrong about the number of voxels");
    corrupt_unless(!m->reliefs_only || (!has_residual && largest <= 1),
                   "a reliefs-only model has a residual or values");
    if (m->label_count > 0) {
        corrupt_unless(largest <= m->label_count, "a value is past the last label");
    } else {
        corrupt_unless(length(largest) <= type_bits(m->type), "a value does not fit the type");
    }
}
