#include "libdmm/geometry/voxelizer/marks.h"

/* The mark itself, its slice's room to grow, and its share of the grid. */
enum { BYTES_A_MARK = 16 };

dmm_status dmm_marks_init(dmm_context *ctx, dmm_marks *marks, const uint32_t size[3])
{
    *marks = (dmm_marks){.size = {size[0], size[1], size[2]}};
    marks->slices = dmm_alloc_zeroed(ctx, (uint64_t)size[2] + 1, sizeof *marks->slices);
    return marks->slices ? DMM_OK : dmm_failure(ctx);
}

void dmm_marks_release(dmm_marks *marks)
{
    for (uint32_t z = 0; marks->slices && z <= marks->size[2]; z++) {
        free(marks->slices[z].marks);
    }
    free(marks->slices);
    marks->slices = NULL;
}

dmm_status dmm_marks_expect(dmm_context *ctx, double count)
{
    const uint64_t bytes = count < 0x1p56 ? (uint64_t)count * BYTES_A_MARK : UINT64_MAX;
    return dmm_require_memory(ctx, bytes, "the surface, in voxels this small,");
}
