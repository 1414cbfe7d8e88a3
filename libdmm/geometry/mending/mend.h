/* Turns a mesh as it comes into closed shells whose winding number tells inside from outside. */
#ifndef DMM_GEOMETRY_MENDING_MEND_H
#define DMM_GEOMETRY_MENDING_MEND_H

#include "libdmm/geometry/skin.h"

/* What mending found about a triangle of the mesh. */
enum {
    DMM_FAULT_DEGENERATE = 1,
    DMM_FAULT_DUPLICATE = 2,
    DMM_FAULT_FLIPPED = 4,
    DMM_FAULT_INNER = 8, /* a wall between two solids, or a fin on one */
    DMM_FAULT_LOOSE = 16 /* part of a sheet or scrap that is joined to nothing */
};

typedef struct dmm_mended {
    dmm_skin skin;
    uint8_t *faults;   /* one a triangle of the mesh */
    double volume;     /* the integral over the skin, in which overlaps count twice */
    double area;       /* without caps, with loose sheets */
    double loose_area; /* of flat sheets that are joined to nothing, and left out */
    double scrap_area; /* of those and of other small pieces joined to nothing */
    uint64_t holes;
    double hole_area;
    double doubt;  /* roughly the volume that other caps on the same rims could add or take */
    bool extruded; /* walls were made up, in place of caps */
} dmm_mended;

/* Release the result even after a failure. */
dmm_status dmm_mend(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended);
void dmm_mended_release(dmm_mended *mended);

/* The steps of dmm_mend(). Faces that an earlier pass, if there was one, found loose are pulled
 * towards their neighbours. Walls are made up only for buildings, which stand along z. */
dmm_status dmm_mend_once(dmm_context *ctx, const dmm_mesh *mesh, const dmm_mended *earlier,
                         dmm_mended *mended);
dmm_status dmm_mend_walls(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended);

/* Whether so much of the surface stayed loose that the shells may miss part of the solid. */
bool dmm_mended_is_scattered(const dmm_mended *mended);
/* Whether the shape of the caps matters to the volume. */
bool dmm_mended_is_doubtful(const dmm_mended *mended);

/* A rougher method is believed when it finds clearly more than the capped shells hold. */
static inline bool dmm_estimate_prevails(double estimate, double enclosed)
{
    return estimate > 1.1 * enclosed;
}

/* How many of the mesh's polygons have the fault. */
uint64_t dmm_mended_count(const dmm_mended *mended, const dmm_mesh *mesh, unsigned fault);

/* The mesh without duplicates and inner walls, and otherwise unmended: what rays vote on. */
dmm_status dmm_mended_ballot(dmm_context *ctx, const dmm_mended *mended, const dmm_mesh *mesh,
                             dmm_skin *skin);

#endif
