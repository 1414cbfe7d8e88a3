/* Marc Lehmann's LZF, as PCD files use it. */
#ifndef DMM_FORMATS_CLOUD_LZF_H
#define DMM_FORMATS_CLOUD_LZF_H

#include "libdmm/base/cursor.h"

/* Three bytes stand for at most 264. */
enum { DMM_LZF_MOST_GROWTH = 88 };

/* Whether the packed bytes unpack to exactly `size`. */
bool dmm_lzf_unpack(dmm_cursor packed, uint8_t *out, size_t size);

#endif
