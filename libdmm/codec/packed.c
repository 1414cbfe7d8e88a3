#include "libdmm/codec/packed.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/cursor.h"
#include "libdmm/model/box.h"
#include "libdmm/model/reliefs.h"

#include <inttypes.h>

/* One matrix of the tight box, and where it lies within a declared box. */
typedef struct matrix_layout {
    uint64_t first_bit;
    uint32_t first_row;
    uint32_t first_column;
    uint32_t rows;
    uint32_t columns;
    uint32_t length; /* of a ray; stands for infinity */
    unsigned width;
    uint32_t inset; /* from the declared face to the tight one */
} matrix_layout;

static uint64_t end_bit(const matrix_layout *layout)
{
    return layout->first_bit + (uint64_t)layout->rows * layout->columns * layout->width;
}

static matrix_layout layout_of(const dmm_box *box, const uint32_t size[3], dmm_face wanted)
{
    uint32_t extent[3];
    dmm_box_size(box, extent);
    matrix_layout layout = {0};
    for (int face = 0; face <= (int)wanted; face++) {
        const int axis = face % 3;
        layout = (matrix_layout){.first_bit = end_bit(&layout),
                                 .first_row = box->min[dmm_row_axis(axis)],
                                 .first_column = box->min[dmm_column_axis(axis)],
                                 .rows = extent[dmm_row_axis(axis)],
                                 .columns = extent[dmm_column_axis(axis)],
                                 .length = extent[axis],
                                 .width = dmm_bit_length(extent[axis]),
                                 .inset = face < 3 ? box->min[axis] : size[axis] - box->max[axis]};
    }
    return layout;
}

static uint32_t *matrix_row(const dmm_reliefs *reliefs, dmm_face face, const matrix_layout *layout,
                            uint32_t row)
{
    const size_t columns = dmm_reliefs_columns(reliefs, face);
    return reliefs->matrix[face] + (layout->first_row + row) * columns + layout->first_column;
}

uint64_t dmm_packed_size(const dmm_box *box)
{
    const matrix_layout last = layout_of(box, box->max, DMM_FACE_PLUS_Z);
    return (end_bit(&last) + 7) / 8;
}

dmm_status dmm_pack_reliefs(dmm_context *ctx, const dmm_reliefs *reliefs, const dmm_box *box,
                            dmm_buffer *output)
{
    uint8_t *next = dmm_buffer_extend(output, (size_t)dmm_packed_size(box));
    if (!next) {
        return dmm_buffer_status(ctx, output);
    }
    uint64_t pending = 0;
    unsigned pending_bits = 0;
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const matrix_layout layout = layout_of(box, reliefs->size, face);
        for (uint32_t row = 0; row < layout.rows; row++) {
            const uint32_t *depths = matrix_row(reliefs, face, &layout, row);
            for (uint32_t column = 0; column < layout.columns; column++) {
                const uint64_t entry = DMM_MIN(depths[column] - layout.inset, layout.length);
                pending |= entry << pending_bits;
                for (pending_bits += layout.width; pending_bits >= 8; pending_bits -= 8) {
                    *next++ = (uint8_t)pending;
                    pending >>= 8;
                }
            }
        }
    }
    if (pending_bits) {
        *next = (uint8_t)pending;
    }
    return DMM_OK;
}

static inline uint32_t entry_at(const uint8_t *bytes, uint64_t size, uint64_t bit, unsigned width)
{
    const uint64_t left = size - bit / 8;
    const uint64_t word =
        left >= 4 ? dmm_load_le(bytes + bit / 8, 4) : dmm_load_le(bytes + bit / 8, (size_t)left);
    return (uint32_t)(word >> (bit % 8)) & ((UINT32_C(1) << width) - 1);
}

static dmm_status refuse_entry(dmm_context *ctx, dmm_face face, uint32_t row)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                    "row %" PRIu32 " of the packed relief %s has a depth beyond its ray", row,
                    dmm_face_name(face));
}

dmm_status dmm_unpack_reliefs(dmm_context *ctx, const uint8_t *bytes, const dmm_box *box,
                              dmm_reliefs *reliefs)
{
    const uint64_t size = dmm_packed_size(box);
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const matrix_layout layout = layout_of(box, reliefs->size, face);
        uint64_t bit = layout.first_bit;
        for (uint32_t row = 0; row < layout.rows; row++) {
            uint32_t *depths = matrix_row(reliefs, face, &layout, row);
            bool beyond = false;
            for (uint32_t column = 0; column < layout.columns; column++, bit += layout.width) {
                const uint32_t entry = entry_at(bytes, size, bit, layout.width);
                beyond |= entry > layout.length;
                depths[column] = entry >= layout.length ? DMM_INFINITE : entry + layout.inset;
            }
            if (beyond) {
                return refuse_entry(ctx, face, layout.first_row + row);
            }
        }
    }
    return DMM_OK;
}

dmm_status dmm_packed_entry(dmm_context *ctx, dmm_container *container, dmm_extent matrices,
                            const dmm_box *box, const uint32_t size[3], dmm_face face, uint32_t row,
                            uint32_t column, uint32_t *depth)
{
    const matrix_layout layout = layout_of(box, size, face);
    const uint32_t inner_row = row - layout.first_row;
    const uint32_t inner_column = column - layout.first_column;
    *depth = DMM_INFINITE;
    if (inner_row >= layout.rows || inner_column >= layout.columns) {
        return DMM_OK;
    }
    const uint64_t bit =
        layout.first_bit + ((uint64_t)inner_row * layout.columns + inner_column) * layout.width;
    const dmm_extent touched = {matrices.start + bit / 8, (bit % 8 + layout.width + 7) / 8};
    DMM_TRY(dmm_container_verify(ctx, container, touched));
    const uint32_t entry =
        entry_at(dmm_container_at(container, matrices.start), matrices.size, bit, layout.width);
    if (entry > layout.length) {
        return refuse_entry(ctx, face, row);
    }
    *depth = entry == layout.length ? DMM_INFINITE : entry + layout.inset;
    return DMM_OK;
}
