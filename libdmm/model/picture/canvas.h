/* Flat drawing on a picture. Whatever falls outside it is clipped. */
#ifndef DMM_MODEL_PICTURE_CANVAS_H
#define DMM_MODEL_PICTURE_CANVAS_H

#include "libdmm/base/context.h"

#include <dmm/toolkit.h>

#define DMM_PAPER ((dmm_color){246, 247, 249, 255})
#define DMM_ALARM ((dmm_color){230, 30, 45, 255})

typedef struct dmm_rectangle {
    int left;
    int top;
    int width;
    int height;
} dmm_rectangle;

/* Filled with DMM_PAPER. */
dmm_status dmm_picture_new(dmm_context *ctx, uint32_t width, uint32_t height, dmm_picture *picture);
void dmm_picture_fill(dmm_picture *picture, dmm_rectangle area, dmm_color color);
void dmm_picture_blend(dmm_picture *picture, int x, int y, dmm_color color, float opacity);
/* From a at 0 to b at 1. */
dmm_color dmm_color_between(dmm_color a, dmm_color b, float share);

#endif
