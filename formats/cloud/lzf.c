#include "formats/cloud/lzf.h"

/* The top three bits of a control byte are 0 for literals, or else a length to copy. */
enum { LENGTH_SHIFT = 5, LOW_BITS = 0x1f, LONG_COPY = 7, SHORTEST_COPY = 2 };

bool dmm_lzf_unpack(dmm_cursor packed, uint8_t *out, size_t size)
{
    size_t done = 0;
    while (dmm_cursor_left(&packed) && !packed.failed) {
        const size_t control = (size_t)dmm_cursor_uint(&packed, 1);
        size_t length = control >> LENGTH_SHIFT;
        if (length == 0) {
            const uint8_t *literals = dmm_cursor_take(&packed, control + 1);
            if (!literals || control + 1 > size - done) {
                return false;
            }
            memcpy(out + done, literals, control + 1);
            done += control + 1;
            continue;
        }
        length += SHORTEST_COPY + (length == LONG_COPY ? (size_t)dmm_cursor_uint(&packed, 1) : 0);
        const size_t back = ((control & LOW_BITS) << 8) + (size_t)dmm_cursor_uint(&packed, 1) + 1;
        if (back > done || length > size - done) {
            return false;
        }
        for (; length; length--, done++) {
            out[done] = out[done - back];
        }
    }
    return !packed.failed && done == size;
}
