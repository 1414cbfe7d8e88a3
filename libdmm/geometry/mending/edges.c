#include "libdmm/geometry/mending/edges.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/sort.h"

/* Groups the sides by their lower vertex, as keys of higher vertex and side. Leaves each group's
 * end in ends, which starts zeroed. */
static void group_sides(const dmm_skin *skin, uint32_t *ends, uint64_t *keys)
{
    for (size_t i = 0; i < skin->face_count; i++) {
        const uint32_t *corner = skin->faces[i].corner;
        ends[DMM_MIN(corner[0], corner[1])]++;
        ends[DMM_MIN(corner[1], corner[2])]++;
        ends[DMM_MIN(corner[2], corner[0])]++;
    }
    uint32_t start = 0;
    for (size_t vertex = 0; vertex < skin->vertex_count; vertex++) {
        const uint32_t size = ends[vertex];
        ends[vertex] = start;
        start += size;
    }
    for (size_t i = 0; i < skin->face_count; i++) {
        const uint32_t *corner = skin->faces[i].corner;
        for (size_t k = 0; k < 3; k++) {
            const uint32_t from = corner[k];
            const uint32_t to = corner[k == 2 ? 0 : k + 1];
            keys[ends[DMM_MIN(from, to)]++] = (uint64_t)DMM_MAX(from, to) << 32 | (3 * i + k);
        }
    }
}

static dmm_status number_edges(dmm_context *ctx, const dmm_skin *skin, const uint32_t *ends,
                               uint64_t *keys, dmm_edges *edges)
{
    uint32_t start = 0;
    for (size_t vertex = 0; vertex < skin->vertex_count; start = ends[vertex++]) {
        DMM_TRY(dmm_sort_keys(ctx, keys + start, ends[vertex] - start));
        for (uint32_t i = start; i < ends[vertex]; i++) {
            if (i == start || keys[i] >> 32 != keys[i - 1] >> 32) {
                edges->first[edges->count++] = i;
            }
            edges->sides[i] = (uint32_t)keys[i];
            edges->of_side[edges->sides[i]] = (uint32_t)edges->count - 1;
        }
    }
    edges->first[edges->count] = start;
    return DMM_OK;
}

dmm_status dmm_edges_find(dmm_context *ctx, const dmm_skin *skin, dmm_edges *edges)
{
    dmm_edges_release(edges);
    const size_t sides = 3 * skin->face_count;
    edges->first = dmm_alloc(ctx, sides + 1, sizeof *edges->first);
    edges->sides = dmm_alloc(ctx, sides, sizeof *edges->sides);
    edges->of_side = dmm_alloc(ctx, sides, sizeof *edges->of_side);
    uint32_t *ends = dmm_alloc_zeroed(ctx, skin->vertex_count, sizeof *ends);
    uint64_t *keys = dmm_alloc(ctx, sides, sizeof *keys);
    dmm_status status = DMM_OK;
    if (edges->first && edges->sides && edges->of_side && ends && keys) {
        group_sides(skin, ends, keys);
        status = number_edges(ctx, skin, ends, keys, edges);
    } else {
        status = dmm_failure(ctx);
    }
    free(keys);
    free(ends);
    return status;
}

void dmm_edges_release(dmm_edges *edges)
{
    free(edges->first);
    free(edges->sides);
    free(edges->of_side);
    *edges = (dmm_edges){0};
}
