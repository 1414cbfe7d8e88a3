/* format.md, "What a file holds": reliefs, carving and witnesses. */
#include "scene.h"

static const int ROW_AXIS[3] = {2, 2, 1};
static const int COLUMN_AXIS[3] = {1, 0, 0};

block new_block(box extent)
{
    block b = {0};
    for (int a = 0; a < 3; a++) {
        b.size[a] = extent.max[a] - extent.min[a];
    }
    return b;
}

int64_t volume(const int size[3])
{
    return (int64_t)size[0] * size[1] * size[2];
}

void allocate_voxels(block *b)
{
    b->values = allocate((uint64_t)volume(b->size), sizeof *b->values);
    b->marks = allocate((uint64_t)volume(b->size), sizeof *b->marks);
}

matrix new_matrix(const block *b, int face, int value)
{
    matrix m = {b->size[ROW_AXIS[face % 3]], b->size[COLUMN_AXIS[face % 3]], NULL};
    m.entries = allocate((uint64_t)m.rows * (uint64_t)m.columns, sizeof *m.entries);
    for (int i = 0; i < m.rows * m.columns; i++) {
        m.entries[i] = value;
    }
    return m;
}

int64_t voxel_on_ray(const block *b, int face, int row, int column, int depth)
{
    int axis = face % 3;
    const int64_t stride[3] = {1, b->size[0], (int64_t)b->size[0] * b->size[1]};
    return row * stride[ROW_AXIS[axis]] + column * stride[COLUMN_AXIS[axis]] +
           (face < 3 ? depth : b->size[axis] - 1 - depth) * stride[axis];
}

/* Both loops below take the rays of a row side by side, which spares the cache. */

matrix first_depths(const block *b, int face, int mask, int wanted, int otherwise)
{
    matrix m = new_matrix(b, face, otherwise);
    int64_t step = voxel_on_ray(b, face, 0, 1, 0) - voxel_on_ray(b, face, 0, 0, 0);
    for (int row = 0; row < m.rows; row++) {
        int *entries = &m.entries[(int64_t)row * m.columns];
        for (int depth = b->size[face % 3] - 1; depth >= 0; depth--) {
            const uint8_t *marks = &b->marks[voxel_on_ray(b, face, row, 0, depth)];
            for (int column = 0; column < m.columns; column++) {
                if ((marks[column * step] & mask) == wanted) {
                    entries[column] = depth;
                }
            }
        }
    }
    return m;
}

void carve(block *b, int face, matrix relief)
{
    int64_t step = voxel_on_ray(b, face, 0, 1, 0) - voxel_on_ray(b, face, 0, 0, 0);
    for (int row = 0; row < relief.rows; row++) {
        const int *entries = &relief.entries[(int64_t)row * relief.columns];
        for (int depth = 0; depth < b->size[face % 3]; depth++) {
            uint8_t *marks = &b->marks[voxel_on_ray(b, face, row, 0, depth)];
            for (int column = 0; column < relief.columns; column++) {
                if (depth <= entries[column]) {
                    marks[column * step] |= depth < entries[column] ? CARVED : WITNESS;
                }
            }
        }
    }
}
