/* The two kinds of picture. The options are whole. Free the pixels even after a failure. */
#ifndef DMM_MODEL_PICTURE_VIEWS_H
#define DMM_MODEL_PICTURE_VIEWS_H

#include <dmm/toolkit.h>

dmm_status dmm_render_isometric(dmm_context *ctx, const dmm_scene *scene,
                                const dmm_render_options *options, dmm_picture *picture);
dmm_status dmm_render_sheet(dmm_context *ctx, const dmm_scene *scene,
                            const dmm_render_options *options, dmm_picture *picture);

#endif
