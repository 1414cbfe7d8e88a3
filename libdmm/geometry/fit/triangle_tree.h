/* Exact distances from points to a mesh. Any number of threads may query one tree. */
#ifndef DMM_GEOMETRY_FIT_TRIANGLE_TREE_H
#define DMM_GEOMETRY_FIT_TRIANGLE_TREE_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/mesh/mesh.h"

typedef struct dmm_triangle_tree dmm_triangle_tree;

/* The mesh must have triangles, and outlive the tree. */
dmm_status dmm_triangle_tree_new(dmm_context *ctx, const dmm_mesh *mesh, dmm_triangle_tree **tree);
void dmm_triangle_tree_free(dmm_triangle_tree *tree);
double dmm_triangle_tree_distance(const dmm_triangle_tree *tree, dmm_vec point);

#endif
