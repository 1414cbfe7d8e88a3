#include "libdmm/base/memory.h"
#include "libdmm/geometry/lattice.h"
#include "libdmm/geometry/mending/mend.h"
#include "libdmm/geometry/mending/shells.h"
#include "libdmm/geometry/volume/voluminator.h"

/* Below this share of its area times its diagonal, a volume is rounding. */
static const double NO_VOLUME = 1e-12;
/* Caps of this share of the surface's own area make the volume a guess. */
static const double MOSTLY_HOLE = 0.75;

/* About the most that auto spends on a vote; a tangled surface gets larger voxels. */
static const double MAX_FALLBACK_CROSSINGS = 4e6;

static const char ENCLOSES_NOTHING[] = "the surface encloses nothing";

typedef struct measuring {
    const dmm_mesh *mesh;
    dmm_volume_options options;
    dmm_bounds bounds;
    dmm_mended mended;
    dmm_volume result;
} measuring;

static void give_up(dmm_volume *result, const char *reason)
{
    result->volume = result->error_bound = NAN;
    result->reason = reason;
}

static void report_defects(measuring *job)
{
    const dmm_mended *mended = &job->mended;
    const dmm_mesh *mesh = job->mesh;
    dmm_volume *result = &job->result;
    result->closed = mended->holes == 0 && mended->area > 0;
    result->holes = mended->holes;
    result->hole_area = mended->holes ? mended->hole_area : 0;
    result->flipped_faces = dmm_mended_count(mended, mesh, DMM_FAULT_FLIPPED);
    result->duplicate_faces = dmm_mended_count(mended, mesh, DMM_FAULT_DUPLICATE);
    result->degenerate_faces += dmm_mended_count(mended, mesh, DMM_FAULT_DEGENERATE);
}

static double choose_voxel_size(const measuring *job)
{
    if (job->options.voxel_size > 0) {
        return job->options.voxel_size;
    }
    if (job->options.method == DMM_VOLUME_OCTREE) {
        return dmm_octree_root(&job->bounds) / DMM_DEFAULT_RESOLUTION;
    }
    const double usual = dmm_bounds_longest(&job->bounds) / DMM_DEFAULT_RESOLUTION;
    const double affordable = sqrt(job->mended.area / MAX_FALLBACK_CROSSINGS);
    return job->options.method == DMM_VOLUME_AUTO ? DMM_MAX(usual, affordable) : usual;
}

static dmm_status count_voxels(dmm_context *ctx, const measuring *job, dmm_skin *skin,
                               dmm_inside_rule rule, dmm_volume *result)
{
    const bool octree = job->options.method == DMM_VOLUME_OCTREE;
    const double voxel_size = fmax(choose_voxel_size(job), DMM_SMALLEST_SIDE);
    dmm_rings rings = {0};
    dmm_status status = dmm_rings_find(ctx, job->mesh, skin, &rings);
    if (status == DMM_OK) {
        result->method = octree ? "octree" : "vote";
        result->error_bound = dmm_voxel_error_bound(dmm_skin_area(skin), rings.length, voxel_size);
        double *volume = &result->volume;
        status = octree
                     ? dmm_octree_volume(ctx, skin, &rings, &job->bounds, voxel_size, rule, volume)
                     : dmm_vote_volume(ctx, skin, &job->bounds, voxel_size, rule, volume);
    }
    free(rings.segments);
    return status;
}

static dmm_status count_votes(dmm_context *ctx, const measuring *job, dmm_inside_rule rule,
                              dmm_volume *result)
{
    dmm_skin skin;
    dmm_status status = dmm_mended_ballot(ctx, &job->mended, job->mesh, &skin);
    if (status == DMM_OK) {
        status = count_voxels(ctx, job, &skin, rule, result);
    }
    dmm_skin_release(&skin);
    return status;
}

/* The methods vote and octree, which leave holes open. */
static dmm_status measure_in_voxels(dmm_context *ctx, measuring *job)
{
    dmm_mended *mended = &job->mended;
    dmm_volume *result = &job->result;
    double excess = 0;
    DMM_TRY(dmm_shells_excess(ctx, &mended->skin, mended->volume, &excess));
    result->overlap = fabs(excess);
    if (excess != 0 && result->closed && !dmm_mended_is_scattered(mended)) {
        return count_voxels(ctx, job, &mended->skin, DMM_INSIDE_WINDING, result);
    }
    DMM_TRY(count_votes(ctx, job, DMM_INSIDE_THREE_RAYS, result));
    if (result->overlap > DMM_SLIGHT_OVERLAP * fabs(mended->volume)) {
        result->reason = "parts of an open mesh overlap, and the rays miss what they share; "
                         "--method auto gives their union";
        result->error_bound = result->overlap > result->error_bound ? NAN : result->error_bound;
    }
    return DMM_OK;
}

/* Where parts overlap, the integral counts their common volume twice. */
static dmm_status integrate(dmm_context *ctx, measuring *job)
{
    const dmm_mended *mended = &job->mended;
    dmm_volume *result = &job->result;
    double excess = 0;
    DMM_TRY(dmm_shells_excess(ctx, &mended->skin, mended->volume, &excess));
    result->overlap = fabs(excess);
    result->volume = mended->volume;
    result->method = result->closed ? "exact" : "capped";
    result->error_bound = result->closed && excess == 0 ? 0 : NAN;
    if (fabs(excess) < DMM_SLIGHT_OVERLAP * mended->volume || excess == 0) {
        return DMM_OK;
    }
    if (job->options.method == DMM_VOLUME_EXACT) {
        result->reason = "parts overlap and count twice; --method auto gives their union";
    } else {
        result->volume -= excess;
        result->method = "union";
    }
    return DMM_OK;
}

static dmm_status measure_exact(dmm_context *ctx, measuring *job)
{
    if (job->mended.holes) {
        give_up(&job->result, "the mesh is open, so it has no exact volume; --method auto caps "
                              "its holes");
        return DMM_OK;
    }
    return integrate(ctx, job);
}

static dmm_status measure_auto(dmm_context *ctx, measuring *job)
{
    const dmm_mended *mended = &job->mended;
    dmm_volume *result = &job->result;
    DMM_TRY(integrate(ctx, job));
    if (mended->extruded) {
        result->method = "extruded";
        result->reason = "the walls are missing, so this is the space between floor and roof";
    } else if (dmm_mended_is_scattered(mended)) {
        dmm_volume voted = *result;
        DMM_TRY(count_votes(ctx, job, DMM_INSIDE_OPPOSED_RAYS, &voted));
        if (dmm_estimate_prevails(voted.volume, result->volume)) {
            *result = voted;
            result->error_bound = NAN;
        }
        result->reason = "many faces are joined to nothing, so this is an estimate";
    } else if (result->hole_area > MOSTLY_HOLE * mended->area) {
        result->reason = "much of the surface is missing, so this is an estimate";
    } else if (dmm_mended_is_doubtful(mended)) {
        result->reason = "large holes are not flat, so this is an estimate";
    }
    return DMM_OK;
}

static dmm_status measure(dmm_context *ctx, measuring *job)
{
    const dmm_volume_method method = job->options.method;
    dmm_volume *result = &job->result;
    DMM_TRY(dmm_mend(ctx, job->mesh, &job->mended));
    report_defects(job);
    if (method == DMM_VOLUME_VOTE || method == DMM_VOLUME_OCTREE) {
        DMM_TRY(measure_in_voxels(ctx, job));
        if (result->volume == 0) {
            give_up(result, "no voxel's centre is inside; the surface encloses nothing, or needs "
                            "a smaller --voxel-size");
        }
        return DMM_OK;
    }
    DMM_TRY(method == DMM_VOLUME_EXACT ? measure_exact(ctx, job) : measure_auto(ctx, job));
    if (result->volume <= NO_VOLUME * job->mended.area * dmm_bounds_longest(&job->bounds)) {
        give_up(result, ENCLOSES_NOTHING);
    }
    return DMM_OK;
}

static dmm_status check_options(dmm_context *ctx, const dmm_volume_options *options)
{
    if (options->method == DMM_VOLUME_CUBES) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the method cubes is for point clouds; a mesh takes auto, exact, vote or "
                        "octree");
    }
    if ((unsigned)options->method > DMM_VOLUME_CUBES) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "unknown method of measuring a volume");
    }
    return dmm_check_voxel_size(ctx, options->voxel_size);
}

dmm_status dmm_mesh_volume(dmm_context *ctx, const dmm_mesh *mesh,
                           const dmm_volume_options *options, dmm_volume *volume)
{
    static const char *const METHODS[] = {"auto", "exact", "vote", "octree"};
    measuring job = {.mesh = mesh, .bounds = dmm_mesh_bounds(mesh)};
    dmm_struct_import(&job.options, sizeof job.options, options);
    DMM_TRY(check_options(ctx, &job.options));
    job.result.method = METHODS[job.options.method];
    job.result.degenerate_faces = mesh->degenerate_polygons;
    const double longest = dmm_bounds_longest(&job.bounds);
    if (mesh->problem) {
        give_up(&job.result, mesh->problem);
    } else if (mesh->triangle_count == 0) {
        give_up(&job.result, "there are no faces");
    } else if (longest < DMM_SMALLEST_SIDE) {
        give_up(&job.result, ENCLOSES_NOTHING);
    } else if (longest > DMM_LARGEST_SIDE) {
        give_up(&job.result, "the mesh is over 1e60 units long");
    } else {
        const dmm_status status = measure(ctx, &job);
        dmm_mended_release(&job.mended);
        DMM_TRY(status);
    }
    dmm_struct_export(volume, &job.result, sizeof job.result);
    return DMM_OK;
}
