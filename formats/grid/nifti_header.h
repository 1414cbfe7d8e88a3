/* The 348 bytes that start a NIfTI-1 file, held little-endian whatever the file's order. */
#ifndef DMM_FORMATS_GRID_NIFTI_HEADER_H
#define DMM_FORMATS_GRID_NIFTI_HEADER_H

#include "formats/grid/array.h"
#include "formats/io/text.h"

enum {
    DMM_NIFTI_HEADER_SIZE = 348,
    DMM_NIFTI_DATA_START = 352, /* at the earliest: four bytes announce the extensions */
    DMM_NIFTI_MAX_SIDE = INT16_MAX,
    DMM_NIFTI_SCALING_SIZE = 8,
};

/* The offsets of the fields that matter here. */
enum {
    DMM_NIFTI_REGULAR = 38,
    DMM_NIFTI_DIM = 40,
    DMM_NIFTI_DATATYPE = 70,
    DMM_NIFTI_BITPIX = 72,
    DMM_NIFTI_PIXDIM = 76,
    DMM_NIFTI_VOX_OFFSET = 108,
    DMM_NIFTI_SCL_SLOPE = 112,
    DMM_NIFTI_SCL_INTER = 116,
    DMM_NIFTI_XYZT_UNITS = 123,
    DMM_NIFTI_CAL_MAX = 124,
    DMM_NIFTI_QFORM_CODE = 252,
    DMM_NIFTI_SFORM_CODE = 254,
    DMM_NIFTI_QUATERN = 256,
    DMM_NIFTI_QOFFSET = 268,
    DMM_NIFTI_SROW = 280,
    DMM_NIFTI_INTENT_NAME = 328,
    DMM_NIFTI_MAGIC = 344,
};

typedef struct dmm_nifti {
    uint8_t bytes[DMM_NIFTI_HEADER_SIZE];
} dmm_nifti;

/* The float with that index in the field. */
double dmm_nifti_float(const dmm_nifti *header, size_t field, size_t index);
void dmm_nifti_set_float(dmm_nifti *header, size_t field, size_t index, double value);
/* Changes the byte order of every field. */
void dmm_nifti_swap(dmm_nifti *header);

/* What is written where the source had no such header, before dmm_nifti_describe(). */
dmm_nifti dmm_nifti_usual(void);
dmm_status dmm_nifti_array(dmm_context *ctx, const dmm_nifti *header, dmm_array *array);
/* From the sform, else the qform, else the spacing. False where none of them says anything. */
bool dmm_nifti_placement(const dmm_nifti *header, dmm_placement *placement);

/* The unit of length as "m", "mm" or "um", or NULL. */
const char *dmm_nifti_get_unit(const dmm_nifti *header);
/* Returns false, and leaves the unit unknown, where NIfTI has none of that name. */
bool dmm_nifti_set_unit(dmm_nifti *header, dmm_span name);

void dmm_nifti_set_type(dmm_nifti *header, dmm_type type);
/* Sets the shape, the type and the transforms. Those that the header's codes leave out stay out,
 * unless the placement needs them. placement may be NULL. */
void dmm_nifti_describe(dmm_nifti *header, const dmm_array *array, const dmm_placement *placement);

#endif
