/* PNG through libpng. Samples pass unchanged: gamma and colour profiles are ignored. */
#ifndef DMM_FORMATS_IMAGE_PNG_H
#define DMM_FORMATS_IMAGE_PNG_H

#include "formats/image/image.h"
#include "formats/io/output.h"

bool dmm_png_has_signature(const void *bytes, size_t size);

/* Grey and palette files keep their kind, and a 16-bit file whose pixels are all opaque greys
 * becomes grey. All others become RGBA, which cuts 16 bits to 8. */
dmm_status dmm_png_decode(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image);
dmm_status dmm_png_decode_rgba(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image);

/* Where a piece of the encoded file goes. */
typedef void dmm_png_sink_fn(void *user, const uint8_t *bytes, size_t size);

/* Neither side may be zero. An RGBA image that is wholly opaque is stored as RGB, and
 * DMM_IMAGE_GREY8 with a source_bits of 1 in one bit a pixel. */
dmm_status dmm_png_encode(dmm_context *ctx, const dmm_image *image, dmm_png_sink_fn *sink,
                          void *user);
dmm_status dmm_png_write(dmm_context *ctx, dmm_output *output, const dmm_image *image);

#endif
