/* Weak stand-ins that keep the tree linking; each yields to the real function. */
#include "libdmm/base/context.h"
#define FAILS(name)                                                                                \
    int name(dmm_context *ctx);                                                                    \
    __attribute__((weak)) int name(dmm_context *ctx)                                               \
    {                                                                                              \
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, #name " is not there yet");                    \
    }
#define ZERO(name)                                                                                 \
    long name(void);                                                                               \
    __attribute__((weak)) long name(void)                                                          \
    {                                                                                              \
        return 0;                                                                                  \
    }






FAILS(dmm_cloud_voxelize)
