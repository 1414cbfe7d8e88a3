/* A spatial index of points. Any number of threads may query one tree. */
#ifndef DMM_GEOMETRY_KDTREE_H
#define DMM_GEOMETRY_KDTREE_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/vector.h"

typedef struct dmm_kdtree dmm_kdtree;

typedef struct dmm_neighbor {
    uint32_t index; /* into the points that the tree was made from */
    double distance_squared;
} dmm_neighbor;

/* Returns false to stop the search. */
typedef bool dmm_kdtree_visit_fn(void *user, uint32_t index, dmm_vec point);

/* Copies the points, which must be finite. */
dmm_status dmm_kdtree_new(dmm_context *ctx, const dmm_vec *points, size_t count, dmm_kdtree **tree);
void dmm_kdtree_free(dmm_kdtree *tree);

/* Writes the `wanted` nearest points, nearest first, and returns how many there are. A point of
 * the tree is its own first neighbour. */
size_t dmm_kdtree_neighbors(const dmm_kdtree *tree, dmm_vec query, size_t wanted,
                            dmm_neighbor *neighbors);
/* Of an empty tree: index 0 at an infinite distance. */
dmm_neighbor dmm_kdtree_nearest(const dmm_kdtree *tree, dmm_vec query);

/* Each visits the points inside or on the border, and returns false if it was stopped. */
bool dmm_kdtree_in_box(const dmm_kdtree *tree, dmm_vec low, dmm_vec high,
                       dmm_kdtree_visit_fn *visit, void *user);
bool dmm_kdtree_in_ball(const dmm_kdtree *tree, dmm_vec centre, double radius,
                        dmm_kdtree_visit_fn *visit, void *user);

/* The index of the point at a place in the tree's own order, where near places are near points. */
uint32_t dmm_kdtree_index_at(const dmm_kdtree *tree, size_t place);

#endif
