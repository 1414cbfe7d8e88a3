/* The six-ray vote of Steuer et al. (2015), 64 voxels at a time. A ray that looks back along an
 * axis has the parity of the crossings passed so far; the ray that looks ahead has that parity
 * combined with the whole line's. */
#include "libdmm/base/parallel.h"
#include "libdmm/geometry/sort.h"
#include "libdmm/geometry/voxelizer/fill.h"

#include <string.h>

/* Unlike the other fills, this one takes time by the volume. */
#define MAX_VOTERS (UINT64_C(1) << 38)

enum { WORDS_A_TASK = 1 << 18, MAX_TASKS = 32 };

typedef struct election {
    dmm_marks *crossings;
    dmm_quorum quorum;
    dmm_grid *grid;
    size_t words;      /* in a row, with a spare bit for crossings past its end */
    uint64_t *whole_z; /* the parity of each whole line along z */
    uint32_t slices_a_task;
} election;

/* Parities of the crossings passed and of whole lines, one bit an x. */
typedef struct sweep {
    uint64_t *passed_z; /* a whole slice */
    uint64_t *passed_y;
    uint64_t *whole_y;
    uint64_t *passed_x;
    bool whole_x;
    dmm_run *runs;
} sweep;

static void toggle(uint64_t *row, uint32_t x)
{
    row[x / 64] ^= UINT64_C(1) << (x % 64);
}

static void toggle_along_z(const election *vote, uint32_t z, uint64_t *plane)
{
    const dmm_mark_slice *slice = &vote->crossings->slices[z];
    for (size_t i = 0; i < slice->count; i++) {
        const uint64_t mark = slice->marks[i];
        if (dmm_mark_axis(mark) == 2) {
            toggle(plane + dmm_mark_y(mark) * vote->words, dmm_mark_x(mark));
        }
    }
}

/* Turns one bit a crossing into the parity up to each bit. Returns the whole row's. */
static bool accumulate(uint64_t *row, size_t words)
{
    uint64_t carry = 0;
    for (size_t i = 0; i < words; i++) {
        uint64_t bits = row[i];
        for (int shift = 1; bits && shift < 64; shift *= 2) {
            bits ^= bits << shift;
        }
        row[i] = bits ^ carry;
        carry = 0 - (row[i] >> 63);
    }
    return carry != 0;
}

static uint64_t winners(const uint64_t passed[3], const uint64_t whole[3], dmm_quorum quorum)
{
    /* An axis whose whole line is odd gives exactly one vote; an even one gives two or none. */
    const uint64_t both_x = passed[0] & ~whole[0];
    const uint64_t both_y = passed[1] & ~whole[1];
    const uint64_t both_z = passed[2] & ~whole[2];
    const uint64_t some_x = passed[0] | whole[0];
    const uint64_t some_y = passed[1] | whole[1];
    const uint64_t some_z = passed[2] | whole[2];
    const uint64_t between =
        (both_x & (some_y | some_z)) | (both_y & (some_x | some_z)) | (both_z & (some_x | some_y));
    return quorum == DMM_QUORUM_ANY ? between | (whole[0] & whole[1] & whole[2]) : between;
}

/* Returns the number of runs. */
static size_t count_row(const election *vote, const sweep *state, uint32_t y)
{
    const uint32_t width = vote->crossings->size[0];
    const size_t row = y * vote->words;
    size_t count = 0;
    bool inside = false;
    for (size_t i = 0; i < vote->words; i++) {
        const uint64_t passed[3] = {state->passed_x[i], state->passed_y[i],
                                    state->passed_z[row + i]};
        const uint64_t whole[3] = {state->whole_x ? UINT64_MAX : 0, state->whole_y[i],
                                   vote->whole_z[row + i]};
        uint64_t filled = winners(passed, whole, vote->quorum);
        if (i + 1 == vote->words) {
            filled &= (UINT64_C(1) << (width % 64)) - 1;
        }
        for (uint64_t changes = filled ^ (filled << 1 | inside); changes; changes &= changes - 1) {
            const uint32_t x = (uint32_t)i * 64 + (uint32_t)__builtin_ctzll(changes);
            inside = !inside;
            if (inside) {
                state->runs[count] = (dmm_run){.start = x, .value = 1};
            } else {
                state->runs[count++].end = x;
            }
        }
    }
    return count;
}

static dmm_status count_slice(dmm_context *ctx, const election *vote, sweep *state, uint32_t z)
{
    const dmm_mark_slice *slice = &vote->crossings->slices[z];
    const size_t row_bytes = vote->words * sizeof(uint64_t);
    memset(state->passed_y, 0, row_bytes);
    memset(state->whole_y, 0, row_bytes);
    for (size_t i = 0; i < slice->count; i++) {
        if (dmm_mark_axis(slice->marks[i]) == 1) {
            toggle(state->whole_y, dmm_mark_x(slice->marks[i]));
        }
    }
    size_t next = 0;
    for (uint32_t y = 0; y < vote->crossings->size[1]; y++) {
        memset(state->passed_x, 0, row_bytes);
        uint64_t *const rows[3] = {state->passed_x, state->passed_y,
                                   state->passed_z + y * vote->words};
        for (; next < slice->count && dmm_mark_y(slice->marks[next]) == y; next++) {
            toggle(rows[dmm_mark_axis(slice->marks[next])], dmm_mark_x(slice->marks[next]));
        }
        state->whole_x = accumulate(state->passed_x, vote->words);
        const size_t count = count_row(vote, state, y);
        if (count) {
            DMM_TRY(dmm_grid_set_runs(ctx, vote->grid, y, z, state->runs, count));
        }
    }
    return DMM_OK;
}

static dmm_status count_slices(dmm_context *ctx, void *user, size_t task, unsigned worker)
{
    (void)worker;
    const election *vote = user;
    const uint32_t *size = vote->crossings->size;
    uint64_t *bits = dmm_alloc_zeroed(ctx, (uint64_t)size[1] + 3, vote->words * sizeof *bits);
    dmm_run *runs = bits ? dmm_alloc(ctx, size[0], sizeof *runs) : NULL;
    if (!runs) {
        free(bits);
        return dmm_failure(ctx);
    }
    sweep state = {.passed_x = bits,
                   .passed_y = bits + vote->words,
                   .whole_y = bits + 2 * vote->words,
                   .passed_z = bits + 3 * vote->words,
                   .runs = runs};
    const uint32_t first = (uint32_t)task * vote->slices_a_task;
    for (uint32_t z = 0; z < first; z++) {
        toggle_along_z(vote, z, state.passed_z);
    }
    const uint32_t end = DMM_MIN(first + vote->slices_a_task, size[2]);
    dmm_status status = DMM_OK;
    for (uint32_t z = first; z < end && status == DMM_OK; z++) {
        status = count_slice(ctx, vote, &state, z);
    }
    free(runs);
    free(bits);
    return status;
}

static dmm_status hold_election(dmm_context *ctx, election *vote)
{
    const uint32_t *size = vote->crossings->size;
    for (uint32_t z = 0; z <= size[2]; z++) {
        dmm_mark_slice *slice = &vote->crossings->slices[z];
        DMM_TRY(dmm_sort_keys(ctx, slice->marks, slice->count));
        toggle_along_z(vote, z, vote->whole_z);
    }
    const uint32_t worth_a_thread = (uint32_t)(WORDS_A_TASK / (vote->words * size[1] + 1));
    vote->slices_a_task = DMM_MAX(worth_a_thread, size[2] / MAX_TASKS) + 1;
    const size_t tasks = (size[2] + vote->slices_a_task - 1) / vote->slices_a_task;
    DMM_TRY(dmm_grid_new(ctx, size, &vote->grid));
    return dmm_parallel_for(ctx, "voting", tasks, count_slices, vote);
}

dmm_status dmm_fill_vote(dmm_context *ctx, dmm_marks *crossings, dmm_quorum quorum, dmm_grid **grid)
{
    const uint32_t *size = crossings->size;
    *grid = NULL;
    if (dmm_multiply((uint64_t)size[0] * size[1], size[2]) > MAX_VOTERS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the six-ray vote is limited to 2^38 voxels; use larger ones");
    }
    election vote = {.crossings = crossings, .quorum = quorum, .words = size[0] / 64 + 1};
    vote.whole_z = dmm_alloc_zeroed(ctx, size[1], vote.words * sizeof *vote.whole_z);
    if (!vote.whole_z) {
        return dmm_failure(ctx);
    }
    const dmm_status status = hold_election(ctx, &vote);
    free(vote.whole_z);
    if (status != DMM_OK) {
        dmm_grid_free(vote.grid);
        return status;
    }
    *grid = vote.grid;
    return DMM_OK;
}
