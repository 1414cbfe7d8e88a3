/* Lighting a supersampled raster: sky light less what nearby surfaces hide, and a soft sun. */
#ifndef DMM_MODEL_PICTURE_SHADE_H
#define DMM_MODEL_PICTURE_SHADE_H

#include "libdmm/model/picture/raster.h"

typedef struct dmm_stage {
    dmm_raster camera;
    dmm_raster sun;
    int supersampling; /* samples along a pixel's side: 2 or 3 */
    double spacing[3]; /* a voxel's sides; the scene's origin is a voxel's corner */
    double ground;     /* its z */
} dmm_stage;

/* Covers the camera's raster with the ground, and empties the sun's. */
void dmm_stage_clear(dmm_stage *stage);
dmm_status dmm_stage_shade(dmm_context *ctx, const dmm_stage *stage, dmm_picture *picture);

#endif
