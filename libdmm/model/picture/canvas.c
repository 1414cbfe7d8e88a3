#include "libdmm/model/picture/canvas.h"

#include "libdmm/base/memory.h"

dmm_status dmm_picture_new(dmm_context *ctx, uint32_t width, uint32_t height, dmm_picture *picture)
{
    dmm_color *pixels = dmm_alloc(ctx, (uint64_t)width * height, sizeof *pixels);
    if (pixels == NULL) {
        return dmm_failure(ctx);
    }
    *picture = (dmm_picture){width, height, pixels};
    dmm_picture_fill(picture, (dmm_rectangle){0, 0, (int)width, (int)height}, DMM_PAPER);
    return DMM_OK;
}

void dmm_picture_fill(dmm_picture *picture, dmm_rectangle area, dmm_color color)
{
    const int right = DMM_MIN(area.left + area.width, (int)picture->width);
    const int bottom = DMM_MIN(area.top + area.height, (int)picture->height);
    for (int y = DMM_MAX(area.top, 0); y < bottom; y++) {
        for (int x = DMM_MAX(area.left, 0); x < right; x++) {
            picture->pixels[(size_t)y * picture->width + (size_t)x] = color;
        }
    }
}

void dmm_picture_blend(dmm_picture *picture, int x, int y, dmm_color color, float opacity)
{
    if (x >= 0 && y >= 0 && x < (int)picture->width && y < (int)picture->height) {
        dmm_color *pixel = &picture->pixels[(size_t)y * picture->width + (size_t)x];
        *pixel = dmm_color_between(*pixel, color, opacity);
    }
}

static uint8_t between(float a, float b, float share)
{
    return (uint8_t)(a + (b - a) * share + 0.5F);
}

dmm_color dmm_color_between(dmm_color a, dmm_color b, float share)
{
    return (dmm_color){between(a.r, b.r, share), between(a.g, b.g, share), between(a.b, b.b, share),
                       UINT8_MAX};
}
