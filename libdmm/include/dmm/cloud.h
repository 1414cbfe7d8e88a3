/* Point clouds. Include <dmm.h>. */
#ifndef DMM_CLOUD_H
#define DMM_CLOUD_H

#include <dmm/solid.h>

#define DMM_MAX_POINTS (UINT32_C(1) << 31)

typedef struct dmm_cloud dmm_cloud;

DMM_API dmm_status dmm_cloud_new(dmm_context *ctx, dmm_cloud **cloud);
DMM_API void dmm_cloud_free(dmm_cloud *cloud);

/* Appends count points of three doubles each. normals and colors may be NULL, but alike in every
 * call. Points that are not finite are dropped and counted. */
DMM_API dmm_status dmm_cloud_add_points(dmm_context *ctx, dmm_cloud *cloud, const double *positions,
                                        const double *normals, const dmm_color *colors,
                                        size_t count);

/* States that the points are the centres of voxels of this grid, and no samples of a surface. It
 * has no effect if any point lies elsewhere. */
DMM_API void dmm_cloud_set_grid(dmm_cloud *cloud, const uint32_t size[3],
                                const dmm_placement *placement);

/* The arrays stay valid until the cloud changes; the last two may be NULL. */
DMM_API const double *dmm_cloud_points(const dmm_cloud *cloud, size_t *count);
DMM_API const double *dmm_cloud_normals(const dmm_cloud *cloud);
DMM_API const dmm_color *dmm_cloud_colors(const dmm_cloud *cloud);
DMM_API uint64_t dmm_cloud_dropped(const dmm_cloud *cloud);

/* Adds one model to the scene, and sets its palette where the points have colours. */
DMM_API dmm_status dmm_cloud_voxelize(dmm_context *ctx, const dmm_cloud *cloud,
                                      const dmm_voxelize_options *options, dmm_scene *scene);
DMM_API dmm_status dmm_cloud_volume(dmm_context *ctx, const dmm_cloud *cloud,
                                    const dmm_volume_options *options, dmm_volume *volume);

#endif
