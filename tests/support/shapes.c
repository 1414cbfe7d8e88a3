#include "tests/support/shapes.h"

#include "tests/support/support.h"

#include <stdlib.h>

typedef struct edge {
    dmm_vec ends[2];
    int direction;
} edge;

static dmm_mesh *new_mesh(void)
{
    dmm_mesh *mesh = NULL;
    ASSERT_OK(dmm_mesh_new(test_ctx, &mesh));
    return mesh;
}

/* Passing assertions are slow in check, and these run once an element. */
static void require(dmm_status status)
{
    if (status != DMM_OK) {
        ASSERT_OK(status);
    }
}

static void add_vertex(dmm_mesh *mesh, double x, double y, double z)
{
    const double position[3] = {x, y, z};
    require(dmm_mesh_add_vertices(test_ctx, mesh, position, NULL, 1));
}

static void add_face(dmm_mesh *mesh, const uint32_t *indices, uint32_t size)
{
    const dmm_polygon polygon = {
        .struct_size = sizeof polygon, .indices = indices, .ring_sizes = &size, .ring_count = 1};
    require(dmm_mesh_add_polygon(test_ctx, mesh, &polygon));
}

static void add_circle(dmm_mesh *mesh, double radius, double z, uint32_t segments)
{
    for (uint32_t i = 0; i < segments; i++) {
        const double angle = 2 * M_PI * i / segments;
        add_vertex(mesh, radius * cos(angle), radius * sin(angle), z);
    }
}

static void join_circles(dmm_mesh *mesh, uint32_t lower, uint32_t upper, uint32_t segments)
{
    for (uint32_t i = 0; i < segments; i++) {
        const uint32_t next = (i + 1) % segments;
        add_face(mesh, (uint32_t[]){lower + i, lower + next, upper + next, upper + i}, 4);
    }
}

dmm_mesh *test_box(dmm_vec min, dmm_vec max)
{
    static const uint32_t faces[6][4] = {{0, 4, 6, 2}, {0, 1, 5, 4}, {0, 2, 3, 1},
                                         {1, 3, 7, 5}, {2, 6, 7, 3}, {4, 5, 7, 6}};
    dmm_mesh *mesh = new_mesh();
    for (unsigned i = 0; i < 8; i++) {
        add_vertex(mesh, i & 1 ? max.x : min.x, i & 2 ? max.y : min.y, i & 4 ? max.z : min.z);
    }
    for (size_t i = 0; i < 6; i++) {
        add_face(mesh, faces[i], 4);
    }
    return mesh;
}

dmm_mesh *test_capsule(double radius, double length, uint32_t segments)
{
    const uint32_t quarter = DMM_MAX(segments / 4, 1);
    dmm_mesh *mesh = new_mesh();
    for (uint32_t i = 1; i < 2 * quarter; i++) {
        const double angle = M_PI / 2 * i / quarter;
        if (i <= quarter) {
            add_circle(mesh, radius * sin(angle), -radius * cos(angle) - length / 2, segments);
        }
        if (i > quarter || (i == quarter && length > 0)) {
            add_circle(mesh, radius * sin(angle), -radius * cos(angle) + length / 2, segments);
        }
    }
    const uint32_t pole = (uint32_t)mesh->vertex_count;
    const uint32_t top = pole - segments;
    add_vertex(mesh, 0, 0, -radius - length / 2);
    add_vertex(mesh, 0, 0, radius + length / 2);
    for (uint32_t lower = 0; lower < top; lower += segments) {
        join_circles(mesh, lower, lower + segments, segments);
    }
    for (uint32_t i = 0; i < segments; i++) {
        const uint32_t next = (i + 1) % segments;
        add_face(mesh, (uint32_t[]){pole, next, i}, 3);
        add_face(mesh, (uint32_t[]){pole + 1, top + i, top + next}, 3);
    }
    return mesh;
}

dmm_mesh *test_sphere(double radius, uint32_t segments)
{
    return test_capsule(radius, 0, segments);
}

dmm_mesh *test_torus(double ring_radius, double tube_radius, uint32_t segments)
{
    dmm_mesh *mesh = new_mesh();
    for (uint32_t i = 0; i < segments; i++) {
        const double angle = 2 * M_PI * i / segments;
        add_circle(mesh, ring_radius + tube_radius * cos(angle), tube_radius * sin(angle),
                   segments);
    }
    for (uint32_t i = 0; i < segments; i++) {
        join_circles(mesh, i * segments, (i + 1) % segments * segments, segments);
    }
    return mesh;
}

double test_signed_volume(const dmm_mesh *mesh)
{
    double sum = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        dmm_vec corners[3];
        for (size_t k = 0; k < 3; k++) {
            corners[k] =
                dmm_vec_sub(mesh->vertices[mesh->triangles[i].corner[k]], mesh->vertices[0]);
        }
        sum += dmm_vec_dot(corners[0], dmm_vec_cross(corners[1], corners[2]));
    }
    return sum / 6;
}

static int compare_points(dmm_vec a, dmm_vec b)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (a.at[axis] != b.at[axis]) {
            return a.at[axis] < b.at[axis] ? -1 : 1;
        }
    }
    return 0;
}

static int compare_edges(const void *left, const void *right)
{
    const edge *a = left;
    const edge *b = right;
    const int first = compare_points(a->ends[0], b->ends[0]);
    return first ? first : compare_points(a->ends[1], b->ends[1]);
}

size_t test_open_edges(const dmm_mesh *mesh)
{
    const size_t count = 3 * mesh->triangle_count;
    edge *edges = calloc(count + 1, sizeof *edges);
    ck_assert_ptr_nonnull(edges);
    for (size_t i = 0; i < count; i++) {
        const dmm_vec from = mesh->vertices[mesh->triangles[i / 3].corner[i % 3]];
        const dmm_vec to = mesh->vertices[mesh->triangles[i / 3].corner[(i + 1) % 3]];
        const int direction = compare_points(from, to);
        edges[i] = direction < 0 ? (edge){{from, to}, direction} : (edge){{to, from}, direction};
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    size_t open = 0;
    int balance = 0;
    for (size_t i = 0; i < count; i++) {
        balance += edges[i].direction;
        if (i + 1 == count || compare_edges(&edges[i], &edges[i + 1]) != 0) {
            open += (size_t)abs(balance);
            balance = 0;
        }
    }
    free(edges);
    return open;
}
