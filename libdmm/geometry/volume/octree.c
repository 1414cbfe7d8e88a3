/* Algorithm 1 of the Voluminator paper. Every ray that it casts lies on one of two lattices, that
 * of the cells' corners or that of the smallest cells' centres, so the crossings of each lattice
 * line are found once beforehand. Coordinates here are in smallest cells from the root's corner. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/geometry/rays.h"
#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/volume/voluminator.h"

/* The root's margin, as a share of its side: the paper's 5 mm on a building of 20 m. */
static const double MARGIN = 1.0 / 4096;

enum { MAX_DEPTH = 15, MIN_THREADED_DEPTH = 9, VOTES_NEEDED = 3 };

/* The lines through the points of a lattice, along each axis. */
typedef struct lattice_lines {
    uint32_t size[3];
    dmm_rays rays[3];
    uint32_t *first[3]; /* the first hit of each line */
} lattice_lines;

typedef struct hits {
    const dmm_hit *begin;
    const dmm_hit *end;
} hits;

typedef struct cell {
    uint32_t low[3];
    uint32_t side;
} cell;

typedef struct octree {
    const dmm_skin *skin;
    const dmm_rings *rings;
    dmm_inside_rule rule;
    lattice_lines corners; /* point p is the corner 2p; only the smallest cells have odd ones */
    lattice_lines centers; /* point p is the centre of the smallest cell p */
    uint32_t side;
    uint64_t filled[8]; /* smallest cells inside each octant */
} octree;

/* A descent into one octant. The stack lists the ring edges that cut each cell on the way. */
typedef struct descent {
    const octree *tree;
    dmm_segment *stack;
    size_t stack_capacity;
    uint64_t filled;
} descent;

static dmm_status index_lines(dmm_context *ctx, const dmm_skin *skin, lattice_lines *lines)
{
    for (int axis = 0; axis < 3; axis++) {
        const dmm_rays *rays = &lines->rays[axis];
        DMM_TRY(dmm_rays_cast(ctx, skin, axis, lines->size, &lines->rays[axis]));
        const size_t count = (size_t)lines->size[(axis + 1) % 3] * lines->size[(axis + 2) % 3];
        DMM_TRY(dmm_require_memory(ctx, 3 * sizeof(uint32_t) * (uint64_t)count,
                                   "an octree of voxels this small"));
        lines->first[axis] = dmm_alloc(ctx, count + 1, sizeof(uint32_t));
        if (!lines->first[axis]) {
            return dmm_failure(ctx);
        }
        uint32_t hit = 0;
        for (size_t line = 0; line <= count; line++) {
            while (hit < rays->count && rays->hits[hit].line < line) {
                hit++;
            }
            lines->first[axis][line] = hit;
        }
    }
    return DMM_OK;
}

static void release_lines(lattice_lines *lines)
{
    for (int axis = 0; axis < 3; axis++) {
        dmm_rays_release(&lines->rays[axis]);
        free(lines->first[axis]);
    }
}

static inline hits line_through(const lattice_lines *lines, const uint32_t point[3], int axis)
{
    const int u = axis == 2 ? 0 : axis + 1;
    const int v = axis == 0 ? 2 : axis - 1;
    const dmm_hit *all = lines->rays[axis].hits;
    if (point[u] >= lines->size[u] || point[v] >= lines->size[v]) {
        return (hits){all, all};
    }
    const uint32_t *first = &lines->first[axis][point[v] * lines->size[u] + point[u]];
    return (hits){all + first[0], all + first[1]};
}

/* How many of the line's hits are at or before a point's coordinate along it. */
static inline size_t hits_passed(hits line, uint32_t coordinate)
{
    size_t low = 0;
    for (size_t high = (size_t)(line.end - line.begin); low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (line.begin[middle].depth <= coordinate + 0.5) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool is_wound_around(const lattice_lines *lines, const uint32_t point[3])
{
    const hits line = line_through(lines, point, 0);
    int64_t winding = 0;
    for (size_t i = hits_passed(line, point[0]); i-- > 0;) {
        winding += line.begin[i].entering ? 1 : -1;
    }
    return winding != 0;
}

static bool is_inside(const octree *tree, const lattice_lines *lines, const uint32_t point[3])
{
    if (tree->rule == DMM_INSIDE_WINDING) {
        return is_wound_around(lines, point);
    }
    size_t votes = 0;
    for (int axis = 0; axis < 3 && votes < VOTES_NEEDED; axis++) {
        const hits line = line_through(lines, point, axis);
        const size_t passed = hits_passed(line, point[axis]);
        votes += passed % 2 + ((size_t)(line.end - line.begin) - passed) % 2;
    }
    return votes >= VOTES_NEEDED;
}

static void corner_of(cell of, unsigned corner, uint32_t point[3])
{
    for (int axis = 0; axis < 3; axis++) {
        point[axis] = (of.low[axis] + (corner >> axis & 1) * of.side) / 2;
    }
}

/* The paper's vPoints. */
static int corners_inside(const octree *tree, cell of)
{
    int count = 0;
    for (unsigned corner = 0; corner < 8; corner++) {
        uint32_t point[3];
        corner_of(of, corner, point);
        count += is_inside(tree, &tree->corners, point);
    }
    return count;
}

/* The paper's cutsBuilding: one of the cell's twelve edges crosses a face. */
static bool cuts_surface(const octree *tree, cell of)
{
    for (unsigned corner = 0; corner < 8; corner++) {
        uint32_t point[3];
        corner_of(of, corner, point);
        for (int axis = 0; axis < 3; axis++) {
            if (corner >> axis & 1) {
                continue;
            }
            const hits line = line_through(&tree->corners, point, axis);
            if (hits_passed(line, point[axis]) != hits_passed(line, point[axis] + of.side / 2)) {
                return true;
            }
        }
    }
    return false;
}

/* The paper's bPoint. */
static bool holds_vertex(cell of, dmm_vec vertex)
{
    for (int axis = 0; axis < 3; axis++) {
        if (vertex.at[axis] < of.low[axis] || vertex.at[axis] > of.low[axis] + of.side) {
            return false;
        }
    }
    return true;
}

/* The paper's cutsVoxel. */
static bool is_cut_by_edge(cell of, dmm_vec from, dmm_vec to)
{
    double enter = 0;
    double leave = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double low = of.low[axis] - from.at[axis];
        const double high = low + of.side;
        const double span = to.at[axis] - from.at[axis];
        if (DMM_MAX(span, 0) < low || DMM_MIN(span, 0) > high) {
            return false;
        }
        if (span != 0) {
            const double near = (span > 0 ? low : high) / span;
            const double far = (span > 0 ? high : low) / span;
            enter = DMM_MAX(enter, near);
            leave = DMM_MIN(leave, far);
        }
    }
    return enter <= leave;
}

static cell child_of(cell parent, unsigned octant)
{
    cell child = {.side = parent.side / 2};
    for (int axis = 0; axis < 3; axis++) {
        child.low[axis] = parent.low[axis] + (octant >> axis & 1) * child.side;
    }
    return child;
}

/* The edges that cut the cell's parent are on the stack from start to end. */
static dmm_status measure_cell(dmm_context *ctx, descent *work, cell here, size_t start, size_t end)
{
    const octree *tree = work->tree;
    if (here.side == 1) {
        work->filled += is_inside(tree, &tree->centers, here.low);
        return DMM_OK;
    }
    DMM_TRY(DMM_RESERVE(ctx, work->stack, work->stack_capacity, 2 * end - start));
    size_t top = end;
    for (size_t i = start; i < end; i++) {
        const dmm_vec from = tree->skin->vertices[work->stack[i].from];
        const dmm_vec to = tree->skin->vertices[work->stack[i].to];
        if (holds_vertex(here, from) || is_cut_by_edge(here, from, to)) {
            work->stack[top++] = work->stack[i];
        }
    }
    if (top == end && !cuts_surface(tree, here)) {
        const int inside = corners_inside(tree, here);
        if (inside == 0 || inside == 8) {
            work->filled += inside ? (uint64_t)here.side * here.side * here.side : 0;
            return DMM_OK;
        }
    }
    for (unsigned octant = 0; octant < 8; octant++) {
        DMM_TRY(measure_cell(ctx, work, child_of(here, octant), end, top));
    }
    return DMM_OK;
}

/* The root holds the mesh's vertices, so it is always divided. */
static dmm_status measure_octant(dmm_context *ctx, void *user, size_t octant, unsigned worker)
{
    (void)worker;
    octree *tree = user;
    const dmm_rings *rings = tree->rings;
    descent work = {.tree = tree, .stack_capacity = rings->count};
    work.stack = dmm_duplicate(ctx, rings->segments, rings->count * sizeof *work.stack);
    if (!work.stack) {
        return dmm_failure(ctx);
    }
    const cell root = {.side = tree->side};
    const dmm_status status =
        measure_cell(ctx, &work, child_of(root, (unsigned)octant), 0, rings->count);
    tree->filled[octant] = work.filled;
    free(work.stack);
    return status;
}

static void scale_and_shift(dmm_skin *skin, double factor, double shift)
{
    for (size_t i = 0; i < skin->vertex_count; i++) {
        skin->vertices[i] =
            dmm_vec_step(dmm_vec_of(shift, shift, shift), skin->vertices[i], factor);
    }
}

static dmm_status measure_tree(dmm_context *ctx, octree *tree, dmm_skin *skin)
{
    DMM_TRY(index_lines(ctx, skin, &tree->centers));
    /* Rays run through voxel centres, so the corners are moved there and back. */
    scale_and_shift(skin, 0.5, 0.5);
    DMM_TRY(index_lines(ctx, skin, &tree->corners));
    scale_and_shift(skin, 2, -1);
    if (tree->side >= 1U << MIN_THREADED_DEPTH) {
        return dmm_parallel_for(ctx, "measuring", 8, measure_octant, tree);
    }
    for (size_t octant = 0; octant < 8; octant++) {
        DMM_TRY(measure_octant(ctx, tree, octant, 0));
    }
    return DMM_OK;
}

double dmm_octree_root(const dmm_bounds *bounds)
{
    return dmm_bounds_longest(bounds) * (1 + MARGIN);
}

dmm_status dmm_octree_volume(dmm_context *ctx, dmm_skin *skin, const dmm_rings *rings,
                             const dmm_bounds *bounds, double voxel_size, dmm_inside_rule rule,
                             double *volume)
{
    const double root = dmm_octree_root(bounds);
    octree tree = {.skin = skin, .rings = rings, .rule = rule, .side = 2};
    while (root / tree.side > voxel_size) {
        if (tree.side == 1U << MAX_DEPTH) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the octree is limited to %d levels; use larger voxels", MAX_DEPTH);
        }
        tree.side *= 2;
    }
    const double smallest = root / tree.side;
    const double margin = (root - dmm_bounds_longest(bounds)) / 2;
    const dmm_lattice lattice = {.voxel_size = smallest,
                                 .origin =
                                     dmm_vec_sub(bounds->min, dmm_vec_of(margin, margin, margin))};
    for (int axis = 0; axis < 3; axis++) {
        const double extent = (dmm_bounds_extent(bounds).at[axis] + margin) / smallest;
        tree.centers.size[axis] = dmm_voxel_at(extent, tree.side) + 1;
        tree.corners.size[axis] = tree.centers.size[axis] / 2 + 1;
    }
    dmm_skin_to_grid(skin, &lattice);
    const dmm_status status = measure_tree(ctx, &tree, skin);
    release_lines(&tree.centers);
    release_lines(&tree.corners);
    uint64_t filled = 0;
    for (int octant = 0; octant < 8; octant++) {
        filled += tree.filled[octant];
    }
    *volume = (double)filled * smallest * smallest * smallest;
    return status;
}
