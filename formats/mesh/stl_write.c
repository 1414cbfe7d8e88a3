/* Writing binary STL. */
#include "formats/mesh/export.h"
#include "libdmm/geometry/vector.h"

#include <stdio.h>

enum { TITLE_SIZE = 80, RECORD_SIZE = 50 };

static void write_header(dmm_context *ctx, dmm_output *output, const dmm_export *mesh,
                         dmm_vec origin)
{
    char title[TITLE_SIZE + 3 * DMM_NUMBER_SIZE] = "dmm";
    if (origin.x != 0 || origin.y != 0 || origin.z != 0) {
        snprintf(title, sizeof title, "dmm origin %s %s %s", dmm_double_text(origin.x).text,
                 dmm_double_text(origin.y).text, dmm_double_text(origin.z).text);
        dmm_note(ctx,
                 "STL's single precision cannot hold coordinates this far out, so they are "
                 "relative to %s; PLY, OBJ and GLB keep them",
                 title + strlen("dmm origin "));
    }
    uint8_t count[4];
    dmm_store_le(count, mesh->triangle_count, sizeof count);
    dmm_output_write(output, title, TITLE_SIZE);
    dmm_output_write(output, count, sizeof count);
}

static dmm_status write_stl(dmm_context *ctx, dmm_output *output, const dmm_export *mesh)
{
    dmm_vec origin;
    DMM_TRY(dmm_export_origin(ctx, mesh, origin.at));
    write_header(ctx, output, mesh, origin);
    const dmm_vec *vertices = (const dmm_vec *)mesh->positions;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        dmm_vec points[4]; /* the normal and the corners */
        for (size_t corner = 0; corner < 3; corner++) {
            points[1 + corner] = dmm_vec_sub(vertices[mesh->indices[3 * i + corner]], origin);
        }
        points[0] = dmm_vec_unit(
            dmm_vec_cross(dmm_vec_sub(points[2], points[1]), dmm_vec_sub(points[3], points[1])));
        uint8_t record[RECORD_SIZE] = {0};
        for (size_t k = 0; k < 12; k++) {
            dmm_store_float(record + 4 * k, points[k / 3].at[k % 3]);
        }
        dmm_output_write(output, record, sizeof record);
    }
    return DMM_OK;
}

dmm_status dmm_stl_write_scene(dmm_context *ctx, dmm_output *output,
                               const dmm_file_options *options, const dmm_scene *scene)
{
    return dmm_export_scene(ctx, output, options, scene, false, DMM_PAINT_NONE, write_stl);
}

dmm_status dmm_stl_write_mesh(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_mesh *mesh)
{
    (void)options;
    return dmm_export_mesh(ctx, output, mesh, DMM_PAINT_NONE, write_stl);
}
