#include "libdmm/geometry/fit/limb.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/cloud.h"
#include "libdmm/geometry/distinct.h"
#include "libdmm/geometry/mesh/mesh.h"
#include "libdmm/geometry/pca.h"

enum { MIN_POINTS = 50, MAX_POOLED = 50000, FACE_SAMPLES = 24000 };

/* Products of up to eight lengths must stay within the range of a double. */
static const double max_coordinate = 1e30;
static const double min_variance = 1e-60;

/* Drops repeats among the points so far, which become the given ones. */
static dmm_status settle_given(dmm_context *ctx, dmm_limb *scan)
{
    for (size_t i = 0; i < scan->count; i++) {
        if (!(dmm_vec_length(scan->points[i]) <= max_coordinate)) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "a point lies more than 1e30 from the origin; remove it");
        }
    }
    dmm_point_tag *tags = NULL;
    const dmm_status status =
        dmm_tag_distinct(ctx, scan->points, scan->count, 0, &tags, &scan->given);
    for (size_t i = 0; i < scan->given; i++) {
        scan->points[i] = scan->points[tags[i].source];
    }
    scan->count = scan->given;
    free(tags);
    return status;
}

static dmm_status require_enough(dmm_context *ctx, size_t count)
{
    if (count < MIN_POINTS) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "%zu distinct points are too few to fit a surface; it takes %d or more",
                        count, MIN_POINTS);
    }
    return DMM_OK;
}

static dmm_status require_depth(dmm_context *ctx, const dmm_limb *scan)
{
    const dmm_pca pca = dmm_pca_of(scan->sample, scan->sample_count);
    if (!(pca.variances[2] > fmax(1e-10 * pca.variances[0], min_variance))) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "the points lie in one plane, so they are no capped tube");
    }
    return DMM_OK;
}

static void draw_pool(dmm_limb *scan, size_t from_given)
{
    dmm_random random = {1};
    size_t wanted = from_given;
    for (size_t i = 0; i < scan->count; i++) {
        if (i < scan->given) {
            if (dmm_random_next(&random) % (scan->given - i) >= wanted) {
                continue;
            }
            wanted--;
        }
        const size_t place = dmm_random_below(&random, (uint32_t)scan->pool_count + 1);
        scan->pool[scan->pool_count] = scan->points[i];
        scan->pool[scan->pool_count++] = scan->pool[place];
        scan->pool[place] = scan->points[i];
    }
}

static dmm_status finish(dmm_context *ctx, dmm_limb *scan)
{
    DMM_TRY(require_enough(ctx, scan->count));
    const size_t from_given = DMM_MIN(scan->given, MAX_POOLED);
    scan->pool = dmm_alloc(ctx, from_given + scan->count - scan->given, sizeof(dmm_vec));
    if (!scan->pool) {
        return dmm_failure(ctx);
    }
    draw_pool(scan, from_given);
    DMM_TRY(dmm_limb_find_strays(ctx, scan));
    return require_depth(ctx, scan);
}

dmm_status dmm_limb_of_cloud(dmm_context *ctx, const dmm_cloud *cloud, dmm_limb *scan)
{
    *scan = (dmm_limb){.points = dmm_alloc(ctx, cloud->count, sizeof(dmm_vec))};
    if (!scan->points) {
        return dmm_failure(ctx);
    }
    for (; scan->count < cloud->count; scan->count++) {
        scan->points[scan->count] = cloud->points[scan->count];
    }
    DMM_TRY(settle_given(ctx, scan));
    return finish(ctx, scan);
}

static dmm_status take_used_vertices(dmm_context *ctx, const dmm_mesh *mesh, dmm_limb *scan)
{
    bool *used = dmm_alloc_zeroed(ctx, mesh->vertex_count, sizeof(bool));
    if (!used) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (size_t k = 0; k < 3; k++) {
            used[mesh->triangles[i].corner[k]] = true;
        }
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        if (used[i] || mesh->triangle_count == 0) {
            scan->points[scan->count++] = mesh->vertices[i];
        }
    }
    free(used);
    return settle_given(ctx, scan);
}

/* Returns twice the area. */
static double triangle_sides(const dmm_mesh *mesh, size_t triangle, dmm_vec sides[2])
{
    const uint32_t *corner = mesh->triangles[triangle].corner;
    sides[0] = dmm_vec_sub(mesh->vertices[corner[1]], mesh->vertices[corner[0]]);
    sides[1] = dmm_vec_sub(mesh->vertices[corner[2]], mesh->vertices[corner[0]]);
    return dmm_vec_length(dmm_vec_cross(sides[0], sides[1]));
}

/* Vertices alone say nothing of the middle of a large face, so faces are sampled by area. */
static void sample_faces(const dmm_mesh *mesh, size_t wanted, dmm_limb *scan)
{
    dmm_vec sides[2];
    double total = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        total += triangle_sides(mesh, i, sides);
    }
    dmm_random random = {2};
    double passed = 0;
    size_t taken = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        passed += triangle_sides(mesh, i, sides);
        for (; taken < wanted && ((double)taken + 0.5) * total < passed * (double)wanted; taken++) {
            const double out = sqrt(dmm_random_unit(&random));
            const double across = dmm_random_unit(&random);
            dmm_vec point = mesh->vertices[mesh->triangles[i].corner[0]];
            point = dmm_vec_step(point, sides[0], out * across);
            scan->points[scan->count++] = dmm_vec_step(point, sides[1], out * (1 - across));
        }
    }
}

dmm_status dmm_limb_of_mesh(dmm_context *ctx, const dmm_mesh *mesh, dmm_limb *scan)
{
    *scan = (dmm_limb){.mesh = mesh->triangle_count > 0 ? mesh : NULL};
    scan->points = dmm_alloc(ctx, dmm_add(mesh->vertex_count, FACE_SAMPLES), sizeof(dmm_vec));
    if (!scan->points) {
        return dmm_failure(ctx);
    }
    DMM_TRY(take_used_vertices(ctx, mesh, scan));
    sample_faces(mesh, FACE_SAMPLES, scan);
    return finish(ctx, scan);
}

dmm_status dmm_limb_of_faces(dmm_context *ctx, const dmm_mesh *mesh, dmm_limb *scan)
{
    *scan = (dmm_limb){.mesh = mesh, .points = dmm_alloc(ctx, MAX_POOLED, sizeof(dmm_vec))};
    if (!scan->points) {
        return dmm_failure(ctx);
    }
    sample_faces(mesh, MAX_POOLED, scan);
    DMM_TRY(settle_given(ctx, scan));
    return finish(ctx, scan);
}

void dmm_limb_release(dmm_limb *scan)
{
    free(scan->points);
    free(scan->pool);
    dmm_kdtree_free(scan->pool_tree);
    free(scan->is_apart);
    free(scan->sample);
    *scan = (dmm_limb){0};
}
