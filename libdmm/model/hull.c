/* Volume recovery. A pair of opposite reliefs leaves one interval of each ray uncarved. Sweeping y
 * and z, a ray's bit flips where its interval starts and where it ends, so a row of the hull is the
 * AND of two rows of bits, cut to the x interval. */
#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"

#include <string.h>

typedef struct interval {
    uint32_t start;
    uint32_t end;
} interval;

typedef struct sweep {
    const dmm_reliefs *reliefs;
    size_t words;
    uint64_t *z_open;   /* [y] rows: the z rays that are uncarved at this z */
    uint64_t *y_flips;  /* [y + 1] rows, for this z */
    uint64_t *y_open;   /* one row */
    uint64_t *row;      /* one row */
    size_t *z_flip_end; /* [z + 1]: where that z's part of z_flips ends */
    uint64_t *z_flips;  /* bit positions in z_open, sorted by z */
    dmm_run *runs;
} sweep;

/* Empty where either entry is infinite or the two cross. */
static inline interval uncarved(const dmm_reliefs *reliefs, int axis, size_t entry)
{
    const uint32_t near = reliefs->matrix[axis][entry];
    const uint32_t far = reliefs->matrix[axis + 3][entry];
    if ((uint64_t)near + far >= reliefs->size[axis]) {
        return (interval){0};
    }
    return (interval){near, reliefs->size[axis] - far};
}

static inline void flip(uint64_t *bits, uint64_t at)
{
    bits[at / 64] ^= UINT64_C(1) << (at % 64);
}

static void sort_z_flips(const sweep *state)
{
    const uint32_t *size = state->reliefs->size;
    size_t *next = state->z_flip_end;
    for (size_t entry = 0; entry < (size_t)size[0] * size[1]; entry++) {
        const interval ray = uncarved(state->reliefs, 2, entry);
        next[ray.start + 1] += ray.end != 0;
        next[ray.end + 1] += ray.end != 0;
    }
    for (uint32_t z = 0; z < size[2]; z++) {
        next[z + 1] += next[z];
    }
    for (size_t y = 0; y < size[1]; y++) {
        for (size_t x = 0; x < size[0]; x++) {
            const interval ray = uncarved(state->reliefs, 2, y * size[0] + x);
            if (ray.end) {
                state->z_flips[next[ray.start]++] = 64 * y * state->words + x;
                state->z_flips[next[ray.end]++] = 64 * y * state->words + x;
            }
        }
    }
}

static void enter_slice(const sweep *state, uint32_t z)
{
    const uint32_t *size = state->reliefs->size;
    for (size_t i = z ? state->z_flip_end[z - 1] : 0; i < state->z_flip_end[z]; i++) {
        flip(state->z_open, state->z_flips[i]);
    }
    memset(state->y_flips, 0, ((size_t)size[1] + 1) * state->words * sizeof(uint64_t));
    memset(state->y_open, 0, state->words * sizeof(uint64_t));
    for (uint32_t x = 0; x < size[0]; x++) {
        const interval ray = uncarved(state->reliefs, 1, (size_t)z * size[0] + x);
        flip(state->y_flips + ray.start * state->words, x);
        flip(state->y_flips + ray.end * state->words, x);
    }
}

static size_t next_row(const sweep *state, uint32_t y, uint32_t z)
{
    const uint32_t *size = state->reliefs->size;
    const interval ray = uncarved(state->reliefs, 0, (size_t)z * size[1] + y);
    memset(state->row, 0, state->words * sizeof(uint64_t));
    if (ray.end) {
        dmm_bits_fill(state->row, ray.start, ray.end);
    }
    for (size_t word = 0; word < state->words; word++) {
        state->y_open[word] ^= state->y_flips[y * state->words + word];
        state->row[word] &= state->y_open[word] & state->z_open[y * state->words + word];
    }
    return dmm_runs_from_bits(state->row, ray.end, 1, state->runs);
}

static dmm_status sweep_rows(dmm_context *ctx, const sweep *state, dmm_row_fn *visit, void *user)
{
    const uint32_t *size = state->reliefs->size;
    sort_z_flips(state);
    for (uint32_t z = 0; z < size[2]; z++) {
        enter_slice(state, z);
        for (uint32_t y = 0; y < size[1]; y++) {
            const size_t count = next_row(state, y, z);
            if (count) {
                DMM_TRY(visit(ctx, user, y, z, state->runs, count));
            }
        }
    }
    return DMM_OK;
}

dmm_status dmm_reliefs_walk_hull(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_row_fn *visit,
                                 void *user)
{
    const uint32_t *size = reliefs->size;
    const size_t rows = size[1];
    sweep state = {.reliefs = reliefs, .words = dmm_words_for(size[0])};
    state.z_open = dmm_alloc_zeroed(ctx, (2 * (uint64_t)rows + 3) * state.words, sizeof(uint64_t));
    state.z_flip_end = dmm_alloc_zeroed(ctx, (uint64_t)size[2] + 2, sizeof(size_t));
    state.z_flips = dmm_alloc(ctx, 2 * (uint64_t)size[0] * size[1], sizeof(uint64_t));
    state.runs = dmm_alloc(ctx, size[0], sizeof(dmm_run));
    const bool allocated = state.z_open && state.z_flip_end && state.z_flips && state.runs;
    dmm_status status = allocated ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        state.y_flips = state.z_open + rows * state.words;
        state.y_open = state.y_flips + (rows + 1) * state.words;
        state.row = state.y_open + state.words;
        status = sweep_rows(ctx, &state, visit, user);
    }
    free(state.z_open);
    free(state.z_flip_end);
    free(state.z_flips);
    free(state.runs);
    return status;
}

static dmm_status store_row(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                            const dmm_run *runs, size_t count)
{
    return dmm_grid_set_runs(ctx, user, y, z, runs, count);
}

dmm_status dmm_reliefs_hull(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_grid **hull)
{
    DMM_TRY(dmm_grid_new(ctx, reliefs->size, hull));
    return dmm_grid_keep_if_ok(dmm_reliefs_walk_hull(ctx, reliefs, store_row, *hull), hull);
}

static dmm_status count_row(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                            const dmm_run *runs, size_t count)
{
    (void)ctx;
    (void)y;
    (void)z;
    uint64_t *voxels = user;
    for (size_t i = 0; i < count; i++) {
        *voxels += runs[i].end - runs[i].start;
    }
    return DMM_OK;
}

dmm_status dmm_reliefs_hull_count(dmm_context *ctx, const dmm_reliefs *reliefs, uint64_t *count)
{
    *count = 0;
    return dmm_reliefs_walk_hull(ctx, reliefs, count_row, count);
}
