/* One relief matrix as a picture, with row 0 at the bottom, so that z points up. */
#ifndef DMM_MODEL_PICTURE_PANEL_H
#define DMM_MODEL_PICTURE_PANEL_H

#include "libdmm/model/entry.h"
#include "libdmm/model/picture/canvas.h"

#define DMM_INK ((dmm_color){32, 38, 50, 255})
#define DMM_FAINT_INK ((dmm_color){104, 113, 130, 255})
#define DMM_RULE ((dmm_color){200, 206, 216, 255})
#define DMM_NO_HIT ((dmm_color){255, 255, 255, 255})
#define DMM_CARVER ((dmm_color){255, 150, 20, 255})

/* An entry's part in violations. The higher hides the lower. */
typedef enum dmm_mark { DMM_MARK_NONE, DMM_MARK_CARVER, DMM_MARK_WITNESS } dmm_mark;

typedef struct dmm_panel {
    const dmm_relief_view *view;
    const uint8_t *marks; /* a dmm_mark an entry, or NULL */
    dmm_rectangle area;
} dmm_panel;

/* From the face at 0 to the far side at 1. */
dmm_color dmm_depth_color(float share);
/* Cells that are large enough show their entries as numbers. */
void dmm_panel_draw(dmm_picture *picture, const dmm_panel *panel);

#endif
