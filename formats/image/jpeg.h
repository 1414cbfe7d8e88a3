/* Decoding JPEG through libjpeg. */
#ifndef DMM_FORMATS_IMAGE_JPEG_H
#define DMM_FORMATS_IMAGE_JPEG_H

#include "formats/image/image.h"

bool dmm_jpeg_has_signature(const void *bytes, size_t size);
dmm_status dmm_jpeg_decode_rgba(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image);

#endif
