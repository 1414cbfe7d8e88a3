/* Boxes around halves, quarters and so on of the triangles, taken in a k-d tree's order. */
#include "libdmm/geometry/fit/triangle_tree.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/bounds.h"
#include "libdmm/geometry/kdtree.h"

enum { LEAF_SIZE = 4 };

struct dmm_triangle_tree {
    const dmm_vec *vertices;
    dmm_triangle *triangles;
    size_t count;
    dmm_bounds *boxes; /* the root is 1, and the halves of n are 2n and 2n + 1 */
};

static dmm_bounds enclose(dmm_triangle_tree *tree, size_t node, size_t first, size_t count)
{
    dmm_bounds box = dmm_bounds_empty();
    if (count > LEAF_SIZE) {
        box = enclose(tree, 2 * node, first, count / 2);
        const dmm_bounds other = enclose(tree, 2 * node + 1, first + count / 2, count - count / 2);
        dmm_bounds_add(&box, other.min);
        dmm_bounds_add(&box, other.max);
    } else {
        for (size_t i = 0; i < 3 * count; i++) {
            dmm_bounds_add(&box, tree->vertices[tree->triangles[first + i / 3].corner[i % 3]]);
        }
    }
    tree->boxes[node] = box;
    return box;
}

static dmm_status order_triangles(dmm_context *ctx, const dmm_mesh *mesh, dmm_triangle *ordered)
{
    dmm_vec *centres = dmm_alloc_zeroed(ctx, mesh->triangle_count, sizeof(dmm_vec));
    if (!centres) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (size_t k = 0; k < 3; k++) {
            centres[i] =
                dmm_vec_step(centres[i], mesh->vertices[mesh->triangles[i].corner[k]], 1.0 / 3);
        }
    }
    dmm_kdtree *order = NULL;
    const dmm_status status = dmm_kdtree_new(ctx, centres, mesh->triangle_count, &order);
    for (size_t i = 0; i < mesh->triangle_count && status == DMM_OK; i++) {
        ordered[i] = mesh->triangles[dmm_kdtree_index_at(order, i)];
    }
    dmm_kdtree_free(order);
    free(centres);
    return status;
}

dmm_status dmm_triangle_tree_new(dmm_context *ctx, const dmm_mesh *mesh, dmm_triangle_tree **tree)
{
    *tree = NULL;
    dmm_triangle_tree *made = dmm_alloc(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    size_t leaves = 1;
    while (leaves * LEAF_SIZE < mesh->triangle_count) {
        leaves *= 2;
    }
    *made = (dmm_triangle_tree){.vertices = mesh->vertices, .count = mesh->triangle_count};
    made->triangles = dmm_alloc_zeroed(ctx, made->count, sizeof(dmm_triangle));
    made->boxes = dmm_alloc(ctx, 2 * leaves, sizeof(dmm_bounds));
    const dmm_status status = made->triangles && made->boxes
                                  ? order_triangles(ctx, mesh, made->triangles)
                                  : dmm_failure(ctx);
    if (status != DMM_OK) {
        dmm_triangle_tree_free(made);
        return status;
    }
    enclose(made, 1, 0, made->count);
    *tree = made;
    return DMM_OK;
}

void dmm_triangle_tree_free(dmm_triangle_tree *tree)
{
    if (tree) {
        free(tree->triangles);
        free(tree->boxes);
        free(tree);
    }
}

/* All distances from here on are squared. */
static double to_triangle(const dmm_vec *vertices, dmm_triangle triangle, dmm_vec point)
{
    const dmm_vec first = vertices[triangle.corner[0]];
    const dmm_vec normal = dmm_vec_cross(dmm_vec_sub(vertices[triangle.corner[1]], first),
                                         dmm_vec_sub(vertices[triangle.corner[2]], first));
    double to_edges = INFINITY;
    for (size_t k = 0; k < 3; k++) {
        const dmm_vec from = vertices[triangle.corner[k]];
        const dmm_vec edge = dmm_vec_sub(vertices[triangle.corner[(k + 1) % 3]], from);
        const dmm_vec offset = dmm_vec_sub(point, from);
        if (dmm_vec_dot(dmm_vec_cross(edge, offset), normal) <= 0) {
            const double reach = dmm_vec_dot(offset, edge);
            const double t = reach > 0 ? DMM_MIN(reach / dmm_vec_dot(edge, edge), 1) : 0;
            const double distance = dmm_vec_distance_squared(offset, dmm_vec_scale(edge, t));
            to_edges = DMM_MIN(to_edges, distance);
        }
    }
    if (to_edges < INFINITY) {
        return to_edges;
    }
    const double height = dmm_vec_dot(dmm_vec_sub(point, first), dmm_vec_unit(normal));
    return height * height;
}

static double descend(const dmm_triangle_tree *tree, size_t node, size_t first, size_t count,
                      dmm_vec point, double nearest)
{
    if (count <= LEAF_SIZE) {
        for (size_t i = first; i < first + count; i++) {
            const double distance = to_triangle(tree->vertices, tree->triangles[i], point);
            nearest = DMM_MIN(nearest, distance);
        }
        return nearest;
    }
    const double gaps[2] = {dmm_bounds_distance_squared(&tree->boxes[2 * node], point),
                            dmm_bounds_distance_squared(&tree->boxes[2 * node + 1], point)};
    const size_t firsts[2] = {first, first + count / 2};
    const size_t counts[2] = {count / 2, count - count / 2};
    for (size_t turn = 0; turn < 2; turn++) {
        const size_t half = gaps[0] <= gaps[1] ? turn : 1 - turn;
        if (gaps[half] < nearest) {
            nearest = descend(tree, 2 * node + half, firsts[half], counts[half], point, nearest);
        }
    }
    return nearest;
}

double dmm_triangle_tree_distance(const dmm_triangle_tree *tree, dmm_vec point)
{
    return sqrt(descend(tree, 1, 0, tree->count, point, INFINITY));
}
