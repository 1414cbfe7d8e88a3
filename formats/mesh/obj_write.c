/* Writing OBJ, with a material a colour in an MTL file beside it. Where there can be no such file,
 * as in a pipe, the colours go on the vertices. */
#include "formats/io/text.h"
#include "formats/mesh/export.h"
#include "libdmm/base/buffer.h"
#include "libdmm/base/memory.h"

#include <math.h>

enum { NO_TRIANGLE = 0 };

/* The triangles of each material, as lists of numbers from 1. */
typedef struct groups {
    uint32_t *first; /* one a material, and one for none */
    uint32_t *next;  /* one a triangle */
    size_t count;
} groups;

static void write_color(dmm_output *output, dmm_color color)
{
    /* Six places are enough to get the byte back, by rounding or by cutting off. */
    const double rgb[3] = {ceil(color.r * 1e6 / 255) / 1e6, ceil(color.g * 1e6 / 255) / 1e6,
                           ceil(color.b * 1e6 / 255) / 1e6};
    dmm_output_text(output, " ");
    dmm_export_doubles(output, rgb, 3, ' ');
}

static void write_material_name(dmm_output *output, const char *keyword, const dmm_export *mesh,
                                uint32_t material)
{
    const dmm_color color = dmm_mesh_material_color(mesh->mesh, material);
    dmm_output_printf(output, "%s color%u_%02x%02x%02x\n", keyword, material, color.r, color.g,
                      color.b);
}

static void write_vertices(dmm_output *output, const dmm_export *mesh)
{
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        dmm_output_text(output, "v ");
        dmm_export_doubles(output, mesh->positions + 3 * i, 3, ' ');
        if (mesh->colors) {
            write_color(output, mesh->colors[i]);
        }
        dmm_output_text(output, "\n");
    }
}

static void write_face(dmm_output *output, const dmm_export *mesh, size_t triangle)
{
    const uint32_t *corners = mesh->indices + 3 * triangle;
    dmm_export_line(output, "f", (uint32_t[]){corners[0] + 1, corners[1] + 1, corners[2] + 1}, 3);
}

/* "models/a.obj.gz" gives "a.mtl". Readers split the mtllib line at blanks, so it has none. */
static dmm_status name_library(dmm_context *ctx, const char *path, dmm_buffer *name)
{
    const char *slash = strrchr(path, '/');
    const char *file = slash ? slash + 1 : path;
    size_t stem = strlen(file);
    for (const char *dot = strchr(file, '.'); dot; dot = strchr(dot + 1, '.')) {
        stem = dmm_span_starts(dmm_span_of(dot), ".obj") ? (size_t)(dot - file) : stem;
    }
    for (size_t i = 0; i < stem; i++) {
        const uint8_t byte = (uint8_t)file[i];
        dmm_buffer_byte(name, byte <= ' ' || byte == '#' || byte == '\\' ? '_' : byte);
    }
    dmm_buffer_append(name, ".mtl", sizeof ".mtl");
    return dmm_buffer_status(ctx, name);
}

static dmm_status write_grouped(dmm_context *ctx, dmm_output *output, const dmm_export *mesh,
                                const groups *lists, const char *library_name)
{
    dmm_output *library = NULL;
    DMM_TRY(dmm_output_open_member(ctx, output, library_name, &library));
    dmm_output_printf(output, "mtllib %s\n", library_name);
    write_vertices(output, mesh);
    for (uint32_t material = 0; material < lists->count; material++) {
        if (lists->first[material] == NO_TRIANGLE) {
            continue;
        }
        write_material_name(library, "newmtl", mesh, material);
        dmm_output_text(library, "Kd");
        write_color(library, dmm_mesh_material_color(mesh->mesh, material));
        dmm_output_text(library, "\nKs 0 0 0\nillum 1\n\n");
        write_material_name(output, "usemtl", mesh, material);
        for (uint32_t at = lists->first[material]; at != NO_TRIANGLE; at = lists->next[at - 1]) {
            write_face(output, mesh, at - 1);
        }
    }
    return dmm_output_status(ctx, library);
}

static dmm_status write_with_library(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    groups lists = {.count = dmm_mesh_material_count(mesh->mesh) + 1};
    lists.first = dmm_alloc_zeroed(ctx, lists.count + mesh->triangle_count, sizeof *lists.first);
    if (!lists.first) {
        return dmm_failure(ctx);
    }
    lists.next = lists.first + lists.count;
    for (size_t i = mesh->triangle_count; i-- > 0;) {
        const uint32_t material = dmm_mesh_triangle_material(mesh->mesh, i);
        lists.next[i] = lists.first[material];
        lists.first[material] = (uint32_t)i + 1;
    }
    dmm_buffer name = {0};
    dmm_status status = name_library(ctx, dmm_output_path(output), &name);
    if (status == DMM_OK) {
        status = write_grouped(ctx, output, mesh, &lists, (const char *)name.data);
    }
    dmm_buffer_release(&name);
    free(lists.first);
    return status;
}

static dmm_status write_obj(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    if (mesh->has_materials) {
        return write_with_library(ctx, output, mesh);
    }
    write_vertices(output, mesh);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        write_face(output, mesh, i);
    }
    return DMM_OK;
}

static dmm_paint choose_paint(const dmm_output *output)
{
    const char *path = dmm_output_path(output);
    const bool is_stream = strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0;
    return is_stream ? DMM_PAINT_VERTICES : DMM_PAINT_EITHER;
}

dmm_status dmm_obj_write_scene(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    dmm_voxelize_options given;
    dmm_struct_import(&given, sizeof given, options->voxelize);
    const bool y_up = given.up != DMM_UP_Z;
    DMM_TRY(dmm_export_scene(ctx, output, options, scene, y_up, choose_paint(output), write_obj));
    dmm_placement placement;
    const dmm_model *first = dmm_scene_model(scene, 0);
    if (y_up && dmm_export_is_z_up(scene)) {
        dmm_note(ctx, "the OBJ keeps the model's own coordinates, with z up; --up z reads it back");
    } else if (y_up && first && !dmm_model_placement(first, &placement)) {
        dmm_note(ctx, "OBJ has y up, so (x, y, z) is written as (x, z, -y); --up z keeps z up");
    }
    return DMM_OK;
}

dmm_status dmm_obj_write_mesh(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_mesh *mesh)
{
    (void)options;
    return dmm_export_mesh(ctx, output, mesh, choose_paint(output), write_obj);
}
