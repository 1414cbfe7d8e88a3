/* The 15 pair checks. A witness and an entry that carves it lie in one slice of the box, and a
 * slice holds just one line of each of four matrices. So the box is cut into slices across each
 * axis in turn, and every lookup stays in the cache whatever the depths are. Lines that are columns
 * of their matrix are first copied out, a band of slices at a time. */
#include "libdmm/model/integrity.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/model/entry.h"

#include <string.h>

enum {
    BAND_SLICES = 32,
    SLICE_FACES = 4,
    LINE_PADDING = 16,       /* keeps copied lines out of each other's cache sets */
    SMALL_ENTRIES = 1 << 16, /* fewer are not worth threads or copies */
};

/* One matrix's entries within a band: entry i of slice s is at s * per_slice + i * per_entry. */
typedef struct lines {
    const uint32_t *entries;
    size_t per_slice;
    size_t per_entry;
    uint32_t count; /* entries a line */
} lines;

typedef struct band {
    int axis;
    uint32_t first;
    uint32_t slices;
    uint64_t violations[DMM_PAIRS];
} band;

typedef struct checker {
    dmm_relief_view views[DMM_FACES];
    band *bands;
    size_t band_count;
    uint32_t *scratch; /* for all workers, or NULL */
    size_t scratch_each;
} checker;

static int pair_index(int a, int b)
{
    const int low = DMM_MIN(a, b);
    return low * (2 * DMM_FACES - low - 1) / 2 + DMM_MAX(a, b) - low - 1;
}

/* The faces around a slice: minus and plus of the next axis, then of the last. */
static int face_around(const band *slab, int side)
{
    return (slab->axis + 1 + side / 2) % 3 + side % 2 * 3;
}

/* Each opposite pair appears around two axes, and is checked around one. */
static bool checks_pair(int side, int other_side)
{
    return side != other_side && (side < 2 || other_side < 2);
}

static lines lines_of(const dmm_relief_view *view, const band *slab, uint32_t *scratch)
{
    if (slab->axis == view->row_axis) {
        return (lines){view->entries + (size_t)slab->first * view->columns, view->columns, 1,
                       view->columns};
    }
    const uint32_t *corner = view->entries + slab->first;
    if (scratch == NULL) {
        return (lines){corner, 1, view->columns, view->rows};
    }
    const size_t pitch = (size_t)view->rows + LINE_PADDING;
    const size_t slices = slab->slices;
    for (size_t row = 0; row < view->rows; row++) {
        const uint32_t *from = corner + row * view->columns;
        for (size_t slice = 0; slice < slices; slice++) {
            scratch[slice * pitch + row] = from[slice];
        }
    }
    return (lines){scratch, pitch, 1, view->rows};
}

static inline uint32_t entry_in(const lines *of, size_t slice, uint32_t i)
{
    return of->entries[slice * of->per_slice + i * of->per_entry];
}

/* Counts the witnesses of one side that the two sides across it, and the one opposite, carve. */
static void check_side(const lines around[SLICE_FACES], int side, band *slab)
{
    const int across = side < 2 ? 2 : 0;
    const lines own = around[side];
    const lines opposite = around[side ^ 1];
    const lines minus = around[across];
    const lines plus = around[across + 1];
    uint64_t by_minus = 0;
    uint64_t by_plus = 0;
    uint64_t by_opposite = 0;
    for (size_t slice = 0; slice < slab->slices; slice++) {
        for (uint32_t i = 0; i < own.count; i++) {
            const uint32_t depth = entry_in(&own, slice, i);
            if (depth != DMM_INFINITE) {
                const uint32_t from_opposite = minus.count - 1 - depth;
                const uint32_t position = side % 2 == 0 ? depth : from_opposite;
                by_minus += i < entry_in(&minus, slice, position);
                by_plus += own.count - 1 - i < entry_in(&plus, slice, position);
                by_opposite += from_opposite < entry_in(&opposite, slice, i);
            }
        }
    }
    uint64_t carved[SLICE_FACES] = {0};
    carved[across] = by_minus;
    carved[across + 1] = by_plus;
    carved[side ^ 1] = by_opposite;
    for (int other = 0; other < SLICE_FACES; other++) {
        if (checks_pair(side, other)) {
            slab->violations[pair_index(face_around(slab, side), face_around(slab, other))] +=
                carved[other];
        }
    }
}

/* In entries; zero where copying is not worth it. */
static size_t scratch_size(const uint32_t size[3])
{
    const size_t rows = DMM_MAX(size[1], size[2]);
    const size_t slices = DMM_MIN(DMM_MAX(size[0], size[1]), BAND_SLICES);
    return dmm_relief_entries(size) < SMALL_ENTRIES ? 0
                                                    : SLICE_FACES * slices * (rows + LINE_PADDING);
}

static void check_band(const checker *job, band *slab, unsigned worker)
{
    lines around[SLICE_FACES];
    for (int side = 0; side < SLICE_FACES; side++) {
        const size_t offset =
            worker * job->scratch_each + (size_t)side * (job->scratch_each / SLICE_FACES);
        around[side] = lines_of(&job->views[face_around(slab, side)], slab,
                                job->scratch != NULL ? job->scratch + offset : NULL);
    }
    for (int side = 0; side < SLICE_FACES; side++) {
        check_side(around, side, slab);
    }
}

static band band_from(const uint32_t size[3], int axis, uint32_t first)
{
    return (band){.axis = axis, .first = first, .slices = DMM_MIN(size[axis] - first, BAND_SLICES)};
}

/* It cannot fail: without its scratch memory it is only slower. */
bool dmm_reliefs_valid(const dmm_reliefs *reliefs)
{
    checker job = {.scratch_each = scratch_size(reliefs->size)};
    job.scratch = job.scratch_each > 0 ? malloc(job.scratch_each * sizeof *job.scratch) : NULL;
    dmm_relief_views(reliefs, job.views);
    bool valid = true;
    for (int axis = 0; axis < 3; axis++) {
        for (uint32_t first = 0; valid && first < reliefs->size[axis]; first += BAND_SLICES) {
            band slab = band_from(reliefs->size, axis, first);
            check_band(&job, &slab, 0);
            valid = memcmp(slab.violations, (uint64_t[DMM_PAIRS]){0}, sizeof slab.violations) == 0;
        }
    }
    free(job.scratch);
    return valid;
}

static dmm_entry entry_over(const dmm_relief_view *view, const uint32_t voxel[3])
{
    return (dmm_entry){(dmm_face)view->face, voxel[view->row_axis], voxel[view->column_axis],
                       dmm_view_over(view, voxel)};
}

static void walk_slice(const checker *job, const band *slab, uint32_t slice,
                       dmm_violation_fn *visit, void *user)
{
    for (int side = 0; side < SLICE_FACES; side++) {
        const dmm_relief_view *view = &job->views[face_around(slab, side)];
        const bool is_row = slab->axis == view->row_axis;
        for (uint32_t i = 0; i < (is_row ? view->columns : view->rows); i++) {
            dmm_violation violation;
            if (!dmm_view_witness(view, is_row ? slice : i, is_row ? i : slice, violation.voxel)) {
                continue;
            }
            for (int other = 0; other < SLICE_FACES; other++) {
                const dmm_relief_view *carver = &job->views[face_around(slab, other)];
                if (checks_pair(side, other) && dmm_view_carves(carver, violation.voxel)) {
                    violation.witness = entry_over(view, violation.voxel);
                    violation.carver = entry_over(carver, violation.voxel);
                    visit(user, &violation);
                }
            }
        }
    }
}

void dmm_reliefs_walk_violations(const dmm_reliefs *reliefs, dmm_violation_fn *visit, void *user)
{
    if (dmm_reliefs_valid(reliefs)) {
        return;
    }
    checker job = {0};
    dmm_relief_views(reliefs, job.views);
    for (int axis = 0; axis < 3; axis++) {
        for (uint32_t slice = 0; slice < reliefs->size[axis]; slice++) {
            walk_slice(&job, &(band){.axis = axis}, slice, visit, user);
        }
    }
}

static void keep_example(void *user, const dmm_violation *violation)
{
    dmm_pair_check *checks = user;
    dmm_pair_check *pair =
        &checks[pair_index((int)violation->witness.face, (int)violation->carver.face)];
    if (pair->example_count < DMM_PAIR_EXAMPLES) {
        pair->examples[pair->example_count++] = *violation;
    }
}

static bool lacks_examples(const dmm_pair_check checks[DMM_PAIRS])
{
    bool lacks = false;
    for (int i = 0; i < DMM_PAIRS; i++) {
        lacks |= checks[i].example_count < DMM_MIN(checks[i].violations, DMM_PAIR_EXAMPLES);
    }
    return lacks;
}

/* Only the few slices that lead to a first example are read again. */
static void gather(const checker *job, dmm_pair_check checks[DMM_PAIRS])
{
    for (const band *slab = job->bands; slab < job->bands + job->band_count; slab++) {
        for (int i = 0; i < DMM_PAIRS; i++) {
            checks[i].violations += slab->violations[i];
        }
        for (uint32_t slice = 0; slice < slab->slices && lacks_examples(checks); slice++) {
            walk_slice(job, slab, slab->first + slice, keep_example, checks);
        }
    }
}

static dmm_status check_item(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)ctx;
    const checker *job = user;
    check_band(job, &job->bands[item], worker);
    return DMM_OK;
}

static dmm_status check_bands(dmm_context *ctx, checker *job, const uint32_t size[3])
{
    job->bands = dmm_alloc(ctx, (size[0] + size[1] + size[2]) / BAND_SLICES + 3, sizeof(band));
    if (job->bands == NULL) {
        return dmm_failure(ctx);
    }
    for (int axis = 0; axis < 3; axis++) {
        for (uint32_t first = 0; first < size[axis]; first += BAND_SLICES) {
            job->bands[job->band_count++] = band_from(size, axis, first);
        }
    }
    /* Scratch only makes the check faster, so many threads must not make it fail. */
    const uint64_t entries = (uint64_t)dmm_context_threads(ctx) * job->scratch_each;
    if (entries == 0 || entries * sizeof(uint32_t) > ctx->max_memory) {
        job->scratch_each = 0;
        for (size_t i = 0; i < job->band_count; i++) {
            check_band(job, &job->bands[i], 0);
        }
        return DMM_OK;
    }
    job->scratch = dmm_alloc(ctx, entries, sizeof(uint32_t));
    return job->scratch != NULL ? dmm_parallel_for(ctx, NULL, job->band_count, check_item, job)
                                : dmm_failure(ctx);
}

dmm_status dmm_reliefs_check(dmm_context *ctx, const dmm_reliefs *reliefs,
                             dmm_pair_check checks[DMM_PAIRS])
{
    for (int a = 0; a < DMM_FACES; a++) {
        for (int b = a + 1; b < DMM_FACES; b++) {
            checks[pair_index(a, b)] = (dmm_pair_check){.faces = {(dmm_face)a, (dmm_face)b}};
        }
    }
    checker job = {.scratch_each = scratch_size(reliefs->size)};
    dmm_relief_views(reliefs, job.views);
    const dmm_status status = check_bands(ctx, &job, reliefs->size);
    if (status == DMM_OK) {
        gather(&job, checks);
    }
    free(job.scratch);
    free(job.bands);
    return status;
}
