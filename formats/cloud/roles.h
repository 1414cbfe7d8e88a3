/* What the name of a column or field says it holds. */
#ifndef DMM_FORMATS_CLOUD_ROLES_H
#define DMM_FORMATS_CLOUD_ROLES_H

#include "formats/io/text.h"

typedef enum dmm_role {
    DMM_ROLE_X,
    DMM_ROLE_Y,
    DMM_ROLE_Z,
    DMM_ROLE_NORMAL_X,
    DMM_ROLE_NORMAL_Y,
    DMM_ROLE_NORMAL_Z,
    DMM_ROLE_RED,
    DMM_ROLE_GREEN,
    DMM_ROLE_BLUE,
    DMM_ROLE_PACKED_COLOR,
    DMM_ROLE_DEGREES, /* a latitude or longitude */
    DMM_ROLE_NONE,
    DMM_ROLES
} dmm_role;

/* Looks past letter case, punctuation and units: "X (m)", "normal_x", "Points:0". */
dmm_role dmm_role_of(dmm_span name);

static inline bool dmm_has_triple(const bool has[DMM_ROLES], dmm_role first)
{
    return has[first] && has[first + 1] && has[first + 2];
}

#endif
