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
FAILS(dmm_encode) FAILS(dmm_decode) FAILS(dmm_reader_open) FAILS(dmm_reader_info)
FAILS(dmm_reader_reliefs) FAILS(dmm_reader_grid) FAILS(dmm_reader_description)
FAILS(dmm_reader_verify) FAILS(dmm_reader_entry) FAILS(dmm_encoder_new) FAILS(dmm_encoder_add_slab)
FAILS(dmm_encoder_finish) ZERO(dmm_encoder_free) ZERO(dmm_reader_model_bytes)
ZERO(dmm_reader_free) ZERO(dmm_reader_version) ZERO(dmm_reader_model_count)
ZERO(dmm_reader_layer_bytes) 
FAILS(dmm_cloud_voxelize)
