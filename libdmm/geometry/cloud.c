#include "libdmm/geometry/cloud.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

dmm_status dmm_cloud_new(dmm_context *ctx, dmm_cloud **cloud)
{
    *cloud = dmm_alloc_zeroed(ctx, 1, sizeof **cloud);
    return *cloud ? DMM_OK : dmm_failure(ctx);
}

void dmm_cloud_free(dmm_cloud *cloud)
{
    if (cloud) {
        free(cloud->points);
        free(cloud->normals);
        free(cloud->colors);
        free(cloud);
    }
}

static bool load_finite(const double *values, dmm_vec *vec)
{
    *vec = dmm_vec_of(values[0], values[1], values[2]);
    return isfinite(vec->x) && isfinite(vec->y) && isfinite(vec->z);
}

static dmm_status make_room(dmm_context *ctx, dmm_cloud *cloud, size_t more, bool normals,
                            bool colors)
{
    if (cloud->count == 0) {
        free(cloud->normals);
        free(cloud->colors);
        cloud->normals = NULL;
        cloud->colors = NULL;
        cloud->normal_capacity = cloud->color_capacity = 0;
    } else if (normals != (cloud->normals != NULL) || colors != (cloud->colors != NULL)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "either all points of a cloud have normals or none, and so with colours");
    }
    const uint64_t needed = dmm_add(cloud->count, more);
    if (needed > DMM_MAX_POINTS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a cloud holds at most %lu points; thin it out first",
                        (unsigned long)DMM_MAX_POINTS);
    }
    const size_t each = (1U + normals) * sizeof(dmm_vec) + colors * sizeof(dmm_color);
    DMM_TRY(dmm_require_memory(ctx, needed * each, "the point cloud"));
    DMM_TRY(DMM_RESERVE(ctx, cloud->points, cloud->point_capacity, needed));
    DMM_TRY(DMM_RESERVE(ctx, cloud->normals, cloud->normal_capacity, normals ? needed : 0));
    return DMM_RESERVE(ctx, cloud->colors, cloud->color_capacity, colors ? needed : 0);
}

dmm_status dmm_cloud_add_points(dmm_context *ctx, dmm_cloud *cloud, const double *positions,
                                const double *normals, const dmm_color *colors, size_t count)
{
    if (count == 0) {
        return DMM_OK;
    }
    DMM_TRY(make_room(ctx, cloud, count, normals != NULL, colors != NULL));
    for (size_t i = 0; i < count; i++) {
        if (!load_finite(positions + 3 * i, &cloud->points[cloud->count])) {
            cloud->dropped++;
            continue;
        }
        if (normals && !load_finite(normals + 3 * i, &cloud->normals[cloud->count])) {
            cloud->normals[cloud->count] = dmm_vec_of(0, 0, 0);
        }
        if (colors) {
            cloud->colors[cloud->count] = colors[i];
        }
        cloud->count++;
    }
    return DMM_OK;
}

void dmm_cloud_set_grid(dmm_cloud *cloud, const uint32_t size[3], const dmm_placement *placement)
{
    memcpy(cloud->grid_size, size, sizeof cloud->grid_size);
    cloud->placement = *placement;
}

dmm_status dmm_cloud_check(dmm_context *ctx, const dmm_cloud *cloud)
{
    if (cloud->count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "the cloud has no points%s",
                        cloud->dropped ? " but ones that are NaN or infinite" : "");
    }
    if (cloud->dropped) {
        dmm_note(ctx, "dropped %" PRIu64 " %s with NaN or infinite coordinates", cloud->dropped,
                 cloud->dropped == 1 ? "point" : "points");
    }
    return DMM_OK;
}

const double *dmm_cloud_points(const dmm_cloud *cloud, size_t *count)
{
    *count = cloud->count;
    return (const double *)cloud->points;
}

const double *dmm_cloud_normals(const dmm_cloud *cloud)
{
    return (const double *)cloud->normals;
}

const dmm_color *dmm_cloud_colors(const dmm_cloud *cloud)
{
    return cloud->colors;
}

uint64_t dmm_cloud_dropped(const dmm_cloud *cloud)
{
    return cloud->dropped;
}
