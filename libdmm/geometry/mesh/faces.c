#include "libdmm/geometry/mesh/faces.h"

#include "libdmm/base/memory.h"

/* Every row of the box around the voxels is visited, the empty ones too. */
#define MAX_ROWS (UINT64_C(1) << 30)

typedef struct row {
    dmm_run *runs;
    size_t count;
} row;

/* The rectangles that reach the latest row, in rising order along it. */
typedef struct frontier {
    size_t *reached;
    size_t count;
    size_t *next;
    size_t next_count;
    size_t passed;
} frontier;

typedef struct sweep {
    const dmm_grid *grid;
    /* The result's axes that the grid's rows run along, that the faces are normal to, and that
     * leads from row to row. */
    uint8_t along;
    uint8_t normal;
    uint8_t across;
    row sides[2];
    frontier frontiers[2];
    dmm_rectangle *rectangles;
    size_t count;
    size_t capacity;
} sweep;

static dmm_status add_stretch(dmm_context *ctx, sweep *s, uint32_t plane, uint32_t line,
                              bool faces_up, dmm_run stretch)
{
    frontier *front = &s->frontiers[faces_up];
    while (front->passed < front->count &&
           s->rectangles[front->reached[front->passed]].min[s->along] < stretch.start) {
        front->passed++;
    }
    if (front->passed < front->count) {
        dmm_rectangle *below = &s->rectangles[front->reached[front->passed]];
        if (below->min[s->along] == stretch.start && below->max[s->along] == stretch.end &&
            below->value == stretch.value) {
            below->max[s->across]++;
            front->next[front->next_count++] = front->reached[front->passed];
            return DMM_OK;
        }
    }
    DMM_TRY(DMM_RESERVE(ctx, s->rectangles, s->capacity, s->count + 1));
    dmm_rectangle *fresh = &s->rectangles[s->count];
    *fresh = (dmm_rectangle){.value = stretch.value, .axis = s->normal, .faces_up = faces_up};
    fresh->min[s->along] = stretch.start;
    fresh->max[s->along] = stretch.end;
    fresh->min[s->across] = line;
    fresh->max[s->across] = line + 1;
    fresh->min[s->normal] = fresh->max[s->normal] = plane;
    front->next[front->next_count++] = s->count++;
    return DMM_OK;
}

/* Adds the stretches of one side's row that the other side leaves bare. */
static dmm_status add_bare_stretches(dmm_context *ctx, sweep *s, uint32_t plane, uint32_t line,
                                     bool faces_up)
{
    const row *own = &s->sides[!faces_up];
    const dmm_run *cover = s->sides[faces_up].runs;
    const dmm_run *const covers_end = cover + s->sides[faces_up].count;
    for (size_t i = 0; i < own->count; i++) {
        const dmm_run run = own->runs[i];
        for (uint32_t at = run.start; at < run.end;) {
            while (cover < covers_end && cover->end <= at) {
                cover++;
            }
            const uint32_t end = cover < covers_end ? DMM_MIN(cover->start, run.end) : run.end;
            if (at < end) {
                DMM_TRY(add_stretch(ctx, s, plane, line, faces_up, (dmm_run){at, end, run.value}));
            }
            at = cover < covers_end ? cover->end : run.end;
        }
    }
    frontier *front = &s->frontiers[faces_up];
    *front = (frontier){.reached = front->next, .count = front->next_count, .next = front->reached};
    return DMM_OK;
}

static dmm_status sweep_planes(dmm_context *ctx, sweep *s)
{
    const bool is_level = s->normal == 2;
    const size_t plane_axis = is_level ? 2 : 1;
    const size_t line_axis = is_level ? 1 : 2;
    const dmm_box box = dmm_grid_box(s->grid);
    if ((uint64_t)(box.max[1] - box.min[1]) * (box.max[2] - box.min[2]) > MAX_ROWS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the model is too wide for a mesh: a side of its box has over 2^30 "
                        "voxels; --region takes a part");
    }
    for (uint32_t plane = box.min[plane_axis]; plane <= box.max[plane_axis]; plane++) {
        s->frontiers[0].count = s->frontiers[1].count = 0;
        for (uint32_t line = box.min[line_axis]; line < box.max[line_axis]; line++) {
            for (uint32_t side = 0; side < 2; side++) {
                const uint32_t layer = plane + side - 1; /* outside the box where it wraps */
                s->sides[side].count = dmm_grid_get_runs(
                    s->grid, is_level ? line : layer, is_level ? layer : line, s->sides[side].runs);
            }
            DMM_TRY(add_bare_stretches(ctx, s, plane, line, false));
            DMM_TRY(add_bare_stretches(ctx, s, plane, line, true));
        }
    }
    return DMM_OK;
}

/* Rows must lie in the faces' plane, so the faces normal to x come from a turned grid. */
static dmm_status sweep_axes(dmm_context *ctx, sweep *s, const dmm_grid *grid)
{
    s->grid = grid;
    for (s->normal = 1; s->normal <= 2; s->normal++) {
        s->across = (uint8_t)(3 - s->normal);
        DMM_TRY(sweep_planes(ctx, s));
    }
    dmm_grid *turned = NULL;
    DMM_TRY(dmm_grid_orient(ctx, grid, &(dmm_orientation){.from = {1, 0, 2}}, &turned));
    s->grid = turned;
    s->along = 1;
    s->normal = 0;
    s->across = 2;
    const dmm_status status = sweep_planes(ctx, s);
    dmm_grid_free(turned);
    return status;
}

dmm_status dmm_grid_faces(dmm_context *ctx, const dmm_grid *grid, dmm_rectangle **rectangles,
                          size_t *count)
{
    const size_t longest = DMM_MAX(dmm_grid_size(grid)[0], dmm_grid_size(grid)[1]);
    dmm_run *runs = dmm_alloc(ctx, 2 * longest, sizeof *runs);
    size_t *lists = dmm_alloc(ctx, 4 * longest, sizeof *lists);
    sweep s = {0};
    for (size_t side = 0; runs && lists && side < 2; side++) {
        s.sides[side].runs = runs + side * longest;
        s.frontiers[side].reached = lists + 2 * side * longest;
        s.frontiers[side].next = s.frontiers[side].reached + longest;
    }
    const dmm_status status = runs && lists ? sweep_axes(ctx, &s, grid) : dmm_failure(ctx);
    free(runs);
    free(lists);
    if (status != DMM_OK) {
        free(s.rectangles);
        return status;
    }
    *rectangles = s.rectangles;
    *count = s.count;
    return DMM_OK;
}
