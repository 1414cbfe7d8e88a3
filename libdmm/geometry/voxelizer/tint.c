#include "libdmm/geometry/voxelizer/tint.h"

#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/voxelizer/fill.h"

/* The palette is chosen from one sample a triangle, and up to this many more spread by area. */
enum { MAX_EXTRA_SAMPLES = 1 << 17, EXTRA_SAMPLES_A_TRIANGLE = 64 };

static const dmm_color WHITE = {255, 255, 255, 255};
static const dmm_color UNPAINTED = {204, 204, 204, 255};

typedef struct painting {
    const dmm_tint *tint;
    const dmm_grid *shape;
    dmm_marks marks;
} painting;

typedef struct face_painting {
    painting *all;
    const dmm_box *slab;
    const dmm_vec *corners;
    dmm_vec normal;
    uint32_t triangle;
} face_painting;

static uint8_t product(uint8_t a, uint8_t b)
{
    return (uint8_t)((a * b + 127) / 255);
}

static dmm_color multiply(dmm_color a, dmm_color b)
{
    return (dmm_color){product(a.r, b.r), product(a.g, b.g), product(a.b, b.b), 255};
}

/* A texture repeats, but a coordinate of exactly 1 means its far edge. */
static size_t texel_index(double coordinate, uint32_t side)
{
    const bool within = coordinate > -1e-6 && coordinate < 1 + 1e-6;
    return dmm_voxel_at((within ? coordinate : coordinate - floor(coordinate)) * side, side);
}

static dmm_color material_color(const dmm_material *material, const dmm_triangle_look *look,
                                dmm_vec weights)
{
    if (!material->texture) {
        return material->color;
    }
    const double u =
        dmm_vec_dot(weights, dmm_vec_of(look->uv[0][0], look->uv[1][0], look->uv[2][0]));
    const double v =
        dmm_vec_dot(weights, dmm_vec_of(look->uv[0][1], look->uv[1][1], look->uv[2][1]));
    const size_t row = texel_index(v, material->height);
    return multiply(material->color,
                    material->texture[row * material->width + texel_index(u, material->width)]);
}

static uint8_t blend(dmm_vec weights, uint8_t a, uint8_t b, uint8_t c)
{
    return (uint8_t)dmm_voxel_at(dmm_vec_dot(weights, dmm_vec_of(a, b, c)) + 0.5, 256);
}

static dmm_color color_at(const dmm_mesh *mesh, size_t triangle, dmm_vec weights)
{
    const dmm_triangle_look *look = mesh->looks ? &mesh->looks[triangle] : NULL;
    dmm_color color = mesh->colors ? WHITE : UNPAINTED;
    if (look && look->material != DMM_NO_MATERIAL) {
        color = material_color(&mesh->materials[look->material], look, weights);
    }
    if (!mesh->colors) {
        return color;
    }
    const uint32_t *corner = mesh->triangles[triangle].corner;
    const dmm_color a = mesh->colors[corner[0]];
    const dmm_color b = mesh->colors[corner[1]];
    const dmm_color c = mesh->colors[corner[2]];
    return multiply(color, (dmm_color){blend(weights, a.r, b.r, c.r), blend(weights, a.g, b.g, c.g),
                                       blend(weights, a.b, b.b, c.b), 255});
}

/* The barycentric weights of the point's foot on the plane, drawn back into the triangle. */
static dmm_vec weights_near(const dmm_vec corners[3], dmm_vec point)
{
    const dmm_vec normal = dmm_area_vector(corners[0], corners[1], corners[2]);
    dmm_vec weights;
    for (int i = 0; i < 3; i++) {
        const dmm_vec facing = dmm_area_vector(point, corners[(i + 1) % 3], corners[(i + 2) % 3]);
        const double weight = dmm_vec_dot(facing, normal);
        weights.at[i] = DMM_MAX(weight, 0);
    }
    const double sum = weights.x + weights.y + weights.z;
    return sum > 1e-100 ? dmm_vec_scale(weights, 1 / sum) : dmm_vec_of(1, 0, 0);
}

uint8_t dmm_tint_value(const dmm_tint *tint, uint32_t triangle, const dmm_vec corners[3],
                       dmm_vec point)
{
    if (tint->plain) {
        return tint->plain;
    }
    return dmm_palette_value(tint->palette,
                             color_at(tint->mesh, triangle, weights_near(corners, point)));
}

static double triangle_area(const dmm_mesh *mesh, size_t triangle)
{
    const uint32_t *corner = mesh->triangles[triangle].corner;
    return dmm_vec_length(dmm_area_vector(mesh->vertices[corner[0]], mesh->vertices[corner[1]],
                                          mesh->vertices[corner[2]]));
}

/* An even sequence over a triangle, from the two-dimensional golden ratio. */
static dmm_vec spread_weights(size_t index)
{
    const double a = fmod(0.3 + 0.7548776662466927 * (double)index, 1);
    const double b = fmod(0.3 + 0.5698402909980532 * (double)index, 1);
    return a + b <= 1 ? dmm_vec_of(a, b, 1 - a - b) : dmm_vec_of(1 - a, 1 - b, a + b - 1);
}

/* Returns the number of samples. */
static size_t sample_colors(const dmm_mesh *mesh, size_t extra, dmm_color *samples)
{
    double area = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        area += triangle_area(mesh, i);
    }
    size_t count = 0;
    double passed = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        passed += triangle_area(mesh, i);
        const size_t end = i + 1 + (area > 0 ? (size_t)(passed / area * (double)extra) : 0);
        for (; count < end; count++) {
            samples[count] = color_at(mesh, i, spread_weights(count));
        }
    }
    return count;
}

static bool same_color(dmm_color a, dmm_color b)
{
    return a.r == b.r && a.g == b.g && a.b == b.b;
}

static bool has_materials(const dmm_mesh *mesh)
{
    for (size_t i = 0; mesh->looks && i < mesh->triangle_count; i++) {
        if (mesh->looks[i].material != DMM_NO_MATERIAL) {
            return true;
        }
    }
    return false;
}

dmm_status dmm_tint_init(dmm_context *ctx, dmm_tint *tint, const dmm_mesh *mesh,
                         const dmm_scene *scene)
{
    *tint = (dmm_tint){.mesh = mesh, .plain = 1};
    if (!mesh->colors && !has_materials(mesh) && !dmm_scene_palette(scene)) {
        return DMM_OK;
    }
    const size_t extra =
        mesh->texture_count
            ? MAX_EXTRA_SAMPLES
            : DMM_MIN(EXTRA_SAMPLES_A_TRIANGLE * mesh->triangle_count, MAX_EXTRA_SAMPLES);
    dmm_color *samples = dmm_alloc(ctx, mesh->triangle_count + extra, sizeof *samples);
    if (!samples) {
        return dmm_failure(ctx);
    }
    const size_t count = sample_colors(mesh, extra, samples);
    const dmm_status status = dmm_palette_choose(ctx, samples, count, scene, &tint->palette);
    if (status == DMM_OK && count) {
        size_t alike = 1;
        while (alike < count && same_color(samples[alike], samples[0])) {
            alike++;
        }
        tint->plain = alike == count ? dmm_palette_value(tint->palette, samples[0]) : 0;
    }
    free(samples);
    return status;
}

static bool is_filled(const dmm_grid *shape, uint32_t voxel[3], int axis, uint32_t place)
{
    voxel[axis] = place;
    return dmm_grid_get(shape, voxel[0], voxel[1], voxel[2]) != 0;
}

/* A crossing shows only between a filled centre and an empty one. Of those that show on a voxel,
 * the farthest out wins, so that a thin decal covers what it lies on. */
static dmm_status paint_crossing(dmm_context *ctx, void *user, dmm_crossing *crossing)
{
    const face_painting *job = user;
    painting *all = job->all;
    const int axis = crossing->axis;
    uint32_t *voxel = crossing->voxel;
    const uint32_t after = dmm_voxel_after(crossing->depth, all->marks.size[axis]);
    if (axis == 2 && (after < job->slab->min[2] || after > job->slab->max[2])) {
        return DMM_OK;
    }
    const bool filled_before = after > 0 && is_filled(all->shape, voxel, axis, after - 1);
    if (filled_before == is_filled(all->shape, voxel, axis, after)) {
        return DMM_OK;
    }
    voxel[axis] = after - filled_before;
    if (voxel[2] < job->slab->min[2] || voxel[2] >= job->slab->max[2]) {
        return DMM_OK;
    }
    dmm_vec point = dmm_vec_of(voxel[0] + 0.5, voxel[1] + 0.5, voxel[2] + 0.5);
    const double distance = fabs((crossing->depth - point.at[axis]) * job->normal.at[axis]);
    point.at[axis] = crossing->depth;
    return dmm_marks_add_color(ctx, &all->marks, voxel,
                               dmm_tint_value(all->tint, job->triangle, job->corners, point),
                               (uint8_t)dmm_voxel_at(256 * distance, 256));
}

static dmm_status paint_face(dmm_context *ctx, void *user, const dmm_facet *face,
                             const dmm_vec corners[3], const dmm_box *slab)
{
    const dmm_vec normal = dmm_vec_unit(dmm_area_vector(corners[0], corners[1], corners[2]));
    face_painting job = {user, slab, corners, normal, face->source};
    for (int axis = 0; axis < 3; axis++) {
        DMM_TRY(dmm_scan_triangle(ctx, corners, axis, slab, paint_crossing, &job));
    }
    return DMM_OK;
}

dmm_status dmm_tint_solid(dmm_context *ctx, const dmm_tint *tint, const dmm_skin *skin,
                          const dmm_grid *shape, dmm_grid **grid)
{
    painting job = {.tint = tint, .shape = shape};
    DMM_TRY(dmm_marks_expect(ctx, 2 * dmm_skin_area(skin)));
    DMM_TRY(dmm_marks_init(ctx, &job.marks, dmm_grid_size(shape)));
    dmm_status status = dmm_scan_slabs(ctx, skin, dmm_grid_size(shape), paint_face, &job);
    if (status == DMM_OK) {
        status = dmm_fill_colors(ctx, &job.marks, shape, grid);
    }
    dmm_marks_release(&job.marks);
    return status;
}
