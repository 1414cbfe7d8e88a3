#include "libdmm/geometry/points/cubes.h"
#include "libdmm/geometry/points/regular.h"
#include "libdmm/geometry/points/survey.h"

#include <inttypes.h>

/* The cubes cannot tell a scan that encloses nothing, so a small survey looks for them. */
enum { CUBES_SAMPLES = 200000, GLANCE_SAMPLES = 5000, FEWEST_CUBES = 8 };
enum { CLOSER_SAMPLES = 8 * DMM_SURVEY_SAMPLES };

static dmm_status survey_volume(dmm_context *ctx, const dmm_cloud *cloud, size_t most,
                                uint64_t seed, dmm_volume *volume)
{
    dmm_survey survey;
    const dmm_status status = dmm_survey_make(ctx, cloud, most, seed, &survey);
    *volume = survey.volume;
    dmm_survey_release(&survey);
    return status;
}

static dmm_status by_surface(dmm_context *ctx, const dmm_cloud *cloud, uint64_t seed,
                             dmm_volume *volume)
{
    DMM_TRY(survey_volume(ctx, cloud, DMM_SURVEY_SAMPLES, seed, volume));
    /* The cloud may be sparse only because we thinned it. */
    const bool more_may_help =
        volume->sparse && !isnan(volume->volume) &&
        cloud->count - volume->duplicate_points > 2 * (size_t)DMM_SURVEY_SAMPLES;
    if (more_may_help) {
        dmm_volume finer;
        DMM_TRY(survey_volume(ctx, cloud, CLOSER_SAMPLES, seed, &finer));
        *volume = finer.error_bound < volume->error_bound ? finer : *volume;
    }
    return DMM_OK;
}

static dmm_status by_voxels_or_surface(dmm_context *ctx, const dmm_cloud *cloud, uint64_t seed,
                                       dmm_volume *volume)
{
    dmm_voxel_list list;
    DMM_TRY(dmm_voxel_list_find(ctx, cloud, &list));
    if (list.certain) {
        *volume = (dmm_volume){.volume = dmm_voxel_list_volume(&list),
                               .error_bound = NAN,
                               .method = "voxels",
                               .reason = "the points are the centres of voxels, which were counted",
                               .closed = true,
                               .duplicate_points = cloud->count - dmm_grid_count(list.grid)};
    }
    dmm_grid_free(list.grid);
    return list.certain ? DMM_OK : by_surface(ctx, cloud, seed, volume);
}

static dmm_status by_cubes(dmm_context *ctx, const dmm_cloud *cloud,
                           const dmm_volume_options *options, dmm_volume *volume)
{
    const uint64_t cubes = options->samples ? options->samples : DMM_DEFAULT_CUBES;
    if (cubes < FEWEST_CUBES || cubes > DMM_MOST_CUBES) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the number of samples must be from %d to %" PRIu64, FEWEST_CUBES,
                        DMM_MOST_CUBES);
    }
    dmm_volume glance;
    DMM_TRY(survey_volume(ctx, cloud, GLANCE_SAMPLES, options->seed, &glance));
    *volume = (dmm_volume){.volume = NAN,
                           .error_bound = NAN,
                           .method = "cubes",
                           .reason = glance.reason,
                           .closed = glance.closed,
                           .duplicate_points = glance.duplicate_points,
                           .one_sided = glance.one_sided,
                           .sparse = glance.sparse};
    dmm_samples samples;
    dmm_status status = dmm_samples_take(ctx, cloud, CUBES_SAMPLES, options->seed, &samples);
    if (status == DMM_OK && samples.count >= DMM_FEWEST_SAMPLES) {
        status = dmm_cubes_volume(ctx, &samples, cubes, options->seed, &volume->volume);
        /* What looks sparse at a glance need not be, with all the points. */
        volume->sparse &= cloud->count <= GLANCE_SAMPLES || isnan(glance.volume);
        volume->reason = volume->one_sided || volume->sparse ? glance.reason : NULL;
    }
    dmm_samples_release(&samples);
    return status;
}

dmm_status dmm_cloud_volume(dmm_context *ctx, const dmm_cloud *cloud,
                            const dmm_volume_options *options, dmm_volume *volume)
{
    dmm_volume_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    if (whole.method != DMM_VOLUME_AUTO && whole.method != DMM_VOLUME_CUBES) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "that method needs a mesh, and this is a point cloud; use auto or cubes");
    }
    DMM_TRY(dmm_cloud_check(ctx, cloud));
    dmm_volume found;
    DMM_TRY(whole.method == DMM_VOLUME_CUBES
                ? by_cubes(ctx, cloud, &whole, &found)
                : by_voxels_or_surface(ctx, cloud, whole.seed, &found));
    if (isinf(found.volume)) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the volume is too large a number; scale it down");
    }
    dmm_struct_export(volume, &found, sizeof found);
    return DMM_OK;
}
