#include "libdmm/geometry/mesh/triangulate.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/mesh/ears.h"

enum { CORNERS_ON_STACK = 64, MAX_WARPED_CORNERS = 16 };

/* A ring is warped when its thickness is more than this part of its width. */
#define WARP_LIMIT 0.02

/* A polygon without repeated points. Its places lead back to the given one's. */
typedef struct face {
    const dmm_vec *vertices;
    uint32_t *places;
    uint32_t *indices;
    uint32_t *ring_sizes;
    size_t ring_count;
    dmm_vec normal;
} face;

uint64_t dmm_polygon_corners(const dmm_polygon *polygon)
{
    uint64_t corners = 0;
    for (size_t ring = 0; ring < polygon->ring_count; ring++) {
        corners += polygon->ring_sizes[ring];
    }
    return corners;
}

static dmm_vec corner(const face *f, uint32_t place)
{
    return f->vertices[f->indices[place]];
}

/* Leaves out repeated points, and holes of fewer than three. */
static void copy_rings(face *f, const dmm_polygon *polygon)
{
    uint32_t place = 0;
    uint32_t kept = 0;
    for (size_t ring = 0; ring < polygon->ring_count; ring++) {
        const uint32_t first = kept;
        for (const uint32_t end = place + polygon->ring_sizes[ring]; place < end; place++) {
            f->places[kept] = place;
            f->indices[kept] = polygon->indices[place];
            kept += kept == first || !dmm_vec_equal(corner(f, kept), corner(f, kept - 1));
        }
        kept -= kept > first + 1 && dmm_vec_equal(corner(f, kept - 1), corner(f, first));
        if (ring == 0 || kept - first >= 3) {
            f->ring_sizes[f->ring_count++] = kept - first;
        } else {
            kept = first;
        }
    }
}

/* Twice the triangle's area, along its normal. */
static dmm_vec area_vector(const face *f, dmm_triangle t)
{
    const dmm_vec apex = corner(f, t.corner[0]);
    return dmm_vec_cross(dmm_vec_sub(corner(f, t.corner[1]), apex),
                         dmm_vec_sub(corner(f, t.corner[2]), apex));
}

static bool is_flat(const face *f, dmm_triangle t)
{
    const dmm_vec area = area_vector(f, t);
    const dmm_vec apex = corner(f, t.corner[0]);
    const double slack =
        DMM_FLATNESS * fmax(dmm_vec_distance_squared(apex, corner(f, t.corner[1])),
                            dmm_vec_distance_squared(apex, corner(f, t.corner[2])));
    return dmm_vec_dot(area, area) <= slack * slack;
}

/* Newell's normal, summed about the first corner so that map coordinates keep their precision. */
static dmm_vec outer_normal(const face *f)
{
    dmm_vec normal = dmm_vec_of(0, 0, 0);
    for (uint32_t i = 2; i < f->ring_sizes[0]; i++) {
        normal = dmm_vec_add(normal, area_vector(f, (dmm_triangle){{0, i - 1, i}}));
    }
    return normal;
}

/* The fan from corner 0. Where corners lie in line with it, the first and last true triangles are
 * split at them instead, which is the same surface without flat triangles. */
static void write_fan(const face *f, dmm_triangle *triangles)
{
    const uint32_t size = f->ring_sizes[0];
    uint32_t first = 1;
    uint32_t last = size - 1;
    while (first + 1 < last && is_flat(f, (dmm_triangle){{0, first, first + 1}})) {
        first++;
    }
    while (first + 1 < last && is_flat(f, (dmm_triangle){{0, last - 1, last}})) {
        last--;
    }
    const bool one_triangle = first + 1 == last;
    for (uint32_t i = 0; i < first; i++) {
        *triangles++ = (dmm_triangle){{i, i + 1, one_triangle ? size - 1 : first + 1}};
    }
    for (uint32_t i = first + 1; i + 1 < last; i++) {
        *triangles++ = (dmm_triangle){{0, i, i + 1}};
    }
    for (uint32_t i = last; i < size - one_triangle; i++) {
        *triangles++ = (dmm_triangle){{(i + 1) % size, last - 1, i}};
    }
}

static bool all_face_forwards(const face *f, const dmm_triangle *triangles, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (dmm_vec_dot(area_vector(f, triangles[i]), f->normal) <= 0 || is_flat(f, triangles[i])) {
            return false;
        }
    }
    return true;
}

/* Such a ring, common in sculpted models, has no one surface. Other programs draw its fan. */
static bool is_small_and_warped(const face *f)
{
    if (f->ring_sizes[0] > MAX_WARPED_CORNERS) {
        return false;
    }
    const dmm_vec up = dmm_vec_unit(f->normal);
    double low = 0;
    double high = 0;
    double width = 0;
    for (uint32_t i = 1; i < f->ring_sizes[0]; i++) {
        const dmm_vec offset = dmm_vec_sub(corner(f, i), corner(f, 0));
        low = fmin(low, dmm_vec_dot(offset, up));
        high = fmax(high, dmm_vec_dot(offset, up));
        width = fmax(width, dmm_vec_length(offset));
    }
    return high - low > WARP_LIMIT * width;
}

static void lead_with_first_corner(dmm_triangle *triangles, size_t count)
{
    for (size_t i = 0; i < 3 * count; i++) {
        const dmm_triangle found = triangles[i / 3];
        if (found.corner[i % 3] == 0) {
            triangles[i / 3] = triangles[0];
            triangles[0] =
                (dmm_triangle){{0, found.corner[(i + 1) % 3], found.corner[(i + 2) % 3]}};
            return;
        }
    }
}

static dmm_status split_face(dmm_context *ctx, face *f, dmm_triangle *triangles, size_t *count)
{
    f->normal = outer_normal(f);
    if (f->ring_count == 1) {
        *count = f->ring_sizes[0] - 2;
        write_fan(f, triangles);
        if (*count == 1 || all_face_forwards(f, triangles, *count) || is_small_and_warped(f)) {
            return DMM_OK;
        }
    }
    const dmm_polygon polygon = {
        .indices = f->indices, .ring_sizes = f->ring_sizes, .ring_count = f->ring_count};
    dmm_outline outline;
    DMM_TRY(dmm_outline_build(ctx, f->vertices, &polygon, f->normal, &outline));
    *count = outline.count - 2;
    const dmm_status status = dmm_clip_ears(ctx, &outline, triangles);
    free(outline.points);
    return status;
}

/* A triangle with a repeated point has two opposite edges, and closes nothing. */
static bool has_repeated_point(const dmm_vec *vertices, const uint32_t *indices, dmm_triangle t)
{
    const dmm_vec a = vertices[indices[t.corner[0]]];
    const dmm_vec b = vertices[indices[t.corner[1]]];
    const dmm_vec c = vertices[indices[t.corner[2]]];
    return dmm_vec_equal(a, b) || dmm_vec_equal(b, c) || dmm_vec_equal(c, a);
}

static size_t restore_places(const face *f, dmm_triangle *triangles, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *at = triangles[i].corner;
        if (!has_repeated_point(f->vertices, f->indices, triangles[i])) {
            triangles[kept++] =
                (dmm_triangle){{f->places[at[0]], f->places[at[1]], f->places[at[2]]}};
        }
    }
    return kept;
}

dmm_status dmm_triangulate(dmm_context *ctx, const dmm_vec *vertices, const dmm_polygon *polygon,
                           dmm_triangle *triangles, size_t *count)
{
    const size_t corners = (size_t)dmm_polygon_corners(polygon);
    *count = 0;
    if (corners < 3) {
        return DMM_OK;
    }
    if (corners == 3 && polygon->ring_count == 1) {
        triangles[0] = (dmm_triangle){{0, 1, 2}};
        *count = !has_repeated_point(vertices, polygon->indices, triangles[0]);
        return DMM_OK;
    }
    uint32_t on_stack[3 * CORNERS_ON_STACK];
    uint32_t *scratch =
        corners <= CORNERS_ON_STACK ? on_stack : dmm_alloc(ctx, corners, 3 * sizeof *scratch);
    if (!scratch) {
        return dmm_failure(ctx);
    }
    face f = {.vertices = vertices,
              .places = scratch,
              .indices = scratch + corners,
              .ring_sizes = scratch + 2 * corners};
    copy_rings(&f, polygon);
    dmm_status status = DMM_OK;
    if (f.ring_count > 0 && f.ring_sizes[0] >= 3) {
        status = split_face(ctx, &f, triangles, count);
        *count = status == DMM_OK ? restore_places(&f, triangles, *count) : 0;
        lead_with_first_corner(triangles, *count);
    }
    if (scratch != on_stack) {
        free(scratch);
    }
    return status;
}
