/* A small font of pen strokes, for labels at any size: digits, lower case, M and "+-,:.".
 * '*' is drawn as a times sign and '~' as infinity. Other characters are blank. */
#ifndef DMM_MODEL_PICTURE_FONT_H
#define DMM_MODEL_PICTURE_FONT_H

#include "libdmm/model/picture/canvas.h"

typedef enum dmm_align { DMM_ALIGN_LEFT, DMM_ALIGN_CENTER, DMM_ALIGN_RIGHT } dmm_align;

typedef struct dmm_pen {
    float height; /* of a digit, in pixels */
    dmm_color color;
    dmm_align align;
    bool bold;
} dmm_pen;

/* Returns the text's width. */
int dmm_picture_text(dmm_picture *picture, int x, int baseline, dmm_pen pen, const char *format,
                     ...) DMM_PRINTF(5, 6);

#endif
