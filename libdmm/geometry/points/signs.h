/* Gives each node of a graph a sign, so that the votes on its edges are mostly satisfied. */
#ifndef DMM_GEOMETRY_POINTS_SIGNS_H
#define DMM_GEOMETRY_POINTS_SIGNS_H

#include "libdmm/base/context.h"

/* A positive weight wants the two nodes alike, and a negative one wants them opposite. */
typedef struct dmm_sign_vote {
    uint32_t node[2];
    float weight;
} dmm_sign_vote;

/* Sums the votes on each pair in place, and drops those of a node on itself. */
dmm_status dmm_sign_votes_merge(dmm_context *ctx, dmm_sign_vote *votes, size_t *count,
                                size_t node_count);
/* Writes 1 or -1 for each node. The votes must be merged. */
dmm_status dmm_sign_votes_solve(dmm_context *ctx, const dmm_sign_vote *votes, size_t count,
                                size_t node_count, int8_t *signs);
/* The satisfied weight less the rest, as a share of all: from -1 to 1. Only the votes among the
 * first node_count nodes are counted. */
double dmm_sign_votes_agreement(const dmm_sign_vote *votes, size_t count, size_t node_count,
                                const int8_t *signs);

#endif
