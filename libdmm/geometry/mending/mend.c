#include "libdmm/geometry/mending/mend.h"

#include <stdlib.h>

/* Shares of the area, and of the volume. */
static const double SCATTERED_AREA = 0.25;
static const double TOLERATED_DOUBT = 0.01;
/* A second pass is kept when it leaves no more than this share of the holes' area. */
static const double WORTHWHILE = 0.75;

bool dmm_mended_is_scattered(const dmm_mended *mended)
{
    return mended->loose_area > SCATTERED_AREA * mended->area;
}

bool dmm_mended_is_doubtful(const dmm_mended *mended)
{
    return mended->doubt > TOLERATED_DOUBT * mended->volume;
}

static dmm_status gather_scraps(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended)
{
    /* A face that has drifted off a flat hole is best left there: the cap takes its true place. */
    if (mended->scrap_area == 0 ||
        !(dmm_mended_is_scattered(mended) || dmm_mended_is_doubtful(mended))) {
        return DMM_OK;
    }
    dmm_mended second;
    const dmm_status status = dmm_mend_once(ctx, mesh, mended, &second);
    if (status == DMM_OK && second.hole_area < WORTHWHILE * mended->hole_area) {
        const dmm_mended first = *mended;
        *mended = second;
        mended->holes = first.holes;
        mended->hole_area = first.hole_area;
        second = first;
    }
    dmm_mended_release(&second);
    return status;
}

dmm_status dmm_mend(dmm_context *ctx, const dmm_mesh *mesh, dmm_mended *mended)
{
    DMM_TRY(dmm_mend_once(ctx, mesh, NULL, mended));
    DMM_TRY(gather_scraps(ctx, mesh, mended));
    return mesh->name && mended->holes > 1 ? dmm_mend_walls(ctx, mesh, mended) : DMM_OK;
}

void dmm_mended_release(dmm_mended *mended)
{
    dmm_skin_release(&mended->skin);
    free(mended->faults);
    mended->faults = NULL;
}

uint64_t dmm_mended_count(const dmm_mended *mended, const dmm_mesh *mesh, unsigned fault)
{
    uint64_t count = 0;
    for (size_t start = 0, end = 0; start < mesh->triangle_count; start = end) {
        bool some = false;
        bool all = true;
        for (; end < mesh->triangle_count && mesh->polygons[end] == mesh->polygons[start]; end++) {
            some |= (mended->faults[end] & fault) != 0;
            all &= (mended->faults[end] & fault) != 0;
        }
        /* A sound polygon with corners in a row may be cut into some triangles without area. */
        count += fault == DMM_FAULT_DEGENERATE ? all : some;
    }
    return count;
}

dmm_status dmm_mended_ballot(dmm_context *ctx, const dmm_mended *mended, const dmm_mesh *mesh,
                             dmm_skin *skin)
{
    DMM_TRY(dmm_skin_init(ctx, skin, mesh));
    size_t kept = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        if (!(mended->faults[i] & (DMM_FAULT_DUPLICATE | DMM_FAULT_INNER))) {
            skin->faces[kept++] = skin->faces[i];
        }
    }
    skin->face_count = kept;
    return DMM_OK;
}
