/* A model as a cloud: a point at the centre of each voxel, where its placement puts it. With
 * --fill surface, only the voxels that touch empty space. */
#ifndef DMM_FORMATS_CLOUD_EXPORT_H
#define DMM_FORMATS_CLOUD_EXPORT_H

#include "formats/format.h"

/* As rows of x, y and z, with red, green and blue where the model has colours or labels. */
dmm_write_scene_fn dmm_write_xyz;
/* The same with commas and a header. */
dmm_write_scene_fn dmm_write_csv;

#endif
