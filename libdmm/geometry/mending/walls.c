/* A building that has a roof and a floor but hardly any walls cannot be capped: each piece would
 * close on itself. Every face is stood on a prism down to the lowest point instead. Those under
 * roofs wind forwards and those under raised floors backwards, which leaves the space between. */
#include "libdmm/geometry/mending/mend.h"

/* A face is a wall when its normal is within about 10 degrees of level. */
static const double WALL_SINE = 0.17;
/* Walls must be under this share of the area, and floors over that share of the roofs. */
static const double FEW_WALLS = 0.2;
static const double ENOUGH_FLOOR = 0.5;

static bool lacks_walls(const dmm_skin *skin)
{
    double area = 0;
    double walls = 0;
    double roofs = 0;
    double floors = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        const dmm_vec normal = dmm_facet_area_vector(skin, &skin->faces[i]);
        const double size = dmm_vec_length(normal);
        area += size;
        walls += fabs(normal.z) < WALL_SINE * size ? size : 0;
        roofs += DMM_MAX(normal.z, 0);
        floors += DMM_MAX(-normal.z, 0);
    }
    return walls < FEW_WALLS * area && floors > ENOUGH_FLOOR * roofs;
}

static dmm_status add_side(dmm_context *ctx, dmm_skin *skin, uint32_t a, uint32_t b, uint32_t c)
{
    return dmm_skin_add_face(ctx, skin, (dmm_facet){.corner = {a, b, c}, .source = DMM_NONE});
}

static dmm_status add_prisms(dmm_context *ctx, dmm_skin *skin, double ground)
{
    const uint32_t below = (uint32_t)skin->vertex_count;
    for (uint32_t i = 0; i < below; i++) {
        const dmm_vec above = skin->vertices[i];
        DMM_TRY(dmm_skin_add_vertex(ctx, skin, dmm_vec_of(above.x, above.y, ground)));
    }
    const size_t tops = skin->face_count;
    for (size_t i = 0; i < tops; i++) {
        const dmm_facet top = skin->faces[i];
        const uint32_t *corner = top.corner;
        DMM_TRY(add_side(ctx, skin, below + corner[0], below + corner[2], below + corner[1]));
        for (int k = 0; k < 3; k++) {
            const uint32_t from = corner[k];
            const uint32_t to = corner[(k + 1) % 3];
            DMM_TRY(add_side(ctx, skin, to, from, below + from));
            DMM_TRY(add_side(ctx, skin, to, below + from, below + to));
        }
    }
    return DMM_OK;
}

static dmm_status try_walls(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended,
                            dmm_skin *skin)
{
    DMM_TRY(dmm_mended_ballot(ctx, mended, mesh, skin));
    if (!lacks_walls(skin)) {
        return DMM_OK;
    }
    DMM_TRY(add_prisms(ctx, skin, dmm_mesh_bounds(mesh).min.z - skin->center.z));
    double volume = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        volume += dmm_facet_volume(skin, &skin->faces[i]);
    }
    if (dmm_estimate_prevails(volume, mended->volume)) {
        const dmm_skin capped = mended->skin;
        mended->skin = *skin;
        *skin = capped;
        mended->volume = volume;
        mended->loose_area = 0;
        mended->extruded = true;
    }
    return DMM_OK;
}

dmm_status dmm_mend_walls(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended)
{
    dmm_skin skin;
    const dmm_status status = try_walls(ctx, mesh, mended, &skin);
    dmm_skin_release(&skin);
    return status;
}
