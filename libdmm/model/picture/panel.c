#include "libdmm/model/picture/panel.h"

#include "libdmm/model/picture/font.h"

enum {
    SMALLEST_MARK = 5, /* pixels, so that one wrong entry in a million still shows */
    SMALLEST_RULED_CELL = 10,
    SMALLEST_DIGIT = 7,
    LARGEST_DIGIT = 16,
};

dmm_color dmm_depth_color(float share)
{
    static const dmm_color ramp[] = {{222, 240, 190, 255}, {134, 208, 180, 255},
                                     {62, 164, 188, 255},  {44, 106, 168, 255},
                                     {42, 54, 120, 255},   {22, 20, 52, 255}};
    const size_t last = DMM_COUNT_OF(ramp) - 1;
    const float position = share * (float)last;
    const size_t stop = DMM_MIN((size_t)position, last - 1);
    return dmm_color_between(ramp[stop], ramp[stop + 1], position - (float)stop);
}

static dmm_color entry_color(const dmm_relief_view *view, uint32_t row, uint32_t column)
{
    const uint32_t depth = dmm_view_at(view, row, column);
    return depth == DMM_INFINITE
               ? DMM_NO_HIT
               : dmm_depth_color((float)depth / (float)DMM_MAX(view->length - 1, 1));
}

/* Where part i of `parts` starts in a whole of that length. */
static uint32_t boundary(uint64_t i, uint64_t parts, uint64_t length)
{
    return (uint32_t)(i * length / parts);
}

/* The mean of the entries under a pixel, which counts from the bottom left. */
static dmm_color pixel_color(const dmm_panel *panel, uint32_t x, uint32_t y)
{
    const dmm_relief_view *view = panel->view;
    const uint32_t width = (uint32_t)panel->area.width;
    const uint32_t height = (uint32_t)panel->area.height;
    const uint32_t left = boundary(x, width, view->columns);
    const uint32_t bottom = boundary(y, height, view->rows);
    const uint32_t right = DMM_MAX(boundary(x + 1, width, view->columns), left + 1);
    const uint32_t top = DMM_MAX(boundary(y + 1, height, view->rows), bottom + 1);
    uint64_t sums[3] = {0};
    for (uint32_t row = bottom; row < top; row++) {
        for (uint32_t column = left; column < right; column++) {
            const dmm_color color = entry_color(view, row, column);
            sums[0] += color.r;
            sums[1] += color.g;
            sums[2] += color.b;
        }
    }
    const uint64_t count = (uint64_t)(right - left) * (top - bottom);
    return (dmm_color){(uint8_t)(sums[0] / count), (uint8_t)(sums[1] / count),
                       (uint8_t)(sums[2] / count), UINT8_MAX};
}

static dmm_rectangle cell_area(const dmm_panel *panel, uint32_t row, uint32_t column)
{
    const dmm_rectangle area = panel->area;
    const int width = DMM_MAX(area.width / (int)panel->view->columns, 1);
    const int height = DMM_MAX(area.height / (int)panel->view->rows, 1);
    const int x = (int)boundary(column, panel->view->columns, (uint64_t)area.width);
    const int y = (int)boundary(row, panel->view->rows, (uint64_t)area.height);
    return (dmm_rectangle){area.left + x, area.top + area.height - y - height, width, height};
}

static void draw_marks(dmm_picture *picture, const dmm_panel *panel, dmm_mark mark, dmm_color color)
{
    const uint8_t *next = panel->marks;
    for (uint32_t row = 0; row < panel->view->rows; row++) {
        for (uint32_t column = 0; column < panel->view->columns; column++) {
            if (*next++ == mark) {
                const dmm_rectangle cell = cell_area(panel, row, column);
                const int spread = DMM_MAX(SMALLEST_MARK - cell.width, 0) / 2;
                dmm_picture_fill(picture,
                                 (dmm_rectangle){cell.left - spread, cell.top - spread,
                                                 cell.width + 2 * spread, cell.height + 2 * spread},
                                 color);
            }
        }
    }
}

static void draw_rules(dmm_picture *picture, dmm_rectangle area, int cell)
{
    for (int y = 0; y < area.height; y++) {
        for (int x = 0; x < area.width; x++) {
            if ((x > 0 && x % cell == 0) || (y > 0 && y % cell == 0)) {
                dmm_picture_blend(picture, area.left + x, area.top + y, DMM_FAINT_INK, 0.16F);
            }
        }
    }
}

static void draw_numbers(dmm_picture *picture, const dmm_panel *panel, int digit_height)
{
    dmm_pen pen = {.height = (float)digit_height, .align = DMM_ALIGN_CENTER};
    for (uint32_t row = 0; row < panel->view->rows; row++) {
        for (uint32_t column = 0; column < panel->view->columns; column++) {
            const dmm_rectangle cell = cell_area(panel, row, column);
            const int x = cell.left + cell.width / 2;
            const int baseline = cell.top + (cell.height + digit_height) / 2;
            const dmm_color ground = picture->pixels[(size_t)baseline * picture->width + (size_t)x];
            const uint32_t depth = dmm_view_at(panel->view, row, column);
            pen.color = ground.g < 140 ? DMM_NO_HIT : DMM_INK;
            if (depth == DMM_INFINITE) {
                pen.color = dmm_color_between(ground, pen.color, ground.b > 200 ? 0.3F : 1);
                dmm_picture_text(picture, x, baseline - 1, pen, "~");
            } else {
                dmm_picture_text(picture, x, baseline, pen, "%u", depth);
            }
        }
    }
}

void dmm_panel_draw(dmm_picture *picture, const dmm_panel *panel)
{
    const dmm_rectangle area = panel->area;
    if (panel->view->rows == 0 || panel->view->columns == 0) {
        return;
    }
    dmm_picture_fill(picture,
                     (dmm_rectangle){area.left - 1, area.top - 1, area.width + 2, area.height + 2},
                     DMM_RULE);
    for (int y = 0; y < area.height; y++) {
        for (int x = 0; x < area.width; x++) {
            dmm_picture_blend(picture, area.left + x, area.top + area.height - 1 - y,
                              pixel_color(panel, (uint32_t)x, (uint32_t)y), 1);
        }
    }
    if (panel->marks != NULL) {
        draw_marks(picture, panel, DMM_MARK_CARVER, DMM_CARVER);
        draw_marks(picture, panel, DMM_MARK_WITNESS, DMM_ALARM);
    }
    const int cell = cell_area(panel, 0, 0).width;
    if (cell >= SMALLEST_RULED_CELL) {
        draw_rules(picture, area, cell);
    }
    const int digit_height =
        DMM_MIN(cell * (panel->view->length > 100 ? 3 : 4) / 10, LARGEST_DIGIT);
    if (digit_height >= SMALLEST_DIGIT) {
        draw_numbers(picture, panel, digit_height);
    }
}
