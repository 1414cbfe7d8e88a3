/* Bowyer and Watson's insertion: a new point replaces the cells whose spheres hold it. With exact
 * predicates, coplanar and cospherical points need no special care. */
#include "libdmm/geometry/points/delaunay.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/points/predicates.h"

#include <string.h>

/* Points on surfaces make 7 to 20 cells each. Points on skew lines make a quadratic number. */
enum { MOST_CELLS_A_POINT = 64, MOST_WORK_A_POINT = 600, SPARE_POINTS = 2000 };

static const double far_distance = 0x1p29;

const uint8_t dmm_tetra_faces[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};

/* A face of the cavity's border. */
typedef struct wall {
    uint32_t corner[3];
    uint32_t outer_cell;
    uint32_t outer_face;
    uint32_t new_cell;
} wall;

/* Which new cell has the directed edge that ends at `to`. Edges from one point form a list. */
typedef struct edge {
    uint32_t to;
    uint32_t cell;
    uint32_t next;
} edge;

typedef struct builder {
    dmm_delaunay *result;
    size_t cell_capacity;
    uint32_t *vacant; /* cells that were replaced, marked by DMM_NO_CELL as their first corner */
    size_t vacant_count;
    size_t vacant_capacity;
    wall *walls;
    size_t wall_count;
    size_t wall_capacity;
    edge *edges;
    size_t edge_capacity;
    uint32_t *first_edge; /* for each point */
    uint32_t latest_cell;
    uint64_t work;
    dmm_random random;
} builder;

static bool is_vacant(const dmm_tetra *cell)
{
    return cell->corner[0] == DMM_NO_CELL;
}

static bool sphere_holds(const dmm_delaunay *mesh, const dmm_tetra *cell, dmm_vec point)
{
    const dmm_vec corners[4] = {dmm_vec_sub(mesh->lattice[cell->corner[0]], point),
                                dmm_vec_sub(mesh->lattice[cell->corner[1]], point),
                                dmm_vec_sub(mesh->lattice[cell->corner[2]], point),
                                dmm_vec_sub(mesh->lattice[cell->corner[3]], point)};
    return dmm_in_sphere_sign(corners) > 0;
}

static bool lies_beyond(const dmm_delaunay *mesh, const dmm_tetra *cell, uint32_t face,
                        dmm_vec point)
{
    dmm_vec rows[3];
    for (int i = 0; i < 3; i++) {
        rows[i] = dmm_vec_sub(mesh->lattice[cell->corner[dmm_tetra_faces[face][i]]], point);
    }
    return dmm_triple_product_sign(rows) < 0;
}

/* Walks towards the point until a sphere holds it. Returns DMM_NO_CELL for a repeated point. */
static uint32_t find_conflict(builder *state, dmm_vec point)
{
    const dmm_delaunay *mesh = state->result;
    uint32_t at = state->latest_cell;
    while (!sphere_holds(mesh, &mesh->cells[at], point)) {
        /* Choosing at random keeps the walk from circling among cospherical points. */
        const uint32_t first = dmm_random_below(&state->random, 4);
        uint32_t tried = 0;
        while (tried < 4 && !lies_beyond(mesh, &mesh->cells[at], (first + tried) % 4, point)) {
            tried++;
        }
        if (tried == 4) {
            return DMM_NO_CELL;
        }
        at = mesh->cells[at].beyond[(first + tried) % 4];
        state->work++;
    }
    return at;
}

/* A cell in the cavity keeps its first corner in the list of vacancies until it is examined. */
static void vacate(builder *state, uint32_t cell)
{
    uint32_t *first_corner = &state->result->cells[cell].corner[0];
    state->vacant[state->vacant_count++] = cell;
    state->vacant[state->vacant_count++] = *first_corner;
    *first_corner = DMM_NO_CELL;
}

static dmm_status make_room(dmm_context *ctx, builder *state)
{
    if (state->vacant_count + 8 > state->vacant_capacity) {
        DMM_TRY(DMM_RESERVE(ctx, state->vacant, state->vacant_capacity, state->vacant_count + 8));
    }
    if (state->wall_count + 4 > state->wall_capacity) {
        DMM_TRY(DMM_RESERVE(ctx, state->walls, state->wall_capacity, state->wall_count + 4));
    }
    return DMM_OK;
}

static dmm_status dig_cavity(dmm_context *ctx, builder *state, uint32_t start, dmm_vec point)
{
    const dmm_delaunay *mesh = state->result;
    size_t next = state->vacant_count;
    state->wall_count = 0;
    DMM_TRY(make_room(ctx, state));
    vacate(state, start);
    for (; next < state->vacant_count; next += 2) {
        DMM_TRY(make_room(ctx, state));
        const uint32_t at = state->vacant[next];
        dmm_tetra cell = mesh->cells[at];
        cell.corner[0] = state->vacant[next + 1];
        for (int face = 0; face < 4; face++) {
            const uint32_t outer = cell.beyond[face];
            if (outer != DMM_NO_CELL && is_vacant(&mesh->cells[outer])) {
                continue;
            }
            if (outer != DMM_NO_CELL && sphere_holds(mesh, &mesh->cells[outer], point)) {
                vacate(state, outer);
                continue;
            }
            const uint8_t *of = dmm_tetra_faces[face];
            state->walls[state->wall_count++] = (wall){
                .corner = {cell.corner[of[0]], cell.corner[of[1]], cell.corner[of[2]]},
                .outer_cell = outer,
                .outer_face =
                    outer == DMM_NO_CELL ? 0 : dmm_tetra_face_towards(&mesh->cells[outer], at)};
        }
    }
    return DMM_OK;
}

static void join_new_cells(builder *state)
{
    uint32_t edge_count = 0;
    for (size_t i = 0; i < state->wall_count; i++) {
        const wall *each = &state->walls[i];
        for (int side = 0; side < 3; side++) {
            uint32_t *first = &state->first_edge[each->corner[side]];
            state->edges[edge_count] = (edge){each->corner[(side + 1) % 3], each->new_cell, *first};
            *first = edge_count++;
        }
    }
    /* The border is closed, so each edge is there in reverse, and the lists need no end. */
    for (size_t i = 0; i < state->wall_count; i++) {
        const wall *each = &state->walls[i];
        for (int side = 0; side < 3; side++) {
            const edge *reverse = &state->edges[state->first_edge[each->corner[(side + 2) % 3]]];
            while (reverse->to != each->corner[(side + 1) % 3]) {
                reverse = &state->edges[reverse->next];
            }
            state->result->cells[each->new_cell].beyond[1 + side] = reverse->cell;
        }
    }
}

static dmm_status fill_cavity(dmm_context *ctx, builder *state, uint32_t point)
{
    dmm_delaunay *mesh = state->result;
    DMM_TRY(
        DMM_RESERVE(ctx, mesh->cells, state->cell_capacity, mesh->cell_count + state->wall_count));
    DMM_TRY(DMM_RESERVE(ctx, state->edges, state->edge_capacity, 3 * (uint64_t)state->wall_count));
    for (size_t i = 0; i < state->wall_count; i++) {
        wall *each = &state->walls[i];
        if (state->vacant_count) {
            state->vacant_count -= 2;
            each->new_cell = state->vacant[state->vacant_count];
        } else {
            each->new_cell = (uint32_t)mesh->cell_count++;
        }
        mesh->cells[each->new_cell] =
            (dmm_tetra){.corner = {point, each->corner[0], each->corner[1], each->corner[2]},
                        .beyond = {each->outer_cell}};
        if (each->outer_cell != DMM_NO_CELL) {
            mesh->cells[each->outer_cell].beyond[each->outer_face] = each->new_cell;
        }
        state->latest_cell = each->new_cell;
    }
    join_new_cells(state);
    state->work += state->wall_count;
    return DMM_OK;
}

/* Moves the last cells into the vacancies. */
static void close_gaps(builder *state)
{
    dmm_delaunay *mesh = state->result;
    for (size_t i = 0; i < state->vacant_count; i += 2) {
        while (is_vacant(&mesh->cells[mesh->cell_count - 1])) {
            mesh->cell_count--;
        }
        const uint32_t gap = state->vacant[i];
        if (gap >= mesh->cell_count) {
            continue;
        }
        const uint32_t last = (uint32_t)--mesh->cell_count;
        mesh->cells[gap] = mesh->cells[last];
        for (int face = 0; face < 4; face++) {
            if (mesh->cells[gap].beyond[face] != DMM_NO_CELL) {
                dmm_tetra *neighbor = &mesh->cells[mesh->cells[gap].beyond[face]];
                neighbor->beyond[dmm_tetra_face_towards(neighbor, last)] = gap;
            }
        }
    }
}

static void snap_to_lattice(dmm_delaunay *mesh, const dmm_vec *points)
{
    double widest = 0;
    for (int axis = 0; axis < 3 && mesh->point_count; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < mesh->point_count; i++) {
            low = DMM_MIN(low, points[i].at[axis]);
            high = DMM_MAX(high, points[i].at[axis]);
        }
        mesh->origin.at[axis] = (low + high) / 2;
        widest = DMM_MAX(widest, high - low);
    }
    mesh->step = widest / DMM_LATTICE_SIDE > 0 ? widest / DMM_LATTICE_SIDE : 1;
    for (size_t i = 0; i < mesh->point_count; i++) {
        const dmm_vec offset = dmm_vec_sub(points[i], mesh->origin);
        for (int axis = 0; axis < 3; axis++) {
            mesh->lattice[i].at[axis] = floor(offset.at[axis] / mesh->step + 0.5);
        }
    }
}

static dmm_status insert_all(dmm_context *ctx, builder *state, const uint32_t *order, size_t count)
{
    static const double far_corners[4][3] = {{1, 1, 1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, 1}};
    dmm_delaunay *mesh = state->result;
    DMM_TRY(DMM_RESERVE(ctx, mesh->cells, state->cell_capacity, 7 * (uint64_t)count + 1));
    for (size_t i = 0; i < 4; i++) {
        const dmm_vec way = dmm_vec_of(far_corners[i][0], far_corners[i][1], far_corners[i][2]);
        mesh->lattice[mesh->point_count + i] = dmm_vec_scale(way, far_distance);
        mesh->cells[0].corner[i] = (uint32_t)(mesh->point_count + i);
        mesh->cells[0].beyond[i] = DMM_NO_CELL;
    }
    mesh->cell_count = 1;
    const uint64_t allowance = (uint64_t)count + SPARE_POINTS;
    for (size_t i = 0; i < count; i++) {
        const dmm_vec point = mesh->lattice[order[i]];
        const uint32_t start = find_conflict(state, point);
        if (start != DMM_NO_CELL) {
            DMM_TRY(dig_cavity(ctx, state, start, point));
            DMM_TRY(fill_cavity(ctx, state, order[i]));
        }
        if (mesh->cell_count > MOST_CELLS_A_POINT * allowance || mesh->cell_count > INT32_MAX ||
            state->work > MOST_WORK_A_POINT * allowance) {
            return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "the points lie on curves, not on a surface");
        }
    }
    close_gaps(state);
    return DMM_OK;
}

dmm_status dmm_delaunay_build(dmm_context *ctx, const dmm_vec *points, const uint32_t *order,
                              size_t count, dmm_delaunay *result)
{
    *result = (dmm_delaunay){.point_count = count};
    builder state = {.result = result};
    result->lattice = dmm_alloc(ctx, count + 4, sizeof *result->lattice);
    state.first_edge = dmm_alloc_zeroed(ctx, count + 4, sizeof *state.first_edge);
    dmm_status status = result->lattice && state.first_edge ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        snap_to_lattice(result, points);
        status = insert_all(ctx, &state, order, count);
    }
    free(state.first_edge);
    free(state.vacant);
    free(state.walls);
    free(state.edges);
    return status;
}

void dmm_delaunay_release(dmm_delaunay *delaunay)
{
    free(delaunay->lattice);
    free(delaunay->cells);
    *delaunay = (dmm_delaunay){0};
}
