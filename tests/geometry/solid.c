#include "tests/geometry/solid.h"

enum { MAX_CORNERS = 16 };

dmm_mesh *new_mesh(void)
{
    dmm_mesh *mesh = NULL;
    ASSERT_OK(dmm_mesh_new(test_ctx, &mesh));
    return mesh;
}

void add_polygon(dmm_mesh *mesh, const double *corners, uint32_t count, uint32_t material)
{
    uint32_t indices[MAX_CORNERS];
    for (uint32_t i = 0; i < count; i++) {
        indices[i] = (uint32_t)mesh->vertex_count + i;
    }
    const dmm_polygon polygon = {.struct_size = sizeof polygon,
                                 .indices = indices,
                                 .ring_sizes = &count,
                                 .ring_count = 1,
                                 .material = material};
    if (dmm_mesh_add_vertices(test_ctx, mesh, corners, NULL, count) != DMM_OK ||
        dmm_mesh_add_polygon(test_ctx, mesh, &polygon) != DMM_OK) {
        ck_abort();
    }
}

/* Reads the fan of triangles from *next on back into a ring. Returns its length. */
static uint32_t take_ring(const dmm_mesh *part, size_t *next, dmm_vec *ring)
{
    const uint32_t polygon = part->polygons[*next];
    ring[0] = part->vertices[part->triangles[*next].corner[0]];
    ring[1] = part->vertices[part->triangles[*next].corner[1]];
    uint32_t count = 2;
    for (; *next < part->triangle_count && part->polygons[*next] == polygon; ++*next) {
        ring[count++] = part->vertices[part->triangles[*next].corner[2]];
    }
    return count;
}

void add_part(dmm_mesh *mesh, dmm_mesh *part, damage harm)
{
    dmm_random random = {harm.seed};
    for (size_t next = 0; next < part->triangle_count;) {
        const unsigned bit = 1U << part->polygons[next] % 6;
        dmm_vec ring[MAX_CORNERS];
        const uint32_t count = take_ring(part, &next, ring);
        dmm_vec step = dmm_vec_of(0, 0, 0);
        for (int axis = 0; axis < 3 && (harm.shifted & bit); axis++) {
            step.at[axis] = harm.distance * (2 * dmm_random_unit(&random) - 1);
        }
        dmm_vec harmed[MAX_CORNERS];
        for (uint32_t i = 0; i < count; i++) {
            harmed[i] = dmm_vec_add(ring[harm.flipped & bit ? count - 1 - i : i], step);
        }
        if (!(harm.missing & bit)) {
            add_polygon(mesh, (const double *)harmed, count, 0);
        }
    }
    dmm_mesh_free(part);
}

void add_box(dmm_mesh *mesh, dmm_vec min, dmm_vec max, damage harm)
{
    add_part(mesh, test_box(min, max), harm);
}

void move_far_away(dmm_mesh *mesh)
{
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const dmm_vec p = mesh->vertices[i];
        mesh->vertices[i] = dmm_vec_of(690000 + (2 * p.x + 3 * p.y + 6 * p.z) / 7,
                                       5330000 + (3 * p.x - 6 * p.y + 2 * p.z) / 7,
                                       500 + (6 * p.x + 2 * p.y - 3 * p.z) / 7);
    }
}

int main(void)
{
    TCase *const cases[] = {mending_cases(), voluminator_cases(), voxelizer_cases()};
    return test_run("solid", cases, DMM_COUNT_OF(cases));
}
