#include "formats/grid/nifti_header.h"

#include "formats/grid/frame.h"
#include "libdmm/base/memory.h"

#include <float.h>
#include <math.h>

enum { MAX_AXES = 7, UNITS_MILLIMETRES = 2, LENGTH_UNIT_BITS = 7, CODE_SCANNER = 1 };

/* Of a voxel's side. A qform's floats give a half turn no better than this. */
#define FRAME_TOLERANCE 1e-3

static const struct {
    uint16_t code;
    dmm_type type;
} datatypes[] = {
    {2, DMM_TYPE_U8},    {4, DMM_TYPE_I16},    {8, DMM_TYPE_I32},    {16, DMM_TYPE_F32},
    {64, DMM_TYPE_F64},  {128, DMM_TYPE_RGB},  {256, DMM_TYPE_I8},   {512, DMM_TYPE_U16},
    {768, DMM_TYPE_U32}, {1024, DMM_TYPE_I64}, {1280, DMM_TYPE_U64}, {2304, DMM_TYPE_RGBA},
};

static int get_short(const dmm_nifti *header, size_t field, size_t index)
{
    return (int16_t)dmm_load_le(header->bytes + field + 2 * index, 2);
}

static void set_short(dmm_nifti *header, size_t field, size_t index, uint64_t value)
{
    dmm_store_le(header->bytes + field + 2 * index, value, 2);
}

double dmm_nifti_float(const dmm_nifti *header, size_t field, size_t index)
{
    return dmm_type_number(DMM_TYPE_F32, dmm_load_le(header->bytes + field + 4 * index, 4));
}

void dmm_nifti_set_float(dmm_nifti *header, size_t field, size_t index, double value)
{
    uint64_t pattern = 0;
    dmm_number_to_pattern(DMM_TYPE_F32, fmax(fmin(value, FLT_MAX), -FLT_MAX) + 0.0, &pattern);
    dmm_store_le(header->bytes + field + 4 * index, pattern, 4);
}

void dmm_nifti_swap(dmm_nifti *header)
{
    static const struct {
        size_t start;
        size_t end;
        size_t width;
    } numbers[] = {{0, 4, 4},     {32, 36, 4},   {36, 38, 2},  {40, 56, 2},
                   {56, 68, 4},   {68, 76, 2},   {76, 120, 4}, {120, 122, 2},
                   {124, 148, 4}, {252, 256, 2}, {256, 328, 4}};
    for (size_t i = 0; i < DMM_COUNT_OF(numbers); i++) {
        const size_t width = numbers[i].width;
        for (size_t at = numbers[i].start; at < numbers[i].end; at += width) {
            dmm_store_le(header->bytes + at, dmm_load_be(header->bytes + at, width), width);
        }
    }
}

dmm_nifti dmm_nifti_usual(void)
{
    dmm_nifti header = {{[DMM_NIFTI_REGULAR] = 'r', [DMM_NIFTI_XYZT_UNITS] = UNITS_MILLIMETRES}};
    for (size_t axis = 4; axis <= MAX_AXES; axis++) {
        dmm_nifti_set_float(&header, DMM_NIFTI_PIXDIM, axis, 1);
    }
    dmm_nifti_set_float(&header, DMM_NIFTI_SCL_SLOPE, 0, 1);
    set_short(&header, DMM_NIFTI_QFORM_CODE, 0, CODE_SCANNER);
    set_short(&header, DMM_NIFTI_SFORM_CODE, 0, CODE_SCANNER);
    return header;
}

dmm_status dmm_nifti_array(dmm_context *ctx, const dmm_nifti *header, dmm_array *array)
{
    *array = (dmm_array){.order = {0, 1, 2}};
    const int code = get_short(header, DMM_NIFTI_DATATYPE, 0);
    size_t row = 0;
    while (row < DMM_COUNT_OF(datatypes) && datatypes[row].code != code) {
        row++;
    }
    if (row == DMM_COUNT_OF(datatypes)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "the NIfTI datatype %d is none of the integers, floats and colours of up "
                        "to 64 bits that are read",
                        code);
    }
    array->type = datatypes[row].type;
    const int axes = get_short(header, DMM_NIFTI_DIM, 0);
    if (axes < 1 || axes > MAX_AXES) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the NIfTI header claims %d axes", axes);
    }
    uint64_t size[3] = {1, 1, 1};
    uint64_t layers = 1;
    for (size_t axis = 1; axis <= (size_t)axes; axis++) {
        const int length = get_short(header, DMM_NIFTI_DIM, axis);
        if (length < 0) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the NIfTI header has %d for dim[%zu]", length,
                            axis);
        }
        if (axis <= 3) {
            size[axis - 1] = (uint64_t)length;
        } else {
            layers *= (uint64_t)DMM_MAX(length, 1);
        }
    }
    return dmm_array_set_shape(ctx, array, size, layers);
}

static dmm_placement sform_of(const dmm_nifti *header)
{
    dmm_placement frame;
    for (size_t i = 0; i < 3; i++) {
        for (size_t axis = 0; axis < 3; axis++) {
            frame.axes[axis][i] = dmm_nifti_float(header, DMM_NIFTI_SROW, 4 * i + axis) + 0.0;
        }
        frame.origin[i] = dmm_nifti_float(header, DMM_NIFTI_SROW, 4 * i + 3);
    }
    return frame;
}

static double spacing_of(const dmm_nifti *header, size_t axis)
{
    const double spacing = fabs(dmm_nifti_float(header, DMM_NIFTI_PIXDIM, axis + 1));
    return spacing > 0 && isfinite(spacing) ? spacing : 1;
}

static dmm_placement qform_of(const dmm_nifti *header)
{
    double v[3];
    for (size_t i = 0; i < 3; i++) {
        v[i] = dmm_nifti_float(header, DMM_NIFTI_QUATERN, i);
    }
    /* The standard takes what is nearly a half turn for one. */
    const double squares = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
    const double w = 1 - squares < 1e-7 ? 0 : sqrt(1 - squares);
    const double norm = w == 0 ? squares : 1;
    dmm_placement frame;
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t j = (axis + 1) % 3;
        const size_t k = (axis + 2) % 3;
        const bool mirrored = axis == 2 && dmm_nifti_float(header, DMM_NIFTI_PIXDIM, 0) < 0;
        const double step = spacing_of(header, axis) * (mirrored ? -1 : 1);
        frame.axes[axis][axis] = (1 - 2 * (v[j] * v[j] + v[k] * v[k]) / norm) * step + 0.0;
        frame.axes[axis][j] = 2 * (v[axis] * v[j] + w * v[k]) / norm * step + 0.0;
        frame.axes[axis][k] = 2 * (v[axis] * v[k] - w * v[j]) / norm * step + 0.0;
        frame.origin[axis] = dmm_nifti_float(header, DMM_NIFTI_QOFFSET, axis);
    }
    return frame;
}

static dmm_placement spacing_frame(const dmm_nifti *header)
{
    dmm_placement frame = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        frame.axes[axis][axis] = spacing_of(header, axis);
    }
    return frame;
}

bool dmm_nifti_placement(const dmm_nifti *header, dmm_placement *placement)
{
    const dmm_placement unit = dmm_frame_unit();
    dmm_placement frame = sform_of(header);
    if (get_short(header, DMM_NIFTI_SFORM_CODE, 0) <= 0 || !dmm_frame_is_usable(&frame)) {
        frame = qform_of(header);
        if (get_short(header, DMM_NIFTI_QFORM_CODE, 0) <= 0 || !dmm_frame_is_usable(&frame)) {
            frame = spacing_frame(header);
            if (dmm_frame_equal(&frame, &unit)) {
                return false;
            }
        }
    }
    *placement = dmm_frame_from_centre(frame);
    return true;
}

static bool frames_agree(const dmm_placement *a, const dmm_placement *b)
{
    bool agree = true;
    for (int i = 0; i < 3; i++) {
        const double slack = FRAME_TOLERANCE * dmm_frame_spacing(a, i);
        agree =
            agree && fabs(a->origin[i] - b->origin[i]) <= slack + FLT_EPSILON * fabs(a->origin[i]);
        for (int j = 0; j < 3; j++) {
            agree = agree && fabs(a->axes[i][j] - b->axes[i][j]) <= slack;
        }
    }
    return agree;
}

static const struct {
    uint8_t code;
    const char *name;
} units[] = {{1, "m"},        {2, "mm"},         {3, "um"},          {1, "meter"},
             {1, "meters"},   {2, "millimeter"}, {2, "millimeters"}, {3, "micron"},
             {3, "microns"},  {3, "micrometer"}, {3, "micrometers"}, {3, "\xc2\xb5m"},
             {3, "\xce\xbcm"}};

const char *dmm_nifti_get_unit(const dmm_nifti *header)
{
    for (size_t i = 0; i < DMM_COUNT_OF(units); i++) {
        if (units[i].code == (header->bytes[DMM_NIFTI_XYZT_UNITS] & LENGTH_UNIT_BITS)) {
            return units[i].name;
        }
    }
    return NULL;
}

bool dmm_nifti_set_unit(dmm_nifti *header, dmm_span name)
{
    header->bytes[DMM_NIFTI_XYZT_UNITS] &= (uint8_t)~LENGTH_UNIT_BITS;
    for (size_t i = 0; i < DMM_COUNT_OF(units); i++) {
        if (dmm_span_is(name, units[i].name)) {
            header->bytes[DMM_NIFTI_XYZT_UNITS] |= units[i].code;
            return true;
        }
    }
    return false;
}

void dmm_nifti_set_type(dmm_nifti *header, dmm_type type)
{
    for (size_t row = 0; row < DMM_COUNT_OF(datatypes); row++) {
        if (datatypes[row].type == type) {
            set_short(header, DMM_NIFTI_DATATYPE, 0, datatypes[row].code);
        }
    }
    set_short(header, DMM_NIFTI_BITPIX, 0, 8 * dmm_type_size(type));
}

/* The products of the quaternion's parts with each other are sums of the rotation's entries. The
 * row of its largest part gives all four most exactly. */
static void set_quaternion(dmm_nifti *header, const dmm_placement *rotation)
{
    const double(*r)[3] = rotation->axes;
    const double trace = r[0][0] + r[1][1] + r[2][2];
    double products[4][4];
    products[3][3] = 1 + trace;
    size_t largest = 3;
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        products[i][i] = 1 + 2 * r[i][i] - trace;
        products[i][j] = products[j][i] = r[i][j] + r[j][i];
        products[i][3] = products[3][i] = r[j][k] - r[k][j];
        largest = products[i][i] > products[largest][largest] ? i : largest;
    }
    const double *row = products[largest];
    const double divisor = 2 * sqrt(row[largest]) * (row[3] < 0 ? -1 : 1);
    for (size_t i = 0; i < 3; i++) {
        dmm_nifti_set_float(header, DMM_NIFTI_QUATERN, i, row[i] / divisor);
    }
}

/* The frame's origin is the centre of the first voxel. */
static void set_qform(dmm_nifti *header, const dmm_placement *frame)
{
    const bool mirrored = dmm_frame_determinant(frame) < 0;
    dmm_placement rotation = *frame;
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < 3; i++) {
            rotation.axes[axis][i] /=
                dmm_frame_spacing(frame, axis) * (mirrored && axis == 2 ? -1 : 1);
        }
        dmm_nifti_set_float(header, DMM_NIFTI_QOFFSET, (size_t)axis, frame->origin[axis]);
    }
    set_quaternion(header, &rotation);
    dmm_nifti_set_float(header, DMM_NIFTI_PIXDIM, 0, mirrored ? -1 : 1);
}

static void set_transforms(dmm_nifti *header, const dmm_placement *frame)
{
    int qform_code = get_short(header, DMM_NIFTI_QFORM_CODE, 0);
    int sform_code = get_short(header, DMM_NIFTI_SFORM_CODE, 0);
    for (int axis = 0; axis < 3; axis++) {
        dmm_nifti_set_float(header, DMM_NIFTI_PIXDIM, (size_t)axis + 1,
                            dmm_frame_spacing(frame, axis));
    }
    const dmm_placement spacing_only = spacing_frame(header);
    if (qform_code <= 0 && sform_code <= 0 && !frames_agree(frame, &spacing_only)) {
        qform_code = sform_code = CODE_SCANNER;
    }
    if (qform_code > 0) {
        set_qform(header, frame);
        const dmm_placement qform = qform_of(header);
        if (!frames_agree(frame, &qform)) { /* it cannot shear */
            sform_code = sform_code > 0 ? sform_code : qform_code;
            qform_code = 0;
        }
    }
    for (size_t i = 0; sform_code > 0 && i < 3; i++) {
        for (size_t axis = 0; axis < 3; axis++) {
            dmm_nifti_set_float(header, DMM_NIFTI_SROW, 4 * i + axis, frame->axes[axis][i]);
        }
        dmm_nifti_set_float(header, DMM_NIFTI_SROW, 4 * i + 3, frame->origin[i]);
    }
    set_short(header, DMM_NIFTI_QFORM_CODE, 0, (uint16_t)qform_code);
    set_short(header, DMM_NIFTI_SFORM_CODE, 0, (uint16_t)sform_code);
}

void dmm_nifti_describe(dmm_nifti *header, const dmm_array *array, const dmm_placement *placement)
{
    dmm_store_le(header->bytes, DMM_NIFTI_HEADER_SIZE, 4);
    memcpy(header->bytes + DMM_NIFTI_MAGIC, "n+1", 4);
    const uint64_t dim[MAX_AXES + 1] = {array->layers > 1 ? 4 : 3,
                                        array->size[0],
                                        array->size[1],
                                        array->size[2],
                                        array->layers,
                                        1,
                                        1,
                                        1};
    for (size_t i = 0; i <= MAX_AXES; i++) {
        set_short(header, DMM_NIFTI_DIM, i, dim[i]);
    }
    dmm_nifti_set_type(header, array->type);
    for (size_t i = 0; i < 4; i++) {
        dmm_nifti_set_float(header, DMM_NIFTI_PIXDIM, i, 1);
    }
    memset(header->bytes + DMM_NIFTI_QUATERN, 0, DMM_NIFTI_INTENT_NAME - DMM_NIFTI_QUATERN);
    if (placement && dmm_frame_is_usable(placement)) {
        const dmm_placement centred = dmm_frame_to_centre(*placement);
        set_transforms(header, &centred);
    } else {
        set_short(header, DMM_NIFTI_QFORM_CODE, 0, 0);
        set_short(header, DMM_NIFTI_SFORM_CODE, 0, 0);
    }
}
