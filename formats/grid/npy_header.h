/* The header of a NumPy .npy file. */
#ifndef DMM_FORMATS_GRID_NPY_HEADER_H
#define DMM_FORMATS_GRID_NPY_HEADER_H

#include "formats/grid/array.h"
#include "formats/io/output.h"

enum { DMM_NPY_MAX_AXES = 8, DMM_NPY_PREFIX_SIZE = 12, DMM_NPY_MADE_SIZE = 192 };

/* What a header says. */
typedef struct dmm_npy {
    dmm_type type;
    bool big_endian;
    bool fortran_order;
    size_t axis_count;
    uint64_t shape[DMM_NPY_MAX_AXES];
} dmm_npy;

typedef struct dmm_npy_bytes {
    uint8_t bytes[DMM_NPY_MADE_SIZE];
    size_t size;
} dmm_npy_bytes;

bool dmm_npy_has_signature(const uint8_t *bytes, size_t size);
/* The length of the whole header, from its first DMM_NPY_PREFIX_SIZE bytes. */
dmm_status dmm_npy_header_size(dmm_context *ctx, const uint8_t *bytes, size_t size,
                               size_t *header_size);
dmm_status dmm_npy_parse(dmm_context *ctx, const uint8_t *bytes, size_t size, dmm_npy *npy);
/* As NumPy writes it. Versions before 1.14 aligned the data to 16 bytes instead of 64. The header
 * must have no colour type, and at most five axes. */
dmm_npy_bytes dmm_npy_make(const dmm_npy *npy, bool old_alignment);

/* For a little-endian [x][y][z] array. In Fortran order x is fastest, and otherwise z is. */
void dmm_npy_write_header(dmm_output *output, const uint32_t size[3], dmm_type type,
                          bool fortran_order);

#endif
