/* Reading an output back before it is put in place. */
#ifndef DMM_FORMATS_VERIFY_H
#define DMM_FORMATS_VERIFY_H

#include "formats/format.h"

/* The bytes of a .dmm file must decode to all of the scene. */
dmm_status dmm_verify_bytes(dmm_context *ctx, const void *bytes, size_t size,
                            const dmm_scene *scene);
/* Any other format must give back the sizes, voxels and values, or the reliefs where it holds no
 * more. Renumbered values, and an output that cannot be read back as voxels, get a note instead. */
dmm_status dmm_verify_output(dmm_context *ctx, dmm_output *output, const dmm_format *format,
                             const dmm_file_options *options, const dmm_scene *scene);

#endif
