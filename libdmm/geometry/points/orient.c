/* Turns the normals outward. A Delaunay cell is empty, so its corners all face it or all face away
 * from it. That holds along a smooth surface, round a sharp edge and across a thin wall alike. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/points/body.h"
#include "libdmm/geometry/points/signs.h"

/* Of a vote on facing open space, which is one more node of the graph. It is light, so that it
 * decides only between groups that hardly touch. */
static const float far_weight = 0.1F;
/* The cloud's own orientation is kept unless it is this much less coherent than ours. */
static const double given_allowance = 0.05;

static size_t collect_votes(const dmm_body *body, dmm_sign_vote *votes)
{
    const uint32_t far = (uint32_t)body->space.point_count;
    size_t count = 0;
    for (size_t index = 0; index < body->space.cell_count; index++) {
        const uint32_t *corner = body->space.cells[index].corner;
        const float *sides = body->sides[index].of;
        for (int i = 0; i < 4; i++) {
            if (body->sides[index].open) {
                votes[count++] =
                    (dmm_sign_vote){{DMM_MIN(corner[i], far), far}, far_weight * sides[i]};
                continue;
            }
            for (int j = 0; j < i; j++) {
                votes[count++] = (dmm_sign_vote){{corner[i], corner[j]}, sides[i] * sides[j]};
            }
        }
    }
    return count;
}

/* Scanners and tools leave normals that point inward, or either way, or to the viewer. */
static void take_given_signs(const dmm_crust *crust, const dmm_cloud *cloud, int8_t *signs)
{
    for (size_t i = 0; i < crust->samples.count; i++) {
        const dmm_vec normal = dmm_vec_unit(cloud->normals[crust->samples.tags[i].source]);
        const double alike = dmm_vec_dot(normal, crust->surfels[i].normal);
        if (fabs(alike) > 0.3) {
            signs[i] = (int8_t)(alike > 0 ? 1 : -1);
        }
    }
}

static void turn_outward(const dmm_sign_vote *votes, size_t vote_count, size_t far, int8_t *signs)
{
    double outward = 0;
    for (size_t i = 0; i < vote_count; i++) {
        outward += votes[i].node[1] == far ? (double)votes[i].weight * signs[votes[i].node[0]] : 0;
    }
    for (size_t i = 0; i < far && outward < 0; i++) {
        signs[i] = (int8_t)-signs[i];
    }
    signs[far] = 1;
}

/* `signs` has room for two sets. */
static dmm_status orient(dmm_context *ctx, dmm_body *body, const dmm_cloud *cloud,
                         dmm_sign_vote *votes, int8_t *signs)
{
    const size_t far = body->space.point_count;
    size_t count = collect_votes(body, votes);
    DMM_TRY(dmm_sign_votes_merge(ctx, votes, &count, far + 1));
    DMM_TRY(dmm_sign_votes_solve(ctx, votes, count, far + 1, signs));
    turn_outward(votes, count, far, signs);
    if (cloud->normals) {
        const double coherence = dmm_sign_votes_agreement(votes, count, far, signs);
        int8_t *given = signs + far + 1;
        for (size_t i = 0; i <= far; i++) {
            given[i] = signs[i];
        }
        take_given_signs(&body->crust, cloud, given);
        turn_outward(votes, count, far, given);
        const double shortfall = coherence - dmm_sign_votes_agreement(votes, count, far, given);
        /* Where we are sure, a seam between a right and a wrong part must not pass. */
        signs = shortfall <= given_allowance * (1 - coherence) ? given : signs;
    }
    dmm_body_turn(body, signs);
    return DMM_OK;
}

dmm_status dmm_body_orient(dmm_context *ctx, dmm_body *body, const dmm_cloud *cloud)
{
    dmm_sign_vote *votes = dmm_alloc(ctx, 6 * (uint64_t)body->space.cell_count, sizeof *votes);
    int8_t *signs = dmm_alloc(ctx, body->space.point_count + 1, 2);
    const dmm_status status =
        votes && signs ? orient(ctx, body, cloud, votes, signs) : dmm_failure(ctx);
    free(votes);
    free(signs);
    return status;
}
