/* Some clouds are not scans but lists of the voxels of a model. */
#ifndef DMM_GEOMETRY_POINTS_REGULAR_H
#define DMM_GEOMETRY_POINTS_REGULAR_H

#include "libdmm/geometry/cloud.h"
#include "libdmm/geometry/lattice.h"

typedef struct dmm_voxel_list {
    uint32_t size[3];
    dmm_vec origin; /* these two as in a placement */
    dmm_vec axes[3];
    dmm_vec duals[3]; /* an offset's product with each is its number of steps along that axis */
    dmm_grid *grid;   /* of ones; NULL where the points keep to no lattice. Free it */
    bool certain;     /* otherwise they may as well be regular samples of a surface */
} dmm_voxel_list;

dmm_status dmm_voxel_list_find(dmm_context *ctx, const dmm_cloud *cloud, dmm_voxel_list *list);

/* The voxel of one of the cloud's points. */
dmm_voxel dmm_voxel_list_place(const dmm_voxel_list *list, dmm_vec point);

/* Whether the voxels are cubes of that side. */
bool dmm_voxel_list_has_step(const dmm_voxel_list *list, double step);
double dmm_voxel_list_volume(const dmm_voxel_list *list);

/* Adds one model: a voxel a point, or resampled if the options ask for another size. */
dmm_status dmm_voxel_list_to_scene(dmm_context *ctx, const dmm_voxel_list *list,
                                   const dmm_cloud *cloud, const dmm_voxelize_options *options,
                                   dmm_scene *scene);

#endif
