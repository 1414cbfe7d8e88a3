/* Text with one point a row: XYZ, CSV, PTS and PWN. Without a header, the values themselves tell
 * which columns are normals and which are colours. */
#include "formats/cloud/export.h"
#include "formats/cloud/point_table.h"
#include "formats/mesh/color.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Fewer rows may count up by chance. */
enum { FEWEST_NUMBERED_ROWS = 8 };

/* The first column of each triple. Zero means that there are no normals, or no colours. */
typedef struct layout {
    size_t position;
    size_t normal;
    size_t color;
    double full_color;
} layout;

/* What three columns hold, over all rows. */
typedef struct triple {
    double lowest;
    double highest;
    bool whole;
    size_t unit_rows;
} triple;

static const double *row_of(const dmm_point_table *table, size_t row)
{
    return table->values + row * table->width;
}

static triple examine(const dmm_point_table *table, size_t first_row, size_t column)
{
    triple found = {.whole = true};
    for (size_t row = first_row; row < table->rows; row++) {
        const double *values = row_of(table, row) + column;
        double squares = 0;
        for (int i = 0; i < 3; i++) {
            found.lowest = values[i] < found.lowest ? values[i] : found.lowest;
            found.highest = values[i] > found.highest ? values[i] : found.highest;
            found.whole &= isnan(values[i]) || values[i] == floor(values[i]);
            squares += values[i] * values[i];
        }
        found.unit_rows += fabs(squares - 1) < 0.05;
    }
    return found;
}

/* Pure red is a unit vector too, so some component must be negative. */
static bool holds_normals(const dmm_point_table *table, size_t first_row, size_t column)
{
    const triple found = examine(table, first_row, column);
    return found.lowest < 0 && found.highest < 1.05 &&
           2 * found.unit_rows > table->rows - first_row;
}

static double full_color(triple found)
{
    return found.highest > UINT8_MAX ? UINT16_MAX : found.highest >= 2 ? UINT8_MAX : 1;
}

static bool holds_colors(triple found)
{
    return found.lowest >= 0 && found.highest > 0 &&
           found.highest <= (found.whole ? UINT16_MAX : 1);
}

static bool is_constant(const dmm_point_table *table, size_t column, double value)
{
    size_t row = 0;
    while (row < table->rows && row_of(table, row)[column] == value) {
        row++;
    }
    return row == table->rows;
}

static bool numbers_its_rows(const dmm_point_table *table)
{
    size_t row = 1;
    while (row < table->rows && row_of(table, row)[0] == table->values[0] + (double)row) {
        row++;
    }
    return row == table->rows && row >= FEWEST_NUMBERED_ROWS && table->width > 3 &&
           table->values[0] == floor(table->values[0]) && !table->grid.found;
}

/* Of four columns, the colour follows an intensity (PTS) unless an opaque alpha follows it. */
static void find_colors(const dmm_point_table *table, size_t first, size_t end, layout *found)
{
    const bool after_intensity = end - first == 4 && !is_constant(table, end - 1, UINT8_MAX) &&
                                 !is_constant(table, end - 1, 1);
    const size_t choices[] = {first + after_intensity, first + !after_intensity};
    for (size_t i = 0; i < DMM_COUNT_OF(choices) && !found->color; i++) {
        if (choices[i] + 3 <= end) {
            const triple values = examine(table, 0, choices[i]);
            found->color = holds_colors(values) ? choices[i] : 0;
            found->full_color = full_color(values);
        }
    }
}

static layout guess_layout(dmm_context *ctx, const dmm_point_table *table)
{
    layout found = {.position = numbers_its_rows(table)};
    const size_t first = found.position + 3;
    for (size_t column = first; column + 3 <= table->width && !found.normal; column++) {
        found.normal = holds_normals(table, 0, column) ? column : 0;
    }
    find_colors(table, first, found.normal ? found.normal : table->width, &found);
    if (found.normal) {
        find_colors(table, found.normal + 3, table->width, &found);
    }
    if (table->width > 3 + (found.normal ? 3U : 0) + (found.color ? 3U : 0)) {
        dmm_note(ctx, "x, y and z were taken from columns %zu to %zu, and some others ignored%s",
                 found.position + 1, found.position + 3,
                 table->first_line ? "; a header row can name them" : "");
    }
    return found;
}

static layout named_layout(const dmm_point_table *table)
{
    layout found = {.normal = table->has_normals ? 3 : 0};
    if (table->has_colors) {
        found.color = found.normal + 3;
        found.full_color = full_color(examine(table, 0, found.color));
    }
    return found;
}

dmm_status dmm_point_table_hand_over(dmm_context *ctx, const dmm_point_table *table,
                                     dmm_point_sink *sink)
{
    if (table->rows < table->announced) {
        return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                        "the file ends after %zu of the %" PRIu64 " points that it announces; mend "
                        "or remove the count line if none are missing",
                        table->rows, table->announced);
    }
    const layout columns = table->named ? named_layout(table) : guess_layout(ctx, table);
    /* One kind of PWN file lists all the points, and then all the normals. */
    const bool stacked = table->width == 3 && table->rows == 2 * table->announced &&
                         holds_normals(table, table->rows / 2, 0);
    const size_t count = stacked ? table->rows / 2 : table->rows;
    if (table->grid.found) {
        dmm_cloud_set_grid(sink->cloud, table->grid.size, &table->grid.placement);
    }
    sink->has_normals = stacked || columns.normal;
    sink->has_colors = columns.color != 0;
    for (size_t row = 0; row < count; row++) {
        const double *values = row_of(table, row);
        dmm_point point = {0};
        memcpy(point.position, values + columns.position, sizeof point.position);
        memcpy(point.normal, stacked ? row_of(table, count + row) : values + columns.normal,
               sizeof point.normal);
        if (columns.color) {
            point.color = dmm_color_from(values + columns.color, columns.full_color);
        }
        DMM_TRY(dmm_point_sink_add(ctx, sink, &point));
    }
    return DMM_OK;
}

static dmm_status read_points(dmm_context *ctx, dmm_input *input, dmm_point_sink *sink)
{
    dmm_point_table table;
    dmm_status status = dmm_point_table_read(ctx, input, &table);
    if (status == DMM_OK) {
        status = dmm_point_table_hand_over(ctx, &table, sink);
    }
    free(table.values);
    return status;
}

static dmm_status read_rows(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                            const dmm_receiver *receiver)
{
    (void)options;
    return dmm_read_points(ctx, input, read_points, receiver);
}

const dmm_format dmm_format_xyz = {
    .name = "xyz",
    .extensions = ".xyz .xyzrgb .asc",
    .summary = "point cloud as rows of text",
    .recognizes = dmm_point_table_recognizes,
    .read = read_rows,
    .write_scene = dmm_write_xyz,
    .takes = DMM_TAKES_ONE_GRID,
};

const dmm_format dmm_format_csv = {
    .name = "csv",
    .extensions = ".csv",
    .summary = "point cloud as a table",
    .recognizes = dmm_point_table_recognizes,
    .read = read_rows,
    .write_scene = dmm_write_csv,
    .takes = DMM_TAKES_ONE_GRID,
};

const dmm_format dmm_format_pts = {
    .name = "pts",
    .extensions = ".pts .pwn .xyzn",
    .summary = "point cloud as PTS or PWN text",
    .recognizes = dmm_point_table_recognizes,
    .read = read_rows,
};
