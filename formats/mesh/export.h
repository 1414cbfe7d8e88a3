/* What the mesh writers share. */
#ifndef DMM_FORMATS_MESH_EXPORT_H
#define DMM_FORMATS_MESH_EXPORT_H

#include "formats/io/number.h"
#include "formats/mesh/writers.h"
#include "libdmm/base/cursor.h"

/* A mesh's arrays. */
typedef struct dmm_export {
    const dmm_mesh *mesh;
    const double *positions;
    size_t vertex_count;
    const uint32_t *indices;
    size_t triangle_count;
    const dmm_color *colors; /* one a vertex, or NULL */
    bool has_materials;      /* that the colours do not hold already */
} dmm_export;

typedef dmm_status dmm_export_fn(dmm_context *ctx, dmm_output *output, const dmm_export *mesh);

/* How a format takes colours. */
typedef enum dmm_paint {
    DMM_PAINT_NONE,
    DMM_PAINT_VERTICES, /* a vertex is repeated for each material that meets at it */
    DMM_PAINT_EITHER    /* materials stay, unless the vertices have colours too */
} dmm_paint;

dmm_status dmm_export_mesh(dmm_context *ctx, dmm_output *output, const dmm_mesh *mesh,
                           dmm_paint paint, dmm_export_fn *write);
/* The scene's surface. It has no colours where the options keep only the shape. */
dmm_status dmm_export_scene(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene, bool y_up, dmm_paint paint,
                            dmm_export_fn *write);

/* Whether the scene has a placement, and it leads to a world in which z, rather than y, is up. */
bool dmm_export_is_z_up(const dmm_scene *scene);

/* What to subtract from the positions so that single precision keeps the shape: zero, unless the
 * mesh is far from the origin for its size, as in map coordinates. Fails where none will do. */
dmm_status dmm_export_origin(dmm_context *ctx, const dmm_export *mesh, double origin[3]);

/* Writes the numbers with a separator between them, each so that it reads back exactly. */
void dmm_export_doubles(dmm_output *output, const double *values, size_t count, char separator);
/* Writes a line of the prefix, and then each number after a space. */
void dmm_export_line(dmm_output *output, const char *prefix, const uint32_t *values, size_t count);

static inline void dmm_store_float(uint8_t *bytes, double value)
{
    const float single = (float)value;
    uint32_t bits = 0;
    memcpy(&bits, &single, sizeof bits);
    dmm_store_le(bytes, bits, sizeof bits);
}

#endif
