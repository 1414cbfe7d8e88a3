/* The relief method: each matrix is resampled along its rows and columns, and requantized along its
 * rays. An axis that keeps its length leaves the entries as they are, which gives the paper's table
 * of the matrices that change. */
#include "libdmm/base/parallel.h"
#include "libdmm/model/entry.h"
#include "libdmm/model/resample/resample.h"

typedef struct relief_job {
    dmm_relief_view views[DMM_FACES];
    dmm_axis_ratio ratios[3];
    dmm_reliefs *result;
    double squared_errors[DMM_FACES];
    double finite_areas[DMM_FACES]; /* both as shares of a new entry */
} relief_job;

/* The finite entries under a new one. The sums stay below the old box's volume, and the mean
 * square is taken about one of the depths, so that it does not cancel. */
typedef struct footprint {
    uint64_t area;
    uint64_t depth_sum;
    uint32_t pivot;
    double squares_about_pivot;
} footprint;

static footprint footprint_of(const relief_job *job, const dmm_relief_view *view, uint32_t row,
                              uint32_t column)
{
    const dmm_axis_ratio down = job->ratios[view->row_axis];
    const dmm_axis_ratio across = job->ratios[view->column_axis];
    const dmm_cell_range rows = dmm_ratio_sources(down, row);
    const dmm_cell_range columns = dmm_ratio_sources(across, column);
    footprint under = {0};
    for (uint32_t r = rows.first; r < rows.end; r++) {
        const uint64_t height = dmm_ratio_overlap(down, row, r);
        for (uint32_t c = columns.first; c < columns.end; c++) {
            const uint32_t depth = dmm_view_at(view, r, c);
            if (depth != DMM_INFINITE) {
                const uint64_t area = height * dmm_ratio_overlap(across, column, c);
                under.pivot = under.area == 0 ? depth : under.pivot;
                const double offset = (double)depth - under.pivot;
                under.area += area;
                under.depth_sum += area * depth;
                under.squares_about_pivot += (double)area * offset * offset;
            }
        }
    }
    return under;
}

static uint32_t requantize(const footprint *under, dmm_axis_ratio ray)
{
    const uint64_t divisor = under->area * ray.old_count;
    const uint64_t rounded = (2 * under->depth_sum * ray.new_count + divisor) / (2 * divisor);
    return (uint32_t)DMM_MIN(rounded, ray.new_count - 1);
}

/* The old depths' spread about their mean, plus the mean's distance from the new depth. */
static double mean_squared_error(const footprint *under, dmm_axis_ratio ray, uint32_t depth)
{
    const double scale = (double)ray.new_count / (double)ray.old_count;
    const double mean = (double)under->depth_sum / (double)under->area;
    const double shift = mean - under->pivot;
    const double variance = under->squares_about_pivot / (double)under->area - shift * shift;
    const double miss = mean * scale - depth;
    return DMM_MAX(variance, 0) * scale * scale + miss * miss;
}

static dmm_status resample_face(dmm_context *ctx, void *user, size_t face, unsigned worker)
{
    (void)ctx;
    (void)worker;
    relief_job *job = user;
    const dmm_relief_view *view = &job->views[face];
    const dmm_axis_ratio ray = job->ratios[view->axis];
    const uint64_t whole = (uint64_t)view->rows * view->columns;
    uint32_t *entry = job->result->matrix[face];
    double squared_error = 0;
    double finite_area = 0;
    for (uint32_t row = 0; row < job->result->size[view->row_axis]; row++) {
        for (uint32_t column = 0; column < job->result->size[view->column_axis]; column++) {
            const footprint under = footprint_of(job, view, row, column);
            if (under.area > 0 && 2 * under.area >= whole) {
                const double share = (double)under.area / (double)whole;
                *entry = requantize(&under, ray);
                squared_error += share * mean_squared_error(&under, ray, *entry);
                finite_area += share;
            }
            entry++;
        }
    }
    job->squared_errors[face] = squared_error;
    job->finite_areas[face] = finite_area;
    return DMM_OK;
}

dmm_status dmm_reliefs_resample(dmm_context *ctx, const dmm_reliefs *reliefs,
                                const uint32_t size[3], dmm_reliefs **result, double *mse)
{
    *mse = 0;
    DMM_TRY(dmm_reliefs_new(ctx, size, result));
    relief_job job = {.result = *result};
    dmm_relief_views(reliefs, job.views);
    for (int axis = 0; axis < 3; axis++) {
        job.ratios[axis] = (dmm_axis_ratio){reliefs->size[axis], size[axis]};
        if (reliefs->size[axis] == 0 || size[axis] == 0) {
            return DMM_OK;
        }
    }
    const dmm_status status = dmm_parallel_for(ctx, "resampling", DMM_FACES, resample_face, &job);
    if (status != DMM_OK) {
        dmm_reliefs_free(*result);
        *result = NULL;
        return status;
    }
    double squared_error = 0;
    double finite_area = 0;
    for (int face = 0; face < DMM_FACES; face++) {
        squared_error += job.squared_errors[face];
        finite_area += job.finite_areas[face];
    }
    *mse = finite_area > 0 ? squared_error / finite_area : 0;
    return DMM_OK;
}
