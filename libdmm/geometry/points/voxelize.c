/* The surface that the survey finds goes through the voxelizer of meshes. */
#include "libdmm/geometry/points/regular.h"
#include "libdmm/geometry/points/survey.h"
#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/voxelizer/fill.h"
#include "libdmm/geometry/voxelizer/inside.h"
#include "libdmm/geometry/voxelizer/touch.h"

#include <inttypes.h>

enum { MOST_SAMPLES = 2000000, MEASURED_RANK = 1 };

typedef struct voxelizing {
    const dmm_cloud *cloud;
    dmm_voxelize_options options;
    dmm_voxel_list list;
    dmm_lattice lattice;
    dmm_survey survey;
    dmm_mesh *mesh;
    dmm_skin skin;
    dmm_tint tint;
    dmm_marks marks;
    dmm_grid *shape;
    dmm_grid *grid;
} voxelizing;

/* Carries a failure out of a walk. */
typedef struct copying {
    dmm_context *ctx;
    dmm_marks *marks;
    dmm_status status;
} copying;

static uint8_t value_of_point(const voxelizing *job, size_t index)
{
    return job->tint.palette ? dmm_palette_value(job->tint.palette, job->cloud->colors[index]) : 1;
}

/* About one sample for each voxel that a side of the lattice shows. */
static size_t samples_wanted(const voxelizing *job)
{
    const uint32_t *size = job->lattice.size;
    const double sides =
        (double)size[0] * size[1] + (double)size[1] * size[2] + (double)size[2] * size[0];
    return (size_t)DMM_MIN(DMM_MAX(sides / 3, DMM_SURVEY_SAMPLES), MOST_SAMPLES);
}

static dmm_status make_mesh(dmm_context *ctx, voxelizing *job, bool with_lids)
{
    const dmm_samples *samples = &job->survey.crust.samples;
    DMM_TRY(dmm_mesh_new(ctx, &job->mesh));
    for (size_t i = 0; i < samples->count; i++) {
        const dmm_vec point = dmm_vec_step(samples->centre, samples->points[i], samples->scale);
        const dmm_color *colors = job->cloud->colors;
        DMM_TRY(dmm_mesh_add_vertices(ctx, job->mesh, point.at,
                                      colors ? &colors[samples->tags[i].source] : NULL, 1));
    }
    for (size_t i = 0; i < job->survey.facet_count; i++) {
        if (with_lids || !job->survey.facets[i].lid) {
            DMM_TRY(dmm_mesh_add_triangles(ctx, job->mesh, job->survey.facets[i].corner, 1));
        }
    }
    job->tint.mesh = job->mesh;
    return dmm_skin_init(ctx, &job->skin, job->mesh);
}

static dmm_status fill_solid(dmm_context *ctx, voxelizing *job)
{
    DMM_TRY(make_mesh(ctx, job, true));
    const dmm_bounds bounds = dmm_mesh_bounds(job->mesh);
    DMM_TRY(dmm_lattice_around(ctx, &bounds, &job->options, false, &job->lattice));
    dmm_skin_to_grid(&job->skin, &job->lattice);
    DMM_TRY(dmm_inside_by_winding(ctx, &job->skin, job->lattice.size, &job->shape));
    if (dmm_grid_count(job->shape) == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "the scanned shape is thinner than a voxel; try --fill surface or smaller "
                        "voxels");
    }
    if (job->survey.volume.reason) {
        dmm_note(ctx, "%s", job->survey.volume.reason);
    }
    if (job->survey.volume.outliers) {
        dmm_note(ctx, "%" PRIu64 " stray %s left out", job->survey.volume.outliers,
                 job->survey.volume.outliers == 1 ? "point was" : "points were");
    }
    if (job->tint.palette) {
        return dmm_tint_solid(ctx, &job->tint, &job->skin, job->shape, &job->grid);
    }
    job->grid = dmm_grid_share(job->shape);
    return DMM_OK;
}

static bool copy_voxel(void *user, dmm_voxel voxel)
{
    copying *copy = user;
    copy->status = dmm_marks_add_color(
        copy->ctx, copy->marks, (uint32_t[]){voxel.x, voxel.y, voxel.z}, (uint8_t)voxel.value, 0);
    return copy->status == DMM_OK;
}

/* The voxels that hold a point, and those of the surface between the points where one was found. */
static dmm_status fill_surface(dmm_context *ctx, voxelizing *job)
{
    const uint32_t *size = job->lattice.size;
    const bool closed = !isnan(job->survey.volume.volume);
    DMM_TRY(dmm_marks_expect(ctx, (double)job->cloud->count));
    DMM_TRY(dmm_marks_init(ctx, &job->marks, size));
    if (job->survey.facet_count && (closed || job->survey.volume.one_sided)) {
        DMM_TRY(make_mesh(ctx, job, closed));
        dmm_skin_to_grid(&job->skin, &job->lattice);
        DMM_TRY(dmm_touched_voxels(ctx, &job->tint, &job->skin, size, &job->shape));
        copying copy = {ctx, &job->marks, DMM_OK};
        dmm_grid_walk(job->shape, copy_voxel, &copy);
        DMM_TRY(copy.status);
    }
    for (size_t i = 0; i < job->cloud->count; i++) {
        const dmm_vec point = dmm_lattice_to_grid(&job->lattice, job->cloud->points[i]);
        const uint32_t voxel[3] = {dmm_voxel_at(point.x, size[0]), dmm_voxel_at(point.y, size[1]),
                                   dmm_voxel_at(point.z, size[2])};
        DMM_TRY(
            dmm_marks_add_color(ctx, &job->marks, voxel, value_of_point(job, i), MEASURED_RANK));
    }
    return dmm_fill_marked(ctx, &job->marks, &job->grid);
}

static dmm_status lay_around_points(dmm_context *ctx, voxelizing *job)
{
    const dmm_bounds bounds = dmm_bounds_of(job->cloud->points, job->cloud->count);
    dmm_voxelize_options surface = job->options;
    surface.fill = surface.fill == DMM_FILL_SOLID ? DMM_FILL_SURFACE : surface.fill;
    return dmm_lattice_around(ctx, &bounds, &surface, false, &job->lattice);
}

static dmm_status survey_scan(dmm_context *ctx, voxelizing *job)
{
    /* One far stray can make the lattice too large, which matters only if it is kept. */
    const bool fits = lay_around_points(ctx, job) == DMM_OK;
    return dmm_survey_make(ctx, job->cloud, fits ? samples_wanted(job) : DMM_SURVEY_SAMPLES, 0,
                           &job->survey);
}

static dmm_status fill_scan(dmm_context *ctx, voxelizing *job, dmm_scene *scene)
{
    const dmm_cloud *cloud = job->cloud;
    if (cloud->colors) {
        DMM_TRY(dmm_palette_choose(ctx, cloud->colors, cloud->count, scene, &job->tint.palette));
    }
    if (job->options.fill == DMM_FILL_SOLID && !isnan(job->survey.volume.volume)) {
        DMM_TRY(fill_solid(ctx, job));
    } else {
        DMM_TRY(lay_around_points(ctx, job));
        if (job->options.fill == DMM_FILL_SOLID) {
            dmm_note(ctx, "only the surface was filled: %s", job->survey.volume.reason);
        }
        DMM_TRY(fill_surface(ctx, job));
    }
    DMM_TRY(dmm_lattice_add_model(ctx, &job->lattice, dmm_grid_share(job->grid), NULL, scene));
    if (job->tint.palette) {
        dmm_scene_set_palette(scene, dmm_palette_colors(job->tint.palette));
    }
    return DMM_OK;
}

/* Points a voxel apart are taken for voxels too, unless they enclose a solid that is wanted. */
static dmm_status voxelize(dmm_context *ctx, voxelizing *job, dmm_scene *scene)
{
    const dmm_voxel_list *list = &job->list;
    DMM_TRY(dmm_voxel_list_find(ctx, job->cloud, &job->list));
    const bool a_voxel_apart = list->grid && dmm_voxel_list_has_step(list, job->options.voxel_size);
    if (!list->certain && !(a_voxel_apart && job->options.fill == DMM_FILL_SURFACE)) {
        DMM_TRY(survey_scan(ctx, job));
        if (!a_voxel_apart || !isnan(job->survey.volume.volume)) {
            return fill_scan(ctx, job, scene);
        }
    }
    return dmm_voxel_list_to_scene(ctx, list, job->cloud, &job->options, scene);
}

dmm_status dmm_cloud_voxelize(dmm_context *ctx, const dmm_cloud *cloud,
                              const dmm_voxelize_options *options, dmm_scene *scene)
{
    voxelizing job = {.cloud = cloud, .tint.plain = cloud->colors == NULL};
    dmm_struct_import(&job.options, sizeof job.options, options);
    DMM_TRY(dmm_cloud_check(ctx, cloud));
    const dmm_status status = voxelize(ctx, &job, scene);
    dmm_grid_free(job.list.grid);
    dmm_survey_release(&job.survey);
    dmm_mesh_free(job.mesh);
    dmm_skin_release(&job.skin);
    dmm_palette_free(job.tint.palette);
    dmm_marks_release(&job.marks);
    dmm_grid_free(job.shape);
    dmm_grid_free(job.grid);
    return status;
}
