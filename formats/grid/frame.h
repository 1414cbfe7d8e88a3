/* Placements as medical formats state them: from the centre of the first voxel, not its corner.
 * The world frame of every placement is NIfTI's: x to the right, y to the front, z up. */
#ifndef DMM_FORMATS_GRID_FRAME_H
#define DMM_FORMATS_GRID_FRAME_H

#include <dmm/scene.h>

/* Unit voxels at the origin. */
dmm_placement dmm_frame_unit(void);
bool dmm_frame_equal(const dmm_placement *a, const dmm_placement *b);
/* Whether it is finite and its voxels have a volume. */
bool dmm_frame_is_usable(const dmm_placement *frame);
double dmm_frame_determinant(const dmm_placement *frame);
double dmm_frame_spacing(const dmm_placement *frame, int axis);

/* Each moves the origin by half a voxel. The second undoes the first wherever the centre was a
 * short decimal, and nearly everywhere else. */
dmm_placement dmm_frame_from_centre(dmm_placement centred);
dmm_placement dmm_frame_to_centre(dmm_placement frame);
/* Multiplies each world coordinate by its sign. */
dmm_placement dmm_frame_mirror(dmm_placement frame, const int signs[3]);

#endif
