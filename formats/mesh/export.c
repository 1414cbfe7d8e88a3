#include "formats/mesh/export.h"

#include "formats/grid/array.h"
#include "libdmm/base/dictionary.h"
#include "libdmm/base/memory.h"

#include <float.h>
#include <math.h>

/* Nearer than this many times its own size, a mesh would gain too little from being moved. */
#define FAR_OFF 64
/* The rounding that is let pass, as a part of the shortest edge. */
#define ROUNDING_ALLOWED 1e-5
#define LARGEST_SCALE 1e30

/* A vertex keeps its number for the first material that meets it. Further ones get copies. */
typedef struct painted {
    uint32_t *indices;
    uint32_t *first_materials; /* one a vertex, plus one; zero until it is met */
    dmm_dictionary copies;     /* keyed by vertex and material */
    double *positions;
    dmm_color *colors;
} painted;

static dmm_color multiply(dmm_color a, dmm_color b)
{
    return (dmm_color){(uint8_t)((a.r * b.r + 127) / 255), (uint8_t)((a.g * b.g + 127) / 255),
                       (uint8_t)((a.b * b.b + 127) / 255), 255};
}

static dmm_status number_copies(dmm_context *ctx, const dmm_export *mesh, painted *copy)
{
    copy->indices = dmm_duplicate(ctx, mesh->indices, 3 * mesh->triangle_count * sizeof(uint32_t));
    copy->first_materials = dmm_alloc_zeroed(ctx, mesh->vertex_count, sizeof(uint32_t));
    if (!copy->indices || !copy->first_materials) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        const uint32_t key[2] = {mesh->indices[i], dmm_mesh_triangle_material(mesh->mesh, i / 3)};
        uint32_t *first = &copy->first_materials[key[0]];
        *first = *first ? *first : key[1] + 1;
        if (*first != key[1] + 1) {
            DMM_TRY(dmm_dictionary_add(ctx, &copy->copies, key, sizeof key, &copy->indices[i]));
            copy->indices[i] += (uint32_t)mesh->vertex_count;
        }
    }
    return DMM_OK;
}

static dmm_status paint_vertices(dmm_context *ctx, dmm_export *mesh, painted *copy)
{
    DMM_TRY(number_copies(ctx, mesh, copy));
    const size_t count = mesh->vertex_count + copy->copies.count;
    copy->positions = dmm_alloc_zeroed(ctx, count, 3 * sizeof *copy->positions);
    copy->colors = dmm_alloc_zeroed(ctx, count, sizeof *copy->colors);
    if (!copy->positions || !copy->colors) {
        return dmm_failure(ctx);
    }
    memcpy(copy->positions, mesh->positions, mesh->vertex_count * 3 * sizeof(double));
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        const size_t from = mesh->indices[i];
        const size_t to = copy->indices[i];
        const dmm_color color =
            dmm_mesh_material_color(mesh->mesh, dmm_mesh_triangle_material(mesh->mesh, i / 3));
        memcpy(copy->positions + 3 * to, mesh->positions + 3 * from, 3 * sizeof(double));
        copy->colors[to] = mesh->colors ? multiply(color, mesh->colors[from]) : color;
    }
    mesh->positions = copy->positions;
    mesh->vertex_count = count;
    mesh->indices = copy->indices;
    mesh->colors = copy->colors;
    mesh->has_materials = false;
    return DMM_OK;
}

/* `positions` stand in for the mesh's own, unless they are NULL. */
static dmm_status export_at(dmm_context *ctx, dmm_output *output, const dmm_mesh *mesh,
                            const double *positions, dmm_paint paint, dmm_export_fn *write)
{
    dmm_export view = {.mesh = mesh,
                       .colors = dmm_mesh_colors(mesh),
                       .has_materials = dmm_mesh_material_count(mesh) > 0};
    view.positions = dmm_mesh_vertices(mesh, &view.vertex_count);
    view.positions = positions ? positions : view.positions;
    view.indices = dmm_mesh_triangles(mesh, &view.triangle_count);
    if (view.triangle_count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "the model is empty, so it has no surface to write");
    }
    if (paint == DMM_PAINT_NONE && (view.colors || view.has_materials)) {
        dmm_note(ctx, "colours are left out; PLY, OBJ and GLB keep them");
    } else if (dmm_mesh_texture_count(mesh)) {
        dmm_note(ctx, "textures are left out");
    }
    painted copy = {0};
    dmm_status status = DMM_OK;
    if (view.has_materials &&
        (paint == DMM_PAINT_VERTICES || (paint == DMM_PAINT_EITHER && view.colors))) {
        status = paint_vertices(ctx, &view, &copy);
    }
    if (status == DMM_OK) {
        status = write(ctx, output, &view);
    }
    dmm_dictionary_release(&copy.copies);
    free(copy.first_materials);
    free(copy.positions);
    free(copy.colors);
    free(copy.indices);
    return status == DMM_OK ? dmm_output_status(ctx, output) : status;
}

dmm_status dmm_export_mesh(dmm_context *ctx, dmm_output *output, const dmm_mesh *mesh,
                           dmm_paint paint, dmm_export_fn *write)
{
    return export_at(ctx, output, mesh, NULL, paint, write);
}

static dmm_status export_scaled(dmm_context *ctx, dmm_output *output, const dmm_mesh *mesh,
                                double scale, dmm_paint paint, dmm_export_fn *write)
{
    if (!(scale >= 1 / LARGEST_SCALE && scale <= LARGEST_SCALE)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the voxel size must lie between 1e-30 and 1e30");
    }
    size_t count = 0;
    const double *given = dmm_mesh_vertices(mesh, &count);
    double *positions = dmm_alloc(ctx, count, 3 * sizeof *positions);
    if (!positions) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < 3 * count; i++) {
        positions[i] = given[i] * scale;
    }
    const dmm_status status = export_at(ctx, output, mesh, positions, paint, write);
    free(positions);
    return status;
}

/* A voxel size that is asked for serves a scene that has no placement. */
static double scale_of(dmm_context *ctx, const dmm_file_options *options, const dmm_scene *scene)
{
    dmm_voxelize_options given;
    dmm_struct_import(&given, sizeof given, options->voxelize);
    if (!(given.voxel_size > 0) || dmm_scene_model_count(scene) == 0) {
        return 1;
    }
    dmm_placement place;
    if (!dmm_model_placement(dmm_scene_model(scene, 0), &place)) {
        return given.voxel_size;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        const double *step = place.axes[axis];
        if (fabs(hypot(hypot(step[0], step[1]), step[2]) / given.voxel_size - 1) > 1e-9) {
            dmm_note(ctx, "--voxel-size has no effect on voxels that have a size of their own");
            break;
        }
    }
    return 1;
}

bool dmm_export_is_z_up(const dmm_scene *scene)
{
    dmm_placement placement;
    return dmm_scene_model_count(scene) > 0 &&
           dmm_model_placement(dmm_scene_model(scene, 0), &placement) &&
           fabs(placement.axes[2][2]) > fabs(placement.axes[2][1]);
}

static bool has_colors(const dmm_scene *scene)
{
    bool found = dmm_scene_palette(scene) != NULL;
    for (size_t i = 0; i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        const dmm_grid *grid = dmm_model_grid(model);
        found |= grid && (dmm_grid_max_value(grid) > 1 || dmm_type_is_color(dmm_model_type(model)));
    }
    return found;
}

dmm_status dmm_export_scene(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene, bool y_up, dmm_paint paint,
                            dmm_export_fn *write)
{
    const dmm_surface_options wanted = {.struct_size = sizeof wanted,
                                        .uncolored = paint == DMM_PAINT_NONE ||
                                                     options->keep != DMM_KEEP_ALL,
                                        .y_up = y_up};
    dmm_mesh *mesh = NULL;
    DMM_TRY(dmm_scene_surface(ctx, scene, &wanted, &mesh));
    if (paint == DMM_PAINT_NONE && has_colors(scene)) {
        dmm_note(ctx, "colours and labels are left out; PLY, OBJ and GLB keep colours");
    }
    const double scale = scale_of(ctx, options, scene);
    const dmm_status status = scale == 1 ? dmm_export_mesh(ctx, output, mesh, paint, write)
                                         : export_scaled(ctx, output, mesh, scale, paint, write);
    dmm_mesh_free(mesh);
    return status;
}

static double shortest_edge(const dmm_export *mesh)
{
    double shortest = INFINITY;
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        const double *from = mesh->positions + (size_t)3 * mesh->indices[i];
        const double *to = mesh->positions + (size_t)3 * mesh->indices[i % 3 == 2 ? i - 2 : i + 1];
        const double length = fabs(to[0] - from[0]) + fabs(to[1] - from[1]) + fabs(to[2] - from[2]);
        shortest = length > 0 && length < shortest ? length : shortest;
    }
    return shortest;
}

dmm_status dmm_export_origin(dmm_context *ctx, const dmm_export *mesh, double origin[3])
{
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double size = 0;
    double rounding = 0;
    for (size_t i = 0; i < 3 * mesh->vertex_count; i++) {
        const double value = mesh->positions[i];
        if (fabs(value) > FLT_MAX / 4) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the coordinates are too large for single precision; write PLY or OBJ");
        }
        low[i % 3] = DMM_MIN(low[i % 3], value);
        rounding = DMM_MAX(rounding, fabs((float)value - value));
    }
    for (size_t i = 0; i < 3 * mesh->vertex_count; i++) {
        size = DMM_MAX(size, mesh->positions[i] - low[i % 3]);
    }
    const bool is_harmed = size > 0 && rounding > ROUNDING_ALLOWED * shortest_edge(mesh);
    /* A round origin is easy to type in again. */
    const double unit = is_harmed ? pow(10, floor(log10(size))) : 1;
    for (size_t axis = 0; axis < 3; axis++) {
        const bool moves = is_harmed && fabs(low[axis]) > FAR_OFF * size;
        origin[axis] = moves ? floor(low[axis] / unit) * unit : 0;
    }
    return DMM_OK;
}

void dmm_export_doubles(dmm_output *output, const double *values, size_t count, char separator)
{
    for (size_t i = 0; i < count; i++) {
        dmm_number_text number = dmm_double_text(values[i]);
        number.text[number.length] = separator;
        dmm_output_write(output, number.text, number.length + (i + 1 < count));
    }
}

void dmm_export_line(dmm_output *output, const char *prefix, const uint32_t *values, size_t count)
{
    dmm_output_text(output, prefix);
    for (size_t i = 0; i < count; i++) {
        char text[sizeof " 4294967295"];
        size_t start = sizeof text;
        uint32_t value = values[i];
        do {
            text[--start] = (char)('0' + value % 10);
            value /= 10;
        } while (value);
        text[--start] = ' ';
        dmm_output_write(output, text + start, sizeof text - start);
    }
    dmm_output_write(output, "\n", 1);
}
