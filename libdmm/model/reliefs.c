#include "libdmm/model/reliefs.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"

#include <inttypes.h>
#include <string.h>

const char *dmm_face_name(dmm_face face)
{
    static const char *const names[DMM_FACES] = {"-x", "-y", "-z", "+x", "+y", "+z"};
    return (unsigned)face < DMM_FACES ? names[face] : "?";
}

uint64_t dmm_reliefs_memory(const uint32_t size[3])
{
    return 2 * dmm_size_area(size) * sizeof(uint32_t);
}

dmm_status dmm_reliefs_new(dmm_context *ctx, const uint32_t size[3], dmm_reliefs **reliefs)
{
    *reliefs = NULL;
    DMM_TRY(dmm_check_size(ctx, size));
    const uint64_t bytes = dmm_reliefs_memory(size);
    DMM_TRY(dmm_require_memory(ctx, bytes, "holding the six reliefs"));
    dmm_reliefs *made = dmm_alloc(ctx, sizeof *made + bytes, 1);
    if (!made) {
        return dmm_failure(ctx);
    }
    memcpy(made->size, size, sizeof made->size);
    uint32_t *entries = (uint32_t *)(made + 1);
    memset(entries, 0xff, (size_t)bytes);
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        made->matrix[face] = entries;
        entries += (size_t)dmm_reliefs_rows(made, face) * dmm_reliefs_columns(made, face);
    }
    *reliefs = made;
    return DMM_OK;
}

void dmm_reliefs_free(dmm_reliefs *reliefs)
{
    free(reliefs);
}

const uint32_t *dmm_reliefs_size(const dmm_reliefs *reliefs)
{
    return reliefs->size;
}

uint32_t dmm_reliefs_rows(const dmm_reliefs *reliefs, dmm_face face)
{
    return reliefs->size[dmm_row_axis((int)face % 3)];
}

uint32_t dmm_reliefs_columns(const dmm_reliefs *reliefs, dmm_face face)
{
    return reliefs->size[dmm_column_axis((int)face % 3)];
}

const uint32_t *dmm_reliefs_matrix(const dmm_reliefs *reliefs, dmm_face face)
{
    return (unsigned)face < DMM_FACES ? reliefs->matrix[face] : NULL;
}

dmm_status dmm_reliefs_set(dmm_context *ctx, dmm_reliefs *reliefs, dmm_face face, uint32_t row,
                           uint32_t column, uint32_t depth)
{
    if ((unsigned)face >= DMM_FACES || row >= dmm_reliefs_rows(reliefs, face) ||
        column >= dmm_reliefs_columns(reliefs, face)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "face %s has no row %" PRIu32 ", column %" PRIu32,
                        dmm_face_name(face), row, column);
    }
    const uint32_t length = reliefs->size[face % 3];
    if (depth != DMM_INFINITE && depth >= length) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "face %s, row %" PRIu32 ", column %" PRIu32 ": depth %" PRIu32
                        " is out of range for a ray of %" PRIu32 " voxels",
                        dmm_face_name(face), row, column, depth, length);
    }
    reliefs->matrix[face][(size_t)row * dmm_reliefs_columns(reliefs, face) + column] = depth;
    return DMM_OK;
}

static dmm_box row_box(const dmm_reliefs *reliefs, dmm_face face, uint32_t row)
{
    const int axis = (int)face % 3;
    const uint32_t columns = dmm_reliefs_columns(reliefs, face);
    const uint32_t *depths = reliefs->matrix[face] + (size_t)row * columns;
    uint32_t nearest = DMM_INFINITE;
    uint32_t farthest = 0;
    dmm_box box = {0};
    for (uint32_t column = 0; column < columns; column++) {
        if (depths[column] == DMM_INFINITE) {
            continue;
        }
        if (nearest == DMM_INFINITE) {
            box.min[dmm_column_axis(axis)] = column;
        }
        box.max[dmm_column_axis(axis)] = column + 1;
        nearest = DMM_MIN(nearest, depths[column]);
        farthest = DMM_MAX(farthest, depths[column]);
    }
    if (nearest != DMM_INFINITE) {
        const uint32_t a = dmm_depth_coordinate((int)face, nearest, reliefs->size[axis]);
        const uint32_t b = dmm_depth_coordinate((int)face, farthest, reliefs->size[axis]);
        box.min[axis] = DMM_MIN(a, b);
        box.max[axis] = DMM_MAX(a, b) + 1;
        box.min[dmm_row_axis(axis)] = row;
        box.max[dmm_row_axis(axis)] = row + 1;
    }
    return box;
}

dmm_box dmm_reliefs_box(const dmm_reliefs *reliefs)
{
    dmm_box box = {0};
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        for (uint32_t row = 0; row < dmm_reliefs_rows(reliefs, face); row++) {
            const dmm_box part = row_box(reliefs, face, row);
            dmm_box_include(&box, &part);
        }
    }
    return box;
}

bool dmm_reliefs_equal(const dmm_reliefs *a, const dmm_reliefs *b)
{
    return memcmp(a->size, b->size, sizeof a->size) == 0 &&
           memcmp(a->matrix[0], b->matrix[0], (size_t)dmm_reliefs_memory(a->size)) == 0;
}
