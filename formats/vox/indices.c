/* Turns the values of a scene's models into palette indices. A label from 1 to 255 is its own
 * index; the others take the free indices in rising order. */
#include "formats/grid/array.h"
#include "formats/io/number.h"
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

#include <math.h>

enum { INDICES = DMM_PALETTE_SIZE - 1 };

typedef struct label {
    dmm_type type;
    uint64_t pattern;
    double number;
    dmm_color color;
    uint8_t index;
} label;

typedef struct label_table {
    label labels[INDICES];
    size_t count;
    uint16_t *map; /* for one model at a time: first whether each value occurs, then its index */
} label_table;

static label label_of(const dmm_scene *scene, const dmm_model *model, uint16_t value)
{
    label result = {.type = dmm_model_type(model),
                    .pattern = dmm_model_pattern(model, value),
                    .number = dmm_model_number(model, value),
                    .color = dmm_scene_color(scene, model, value)};
    if (!dmm_type_is_color(result.type) && result.number >= 1 && result.number <= INDICES &&
        result.number == floor(result.number)) {
        result.index = (uint8_t)result.number;
        result.type = DMM_TYPE_U8;
        result.pattern = result.index;
    }
    return result;
}

static label *find(label_table *table, const label *wanted)
{
    for (size_t i = 0; i < table->count; i++) {
        if (table->labels[i].type == wanted->type && table->labels[i].pattern == wanted->pattern) {
            return &table->labels[i];
        }
    }
    return NULL;
}

static dmm_status mark_values(dmm_context *ctx, const dmm_grid *grid, uint16_t *occurs)
{
    dmm_run *runs = dmm_alloc(ctx, dmm_grid_size(grid)[0], sizeof *runs);
    if (!runs) {
        return dmm_failure(ctx);
    }
    memset(occurs, 0, ((size_t)dmm_grid_max_value(grid) + 1) * sizeof *occurs);
    const dmm_box box = dmm_grid_box(grid);
    for (uint32_t z = box.min[2]; z < box.max[2]; z++) {
        for (uint32_t y = box.min[1]; y < box.max[1]; y++) {
            for (size_t i = dmm_grid_get_runs(grid, y, z, runs); i > 0; i--) {
                occurs[runs[i - 1].value] = 1;
            }
        }
    }
    free(runs);
    return DMM_OK;
}

static dmm_status collect(dmm_context *ctx, const dmm_vox_plan *plan, size_t model,
                          label_table *table)
{
    DMM_TRY(mark_values(ctx, plan->grids[model], table->map));
    for (uint32_t value = dmm_grid_max_value(plan->grids[model]); value > 0; value--) {
        if (!table->map[value]) {
            continue;
        }
        const label met =
            label_of(plan->scene, dmm_scene_model(plan->scene, model), (uint16_t)value);
        if (find(table, &met)) {
            continue;
        }
        if (table->count == INDICES) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "there are more than 255 labels, and a VOX palette holds only 255; "
                            "--threshold or --keep shape keeps the shape alone");
        }
        table->labels[table->count++] = met;
    }
    return DMM_OK;
}

/* NaN goes last. */
static int compare_labels(const void *a, const void *b)
{
    const label *first = a;
    const label *second = b;
    if (isnan(first->number) != isnan(second->number)) {
        return isnan(first->number) ? 1 : -1;
    }
    if (islessgreater(first->number, second->number)) {
        return first->number < second->number ? -1 : 1;
    }
    if (first->type != second->type) {
        return first->type < second->type ? -1 : 1;
    }
    return (first->pattern > second->pattern) - (first->pattern < second->pattern);
}

static void note_index(dmm_context *ctx, const label *moved)
{
    dmm_number_text name = dmm_double_text(moved->number);
    if (moved->type == DMM_TYPE_U64) {
        snprintf(name.text, sizeof name.text, "%" PRIu64, moved->pattern);
    } else if (moved->type == DMM_TYPE_I64) {
        snprintf(name.text, sizeof name.text, "%" PRId64, (int64_t)moved->pattern);
    }
    dmm_note(ctx, "label %s becomes palette index %u", name.text, moved->index);
}

static void assign_indices(dmm_context *ctx, dmm_vox_plan *plan, label_table *table)
{
    qsort(table->labels, table->count, sizeof *table->labels, compare_labels);
    bool taken[DMM_PALETTE_SIZE] = {false};
    for (size_t i = 0; i < table->count; i++) {
        taken[table->labels[i].index] = true;
    }
    const bool had_palette = plan->has_palette;
    uint8_t next = 0;
    for (size_t i = 0; i < table->count; i++) {
        label *entry = &table->labels[i];
        if (!entry->index) {
            while (taken[++next]) {
            }
            entry->index = next;
            if (!dmm_type_is_color(entry->type)) {
                note_index(ctx, entry);
            }
        }
        if (had_palette || dmm_type_is_color(entry->type)) {
            plan->has_palette = true;
            plan->palette[entry->index] = entry->color;
        }
    }
}

static dmm_status apply(dmm_context *ctx, dmm_vox_plan *plan, size_t model, label_table *table)
{
    for (uint32_t value = dmm_grid_max_value(plan->grids[model]); value > 0; value--) {
        const label met =
            label_of(plan->scene, dmm_scene_model(plan->scene, model), (uint16_t)value);
        const label *found = find(table, &met);
        table->map[value] = found ? found->index : 0;
    }
    dmm_grid *mapped = NULL;
    DMM_TRY(dmm_grid_map(ctx, plan->grids[model], table->map, &mapped));
    dmm_grid_free(plan->grids[model]);
    plan->grids[model] = mapped;
    return DMM_OK;
}

static dmm_status map_labels(dmm_context *ctx, dmm_vox_plan *plan, label_table *table)
{
    for (size_t i = 0; i < plan->count; i++) {
        DMM_TRY(collect(ctx, plan, i, table));
    }
    assign_indices(ctx, plan, table);
    for (size_t i = 0; i < plan->count; i++) {
        DMM_TRY(apply(ctx, plan, i, table));
    }
    return DMM_OK;
}

static bool holds_indices(const dmm_model *model, const dmm_grid *grid)
{
    size_t labels = 0;
    dmm_model_labels(model, &labels);
    const uint16_t highest = dmm_grid_max_value(grid);
    return !labels && highest <= INDICES && !dmm_type_is_color(dmm_model_type(model)) &&
           dmm_model_number(model, highest) == highest;
}

dmm_status dmm_vox_plan_indices(dmm_context *ctx, dmm_vox_plan *plan)
{
    bool plain = true;
    for (size_t i = 0; i < dmm_scene_model_count(plan->scene); i++) {
        const dmm_model *model = dmm_scene_model(plan->scene, i);
        dmm_grid *grid = NULL;
        DMM_TRY(dmm_model_voxels(ctx, model, &grid));
        DMM_TRY(dmm_vox_plan_add(ctx, plan, grid));
        plain &= holds_indices(model, grid);
    }
    const dmm_color *own = dmm_scene_palette(plan->scene);
    plan->has_palette = own != NULL;
    for (uint16_t i = 0; i < DMM_PALETTE_SIZE; i++) {
        plan->palette[i] = own ? own[i] : dmm_scene_color(plan->scene, NULL, i);
    }
    if (plain) {
        return DMM_OK;
    }
    label_table table = {.map = dmm_alloc_zeroed(ctx, UINT16_MAX + 1, sizeof *table.map)};
    const dmm_status status = table.map ? map_labels(ctx, plan, &table) : dmm_failure(ctx);
    free(table.map);
    return status;
}
