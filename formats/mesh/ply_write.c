/* Writing binary PLY. Colours go on the vertices, which is where all viewers look for them. */
#include "formats/mesh/export.h"

#include <float.h>
#include <math.h>

static bool fits_floats(const dmm_export *mesh)
{
    for (size_t i = 0; i < 3 * mesh->vertex_count; i++) {
        const double value = mesh->positions[i];
        if (fabs(value) > FLT_MAX || (float)value != value) {
            return false;
        }
    }
    return true;
}

static void write_vertex(dmm_output *output, const dmm_export *mesh, size_t vertex, size_t width)
{
    uint8_t record[3 * sizeof(double) + 3];
    for (size_t axis = 0; axis < 3; axis++) {
        const double value = mesh->positions[3 * vertex + axis];
        if (width == sizeof(float)) {
            dmm_store_float(record + axis * width, value);
        } else {
            uint64_t bits = 0;
            memcpy(&bits, &value, sizeof bits);
            dmm_store_le(record + axis * width, bits, sizeof bits);
        }
    }
    if (mesh->colors) {
        memcpy(record + 3 * width, &mesh->colors[vertex], 3);
    }
    dmm_output_write(output, record, 3 * width + (mesh->colors ? 3 : 0));
}

static dmm_status write_ply(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    (void)ctx;
    const bool is_single = fits_floats(mesh);
    const char *type = is_single ? "float" : "double";
    dmm_output_printf(output,
                      "ply\nformat binary_little_endian 1.0\nelement vertex %zu\n"
                      "property %s x\nproperty %s y\nproperty %s z\n",
                      mesh->vertex_count, type, type, type);
    if (mesh->colors) {
        dmm_output_text(output, "property uchar red\nproperty uchar green\nproperty uchar blue\n");
    }
    dmm_output_printf(output,
                      "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
                      mesh->triangle_count);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        write_vertex(output, mesh, i, is_single ? sizeof(float) : sizeof(double));
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        uint8_t record[1 + 3 * 4] = {3};
        for (size_t corner = 0; corner < 3; corner++) {
            dmm_store_le(record + 1 + 4 * corner, mesh->indices[3 * i + corner], 4);
        }
        dmm_output_write(output, record, sizeof record);
    }
    return DMM_OK;
}

dmm_status dmm_ply_write_scene(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    return dmm_export_scene(ctx, output, options, scene, false, DMM_PAINT_VERTICES, write_ply);
}

dmm_status dmm_ply_write_mesh(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_mesh *mesh)
{
    (void)options;
    return dmm_export_mesh(ctx, output, mesh, DMM_PAINT_VERTICES, write_ply);
}
