/* The 15 pair checks. Each witness is looked up in the five other matrices, in some of them across
 * the rows. Going through a matrix in narrow strips keeps those lookups within a few cache lines
 * wherever the surface is smooth. */
#include "libdmm/model/integrity.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/model/entry.h"

enum {
    STRIP_COLUMNS = 16,
    BAND_ROWS = 64,
    ENTRIES_WORTH_THREADS = 1 << 16,
};

/* Some rows of one face, and how many of their witnesses each face carves. */
typedef struct band {
    int face;
    uint32_t first_row;
    uint32_t end_row;
    uint64_t carved[DMM_FACES];
} band;

typedef struct checker {
    dmm_relief_view views[DMM_FACES];
    band *bands;
    size_t band_count;
} checker;

/* Both faces of an axis share one index, and a face never carves its own witness. */
static inline void count_carvers(const dmm_relief_view views[DMM_FACES], uint32_t x, uint32_t y,
                                 uint32_t z, uint64_t carved[DMM_FACES])
{
    const size_t along_x = (size_t)z * views[1].length + y;
    const size_t along_y = (size_t)z * views[0].length + x;
    const size_t along_z = (size_t)y * views[0].length + x;
    carved[0] += x < views[0].entries[along_x];
    carved[1] += y < views[1].entries[along_y];
    carved[2] += z < views[2].entries[along_z];
    carved[3] += views[0].length - 1 - x < views[3].entries[along_x];
    carved[4] += views[1].length - 1 - y < views[4].entries[along_y];
    carved[5] += views[2].length - 1 - z < views[5].entries[along_z];
}

static void check_band(const dmm_relief_view views[DMM_FACES], band *rows)
{
    const dmm_relief_view view = views[rows->face];
    uint64_t carved[DMM_FACES] = {0};
    for (uint32_t left = 0; left < view.columns; left += STRIP_COLUMNS) {
        const uint32_t right = DMM_MIN(left + STRIP_COLUMNS, view.columns);
        for (uint32_t row = rows->first_row; row < rows->end_row; row++) {
            for (uint32_t column = left; column < right; column++) {
                const uint32_t depth = dmm_view_at(&view, row, column);
                if (depth == DMM_INFINITE) {
                    continue;
                }
                const uint32_t position = dmm_view_mirror(&view, depth);
                if (view.axis == 0) {
                    count_carvers(views, position, column, row, carved);
                } else if (view.axis == 1) {
                    count_carvers(views, column, position, row, carved);
                } else {
                    count_carvers(views, column, row, position, carved);
                }
            }
        }
    }
    for (int face = 0; face < DMM_FACES; face++) {
        rows->carved[face] = carved[face];
    }
}

static band band_from(const dmm_relief_view views[DMM_FACES], int face, uint32_t row)
{
    return (band){
        .face = face, .first_row = row, .end_row = DMM_MIN(row + BAND_ROWS, views[face].rows)};
}

bool dmm_reliefs_valid(const dmm_reliefs *reliefs)
{
    dmm_relief_view views[DMM_FACES];
    dmm_relief_views(reliefs, views);
    for (int face = 0; face < DMM_FACES; face++) {
        for (uint32_t row = 0; row < views[face].rows; row += BAND_ROWS) {
            band rows = band_from(views, face, row);
            check_band(views, &rows);
            for (int carver = 0; carver < DMM_FACES; carver++) {
                if (rows.carved[carver] > 0) {
                    return false;
                }
            }
        }
    }
    return true;
}

static dmm_entry entry_over(const dmm_relief_view views[DMM_FACES], int face,
                            const uint32_t voxel[3])
{
    const dmm_relief_view *view = &views[face];
    return (dmm_entry){(dmm_face)face, voxel[view->row_axis], voxel[view->column_axis],
                       dmm_view_over(view, voxel)};
}

static void walk_band(const dmm_relief_view views[DMM_FACES], const band *rows,
                      dmm_violation_fn *visit, void *user)
{
    const dmm_relief_view *view = &views[rows->face];
    for (uint32_t row = rows->first_row; row < rows->end_row; row++) {
        for (uint32_t column = 0; column < view->columns; column++) {
            dmm_violation violation;
            if (!dmm_view_witness(view, row, column, violation.voxel)) {
                continue;
            }
            for (int carver = 0; carver < DMM_FACES; carver++) {
                if (dmm_view_carves(&views[carver], violation.voxel)) {
                    violation.witness = entry_over(views, rows->face, violation.voxel);
                    violation.carver = entry_over(views, carver, violation.voxel);
                    visit(user, &violation);
                }
            }
        }
    }
}

void dmm_reliefs_walk_violations(const dmm_reliefs *reliefs, dmm_violation_fn *visit, void *user)
{
    dmm_relief_view views[DMM_FACES];
    dmm_relief_views(reliefs, views);
    for (int face = 0; face < DMM_FACES; face++) {
        const band whole = {.face = face, .end_row = views[face].rows};
        walk_band(views, &whole, visit, user);
    }
}

static dmm_pair_check *pair_of(dmm_pair_check checks[DMM_PAIRS], int a, int b)
{
    const int low = DMM_MIN(a, b);
    const int pairs_before = low * (2 * DMM_FACES - low - 1) / 2;
    return &checks[pairs_before + DMM_MAX(a, b) - low - 1];
}

static void keep_example(void *checks, const dmm_violation *violation)
{
    dmm_pair_check *pair =
        pair_of(checks, (int)violation->witness.face, (int)violation->carver.face);
    if (pair->example_count < DMM_PAIR_EXAMPLES) {
        pair->examples[pair->example_count++] = *violation;
    }
}

/* Only the few bands that hold a first example are read again. */
static void gather(const checker *job, dmm_pair_check checks[DMM_PAIRS])
{
    for (size_t i = 0; i < job->band_count; i++) {
        const band *rows = &job->bands[i];
        bool has_example = false;
        for (int carver = 0; carver < DMM_FACES; carver++) {
            if (rows->carved[carver] > 0) {
                dmm_pair_check *pair = pair_of(checks, rows->face, carver);
                pair->violations += rows->carved[carver];
                has_example |= pair->example_count < DMM_PAIR_EXAMPLES;
            }
        }
        if (has_example) {
            walk_band(job->views, rows, keep_example, checks);
        }
    }
}

static dmm_status check_item(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const checker *job = user;
    check_band(job->views, &job->bands[item]);
    return DMM_OK;
}

static dmm_status check_bands(dmm_context *ctx, checker *job, uint64_t entries)
{
    for (int face = 0; face < DMM_FACES; face++) {
        for (uint32_t row = 0; row < job->views[face].rows; row += BAND_ROWS) {
            job->bands[job->band_count++] = band_from(job->views, face, row);
        }
    }
    if (entries >= ENTRIES_WORTH_THREADS) {
        return dmm_parallel_for(ctx, NULL, job->band_count, check_item, job);
    }
    for (size_t i = 0; i < job->band_count; i++) {
        check_band(job->views, &job->bands[i]);
    }
    return DMM_OK;
}

dmm_status dmm_reliefs_check(dmm_context *ctx, const dmm_reliefs *reliefs,
                             dmm_pair_check checks[DMM_PAIRS])
{
    for (int a = 0; a < DMM_FACES; a++) {
        for (int b = a + 1; b < DMM_FACES; b++) {
            *pair_of(checks, a, b) = (dmm_pair_check){.faces = {(dmm_face)a, (dmm_face)b}};
        }
    }
    checker job = {0};
    dmm_relief_views(reliefs, job.views);
    const uint32_t most_rows = DMM_MAX(job.views[0].rows, job.views[2].rows);
    job.bands = dmm_alloc(ctx, (uint64_t)DMM_FACES * (most_rows / BAND_ROWS + 1), sizeof(band));
    if (job.bands == NULL) {
        return dmm_failure(ctx);
    }
    const dmm_status status = check_bands(ctx, &job, dmm_relief_entries(reliefs->size));
    if (status == DMM_OK) {
        gather(&job, checks);
    }
    free(job.bands);
    return status;
}
