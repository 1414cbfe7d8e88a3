/* The two kinds of picture. A side of zero asks for the default. Free the pixels even after a
 * failure. */
#ifndef DMM_MODEL_PICTURE_VIEWS_H
#define DMM_MODEL_PICTURE_VIEWS_H

#include <dmm/toolkit.h>

dmm_status dmm_render_isometric(dmm_context *ctx, const dmm_scene *scene, uint32_t side,
                                dmm_picture *picture);
dmm_status dmm_render_sheet(dmm_context *ctx, const dmm_scene *scene, uint32_t side,
                            size_t first_number, dmm_picture *picture);

#endif
