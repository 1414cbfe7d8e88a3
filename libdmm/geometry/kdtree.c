/* A balanced tree without pointers: node n has the children 2n and 2n + 1, each with half of its
 * entries. Every node keeps the tight box of its points, which prunes far better than splitting
 * planes when the points lie on a surface and the query does not. */
#include "libdmm/geometry/kdtree.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/bounds.h"

enum { LEAF_SIZE = 16, SUBTREES = 16, PARALLEL_FROM = 4096 };

typedef struct entry {
    dmm_vec point;
    uint32_t index;
} entry;

struct dmm_kdtree {
    entry *entries;
    size_t count;
    dmm_bounds *boxes;
    size_t first_leaf;
};

typedef struct node {
    size_t number;
    size_t first;
    size_t end;
} node;

static node root_of(const dmm_kdtree *tree)
{
    return (node){.number = 1, .end = tree->count};
}

static node child_of(node parent, bool upper)
{
    const size_t middle = parent.first + (parent.end - parent.first) / 2;
    return upper ? (node){2 * parent.number + 1, middle, parent.end}
                 : (node){2 * parent.number, parent.first, middle};
}

/* Quickselect: leaves no entry before `middle` above one from there on. */
static void select_middle(entry *entries, ptrdiff_t count, ptrdiff_t middle, int axis)
{
    dmm_random random = {(uint64_t)count};
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const ptrdiff_t chosen = low + dmm_random_below(&random, (uint32_t)(high - low + 1));
        const double pivot = entries[chosen].point.at[axis];
        ptrdiff_t up = low;
        ptrdiff_t down = high;
        while (up <= down) {
            while (entries[up].point.at[axis] < pivot) {
                up++;
            }
            while (entries[down].point.at[axis] > pivot) {
                down--;
            }
            if (up <= down) {
                const entry moved = entries[up];
                entries[up++] = entries[down];
                entries[down--] = moved;
            }
        }
        low = down < middle ? up : low;
        high = middle < up ? down : high;
    }
}

/* Builds the nodes from `at` down that are numbered below `stop`. */
static void build(dmm_kdtree *tree, node at, size_t stop)
{
    if (at.number >= stop) {
        return;
    }
    dmm_bounds box = dmm_bounds_empty();
    for (size_t i = at.first; i < at.end; i++) {
        dmm_bounds_add(&box, tree->entries[i].point);
    }
    tree->boxes[at.number] = box;
    if (at.number < tree->first_leaf) {
        const dmm_vec side = dmm_bounds_extent(&box);
        const int axis = side.x >= side.y && side.x >= side.z ? 0 : side.y >= side.z ? 1 : 2;
        const ptrdiff_t count = (ptrdiff_t)(at.end - at.first);
        select_middle(tree->entries + at.first, count, count / 2, axis);
        build(tree, child_of(at, false), stop);
        build(tree, child_of(at, true), stop);
    }
}

static dmm_status build_subtree(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)ctx;
    (void)worker;
    dmm_kdtree *tree = user;
    node at = root_of(tree);
    for (size_t bit = SUBTREES / 2; bit; bit /= 2) {
        at = child_of(at, item & bit);
    }
    build(tree, at, SIZE_MAX);
    return DMM_OK;
}

static dmm_status fill(dmm_context *ctx, dmm_kdtree *tree, const dmm_vec *points)
{
    while (tree->first_leaf * LEAF_SIZE < tree->count) {
        tree->first_leaf *= 2;
    }
    tree->entries = dmm_alloc(ctx, tree->count, sizeof *tree->entries);
    tree->boxes = dmm_alloc(ctx, 2 * tree->first_leaf, sizeof *tree->boxes);
    if (!tree->entries || !tree->boxes) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < tree->count; i++) {
        tree->entries[i] = (entry){points[i], (uint32_t)i};
    }
    if (tree->count < PARALLEL_FROM) {
        build(tree, root_of(tree), SIZE_MAX);
        return DMM_OK;
    }
    build(tree, root_of(tree), SUBTREES);
    return dmm_parallel_for(ctx, NULL, SUBTREES, build_subtree, tree);
}

dmm_status dmm_kdtree_new(dmm_context *ctx, const dmm_vec *points, size_t count, dmm_kdtree **tree)
{
    *tree = NULL;
    if (count > UINT32_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "%zu points are too many to index", count);
    }
    dmm_kdtree *made = dmm_alloc(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    *made = (dmm_kdtree){.count = count, .first_leaf = 1};
    const dmm_status status = fill(ctx, made, points);
    if (status == DMM_OK) {
        *tree = made;
    } else {
        dmm_kdtree_free(made);
    }
    return status;
}

void dmm_kdtree_free(dmm_kdtree *tree)
{
    if (tree) {
        free(tree->entries);
        free(tree->boxes);
        free(tree);
    }
}

uint32_t dmm_kdtree_index_at(const dmm_kdtree *tree, size_t place)
{
    return tree->entries[place].index;
}

typedef struct search {
    dmm_vec query;
    dmm_neighbor *found;
    size_t count;
    size_t wanted;
    double reach_squared; /* of the farthest one found, once there are enough */
} search;

static inline bool within_reach(const search *state, double distance_squared)
{
    return distance_squared < state->reach_squared || state->count < state->wanted;
}

static void search_leaf(const dmm_kdtree *tree, node leaf, search *state)
{
    dmm_neighbor *found = state->found;
    for (size_t i = leaf.first; i < leaf.end; i++) {
        const double distance = dmm_vec_distance_squared(tree->entries[i].point, state->query);
        if (!within_reach(state, distance)) {
            continue;
        }
        state->count += state->count < state->wanted;
        size_t place = state->count - 1;
        for (; place > 0 && found[place - 1].distance_squared > distance; place--) {
            found[place] = found[place - 1];
        }
        found[place] = (dmm_neighbor){tree->entries[i].index, distance};
        state->reach_squared = found[state->count - 1].distance_squared;
    }
}

static void search_node(const dmm_kdtree *tree, node at, search *state)
{
    if (at.number >= tree->first_leaf) {
        search_leaf(tree, at, state);
        return;
    }
    const double distances[2] = {
        dmm_bounds_distance_squared(&tree->boxes[2 * at.number], state->query),
        dmm_bounds_distance_squared(&tree->boxes[2 * at.number + 1], state->query)};
    const bool nearer = distances[1] < distances[0];
    if (within_reach(state, distances[nearer])) {
        search_node(tree, child_of(at, nearer), state);
    }
    if (within_reach(state, distances[!nearer])) {
        search_node(tree, child_of(at, !nearer), state);
    }
}

size_t dmm_kdtree_neighbors(const dmm_kdtree *tree, dmm_vec query, size_t wanted,
                            dmm_neighbor *neighbors)
{
    search state = {.query = query, .found = neighbors, .wanted = wanted};
    search_node(tree, root_of(tree), &state);
    return state.count;
}

dmm_neighbor dmm_kdtree_nearest(const dmm_kdtree *tree, dmm_vec query)
{
    dmm_neighbor nearest = {.distance_squared = INFINITY};
    dmm_kdtree_neighbors(tree, query, 1, &nearest);
    return nearest;
}

static inline bool boxes_meet(const dmm_bounds *box, dmm_vec low, dmm_vec high)
{
    return (box->min.x <= high.x) & (box->max.x >= low.x) & (box->min.y <= high.y) &
           (box->max.y >= low.y) & (box->min.z <= high.z) & (box->max.z >= low.z);
}

static bool visit_box(const dmm_kdtree *tree, node at, const dmm_bounds *box,
                      dmm_kdtree_visit_fn *visit, void *user)
{
    if (!boxes_meet(box, tree->boxes[at.number].min, tree->boxes[at.number].max)) {
        return true;
    }
    if (at.number < tree->first_leaf) {
        return visit_box(tree, child_of(at, false), box, visit, user) &&
               visit_box(tree, child_of(at, true), box, visit, user);
    }
    for (size_t i = at.first; i < at.end; i++) {
        const entry *each = &tree->entries[i];
        if (boxes_meet(box, each->point, each->point) && !visit(user, each->index, each->point)) {
            return false;
        }
    }
    return true;
}

bool dmm_kdtree_in_box(const dmm_kdtree *tree, dmm_vec low, dmm_vec high,
                       dmm_kdtree_visit_fn *visit, void *user)
{
    return visit_box(tree, root_of(tree), &(dmm_bounds){low, high}, visit, user);
}

typedef struct ball {
    dmm_vec centre;
    double radius;
    dmm_kdtree_visit_fn *visit;
    void *user;
} ball;

static bool visit_if_in_ball(void *user, uint32_t index, dmm_vec point)
{
    const ball *within = user;
    return dmm_vec_distance_squared(point, within->centre) > within->radius * within->radius ||
           within->visit(within->user, index, point);
}

bool dmm_kdtree_in_ball(const dmm_kdtree *tree, dmm_vec centre, double radius,
                        dmm_kdtree_visit_fn *visit, void *user)
{
    const dmm_vec reach = dmm_vec_of(radius, radius, radius);
    return dmm_kdtree_in_box(tree, dmm_vec_sub(centre, reach), dmm_vec_add(centre, reach),
                             visit_if_in_ball, &(ball){centre, radius, visit, user});
}
