/* From marks to grids. Each function sorts the marks, and works on the context's threads. */
#ifndef DMM_GEOMETRY_VOXELIZER_FILL_H
#define DMM_GEOMETRY_VOXELIZER_FILL_H

#include "libdmm/geometry/voxelizer/marks.h"

/* Which three of the six rays make a voxel inside. */
typedef enum dmm_quorum {
    DMM_QUORUM_ANY,    /* the paper's rule, by which a lone slanted sheet holds a volume */
    DMM_QUORUM_BETWEEN /* two of them must be opposite */
} dmm_quorum;

/* From crossings along x alone: 1 where the winding number is not zero. */
dmm_status dmm_fill_winding(dmm_context *ctx, dmm_marks *crossings, dmm_grid **grid);

/* From crossings along all three axes, whichever way they face: 1 where enough of the six rays
 * from the voxel's centre cross the surface an odd number of times. */
dmm_status dmm_fill_vote(dmm_context *ctx, dmm_marks *crossings, dmm_quorum quorum,
                         dmm_grid **grid);

/* From colours: the marked voxels and no others. */
dmm_status dmm_fill_marked(dmm_context *ctx, dmm_marks *colors, dmm_grid **grid);

/* The shape in colour. An unmarked voxel repeats the marked one before it in its run, which
 * compresses well; failing that it takes the nearest in its row, then one from another row. */
dmm_status dmm_fill_colors(dmm_context *ctx, dmm_marks *colors, const dmm_grid *shape,
                           dmm_grid **grid);

#endif
