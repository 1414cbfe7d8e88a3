/* Each node joins the neighbour it is surest of, and the groups become the nodes of a smaller
 * graph. Unlike a spanning tree, this decides between large groups by all the votes along their
 * border, so one bad edge cannot turn half a model inside out. */
#include "libdmm/geometry/points/signs.h"

#include "libdmm/base/memory.h"

#include <math.h>
#include <string.h>

/* After the careful levels, each one at least halves the graph, which bounds the recursion. */
enum { MOST_REFINEMENTS = 4, CAREFUL_LEVELS = 40 };

#define NO_NODE UINT32_MAX

typedef struct member {
    uint32_t leader; /* the node it follows; itself at the head of a group */
    uint32_t group;
    float pull;   /* the vote that ties it to its leader, then the sum of the votes on it */
    float weight; /* of all its votes */
    int8_t sign;  /* relative to its group */
    bool frozen;
} member;

static uint32_t lower_node(const dmm_sign_vote *vote)
{
    return DMM_MIN(vote->node[0], vote->node[1]);
}

/* `sorted` is in the order of the lower node, and `places` is scratch for each node. */
static size_t sum_sorted(const dmm_sign_vote *sorted, size_t count, size_t *places,
                         dmm_sign_vote *sums)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t low = lower_node(&sorted[i]);
        const uint32_t high = sorted[i].node[0] ^ sorted[i].node[1] ^ low;
        const size_t place = places[high];
        if (place < kept && sums[place].node[0] == low && sums[place].node[1] == high) {
            sums[place].weight += sorted[i].weight;
        } else if (low != high) {
            places[high] = kept;
            sums[kept++] = (dmm_sign_vote){{low, high}, sorted[i].weight};
        }
    }
    return kept;
}

dmm_status dmm_sign_votes_merge(dmm_context *ctx, dmm_sign_vote *votes, size_t *count,
                                size_t node_count)
{
    size_t *places = dmm_alloc_zeroed(ctx, node_count + 1, sizeof *places);
    dmm_sign_vote *sorted = dmm_alloc(ctx, *count, sizeof *sorted);
    const dmm_status status = places && sorted ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        for (size_t i = 0; i < *count; i++) {
            places[lower_node(&votes[i]) + 1]++;
        }
        for (size_t node = 0; node < node_count; node++) {
            places[node + 1] += places[node];
        }
        for (size_t i = 0; i < *count; i++) {
            sorted[places[lower_node(&votes[i])]++] = votes[i];
        }
        *count = sum_sorted(sorted, *count, places, votes);
    }
    free(places);
    free(sorted);
    return status;
}

/* The first of equally strong votes wins for both its nodes, so only pairs can follow in a ring. */
static void choose_leaders(const dmm_sign_vote *votes, size_t count, member *members,
                           size_t node_count)
{
    for (uint32_t node = 0; node < node_count; node++) {
        members[node] = (member){.leader = node, .group = NO_NODE};
    }
    for (size_t i = 0; i < count; i++) {
        for (int end = 0; end < 2; end++) {
            member *each = &members[votes[i].node[end]];
            each->weight += fabsf(votes[i].weight);
            if (fabsf(votes[i].weight) > fabsf(each->pull)) {
                each->pull = votes[i].weight;
                each->leader = votes[i].node[1 - end];
            }
        }
    }
}

/* Two faces must not be joined by way of the doubtful points on their common edge. So a node does
 * not follow a lighter one, but waits until that has joined some group and its votes are summed. */
static void hold_back_heavy_nodes(member *members, size_t node_count)
{
    for (uint32_t node = 0; node < node_count; node++) {
        const member *leader = &members[members[node].leader];
        if (leader->leader != node && leader->weight < members[node].weight) {
            members[node].leader = node;
        }
    }
}

static size_t form_groups(member *members, size_t node_count)
{
    uint32_t groups = 0;
    for (uint32_t node = 0; node < node_count; node++) {
        member *each = &members[node];
        if (members[each->leader].leader == node && node <= each->leader) {
            *each = (member){.leader = node, .group = groups++, .sign = 1};
        }
    }
    for (uint32_t node = 0; node < node_count; node++) {
        const member *known = &members[node];
        bool opposite = false;
        for (; known->group == NO_NODE; known = &members[known->leader]) {
            opposite ^= known->pull < 0;
        }
        for (member *each = &members[node]; each != known; each = &members[each->leader]) {
            each->group = known->group;
            each->sign = (int8_t)(opposite ? -known->sign : known->sign);
            opposite ^= each->pull < 0;
        }
    }
    return groups;
}

/* Flips the nodes that most of their votes are against, but never two neighbours at once. */
static bool refine(const dmm_sign_vote *votes, size_t count, member *members, size_t node_count,
                   int8_t *signs)
{
    memset(members, 0, node_count * sizeof *members);
    for (size_t i = 0; i < count; i++) {
        const uint32_t *node = votes[i].node;
        const float satisfied = votes[i].weight * (float)(signs[node[0]] * signs[node[1]]);
        members[node[0]].pull += satisfied;
        members[node[1]].pull += satisfied;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t *node = votes[i].node;
        members[node[members[node[0]].pull < members[node[1]].pull]].frozen = true;
    }
    bool changed = false;
    for (size_t node = 0; node < node_count; node++) {
        if (members[node].pull < 0 && !members[node].frozen) {
            signs[node] = (int8_t)-signs[node];
            changed = true;
        }
    }
    return changed;
}

static dmm_status solve_level(dmm_context *ctx, const dmm_sign_vote *votes, size_t count,
                              size_t node_count, int level, int8_t *signs);

static dmm_status solve_by_groups(dmm_context *ctx, const dmm_sign_vote *votes, size_t count,
                                  const member *members, size_t group_count, int level,
                                  int8_t *group_signs)
{
    dmm_sign_vote *between = dmm_alloc(ctx, count, sizeof *between);
    if (!between) {
        return dmm_failure(ctx);
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const member *a = &members[votes[i].node[0]];
        const member *b = &members[votes[i].node[1]];
        between[kept] =
            (dmm_sign_vote){{a->group, b->group}, votes[i].weight * (float)(a->sign * b->sign)};
        kept += a->group != b->group && votes[i].weight != 0;
    }
    dmm_status status = dmm_sign_votes_merge(ctx, between, &kept, group_count);
    if (status == DMM_OK) {
        status = solve_level(ctx, between, kept, group_count, level + 1, group_signs);
    }
    free(between);
    return status;
}

static dmm_status solve_level(dmm_context *ctx, const dmm_sign_vote *votes, size_t count,
                              size_t node_count, int level, int8_t *signs)
{
    if (count == 0) {
        memset(signs, 1, node_count);
        return DMM_OK;
    }
    member *members = dmm_alloc(ctx, node_count, sizeof *members);
    int8_t *group_signs = dmm_alloc(ctx, node_count, 1);
    if (!members || !group_signs) {
        free(members);
        free(group_signs);
        return dmm_failure(ctx);
    }
    choose_leaders(votes, count, members, node_count);
    if (level < CAREFUL_LEVELS) {
        hold_back_heavy_nodes(members, node_count);
    }
    const size_t group_count = form_groups(members, node_count);
    const dmm_status status =
        solve_by_groups(ctx, votes, count, members, group_count, level, group_signs);
    if (status == DMM_OK) {
        for (size_t node = 0; node < node_count; node++) {
            signs[node] = (int8_t)(members[node].sign * group_signs[members[node].group]);
        }
        int rounds = 0;
        while (rounds < MOST_REFINEMENTS && refine(votes, count, members, node_count, signs)) {
            rounds++;
        }
    }
    free(members);
    free(group_signs);
    return status;
}

dmm_status dmm_sign_votes_solve(dmm_context *ctx, const dmm_sign_vote *votes, size_t count,
                                size_t node_count, int8_t *signs)
{
    return solve_level(ctx, votes, count, node_count, 0, signs);
}

double dmm_sign_votes_agreement(const dmm_sign_vote *votes, size_t count, size_t node_count,
                                const int8_t *signs)
{
    double balance = 0;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        if (votes[i].node[1] >= node_count) {
            continue;
        }
        balance += (double)votes[i].weight * signs[votes[i].node[0]] * signs[votes[i].node[1]];
        total += fabsf(votes[i].weight);
    }
    return total > 0 ? balance / total : 0;
}
