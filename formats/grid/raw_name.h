/* What a name such as fuel_64x64x64_uint8.raw says about its file. */
#ifndef DMM_FORMATS_GRID_RAW_NAME_H
#define DMM_FORMATS_GRID_RAW_NAME_H

#include <dmm/scene.h>

typedef struct dmm_raw_name {
    bool has_size;
    bool has_type;
    uint64_t size[3];
    dmm_type type;
} dmm_raw_name;

dmm_raw_name dmm_raw_name_of(const char *path);

#endif
