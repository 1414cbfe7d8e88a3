/* Each end of a source run changes the weight of its value in two neighbouring new voxels and no
 * others. A row is therefore a list of such steps, swept from left to right, and costs time by the
 * runs rather than by the voxels. */
#include "libdmm/model/resample/cover.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"

enum { RECENT_STEPS = 4096 };

/* From this voxel on, the value weighs this much more. */
typedef struct step {
    int64_t change;
    size_t next; /* one more than the index of the voxel's next step, or 0 */
    uint32_t x;
    uint16_t value;
} step;

typedef struct tally {
    int64_t weight;
    bool listed;
} tally;

struct dmm_coverer {
    const dmm_grid *grid;
    const dmm_model *labels;
    dmm_axis_ratio ratios[3];
    dmm_run *runs;
    dmm_cover *covers;

    step *steps;
    size_t step_count;
    size_t step_capacity;
    size_t *first_step;          /* by voxel, counted as step.next is */
    uint64_t *has_steps;         /* a bit a voxel */
    size_t recent[RECENT_STEPS]; /* by hash: a step that a new one may merge into */

    tally *tallies; /* by value */
    uint16_t *present;
    size_t present_count;
};

void dmm_coverer_free(dmm_coverer *coverer)
{
    if (coverer != NULL) {
        free(coverer->runs);
        free(coverer->covers);
        free(coverer->steps);
        free(coverer->first_step);
        free(coverer->has_steps);
        free(coverer->tallies);
        free(coverer->present);
        free(coverer);
    }
}

dmm_status dmm_coverer_new(dmm_context *ctx, const dmm_grid *grid, const dmm_model *labels,
                           const uint32_t size[3], dmm_coverer **coverer)
{
    dmm_coverer *made = dmm_alloc_zeroed(ctx, 1, sizeof *made);
    if (made == NULL) {
        return dmm_failure(ctx);
    }
    made->grid = grid;
    made->labels = labels;
    for (int axis = 0; axis < 3; axis++) {
        made->ratios[axis] = (dmm_axis_ratio){dmm_grid_size(grid)[axis], size[axis]};
    }
    const size_t values = (size_t)dmm_grid_max_value(grid) + 1;
    made->runs = dmm_alloc(ctx, dmm_grid_size(grid)[0], sizeof *made->runs);
    made->covers = dmm_alloc(ctx, size[0], sizeof *made->covers);
    made->first_step = dmm_alloc_zeroed(ctx, size[0] + 1, sizeof *made->first_step);
    made->has_steps = dmm_alloc_zeroed(ctx, size[0] / 64 + 1, sizeof *made->has_steps);
    made->tallies = dmm_alloc_zeroed(ctx, values, sizeof *made->tallies);
    made->present = dmm_alloc(ctx, values, sizeof *made->present);
    if (made->runs == NULL || made->covers == NULL || made->first_step == NULL ||
        made->has_steps == NULL || made->tallies == NULL || made->present == NULL) {
        dmm_coverer_free(made);
        return dmm_failure(ctx);
    }
    *coverer = made;
    return DMM_OK;
}

static void add_step(dmm_coverer *coverer, uint32_t x, uint16_t value, int64_t change)
{
    size_t *recent = &coverer->recent[(x + value * UINT32_C(613)) % RECENT_STEPS];
    step *steps = coverer->steps;
    if (*recent < coverer->step_count && steps[*recent].x == x && steps[*recent].value == value) {
        steps[*recent].change += change;
        return;
    }
    *recent = coverer->step_count++;
    steps[*recent] = (step){change, coverer->first_step[x], x, value};
    coverer->first_step[x] = coverer->step_count;
    coverer->has_steps[x / 64] |= UINT64_C(1) << (x % 64);
}

/* The value starts (weight > 0) or stops (weight < 0) at an old x. */
static void add_edge(dmm_coverer *coverer, uint32_t old_x, uint16_t value, int64_t weight)
{
    const dmm_axis_ratio ratio = coverer->ratios[0];
    const uint64_t position = old_x * ratio.new_count;
    const uint32_t x = (uint32_t)(position / ratio.old_count);
    const int64_t before_edge = (int64_t)(position % ratio.old_count);
    add_step(coverer, x, value, weight * ((int64_t)ratio.old_count - before_edge));
    if (before_edge > 0) {
        add_step(coverer, x + 1, value, weight * before_edge);
    }
}

static dmm_status collect_steps(dmm_context *ctx, dmm_coverer *coverer, uint32_t y, uint32_t z)
{
    const dmm_cell_range rows = dmm_ratio_sources(coverer->ratios[1], y);
    const dmm_cell_range layers = dmm_ratio_sources(coverer->ratios[2], z);
    coverer->step_count = 0;
    for (uint32_t layer = layers.first; layer < layers.end; layer++) {
        const uint64_t height = dmm_ratio_overlap(coverer->ratios[2], z, layer);
        for (uint32_t row = rows.first; row < rows.end; row++) {
            const int64_t area = (int64_t)(height * dmm_ratio_overlap(coverer->ratios[1], y, row));
            const size_t count = dmm_grid_get_runs(coverer->grid, row, layer, coverer->runs);
            DMM_TRY(DMM_RESERVE(ctx, coverer->steps, coverer->step_capacity,
                                coverer->step_count + 4 * count));
            for (const dmm_run *run = coverer->runs; run < coverer->runs + count; run++) {
                add_edge(coverer, run->start, run->value, area);
                add_edge(coverer, run->end, run->value, -area);
            }
        }
    }
    return DMM_OK;
}

static void take_steps(dmm_coverer *coverer, uint32_t x)
{
    for (size_t at = coverer->first_step[x]; at != 0; at = coverer->steps[at - 1].next) {
        const step *taken = &coverer->steps[at - 1];
        tally *of_value = &coverer->tallies[taken->value];
        of_value->weight += taken->change;
        if (!of_value->listed) {
            of_value->listed = true;
            coverer->present[coverer->present_count++] = taken->value;
        }
    }
    coverer->first_step[x] = 0;
}

static bool is_lower(const dmm_model *labels, uint16_t a, uint16_t b)
{
    const double first = labels != NULL ? dmm_model_number(labels, a) : 0;
    const double second = labels != NULL ? dmm_model_number(labels, b) : 0;
    if (first < second || first > second) {
        return first < second;
    }
    return a < b;
}

/* Also forgets the values that have ended. */
static dmm_cover weigh_present(dmm_coverer *coverer, uint32_t x)
{
    dmm_cover cover = {.start = x};
    int64_t most = 0;
    size_t kept = 0;
    for (size_t i = 0; i < coverer->present_count; i++) {
        const uint16_t value = coverer->present[i];
        const int64_t weight = coverer->tallies[value].weight;
        if (weight == 0) {
            coverer->tallies[value].listed = false;
            continue;
        }
        coverer->present[kept++] = value;
        cover.weight += (uint64_t)weight;
        if (weight > most || (weight == most && is_lower(coverer->labels, value, cover.value))) {
            most = weight;
            cover.value = value;
        }
    }
    coverer->present_count = kept;
    return cover;
}

dmm_status dmm_coverer_row(dmm_context *ctx, dmm_coverer *coverer, uint32_t y, uint32_t z,
                           const dmm_cover **covers, size_t *count)
{
    DMM_TRY(collect_steps(ctx, coverer, y, z));
    size_t made = 0;
    dmm_cover current = {0};
    const size_t words = coverer->step_count > 0 ? coverer->ratios[0].new_count / 64 + 1 : 0;
    for (size_t word = 0; word < words; word++) {
        for (uint64_t bits = coverer->has_steps[word]; bits != 0; bits &= bits - 1) {
            const uint32_t x = (uint32_t)(word * 64) + dmm_lowest_bit(bits);
            if (current.weight > 0) {
                current.end = x;
                coverer->covers[made++] = current;
            }
            take_steps(coverer, x);
            current = weigh_present(coverer, x);
        }
        coverer->has_steps[word] = 0;
    }
    *covers = coverer->covers;
    *count = made;
    return DMM_OK;
}
