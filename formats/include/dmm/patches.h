/* Saving a fitted surface. Include <dmm-formats.h>. */
#ifndef DMM_PATCHES_H
#define DMM_PATCHES_H

#include <dmm.h>

struct dmm_file_options;

typedef enum dmm_unit {
    DMM_UNIT_MM = 0,
    DMM_UNIT_CM = 1,
    DMM_UNIT_M = 2,
    DMM_UNIT_UM = 3,
    DMM_UNIT_INCH = 4,
    DMM_UNIT_FOOT = 5
} dmm_unit;

/* "mm", "cm", "m", "um", "in" or "ft"; NULL past the last unit. */
DMM_API const char *dmm_unit_name(dmm_unit unit);

/* Writes the patches as "iges" (.igs, .iges) or "patches" (.json), which state the unit and scale
 * nothing. Any other format gets them as triangles, through dmm_save_mesh(). */
DMM_API dmm_status dmm_save_fit(dmm_context *ctx, const char *path,
                                const struct dmm_file_options *options, const dmm_fit *fit,
                                dmm_unit unit);

#endif
