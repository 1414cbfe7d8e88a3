#include "libdmm/base/memory.h"
#include "libdmm/model/picture/views.h"

dmm_status dmm_scene_render(dmm_context *ctx, const dmm_scene *scene,
                            const dmm_render_options *options, dmm_picture *picture)
{
    dmm_render_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    *picture = (dmm_picture){0};
    if (whole.side != 0 &&
        (whole.side < DMM_MIN_PICTURE_SIDE || whole.side > DMM_MAX_PICTURE_SIDE)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "a picture's side is from %d to %d pixels, not %u",
                        DMM_MIN_PICTURE_SIDE, DMM_MAX_PICTURE_SIDE, whole.side);
    }
    if ((unsigned)whole.view > DMM_VIEW_RELIEFS) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no view %d", (int)whole.view);
    }
    const uint8_t *from = whole.pose != NULL ? whole.pose->from : (const uint8_t[]){0, 1, 2};
    if (DMM_MAX(from[0], DMM_MAX(from[1], from[2])) > 2 ||
        (1 << from[0] | 1 << from[1] | 1 << from[2]) != 7) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "a pose must take each axis once");
    }
    const dmm_status status = whole.view == DMM_VIEW_ISO
                                  ? dmm_render_isometric(ctx, scene, &whole, picture)
                                  : dmm_render_sheet(ctx, scene, &whole, picture);
    if (status != DMM_OK) {
        free(picture->pixels);
        *picture = (dmm_picture){0};
    }
    return status;
}
