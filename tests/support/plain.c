#include "tests/support/plain.h"

#include <stdlib.h>

/* For each axis: that of a matrix's rows, then that of its columns. */
static const int matrix_axes[3][2] = {{2, 1}, {2, 0}, {1, 0}};

size_t plain_volume(const plain_grid *grid)
{
    return (size_t)grid->size[0] * grid->size[1] * grid->size[2];
}

plain_grid plain_empty(uint32_t x, uint32_t y, uint32_t z)
{
    plain_grid grid = {.size = {x, y, z}};
    grid.values = calloc(plain_volume(&grid) + 1, sizeof *grid.values);
    ck_assert_ptr_nonnull(grid.values);
    return grid;
}

uint16_t *plain_at(const plain_grid *grid, const uint32_t point[3])
{
    return &grid->values[((size_t)point[2] * grid->size[1] + point[1]) * grid->size[0] + point[0]];
}

void plain_point(const plain_grid *grid, size_t index, uint32_t point[3])
{
    for (int axis = 0; axis < 3; axis++) {
        point[axis] = (uint32_t)(index % grid->size[axis]);
        index /= grid->size[axis];
    }
}

static void paint_solid(plain_grid *grid, dmm_random *random, bool round, uint16_t value)
{
    double centre[3];
    double radius[3];
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = dmm_random_unit(random) * grid->size[axis];
        radius[axis] = 0.5 + dmm_random_unit(random) * grid->size[axis] / 2;
    }
    for (size_t i = 0; i < plain_volume(grid); i++) {
        uint32_t point[3];
        plain_point(grid, i, point);
        double distance = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double part = (point[axis] - centre[axis]) / radius[axis];
            distance = round ? distance + part * part : DMM_MAX(distance, part * part);
        }
        grid->values[i] = distance <= 1 ? value : grid->values[i];
    }
}

static void mirror(plain_grid *grid, int axis)
{
    for (size_t i = 0; i < plain_volume(grid); i++) {
        uint32_t point[3];
        plain_point(grid, i, point);
        point[axis] = DMM_MIN(point[axis], grid->size[axis] - 1 - point[axis]);
        grid->values[i] = *plain_at(grid, point);
    }
}

void plain_scribble(plain_grid *grid, dmm_random *random, plain_kind kind, uint32_t highest)
{
    if (kind == PLAIN_NOISE || kind == PLAIN_SPARSE) {
        const double density = dmm_random_unit(random) * (kind == PLAIN_NOISE ? 1 : 0.02);
        for (size_t i = 0; i < plain_volume(grid); i++) {
            if (dmm_random_unit(random) < density) {
                grid->values[i] = (uint16_t)(1 + dmm_random_below(random, highest));
            }
        }
        return;
    }
    for (int solid = 0; solid < 7; solid++) {
        const uint32_t value = solid % 3 == 2 ? 0 : 1 + dmm_random_below(random, highest);
        paint_solid(grid, random, kind == PLAIN_BALLS, (uint16_t)value);
    }
    if (kind == PLAIN_MIRRORED) {
        mirror(grid, (int)dmm_random_below(random, 3));
    }
}

plain_grid plain_random(dmm_random *random, uint32_t longest, uint32_t highest)
{
    uint32_t size[3];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = 1 + dmm_random_below(random, longest);
    }
    plain_grid grid = plain_empty(size[0], size[1], size[2]);
    plain_scribble(&grid, random, (plain_kind)dmm_random_below(random, PLAIN_KINDS), highest);
    return grid;
}

uint32_t plain_depth(const plain_grid *grid, dmm_face face, uint32_t row, uint32_t column)
{
    const unsigned axis = face % 3;
    uint32_t point[3];
    point[matrix_axes[axis][0]] = row;
    point[matrix_axes[axis][1]] = column;
    for (uint32_t depth = 0; depth < grid->size[axis]; depth++) {
        point[axis] = face < 3 ? depth : grid->size[axis] - 1 - depth;
        if (*plain_at(grid, point)) {
            return depth;
        }
    }
    return DMM_INFINITE;
}

plain_grid plain_hull(const dmm_reliefs *reliefs)
{
    const uint32_t *size = dmm_reliefs_size(reliefs);
    plain_grid hull = plain_empty(size[0], size[1], size[2]);
    for (size_t i = 0; i < plain_volume(&hull); i++) {
        uint32_t point[3];
        plain_point(&hull, i, point);
        bool carved = false;
        for (dmm_face face = 0; face < DMM_FACES; face++) {
            const unsigned axis = face % 3;
            const int *axes = matrix_axes[axis];
            const uint32_t depth = face < 3 ? point[axis] : size[axis] - 1 - point[axis];
            const size_t entry = (size_t)point[axes[0]] * size[axes[1]] + point[axes[1]];
            carved |= depth < dmm_reliefs_matrix(reliefs, face)[entry];
        }
        hull.values[i] = !carved;
    }
    return hull;
}

dmm_grid *plain_to_grid(const plain_grid *grid)
{
    dmm_grid *made = NULL;
    ASSERT_OK(dmm_grid_new(test_ctx, grid->size, &made));
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        for (uint32_t y = 0; y < grid->size[1]; y++) {
            ASSERT_OK(
                dmm_grid_set_row(test_ctx, made, y, z, plain_at(grid, (uint32_t[]){0, y, z})));
        }
    }
    return made;
}

void assert_grid_matches(const dmm_grid *grid, const plain_grid *plain, const uint32_t corner[3])
{
    const uint32_t *size = dmm_grid_size(grid);
    const plain_grid shape = {.size = {size[0], size[1], size[2]}};
    for (size_t i = 0; i < plain_volume(&shape); i++) {
        uint32_t at[3];
        plain_point(&shape, i, at);
        const uint32_t source[3] = {corner[0] + at[0], corner[1] + at[1], corner[2] + at[2]};
        if (dmm_grid_get(grid, at[0], at[1], at[2]) != *plain_at(plain, source)) {
            ck_abort_msg("voxel %u,%u,%u differs", at[0], at[1], at[2]);
        }
    }
}

void assert_reliefs_match(const dmm_reliefs *reliefs, const plain_grid *plain)
{
    ck_assert_mem_eq(dmm_reliefs_size(reliefs), plain->size, sizeof plain->size);
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const uint32_t *entry = dmm_reliefs_matrix(reliefs, face);
        for (uint32_t row = 0; row < plain->size[matrix_axes[face % 3][0]]; row++) {
            for (uint32_t column = 0; column < plain->size[matrix_axes[face % 3][1]]; column++) {
                if (*entry++ != plain_depth(plain, face, row, column)) {
                    ck_abort_msg("face %d, row %u, column %u differs", face, row, column);
                }
            }
        }
    }
}
