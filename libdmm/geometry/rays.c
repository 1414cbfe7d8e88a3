#include "libdmm/geometry/rays.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/sort.h"

/* Lines and hits are numbered in 32 bits. */
static const double MAX_COUNT = 0x1p31;

enum { FEW_HITS = 12 };

typedef struct casting {
    dmm_rays *rays;
    const uint32_t *size;
    uint32_t face;
} casting;

static dmm_status add_hit(dmm_context *ctx, void *user, dmm_crossing *crossing)
{
    const casting *job = user;
    dmm_rays *rays = job->rays;
    const int u = (crossing->axis + 1) % 3;
    const int v = (crossing->axis + 2) % 3;
    if (rays->count == rays->capacity) {
        DMM_TRY(DMM_RESERVE(ctx, rays->hits, rays->capacity, rays->count + 1));
    }
    rays->hits[rays->count++] =
        (dmm_hit){.depth = crossing->depth,
                  .line = crossing->voxel[v] * job->size[u] + crossing->voxel[u],
                  .face = job->face & INT32_MAX,
                  .entering = crossing->entering};
    return DMM_OK;
}

static int compare_hits(const void *left, const void *right)
{
    const dmm_hit *a = left;
    const dmm_hit *b = right;
    if (a->depth != b->depth) {
        return a->depth < b->depth ? -1 : 1;
    }
    return (int)a->face - (int)b->face;
}

static void sort_line(dmm_hit *hits, size_t count)
{
    if (count > FEW_HITS) {
        qsort(hits, count, sizeof *hits, compare_hits);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const dmm_hit hit = hits[i];
        size_t place = i;
        for (; place > 0 && hits[place - 1].depth > hit.depth; place--) {
            hits[place] = hits[place - 1];
        }
        hits[place] = hit;
    }
}

static dmm_status sort_hits(dmm_context *ctx, const dmm_rays *rays, uint64_t *keys, dmm_hit *sorted)
{
    for (size_t i = 0; i < rays->count; i++) {
        keys[i] = (uint64_t)rays->hits[i].line << 32 | i;
    }
    DMM_TRY(dmm_sort_keys_above(ctx, keys, rays->count, 32));
    for (size_t start = 0, end = 0; start < rays->count; start = end) {
        for (; end < rays->count && keys[end] >> 32 == keys[start] >> 32; end++) {
            sorted[end] = rays->hits[(uint32_t)keys[end]];
        }
        sort_line(sorted + start, end - start);
    }
    return DMM_OK;
}

dmm_status dmm_rays_cast(dmm_context *ctx, const dmm_skin *skin, int axis, const uint32_t size[3],
                         dmm_rays *rays)
{
    *rays = (dmm_rays){0};
    const double expected = dmm_scan_estimate(skin, axis);
    if (!(expected < MAX_COUNT && 1.0 * size[(axis + 1) % 3] * size[(axis + 2) % 3] < MAX_COUNT)) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "that takes over 2^31 rays; use larger voxels");
    }
    DMM_TRY(dmm_require_memory(ctx, (uint64_t)expected * 3 * sizeof(dmm_hit),
                               "the surface, in voxels this small,"));
    DMM_TRY(DMM_RESERVE(ctx, rays->hits, rays->capacity, (uint64_t)(1.05 * expected)));
    const dmm_box window = {.max = {size[0], size[1], size[2]}};
    casting job = {.rays = rays, .size = size};
    for (; job.face < skin->face_count; job.face++) {
        dmm_vec corners[3];
        dmm_facet_corners(skin, &skin->faces[job.face], corners);
        DMM_TRY(dmm_scan_triangle(ctx, corners, axis, &window, add_hit, &job));
    }
    uint64_t *keys = dmm_alloc(ctx, rays->count, sizeof *keys);
    dmm_hit *sorted = keys ? dmm_alloc(ctx, rays->count, sizeof *sorted) : NULL;
    const dmm_status status = sorted ? sort_hits(ctx, rays, keys, sorted) : dmm_failure(ctx);
    free(keys);
    free(rays->hits);
    rays->hits = sorted;
    rays->capacity = rays->count;
    return status;
}

void dmm_rays_release(dmm_rays *rays)
{
    free(rays->hits);
    *rays = (dmm_rays){0};
}
