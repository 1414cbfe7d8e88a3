/* What MagicaVoxel writes when its user changes nothing. The tables are part of the format. */
#ifndef DMM_CODEC_DESCRIPTION_VOX_PRESETS_H
#define DMM_CODEC_DESCRIPTION_VOX_PRESETS_H

#include <stddef.h>
#include <stdint.h>

/* The places where a DICT can stand. */
typedef enum dmm_dict_role {
    DMM_ROLE_NODE,  /* of an nTRN */
    DMM_ROLE_FRAME, /* of an nTRN */
    DMM_ROLE_OTHER, /* of an nGRP, an nSHP or one of its models, or META */
    DMM_ROLE_MATERIAL,
    DMM_ROLE_CAMERA,
    DMM_ROLE_LAYER,
    DMM_ROLE_SETTING,
    DMM_ROLES
} dmm_dict_role;

typedef struct dmm_preset {
    dmm_dict_role role;
    const char *editions; /* a digit for each generation of the editor that writes it */
    const char *chunk;    /* of a setting */
    const char *pairs;    /* "key=value,key=value"; a # stands for half the first model's height */
} dmm_preset;

extern const dmm_preset dmm_vox_presets[];
extern const size_t dmm_vox_preset_count;

/* Keys that users add, each with its usual values: "key=value,value". Ends with NULL. */
extern const char *const dmm_vox_vocabulary[];

#endif
