#include "libdmm/geometry/mending/mend.h"
#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/voxelizer/inside.h"
#include "libdmm/geometry/voxelizer/touch.h"

#include <inttypes.h>

/* Sheets of this share of the area get a note. */
static const double NOTED_SHEETS = 0.01;
/* With fewer voxels a side, even a cube is thin. */
enum { COARSE_VOXELS = 8 };

typedef struct voxelizing {
    const dmm_mesh *mesh;
    dmm_bounds bounds;
    dmm_lattice lattice;
    dmm_tint tint;
    dmm_mended mended;
    dmm_skin skin; /* unmended */
    dmm_grid *grid;
} voxelizing;

static dmm_status load_skin(dmm_context *ctx, voxelizing *job)
{
    dmm_skin_release(&job->skin);
    DMM_TRY(dmm_skin_init(ctx, &job->skin, job->mesh));
    dmm_skin_to_grid(&job->skin, &job->lattice);
    return DMM_OK;
}

static void note_mending(dmm_context *ctx, const voxelizing *job)
{
    const dmm_mended *mended = &job->mended;
    if (mended->holes) {
        dmm_note(ctx, "the mesh is open: %" PRIu64 " %s closed to make a solid", mended->holes,
                 mended->holes == 1 ? "hole was" : "holes were");
    }
    if (mended->loose_area > NOTED_SHEETS * mended->area) {
        dmm_note(ctx, "sheets that enclose nothing were left out; --fill surface keeps them");
    }
    /* A solid's volume over its area is half its mean thickness. */
    if (2 * mended->volume < job->lattice.voxel_size * (mended->area - mended->loose_area) &&
        dmm_bounds_longest(&job->bounds) > COARSE_VOXELS * job->lattice.voxel_size) {
        dmm_note(ctx, "much of the mesh is thinner than a voxel, and has gaps; smaller voxels or "
                      "--fill surface close them");
    }
}

static dmm_status vote_on_shape(dmm_context *ctx, voxelizing *job)
{
    DMM_TRY(dmm_mended_ballot(ctx, &job->mended, job->mesh, &job->skin));
    dmm_skin_to_grid(&job->skin, &job->lattice);
    dmm_grid *voted = NULL;
    DMM_TRY(dmm_inside_by_vote(ctx, &job->skin, job->lattice.size, DMM_QUORUM_BETWEEN, &voted));
    if (dmm_estimate_prevails((double)dmm_grid_count(voted), (double)dmm_grid_count(job->grid))) {
        dmm_grid_free(job->grid);
        job->grid = voted;
        job->mended.loose_area = 0;
    } else {
        dmm_grid_free(voted);
    }
    return DMM_OK;
}

static dmm_status find_shape(dmm_context *ctx, voxelizing *job)
{
    DMM_TRY(dmm_mend(ctx, job->mesh, &job->mended));
    dmm_skin_to_grid(&job->mended.skin, &job->lattice);
    DMM_TRY(dmm_inside_by_winding(ctx, &job->mended.skin, job->lattice.size, &job->grid));
    if (dmm_mended_is_scattered(&job->mended)) {
        DMM_TRY(vote_on_shape(ctx, job));
    }
    if (dmm_grid_count(job->grid) == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "no voxel's centre is inside the mesh, which is flat, open or thinner "
                        "than a voxel; try --fill surface or smaller voxels");
    }
    note_mending(ctx, job);
    dmm_mended_release(&job->mended);
    return DMM_OK;
}

static dmm_status fill_solid(dmm_context *ctx, voxelizing *job)
{
    DMM_TRY(find_shape(ctx, job));
    if (job->tint.plain == 1) {
        return DMM_OK;
    }
    dmm_grid *colored = NULL;
    if (job->tint.plain) {
        DMM_TRY(dmm_grid_map(ctx, job->grid, (uint16_t[]){0, job->tint.plain}, &colored));
    } else {
        DMM_TRY(load_skin(ctx, job));
        DMM_TRY(dmm_tint_solid(ctx, &job->tint, &job->skin, job->grid, &colored));
    }
    dmm_grid_free(job->grid);
    job->grid = colored;
    return DMM_OK;
}

static dmm_status voxelize(dmm_context *ctx, voxelizing *job, const dmm_voxelize_options *options,
                           dmm_scene *scene)
{
    const dmm_mesh *mesh = job->mesh;
    job->bounds = dmm_mesh_bounds(mesh);
    DMM_TRY(dmm_lattice_around(ctx, &job->bounds, options, mesh->name != NULL, &job->lattice));
    DMM_TRY(dmm_tint_init(ctx, &job->tint, mesh, scene));
    if (options->fill == DMM_FILL_SOLID) {
        DMM_TRY(fill_solid(ctx, job));
    } else {
        DMM_TRY(load_skin(ctx, job));
        DMM_TRY(dmm_touched_voxels(ctx, &job->tint, &job->skin, job->lattice.size, &job->grid));
    }
    DMM_TRY(
        dmm_lattice_add_model(ctx, &job->lattice, dmm_grid_share(job->grid), mesh->name, scene));
    if (job->tint.palette) {
        dmm_scene_set_palette(scene, dmm_palette_colors(job->tint.palette));
    }
    return DMM_OK;
}

dmm_status dmm_mesh_voxelize(dmm_context *ctx, const dmm_mesh *mesh,
                             const dmm_voxelize_options *options, dmm_scene *scene)
{
    dmm_voxelize_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    if (mesh->problem) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "%s", mesh->problem);
    }
    if (mesh->triangle_count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "there are no faces to voxelize");
    }
    voxelizing job = {.mesh = mesh};
    const dmm_status status = voxelize(ctx, &job, &whole, scene);
    dmm_grid_free(job.grid);
    dmm_skin_release(&job.skin);
    dmm_mended_release(&job.mended);
    dmm_palette_free(job.tint.palette);
    return status;
}
