#include "libdmm/geometry/points/body.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/points/each.h"

enum { INSERTION_ROUNDS = 16 };

/* A cell's own middle tells its side if it is plump. If it is flat, its empty ball does. */
static const double ball_weight = 0.4;
static const double open_radius = 0.6 * DMM_LATTICE_SIDE;

/* The samples are inserted in rounds, each about as large as all before it. */
static int insertion_round(dmm_point_tag tag)
{
    return INSERTION_ROUNDS - 1 - __builtin_ctz(tag.coins | 1U << (INSERTION_ROUNDS - 1));
}

/* From the first corner. */
static dmm_vec ball_centre(const dmm_vec corners[4])
{
    dmm_vec edges[3];
    for (int i = 0; i < 3; i++) {
        edges[i] = dmm_vec_sub(corners[i + 1], corners[0]);
    }
    const dmm_vec across = dmm_vec_cross(edges[1], edges[2]);
    dmm_vec sum = dmm_vec_scale(across, dmm_vec_dot(edges[0], edges[0]));
    sum = dmm_vec_step(sum, dmm_vec_cross(edges[2], edges[0]), dmm_vec_dot(edges[1], edges[1]));
    sum = dmm_vec_step(sum, dmm_vec_cross(edges[0], edges[1]), dmm_vec_dot(edges[2], edges[2]));
    /* On the lattice, only rounding can bring the triple product below 1. */
    return dmm_vec_scale(sum, 0.5 / DMM_MAX(dmm_vec_dot(edges[0], across), 1));
}

static void find_sides(void *user, size_t index)
{
    dmm_body *body = user;
    const dmm_tetra *cell = &body->space.cells[index];
    dmm_vec corners[4];
    dmm_vec middle = dmm_vec_of(0, 0, 0);
    for (int i = 0; i < 4; i++) {
        corners[i] = body->space.lattice[cell->corner[i]];
        middle = dmm_vec_step(middle, corners[i], 0.25);
    }
    const dmm_vec to_centre = ball_centre(corners);
    const dmm_vec centre = dmm_vec_add(corners[0], to_centre);
    const double radius_squared = DMM_MAX(dmm_vec_dot(to_centre, to_centre), 0.25);
    body->sides[index].open = radius_squared > open_radius * open_radius;
    const double weight = body->sides[index].open ? 1 : ball_weight;
    for (int i = 0; i < 4; i++) {
        double side = 0;
        if (cell->corner[i] < body->space.point_count) {
            const dmm_surfel *surfel = &body->crust.surfels[cell->corner[i]];
            const dmm_vec to_middle = dmm_vec_unit(dmm_vec_sub(middle, corners[i]));
            const double height = dmm_vec_dot(surfel->normal, dmm_vec_sub(centre, corners[i]));
            const double by_ball = height * fabs(height) / radius_squared;
            side = surfel->trust * ((1 - weight) * dmm_vec_dot(surfel->normal, to_middle) +
                                    weight * DMM_MAX(DMM_MIN(by_ball, 1), -1));
        }
        body->sides[index].of[i] = (float)side;
    }
}

dmm_status dmm_body_divide(dmm_context *ctx, dmm_body *body)
{
    const dmm_samples *samples = &body->crust.samples;
    uint32_t *order = dmm_alloc(ctx, samples->count, sizeof *order);
    if (!order) {
        return dmm_failure(ctx);
    }
    size_t count = 0;
    for (int round = 0; round < INSERTION_ROUNDS; round++) {
        for (uint32_t i = 0; i < samples->count; i++) {
            if (insertion_round(samples->tags[i]) == round) {
                order[count++] = i;
            }
        }
    }
    const dmm_status status = dmm_delaunay_build(ctx, samples->points, order, count, &body->space);
    free(order);
    DMM_TRY(status);
    body->sides = dmm_alloc(ctx, body->space.cell_count, sizeof *body->sides);
    body->inside = dmm_alloc(ctx, body->space.cell_count, sizeof *body->inside);
    if (!body->sides || !body->inside) {
        return dmm_failure(ctx);
    }
    return dmm_for_each(ctx, NULL, body->space.cell_count, find_sides, body);
}

void dmm_body_turn(dmm_body *body, const int8_t *signs)
{
    for (size_t i = 0; i < body->space.point_count; i++) {
        body->crust.surfels[i].normal = dmm_vec_scale(body->crust.surfels[i].normal, signs[i]);
        body->crust.surfels[i].lift *= signs[i];
    }
    for (size_t index = 0; index < body->space.cell_count; index++) {
        for (int i = 0; i < 4; i++) {
            const uint32_t corner = body->space.cells[index].corner[i];
            body->sides[index].of[i] *= corner < body->space.point_count ? (float)signs[corner] : 0;
        }
    }
}

void dmm_body_release(dmm_body *body)
{
    dmm_crust_release(&body->crust);
    dmm_delaunay_release(&body->space);
    free(body->sides);
    free(body->inside);
    *body = (dmm_body){0};
}
