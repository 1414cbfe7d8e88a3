#include "libdmm/geometry/volume/voluminator.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/mending/edges.h"
#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/voxelizer/inside.h"

/* The caps that close cracks belong to no polygon. */
static uint32_t polygon_of(const dmm_mesh *mesh, const dmm_skin *skin, uint32_t side)
{
    const uint32_t source = skin->faces[side / 3].source;
    return source == DMM_NONE ? DMM_NONE : mesh->polygons[source];
}

static void list_rings(const dmm_mesh *mesh, const dmm_skin *skin, const dmm_edges *edges,
                       dmm_rings *rings)
{
    for (size_t edge = 0; edge < edges->count; edge++) {
        const uint32_t end = edges->first[edge + 1];
        for (uint32_t i = edges->first[edge]; i < end; i++) {
            const uint32_t side = edges->sides[i];
            /* Two triangles of one polygon meet along a diagonal. */
            if (i + 1 < end &&
                polygon_of(mesh, skin, edges->sides[i + 1]) == polygon_of(mesh, skin, side)) {
                i++;
                continue;
            }
            rings->segments[rings->count++] =
                (dmm_segment){dmm_side_from(skin, side), dmm_side_to(skin, side)};
            rings->length += dmm_side_length(skin, side);
        }
    }
}

dmm_status dmm_rings_find(dmm_context *ctx, const dmm_mesh *mesh, const dmm_skin *skin,
                          dmm_rings *rings)
{
    *rings = (dmm_rings){.segments = dmm_alloc(ctx, skin->face_count, 3 * sizeof(dmm_segment))};
    if (!rings->segments) {
        return dmm_failure(ctx);
    }
    dmm_edges edges = {0};
    const dmm_status status = dmm_edges_find(ctx, skin, &edges);
    if (status == DMM_OK) {
        list_rings(mesh, skin, &edges, rings);
    }
    dmm_edges_release(&edges);
    return status;
}

dmm_status dmm_vote_volume(dmm_context *ctx, dmm_skin *skin, const dmm_bounds *bounds,
                           double voxel_size, dmm_inside_rule rule, double *volume)
{
    const dmm_voxelize_options options = {.voxel_size = voxel_size};
    dmm_lattice lattice;
    DMM_TRY(dmm_lattice_around(ctx, bounds, &options, false, &lattice));
    dmm_skin_to_grid(skin, &lattice);
    dmm_grid *grid = NULL;
    const dmm_quorum quorum = rule == DMM_INSIDE_OPPOSED_RAYS ? DMM_QUORUM_BETWEEN : DMM_QUORUM_ANY;
    DMM_TRY(rule == DMM_INSIDE_WINDING
                ? dmm_inside_by_winding(ctx, skin, lattice.size, &grid)
                : dmm_inside_by_vote(ctx, skin, lattice.size, quorum, &grid));
    *volume = (double)dmm_grid_count(grid) * voxel_size * voxel_size * voxel_size;
    dmm_grid_free(grid);
    return DMM_OK;
}
