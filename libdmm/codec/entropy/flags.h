/* Packs conditions into a context, the first as bit 0. */
#ifndef DMM_CODEC_ENTROPY_FLAGS_H
#define DMM_CODEC_ENTROPY_FLAGS_H

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t dmm_flags(bool a, bool b, bool c, bool d, bool e, bool f)
{
    return (uint32_t)(a | b << 1 | c << 2 | d << 3 | e << 4 | f << 5);
}

/* Takes up to six. */
#define DMM_FLAGS(...) DMM_FIRST_SIX_FLAGS(__VA_ARGS__, 0, 0, 0, 0, 0, 0)
#define DMM_FIRST_SIX_FLAGS(a, b, c, d, e, f, ...) dmm_flags(a, b, c, d, e, f)

#endif
