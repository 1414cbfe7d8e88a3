/* Decides which cells are inside. Each sample gives its area to the cells behind it and takes it
 * from those in front, and each face of the result costs the surface that it makes up. So holes
 * close by the smallest lid, and a few wrong normals cannot claim much space. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/points/body.h"
#include "libdmm/geometry/points/cut.h"
#include "libdmm/geometry/points/each.h"

static const double gain_per_area = 2;
/* A face is a lid from about this square of an edge, in samples' areas. Below, it costs a tenth. */
static const double lid_size = 25;
static const double gap_cost = 0.1;
/* Added to a face's cost for not continuing the surface at its corners. */
static const double lid_cost = 0.35;

/* Sums over the cells behind and in front of one sample. */
typedef struct both_sides {
    float all[2];
    float inside[2];
} both_sides;

typedef struct labelling {
    dmm_body *body;
    both_sides *samples;
    dmm_tetra_costs *costs;
} labelling;

static double lattice_area(const dmm_body *body, uint32_t sample)
{
    return dmm_surfel_area(&body->crust.surfels[sample]) / (body->space.step * body->space.step);
}

static float face_cost(const dmm_body *body, const dmm_tetra *cell, int face, const double areas[4])
{
    const dmm_delaunay *space = &body->space;
    const dmm_vec normal = dmm_tetra_face_normal(space, cell, face);
    double usual = 0;
    double along = 0;
    double against = 0;
    double edges = 0;
    for (int i = 0; i < 3; i++) {
        const uint32_t corner = cell->corner[dmm_tetra_faces[face][i]];
        const uint32_t next = cell->corner[dmm_tetra_faces[face][(i + 1) % 3]];
        const double alike = dmm_vec_dot(normal, body->crust.surfels[corner].normal);
        usual += lid_size * areas[dmm_tetra_faces[face][i]];
        along += alike * (alike + fabs(alike));
        against += alike * (alike - fabs(alike));
        edges += dmm_vec_distance_squared(space->lattice[corner], space->lattice[next]);
    }
    const double normal_squared = DMM_MAX(dmm_vec_dot(normal, normal), 1);
    const double lid = edges * edges / (edges * edges + usual * usual);
    const double turning = 1 - along / (6 * normal_squared);
    /* Otherwise a thin lining behind the surface would be cheaper than a large lid. */
    const double reversal = against / (6 * normal_squared);
    return (float)(sqrt(normal_squared) / 2 *
                   ((gap_cost + (1 - gap_cost) * lid) * (lid_cost + turning) + reversal));
}

static void price_cell(void *user, size_t index)
{
    const labelling *work = user;
    const dmm_body *body = work->body;
    const dmm_tetra *cell = &body->space.cells[index];
    dmm_tetra_costs *costs = &work->costs[index];
    if (dmm_tetra_is_far(&body->space, cell)) {
        *costs = (dmm_tetra_costs){.gain = -INFINITY};
        return;
    }
    double areas[4];
    double gain = 0;
    for (int i = 0; i < 4; i++) {
        const float side = body->sides[index].of[i];
        areas[i] = lattice_area(body, cell->corner[i]);
        /* A sample that hardly has a side gives less than its area. */
        gain -= areas[i] * side / (work->samples[cell->corner[i]].all[side > 0] + 0.3);
    }
    costs->gain = (float)(gain_per_area * gain);
    for (int face = 0; face < 4; face++) {
        costs->faces[face] = face_cost(body, cell, face, areas);
    }
}

static void sum_sides(const labelling *work, bool labelled)
{
    const dmm_body *body = work->body;
    for (size_t index = 0; index < body->space.cell_count; index++) {
        for (int i = 0; i < 4 && (!labelled || body->inside[index]); i++) {
            both_sides *sums = &work->samples[body->space.cells[index].corner[i]];
            const float side = body->sides[index].of[i];
            (labelled ? sums->inside : sums->all)[side > 0] += fabsf(side);
        }
    }
}

static double inside_share(const both_sides *sums, bool front)
{
    return sums->all[front] > 0 ? (double)sums->inside[front] / sums->all[front]
           : front              ? 0.0
                                : 1.0;
}

static double measure_misfit(const labelling *work)
{
    const dmm_crust *crust = &work->body->crust;
    double all = 0;
    double misfits = 0;
    for (size_t i = 0; i < crust->samples.count; i++) {
        const double contrast =
            inside_share(&work->samples[i], false) - inside_share(&work->samples[i], true);
        all += dmm_surfel_area(&crust->surfels[i]);
        misfits += contrast < 0.5 ? dmm_surfel_area(&crust->surfels[i]) : 0;
    }
    return misfits / all;
}

static dmm_status label(dmm_context *ctx, labelling *work)
{
    dmm_body *body = work->body;
    sum_sides(work, false);
    DMM_TRY(dmm_for_each(ctx, "filling the inside", body->space.cell_count, price_cell, work));
    DMM_TRY(dmm_minimum_cut(ctx, &body->space, work->costs, body->inside));
    sum_sides(work, true);
    body->misfit = measure_misfit(work);
    return DMM_OK;
}

dmm_status dmm_body_label(dmm_context *ctx, dmm_body *body)
{
    labelling work = {.body = body};
    work.costs = dmm_alloc(ctx, body->space.cell_count, sizeof *work.costs);
    work.samples = dmm_alloc_zeroed(ctx, body->space.point_count + 4, sizeof *work.samples);
    const dmm_status status = work.costs && work.samples ? label(ctx, &work) : dmm_failure(ctx);
    free(work.costs);
    free(work.samples);
    return status;
}
