/* Reading from an open input, which may be bytes in memory. The options are whole. */
#ifndef DMM_FORMATS_READ_H
#define DMM_FORMATS_READ_H

#include "formats/format.h"

/* As dmm_read_file() and dmm_load_scene_info(). A NULL format is found by dmm_format_for_input().
 */
dmm_status dmm_read_input(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                          const dmm_file_options *options, const dmm_receiver *receiver);
dmm_status dmm_load_input(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                          const dmm_file_options *options, dmm_scene **scene, dmm_file_info *info);
/* The same for a conversion, in which the voxelizer's options also concern a source of voxels. */
dmm_status dmm_load_to_convert(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                               const dmm_format *to, const dmm_file_options *options,
                               dmm_scene **scene);

#endif
