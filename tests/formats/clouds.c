/* The readers of point clouds, on files written here. */
#include "formats/read.h"
#include "formats/table.h"
#include "libdmm/base/buffer.h"
#include "libdmm/base/cursor.h"
#include "tests/support/support.h"

#include <math.h>
#include <stdlib.h>

enum { PLAIN = 0, NORMALS = 1, COLORS = 2, LAS_HEADER = 375 };

/* What every good file below holds. */
static const double positions[] = {1.5, -2, 3, 4, 5.25, 6};
static const double normals[] = {0, 0, -1, 1, 0, 0};
static const dmm_color colors[] = {{255, 0, 51, 255}, {0, 102, 255, 255}};

static dmm_status keep_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    (void)ctx;
    *(dmm_cloud **)user = cloud;
    return DMM_OK;
}

/* From a copy of exactly that size, so that a sanitizer sees any read past it. */
static dmm_status read_cloud(const char *name, const void *bytes, size_t size, dmm_cloud **cloud)
{
    void *copy = malloc(size);
    ck_assert_ptr_nonnull(copy);
    memcpy(copy, bytes, size);
    dmm_input *input = NULL;
    ASSERT_OK(dmm_input_from_memory(test_ctx, name, copy, size, &input));
    *cloud = NULL;
    const dmm_receiver receiver = {
        .struct_size = sizeof receiver, .user = cloud, .cloud = keep_cloud};
    const dmm_file_options options = {.struct_size = sizeof options};
    const dmm_format *format = NULL;
    dmm_status status = dmm_format_for_input(test_ctx, input, &options, &format);
    if (status == DMM_OK) {
        status = dmm_read_input(test_ctx, input, format, &options, &receiver);
    }
    dmm_input_close(input);
    free(copy);
    return status;
}

static bool same_values(const double *got, const double wanted[6])
{
    int i = 0;
    while (i < 6 && got[i] == wanted[i]) {
        i++;
    }
    return i == 6;
}

static void expect_cloud(const char *name, const void *bytes, size_t size, int extras)
{
    dmm_cloud *cloud = NULL;
    const int shown = (int)DMM_MIN(size, 200);
    ck_assert_msg(read_cloud(name, bytes, size, &cloud) == DMM_OK, "%.*s: %s", shown,
                  (const char *)bytes, dmm_context_message(test_ctx));
    size_t count = 0;
    const double *points = dmm_cloud_points(cloud, &count);
    const double *got_normals = dmm_cloud_normals(cloud);
    const dmm_color *got_colors = dmm_cloud_colors(cloud);
    const bool right =
        count == 2 && same_values(points, positions) &&
        (extras & NORMALS ? got_normals && same_values(got_normals, normals) : !got_normals) &&
        (extras & COLORS ? got_colors && !memcmp(got_colors, colors, sizeof colors) : !got_colors);
    ck_assert_msg(right, "misread: %.*s", shown, (const char *)bytes);
    dmm_cloud_free(cloud);
}

static void expect_refusal(const char *name, const void *bytes, size_t size, const char *message)
{
    dmm_cloud *cloud = NULL;
    ck_assert_msg(read_cloud(name, bytes, size, &cloud) != DMM_OK, "accepted: %s", message);
    ck_assert_msg(strstr(dmm_context_message(test_ctx), message), "\"%s\" lacks \"%s\"",
                  dmm_context_message(test_ctx), message);
}

/* Every prefix is refused, and no change of one byte does harm. */
static void damage(const char *name, dmm_buffer *file)
{
    for (size_t at = 1; at < file->size; at++) {
        expect_refusal(name, file->data, at, "");
        dmm_cloud *cloud = NULL;
        file->data[at] ^= 0xa5;
        const dmm_status status = read_cloud(name, file->data, file->size, &cloud);
        ck_assert((status == DMM_OK) == (cloud != NULL));
        file->data[at] ^= 0xa5;
        dmm_cloud_free(cloud);
    }
}

static const struct {
    const char *text;
    int extras;
} tables[] = {
    {"1.5 -2 3\n4 5.25 6", PLAIN},
    {"\xef\xbb\xbf 1.5\t-2  3 \r\n\r\n4 5.25\t6 # last\r\n", PLAIN},
    {"1.5, -2, 3,\n,,,\n4, 5.25, 6,\n", PLAIN},
    {"sep=;\nScan of a stone;;\n\nX;Y;Z\n1,5;-2;3\n4;5,25;6\n", PLAIN},
    {"1,5 -2 3\n4 5,25 6\n", PLAIN},
    {"\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"6\"\n", PLAIN},
    {"Scan 7 of 12 May 2024\n1.5 -2 3\n4 5.25 6\n", PLAIN},
    {"name,Z (m),pos_y,X [m],height\n\"a, b\",3,-2,1.5,9\nc,6,5.25,4,\n", PLAIN},
    {",x,y,z\n0,1.5,-2,3\n,x,y,z\n1,4,5.25,6\n", PLAIN},
    {"Z (m) Y (m) X (m)\n3 -2 1.5\n6 5.25 4\n", PLAIN},
    {"Northing\tEasting\tElevation\nm\tm\tm\n-2\t1.5\t3\n5.25\t4\t6\n", PLAIN},
    {"# Created by hand\nd 0 0 0\ng 1 0 0\np 1.5 -2 3\np 4 5.25 6\n", PLAIN},
    {"1.5 -2 3\nnan nan nan\n4 5.25 6\n", PLAIN},
    {"1.5 -2 3 0 0 -1\n4 5.25 6 1 0 0\n", NORMALS},
    {"2\n1.5 -2 3\n4 5.25 6\n0 0 -1\n1 0 0\n", NORMALS},
    {"1.5 -2 3 255 0 51\n4 5.25 6 0 102 255\n", COLORS},
    {"1.5 -2 3 1 0 0.2\n4 5.25 6 0 0.4 1\n", COLORS},
    {"1.5 -2 3 255 0 51 255\n4 5.25 6 0 102 255 255\n", COLORS},
    {"1\n1.5 -2 3 17 255 0 51\n1\n4 5.25 6 80 0 102 255\n", COLORS},
    {"//B G R X Y Z\n2\n13107 0 65535 1.5 -2 3\n65535 26214 0 4 5.25 6\n", COLORS},
    {"1.5 -2 3 255 0 51 0 0 -1\n4 5.25 6 0 102 255 1 0 0\n", NORMALS | COLORS},
    {"1.5 -2 3 0 0 -1 255 0 51\n4 5.25 6 1 0 0 0 102 255\n", NORMALS | COLORS},
    {"nz,red,x,ny,green,y,nx,blue,z\n-1,255,1.5,0,0,-2,0,51,3\n0,0,4,0,102,5.25,1,255,6\n",
     NORMALS | COLORS}};

START_TEST(tables_as_people_save_them)
{
    expect_cloud("a.xyz", tables[_i].text, strlen(tables[_i].text), tables[_i].extras);
}
END_TEST

START_TEST(broken_rows_are_named)
{
    static const char *const files[][2] = {
        {"1 2 3\n4 5\n", "line 2: 2 columns where line 1 has 3"},
        {"1 2 3\n\n4 5 6 7\n", "line 3: 4 columns"},
        {"1 2 3\n4 five 6\n", "line 2: \"five\" in column 2"},
        {"1 2 x\n4 5 6\n", "line 1: expected the three numbers"},
        {"l.5 2 3 9 9 9\n4 5 6 9 9 9\n", "line 1: a word stands"},
        {"p 1 2 3\np 4 x 6\np 7 8 9\n", "line 2: \"x\" in column 3"},
        {"x,y,z\n1,,3\n", "line 2: column 2 has no value"},
        {"x,y,z\n1,5,2,5,3,5\n", "line 2: 6 columns where line 1 has 3"},
        {"1,5;2;3\n1.234;5;6\n", "line 2: \"1.234\" in column 1 is ambiguous"},
        {"x,y,w\n1,2,3\n", "line 1: the header must name"},
        {"x,y,z,x\n1,2,3,4\n", "line 1: two columns"},
        {"lat,lon,height\n52.1,4.3,7\n", "latitude"},
        {"3\n1 2 3\n4 5 6\n", "after 2 of the 3 points"},
        {"x,y,z\n", "before any row"}};
    for (size_t i = 0; i < DMM_COUNT_OF(files); i++) {
        expect_refusal("a.csv", files[i][0], strlen(files[i][0]), files[i][1]);
    }
}
END_TEST

START_TEST(row_numbers_are_no_coordinates)
{
    dmm_buffer file = {0};
    for (int row = 1; row <= 10; row++) {
        dmm_buffer_printf(&file, "%d,7,8,%d\n", row, row * row);
    }
    dmm_cloud *cloud = NULL;
    size_t count = 0;
    ASSERT_OK(read_cloud("unnamed", file.data, file.size, &cloud));
    ck_assert(dmm_cloud_points(cloud, &count)[0] == 7 && count == 10);
    ck_assert(strstr(test_notes(), "columns 2 to 4"));
    dmm_cloud_free(cloud);
    dmm_buffer_release(&file);
}
END_TEST

static void put_float(dmm_buffer *out, double value)
{
    uint32_t bits = 0;
    memcpy(&bits, &(float){(float)value}, sizeof bits);
    dmm_buffer_uint(out, bits, sizeof bits);
}

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static dmm_buffer pcd_header(const char *data)
{
    dmm_buffer file = {0};
    dmm_buffer_printf(&file,
                      "# .PCD v0.7\nVERSION .7\nFIELDS _ x y z rgb normal_x normal_y normal_z\n"
                      "SIZE 1 4 8 2 4 4 4 1\nTYPE U F F I F F F I\nCOUNT 12 1 1 1 1 1 1 1\n"
                      "WIDTH 1\nHEIGHT 2\nDATA %s\n",
                      data);
    return file;
}

static void put_pcd_field(dmm_buffer *out, size_t field, size_t point)
{
    const dmm_color color = colors[point];
    if (field == 1 || field == 5 || field == 6) {
        put_float(out, field == 1 ? positions[3 * point] : normals[3 * point + field - 5]);
    } else if (field == 2) {
        dmm_buffer_uint(out, bits_of(positions[3 * point + 1]), 8);
    } else if (field == 3) {
        dmm_buffer_uint(out, (uint64_t)positions[3 * point + 2], 2);
    } else if (field == 4) {
        dmm_buffer_append(out, (uint8_t[]){color.b, color.g, color.r, 0}, 4);
    } else if (field == 7) {
        dmm_buffer_byte(out, (uint8_t)(int)normals[3 * point + 2]);
    } else {
        dmm_buffer_append(out, (uint8_t[12]){0}, 12);
    }
}

START_TEST(pcd_in_three_encodings)
{
    dmm_buffer file = pcd_header("ascii");
    dmm_buffer_text(&file, "0 0 0 0 0 0 0 0 0 0 0 0 1.5 -2 3 2.34181232e-38 0 0 -1\n"
                           "0 0 0 0 0 0 0 0 0 0 0 0 4 5.25 6 26367 1 0 0\n");
    expect_cloud("a", file.data, file.size, NORMALS | COLORS);
    expect_refusal("a", file.data, file.size - 3, "line 11: expected a number");
    dmm_buffer_text(&file, "0\n");
    expect_refusal("a", file.data, file.size, "line 12: more points");
    dmm_buffer_release(&file);

    file = pcd_header("binary");
    for (size_t i = 0; i < 16; i++) {
        put_pcd_field(&file, i % 8, i / 8);
    }
    expect_cloud("a", file.data, file.size, NORMALS | COLORS);
    damage("a.pcd", &file);
    dmm_buffer_release(&file);

    /* The padding is one zero, a short copy and a long one. The other 54 bytes are literals. */
    dmm_buffer fields = {0};
    for (size_t i = 2; i < 16; i++) {
        put_pcd_field(&fields, i / 2, i % 2);
    }
    file = pcd_header("binary_compressed");
    dmm_buffer_uint(&file, 7 + 2 + fields.size, 4);
    dmm_buffer_uint(&file, 24 + fields.size, 4);
    dmm_buffer_append(&file, (uint8_t[]){0, 0, 1 << 5, 0, 7 << 5, 20 - 9, 2}, 7);
    for (size_t half = 0; half < 2; half++) {
        dmm_buffer_byte(&file, 27 - 1);
        dmm_buffer_append(&file, fields.data + 27 * half, 27);
    }
    expect_cloud("a", file.data, file.size, NORMALS | COLORS);
    damage("a.pcd", &file);
    dmm_buffer_release(&file);
    dmm_buffer_release(&fields);
}
END_TEST

START_TEST(huge_claims_are_refused)
{
    static const char plain[] = "FIELDS x y z\nPOINTS 4000000000000000000\nDATA binary\n123456";
    expect_refusal("a", plain, sizeof plain, "after 0 of its");
    static const char packed[] = "FIELDS x y z\nPOINTS 268435456\nDATA binary_compressed\n"
                                 "\1\0\0\0\0\0\0\xc0x";
    expect_refusal("a", packed, sizeof packed, "does not agree");
}
END_TEST

/* With a gap before the points, and extra bytes in each. */
static dmm_buffer las_file(uint8_t format, size_t color_offset, unsigned color_scale)
{
    enum { START = LAS_HEADER + 9, RECORD = 41 };
    uint8_t bytes[START + 2 * RECORD] = {'L', 'A', 'S', 'F', [24] = 1, [104] = format, RECORD};
    bytes[25] = format < 6 ? 2 : 4;
    bytes[format < 6 ? 107 : 247] = 2;
    dmm_store_le(bytes + 94, format < 6 ? 227 : LAS_HEADER, 2);
    dmm_store_le(bytes + 96, START, 4);
    for (size_t i = 0; i < 6; i++) {
        const size_t axis = i % 3;
        uint8_t *record = bytes + START + i / 3 * RECORD;
        const dmm_color color = colors[i / 3];
        const uint64_t channel = (uint8_t[]){color.r, color.g, color.b}[axis];
        dmm_store_le(bytes + 131 + 8 * axis, bits_of(0.25), 8);
        dmm_store_le(bytes + 155 + 8 * axis, bits_of(4), 8);
        dmm_store_le(record + 4 * axis, (uint64_t)(int64_t)((positions[i] - 4) * 4), 4);
        dmm_store_le(record + color_offset + 2 * axis, channel * color_scale, 2);
    }
    dmm_buffer file = {0};
    dmm_buffer_append(&file, bytes, sizeof bytes);
    return file;
}

START_TEST(las_and_laz)
{
    static const unsigned kinds[][3] = {
        {0, 20, 1}, {2, 20, 257}, {3, 28, 1}, {3, 28, 0}, {7, 30, 257}};
    for (size_t i = 0; i < DMM_COUNT_OF(kinds); i++) {
        dmm_buffer file = las_file((uint8_t)kinds[i][0], kinds[i][1], kinds[i][2]);
        expect_cloud("a", file.data, file.size, kinds[i][0] && kinds[i][2] ? COLORS : PLAIN);
        damage("a.las", &file);
        file.data[104] |= 0x80;
        expect_refusal("a.las", file.data, file.size, "LAZ");
        dmm_buffer_release(&file);
    }
}
END_TEST

int main(void)
{
    TCase *readers = test_case_new("readers");
    tcase_add_loop_test(readers, tables_as_people_save_them, 0, DMM_COUNT_OF(tables));
    tcase_add_test(readers, broken_rows_are_named);
    tcase_add_test(readers, row_numbers_are_no_coordinates);
    tcase_add_test(readers, pcd_in_three_encodings);
    tcase_add_test(readers, huge_claims_are_refused);
    tcase_add_test(readers, las_and_laz);
    return test_run("clouds", &readers, 1);
}
