/* Reliefs from a grid. Only voxels whose neighbour along a ray is empty can be witnesses, so rows
 * are compared 64 voxels a word and the time follows the surface. */
#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"

#include <string.h>

typedef struct scan {
    dmm_reliefs *reliefs;
    size_t words;
    dmm_run *runs;
    uint64_t *row;
    uint64_t *previous_row;
    uint64_t *previous_slice;
} scan;

/* Rays of one axis step from `before` to `now`, which lies at `coordinate`. */
static void step_rays(const scan *state, int axis, size_t matrix_row, uint32_t coordinate,
                      uint64_t *before)
{
    const size_t start = matrix_row * state->reliefs->size[0];
    uint32_t *near = state->reliefs->matrix[axis] + start;
    uint32_t *far = state->reliefs->matrix[axis + 3] + start;
    for (size_t word = 0; word < state->words; word++) {
        const uint64_t now = state->row[word];
        for (uint64_t entered = now & ~before[word]; entered; entered &= entered - 1) {
            const size_t x = 64 * word + dmm_lowest_bit(entered);
            near[x] = DMM_MIN(near[x], coordinate);
        }
        for (uint64_t left = before[word] & ~now; left; left &= left - 1) {
            far[64 * word + dmm_lowest_bit(left)] = state->reliefs->size[axis] - coordinate;
        }
        before[word] = now;
    }
}

static void load_row(const scan *state, const dmm_grid *grid, const dmm_box *box, uint32_t y,
                     uint32_t z)
{
    const uint32_t *size = state->reliefs->size;
    memset(state->row, 0, state->words * sizeof *state->row);
    if (y == size[1] || z == size[2]) {
        return;
    }
    const size_t count = dmm_grid_clip_runs(grid, box->min[1] + y, box->min[2] + z, box->min[0],
                                            box->max[0], state->runs);
    for (size_t i = 0; i < count; i++) {
        dmm_bits_fill(state->row, state->runs[i].start, state->runs[i].end);
    }
    if (count) {
        const size_t entry = (size_t)z * size[1] + y;
        state->reliefs->matrix[DMM_FACE_MINUS_X][entry] = state->runs[0].start;
        state->reliefs->matrix[DMM_FACE_PLUS_X][entry] = size[0] - state->runs[count - 1].end;
    }
}

/* An empty row and an empty slice past the end make the last rays leave. */
static void scan_rows(const scan *state, const dmm_grid *grid, const dmm_box *box)
{
    const uint32_t *size = state->reliefs->size;
    for (uint32_t z = 0; z <= size[2]; z++) {
        for (uint32_t y = 0; y <= size[1]; y++) {
            load_row(state, grid, box, y, z);
            if (z < size[2]) {
                step_rays(state, 1, z, y, state->previous_row);
            }
            if (y < size[1]) {
                step_rays(state, 2, y, z, state->previous_slice + y * state->words);
            }
        }
    }
}

dmm_status dmm_reliefs_from_region(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                                   dmm_reliefs **reliefs)
{
    uint32_t size[3];
    dmm_box_size(box, size);
    DMM_TRY(dmm_reliefs_new(ctx, size, reliefs));
    scan state = {.reliefs = *reliefs, .words = dmm_words_for(size[0])};
    state.runs = dmm_alloc(ctx, size[0], sizeof *state.runs);
    state.row = dmm_alloc_zeroed(ctx, ((uint64_t)size[1] + 2) * state.words, sizeof *state.row);
    const dmm_status status = state.runs && state.row ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        state.previous_row = state.row + state.words;
        state.previous_slice = state.previous_row + state.words;
        scan_rows(&state, grid, box);
    } else {
        dmm_reliefs_free(*reliefs);
        *reliefs = NULL;
    }
    free(state.runs);
    free(state.row);
    return status;
}

dmm_status dmm_reliefs_from_grid(dmm_context *ctx, const dmm_grid *grid, dmm_reliefs **reliefs)
{
    const dmm_box whole = dmm_box_of_size(dmm_grid_size(grid));
    return dmm_reliefs_from_region(ctx, grid, &whole, reliefs);
}
