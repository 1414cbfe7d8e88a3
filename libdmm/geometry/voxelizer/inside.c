#include "libdmm/geometry/voxelizer/inside.h"

#include "libdmm/geometry/scan.h"

typedef struct gathering {
    dmm_marks marks;
    int axes;
} gathering;

typedef struct slab_gathering {
    dmm_marks *marks;
    const dmm_box *slab;
} slab_gathering;

static dmm_status mark_crossing(dmm_context *ctx, void *user, dmm_crossing *crossing)
{
    const slab_gathering *job = user;
    const int axis = crossing->axis;
    crossing->voxel[axis] = dmm_voxel_after(crossing->depth, job->marks->size[axis]);
    /* The top slab also takes the crossings above the grid. */
    const uint32_t z = DMM_MIN(crossing->voxel[2], job->marks->size[2] - 1);
    if (z < job->slab->min[2] || z >= job->slab->max[2]) {
        return DMM_OK;
    }
    return dmm_marks_add_crossing(ctx, job->marks, axis, crossing->voxel, crossing->entering);
}

static dmm_status mark_face(dmm_context *ctx, void *user, const dmm_facet *face,
                            const dmm_vec corners[3], const dmm_box *slab)
{
    (void)face;
    gathering *all = user;
    slab_gathering job = {&all->marks, slab};
    for (int axis = 0; axis < all->axes; axis++) {
        DMM_TRY(dmm_scan_triangle(ctx, corners, axis, slab, mark_crossing, &job));
    }
    return DMM_OK;
}

static dmm_status gather(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                         gathering *job)
{
    double expected = 0;
    for (int axis = 0; axis < job->axes; axis++) {
        expected += dmm_scan_estimate(skin, axis);
    }
    DMM_TRY(dmm_marks_expect(ctx, expected));
    DMM_TRY(dmm_marks_init(ctx, &job->marks, size));
    return dmm_scan_slabs(ctx, skin, size, mark_face, job);
}

dmm_status dmm_inside_by_winding(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                                 dmm_grid **grid)
{
    gathering job = {.axes = 1};
    dmm_status status = gather(ctx, skin, size, &job);
    if (status == DMM_OK) {
        status = dmm_fill_winding(ctx, &job.marks, grid);
    }
    dmm_marks_release(&job.marks);
    return status;
}

dmm_status dmm_inside_by_vote(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                              dmm_quorum quorum, dmm_grid **grid)
{
    gathering job = {.axes = 3};
    dmm_status status = gather(ctx, skin, size, &job);
    if (status == DMM_OK) {
        status = dmm_fill_vote(ctx, &job.marks, quorum, grid);
    }
    dmm_marks_release(&job.marks);
    return status;
}
