/* Writing OFF, with colours on the faces, or COFF where the vertices have them. */
#include "formats/mesh/export.h"

static dmm_status write_off(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    (void)ctx;
    dmm_output_printf(output, "%s\n%zu %zu 0\n", mesh->colors ? "COFF" : "OFF", mesh->vertex_count,
                      mesh->triangle_count);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const dmm_color color = mesh->colors ? mesh->colors[i] : (dmm_color){0};
        dmm_export_doubles(output, mesh->positions + 3 * i, 3, ' ');
        dmm_export_line(output, "", (uint32_t[]){color.r, color.g, color.b, 255},
                        mesh->colors ? 4 : 0);
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->indices + 3 * i;
        const dmm_color color =
            dmm_mesh_material_color(mesh->mesh, dmm_mesh_triangle_material(mesh->mesh, i));
        dmm_export_line(
            output, "3",
            (uint32_t[]){corners[0], corners[1], corners[2], color.r, color.g, color.b, 255},
            mesh->has_materials ? 7 : 3);
    }
    return DMM_OK;
}

dmm_status dmm_off_write_scene(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    return dmm_export_scene(ctx, output, options, scene, false, DMM_PAINT_EITHER, write_off);
}

dmm_status dmm_off_write_mesh(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_mesh *mesh)
{
    (void)options;
    return dmm_export_mesh(ctx, output, mesh, DMM_PAINT_EITHER, write_off);
}
