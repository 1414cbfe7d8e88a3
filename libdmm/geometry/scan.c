#include "libdmm/geometry/scan.h"

#include "libdmm/base/parallel.h"

/* Less work than this, in faces and lines, is not worth a thread. */
enum { SMALL_JOB = 1 << 15, SLABS_A_THREAD = 3 };

/* A corner with the scan's axes: rows rise along v, and u runs along a row. */
typedef struct corner {
    double u;
    double v;
    double depth;
} corner;

typedef struct slab_job {
    const dmm_skin *skin;
    const uint32_t *size;
    uint32_t thickness;
    dmm_slab_face_fn *visit;
    void *user;
} slab_job;

/* Returns whether it exchanged them. */
static bool order(corner *low, corner *high)
{
    if (low->v <= high->v) {
        return false;
    }
    const corner was_low = *low;
    *low = *high;
    *high = was_low;
    return true;
}

static corner on_edge(corner low, corner high, double v)
{
    const double share = (v - low.v) / (high.v - low.v);
    return (corner){low.u + (high.u - low.u) * share, v,
                    low.depth + (high.depth - low.depth) * share};
}

static uint32_t line_after(double coordinate, const dmm_box *window, int axis)
{
    const uint32_t line = dmm_voxel_after(coordinate, window->max[axis]);
    return DMM_MAX(line, window->min[axis]);
}

dmm_status dmm_scan_triangle(dmm_context *ctx, const dmm_vec corners[3], int axis,
                             const dmm_box *window, dmm_crossing_fn *visit, void *user)
{
    const int u = (axis + 1) % 3;
    const int v = (axis + 2) % 3;
    corner low = {corners[0].at[u], corners[0].at[v], corners[0].at[axis]};
    corner middle = {corners[1].at[u], corners[1].at[v], corners[1].at[axis]};
    corner high = {corners[2].at[u], corners[2].at[v], corners[2].at[axis]};
    bool mirrored = order(&low, &middle);
    mirrored ^= order(&middle, &high);
    mirrored ^= order(&low, &middle);

    const uint32_t middle_row = line_after(middle.v, window, v);
    const uint32_t end_row = line_after(high.v, window, v);
    dmm_crossing crossing = {.axis = axis};
    for (uint32_t row = line_after(low.v, window, v); row < end_row; row++) {
        const double height = row + 0.5;
        const corner on_long = on_edge(low, high, height);
        const corner on_short =
            row < middle_row ? on_edge(low, middle, height) : on_edge(middle, high, height);
        const bool short_first = on_short.u < on_long.u;
        const corner left = short_first ? on_short : on_long;
        const corner right = short_first ? on_long : on_short;
        const uint32_t end = line_after(right.u, window, u);
        for (uint32_t column = line_after(left.u, window, u); column < end; column++) {
            const double share = (column + 0.5 - left.u) / (right.u - left.u);
            crossing.voxel[u] = column;
            crossing.voxel[v] = row;
            crossing.depth = left.depth + (right.depth - left.depth) * share;
            crossing.entering = short_first != mirrored;
            DMM_TRY(visit(ctx, user, &crossing));
        }
    }
    return DMM_OK;
}

double dmm_scan_estimate(const dmm_skin *skin, int axis)
{
    double shadow = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        shadow += fabs(dmm_facet_area_vector(skin, &skin->faces[i]).at[axis]);
    }
    return shadow;
}

void dmm_skin_to_grid(dmm_skin *skin, const dmm_lattice *lattice)
{
    dmm_lattice centered = *lattice;
    centered.origin = dmm_vec_sub(lattice->origin, skin->center);
    for (size_t i = 0; i < skin->vertex_count; i++) {
        skin->vertices[i] = dmm_lattice_to_grid(&centered, skin->vertices[i]);
    }
}

static dmm_status scan_slab(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const slab_job *job = user;
    const uint32_t bottom = (uint32_t)item * job->thickness;
    const uint32_t top = DMM_MIN(bottom + job->thickness, job->size[2]);
    const dmm_box slab = {{0, 0, bottom}, {job->size[0], job->size[1], top}};
    const double low = bottom - 1.0;
    const double high = top + 1.0;
    for (size_t i = 0; i < job->skin->face_count; i++) {
        dmm_vec at[3];
        dmm_facet_corners(job->skin, &job->skin->faces[i], at);
        const bool below = at[0].z < low && at[1].z < low && at[2].z < low;
        const bool above = at[0].z > high && at[1].z > high && at[2].z > high;
        if (!below && !above) {
            DMM_TRY(job->visit(ctx, job->user, &job->skin->faces[i], at, &slab));
        }
    }
    return DMM_OK;
}

dmm_status dmm_scan_slabs(dmm_context *ctx, const dmm_skin *skin, const uint32_t size[3],
                          dmm_slab_face_fn *visit, void *user)
{
    const uint64_t work = skin->face_count + (uint64_t)DMM_MAX(size[0], size[1]) * size[2];
    const uint32_t wanted = work < SMALL_JOB ? 1 : SLABS_A_THREAD * dmm_context_threads(ctx);
    slab_job job = {skin, size, size[2] / wanted + 1, visit, user};
    const size_t slabs = (size[2] + job.thickness - 1) / job.thickness;
    return dmm_parallel_for(ctx, "voxelizing", slabs, scan_slab, &job);
}
