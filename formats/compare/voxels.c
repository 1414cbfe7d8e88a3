#include "formats/compare/compare.h"

#include "formats/io/number.h"
#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

typedef struct side {
    const dmm_model *model;
    dmm_grid *grid;
    dmm_run *runs;
    size_t run_count;
} side;

typedef struct tally {
    uint64_t count;
    uint32_t first[3];
    uint16_t values[2]; /* at the first */
} tally;

enum { ONLY_IN_A, ONLY_IN_B, OTHER_VALUE, TALLIES };

/* Within one type bit patterns decide, since NaN is a value too. */
static bool same_value(const side sides[2], const uint16_t values[2])
{
    const dmm_model *a = sides[0].model;
    const dmm_model *b = sides[1].model;
    if (dmm_model_type(a) == dmm_model_type(b)) {
        return dmm_model_pattern(a, values[0]) == dmm_model_pattern(b, values[1]);
    }
    return dmm_model_number(a, values[0]) == dmm_model_number(b, values[1]);
}

static void count_stretch(const side sides[2], const uint16_t values[2], const uint32_t start[3],
                          uint32_t length, tally tallies[TALLIES])
{
    tally *kind = &tallies[OTHER_VALUE];
    if (!values[0] || !values[1]) {
        kind = &tallies[values[0] ? ONLY_IN_A : ONLY_IN_B];
    }
    if ((!values[0] && !values[1]) || (values[0] && values[1] && same_value(sides, values))) {
        return;
    }
    if (kind->count == 0) {
        *kind = (tally){0, {start[0], start[1], start[2]}, {values[0], values[1]}};
    }
    kind->count += length;
}

/* Steps from each end of a run, in either row, to the next. */
static void compare_row(side sides[2], uint32_t y, uint32_t z, tally tallies[TALLIES])
{
    size_t next[2] = {0, 0};
    for (size_t i = 0; i < 2; i++) {
        sides[i].run_count = dmm_grid_get_runs(sides[i].grid, y, z, sides[i].runs);
    }
    for (uint32_t x = 0; next[0] < sides[0].run_count || next[1] < sides[1].run_count;) {
        uint16_t values[2] = {0, 0};
        uint32_t end = UINT32_MAX;
        for (size_t i = 0; i < 2; i++) {
            if (next[i] < sides[i].run_count) {
                const dmm_run *run = &sides[i].runs[next[i]];
                values[i] = run->start <= x ? run->value : 0;
                end = DMM_MIN(end, run->start <= x ? run->end : run->start);
            }
        }
        count_stretch(sides, values, (uint32_t[3]){x, y, z}, end - x, tallies);
        x = end;
        for (size_t i = 0; i < 2; i++) {
            next[i] += next[i] < sides[i].run_count && sides[i].runs[next[i]].end == x;
        }
    }
}

static void report_tallies(const dmm_comparison *self, const side sides[2],
                           const tally tallies[TALLIES])
{
    for (size_t i = ONLY_IN_A; i <= ONLY_IN_B; i++) {
        const tally *only = &tallies[i];
        if (only->count > 0) {
            dmm_differ(self, (dmm_difference){.kind = "voxels", .count = only->count},
                       "%" PRIu64 " filled only in %c, the first at %" PRIu32 ",%" PRIu32
                       ",%" PRIu32,
                       only->count, i == ONLY_IN_A ? 'A' : 'B', only->first[0], only->first[1],
                       only->first[2]);
        }
    }
    const tally *other = &tallies[OTHER_VALUE];
    if (other->count > 0) {
        dmm_differ(self, (dmm_difference){.kind = "values", .count = other->count},
                   "%" PRIu64 " changed, the first at %" PRIu32 ",%" PRIu32 ",%" PRIu32
                   " from %s to %s",
                   other->count, other->first[0], other->first[1], other->first[2],
                   dmm_double_text(dmm_model_number(sides[0].model, other->values[0])).text,
                   dmm_double_text(dmm_model_number(sides[1].model, other->values[1])).text);
    }
}

static bool covers(const dmm_box *box, size_t axis, uint32_t at)
{
    return at >= box->min[axis] && at < box->max[axis];
}

static dmm_status compare_grids(dmm_context *ctx, const dmm_comparison *self, side sides[2])
{
    dmm_box boxes[2];
    for (size_t i = 0; i < 2; i++) {
        DMM_TRY(dmm_model_voxels(ctx, sides[i].model, &sides[i].grid));
        sides[i].runs = dmm_alloc(ctx, dmm_grid_size(sides[i].grid)[0], sizeof(dmm_run));
        if (!sides[i].runs) {
            return dmm_failure(ctx);
        }
        boxes[i] = dmm_grid_box(sides[i].grid);
    }
    tally tallies[TALLIES] = {{0}};
    for (uint32_t z = 0; z < DMM_MAX(boxes[0].max[2], boxes[1].max[2]); z++) {
        const dmm_box *one = &boxes[!covers(&boxes[0], 2, z)];
        const dmm_box *other = &boxes[covers(&boxes[1], 2, z)];
        const uint32_t end = covers(one, 2, z) ? DMM_MAX(one->max[1], other->max[1]) : 0;
        for (uint32_t y = DMM_MIN(one->min[1], other->min[1]); y < end; y++) {
            compare_row(sides, y, z, tallies);
        }
    }
    report_tallies(self, sides, tallies);
    return DMM_OK;
}

static void compare_reliefs(const dmm_comparison *self, const dmm_reliefs *a, const dmm_reliefs *b)
{
    for (dmm_face face = DMM_FACE_MINUS_X; face < DMM_FACES; face++) {
        const size_t columns = dmm_reliefs_columns(a, face);
        const uint32_t *first = dmm_reliefs_matrix(a, face);
        const uint32_t *second = dmm_reliefs_matrix(b, face);
        size_t count = 0;
        size_t earliest = 0;
        for (size_t i = 0; i < columns * dmm_reliefs_rows(a, face); i++) {
            if (first[i] != second[i] && count++ == 0) {
                earliest = i;
            }
        }
        if (count > 0) {
            dmm_differ(self, (dmm_difference){.kind = "reliefs", .count = count},
                       "%zu changed on face %s, the first in row %zu, column %zu", count,
                       dmm_face_name(face), earliest / columns, earliest % columns);
        }
    }
}

dmm_status dmm_compare_voxels(dmm_context *ctx, const dmm_comparison *self, const dmm_model *a,
                              const dmm_model *b)
{
    const uint32_t *first = dmm_model_size(a);
    const uint32_t *second = dmm_model_size(b);
    const bool same_size = memcmp(first, second, 3 * sizeof *first) == 0;
    if (!same_size) {
        dmm_differ(self, (dmm_difference){.kind = "size", .count = 1},
                   "%" PRIu32 "x%" PRIu32 "x%" PRIu32 " in A, %" PRIu32 "x%" PRIu32 "x%" PRIu32
                   " in B",
                   first[0], first[1], first[2], second[0], second[1], second[2]);
    }
    if (dmm_model_reliefs(a) && dmm_model_reliefs(b)) {
        if (same_size) {
            compare_reliefs(self, dmm_model_reliefs(a), dmm_model_reliefs(b));
        }
        return DMM_OK;
    }
    side sides[2] = {{.model = a}, {.model = b}};
    dmm_status status = compare_grids(ctx, self, sides);
    if (status == DMM_ERROR_INTEGRITY) {
        dmm_differ(self, (dmm_difference){.kind = "reliefs", .count = 1},
                   "those of %c describe no solid", dmm_model_reliefs(a) ? 'A' : 'B');
        status = DMM_OK;
    }
    for (size_t i = 0; i < 2; i++) {
        dmm_grid_free(sides[i].grid);
        free(sides[i].runs);
    }
    return status;
}
