#include "formats/report/charts.h"

#include "formats/report/html.h"

#include <math.h>
#include <string.h>

/* The plot's frame, in the units of its viewBox, and its ranges as powers of two. */
enum {
    PLOT_LEFT = 48,
    PLOT_RIGHT = 608,
    PLOT_TOP = 12,
    PLOT_BOTTOM = 252,
    LOWEST_SIDE = 1,
    HIGHEST_SIDE = 11,
    LOWEST_SAVING = -3,
    HIGHEST_SAVING = 5,
    MOST_DOTS = 4000,
};

void dmm_representations_of(const dmm_report_line *line,
                            dmm_representation list[DMM_REPRESENTATIONS])
{
    const dmm_representation all[DMM_REPRESENTATIONS] = {
        {"Byte grid", "grid", line->sizes.grid_bytes},
        {"1-bit grid", "grid", line->sizes.grid_bits},
        {"Voxel list", "grid", line->sizes.voxel_list},
        {"Byte reliefs", "relief", line->sizes.relief_bytes},
        {"Packed reliefs", "relief", line->sizes.relief_packed},
        {"Three reliefs", "relief", line->sizes.three_reliefs},
        {".dmm", "dmm", line->row.dmm},
    };
    memcpy(list, all, sizeof all);
}

static dmm_number_text percent(uint64_t part, uint64_t whole)
{
    return dmm_html_decimal(100 * (double)part / (double)DMM_MAX(whole, 1));
}

void dmm_chart_sizes(dmm_output *page, const dmm_report_line *line)
{
    dmm_representation list[DMM_REPRESENTATIONS];
    dmm_representations_of(line, list);
    uint64_t largest = 0;
    for (int i = 0; i < DMM_REPRESENTATIONS; i++) {
        largest = DMM_MAX(largest, list[i].bytes);
    }
    dmm_output_text(page, "<table class=\"bars\">\n");
    for (int i = 0; i < DMM_REPRESENTATIONS; i++) {
        dmm_output_printf(page,
                          "<tr class=\"%s\"><th>%s</th><td><i style=\"width:%s%%\"></i></td>"
                          "<td>%s</td><td>%s&times;</td></tr>\n",
                          list[i].style, list[i].name, percent(list[i].bytes, largest).text,
                          dmm_html_bytes(list[i].bytes).text,
                          dmm_html_ratio((double)list[i].bytes, (double)line->row.dmm).text);
    }
    dmm_output_text(page, "</table>\n");
}

void dmm_chart_layers(dmm_output *page, const dmm_report_line *line)
{
    static const char *const names[DMM_REPORT_LAYERS] = {
        "Index and checksums", "Reliefs", "Residual (hidden cavities)", "Colours or labels",
        "Attributes (palette, scene)"};
    const uint64_t *layers = line->row.layers;
    dmm_output_text(page, "<div class=\"stack\">");
    for (int i = 0; i < DMM_REPORT_LAYERS; i++) {
        dmm_output_printf(page, "<i class=\"layer%d\" style=\"width:%s%%\"></i>", i,
                          percent(layers[i], line->row.dmm).text);
    }
    dmm_output_text(page, "</div>\n<table class=\"plain\">\n");
    for (int i = 0; i < DMM_REPORT_LAYERS; i++) {
        dmm_output_printf(page,
                          "<tr><th><i class=\"key layer%d\"></i>%s</th><td>%s</td><td>%s%%</td>"
                          "</tr>\n",
                          i, names[i], dmm_html_bytes(layers[i]).text,
                          percent(layers[i], line->row.dmm).text);
    }
    dmm_output_text(page, "</table>\n");
}

static double along(double value, double low_power, double high_power, double from, double to)
{
    const double share = (log2(value) - low_power) / (high_power - low_power);
    return from + (to - from) * fmin(fmax(share, 0), 1);
}

static dmm_number_text x_of(double side)
{
    return dmm_html_decimal(along(side, LOWEST_SIDE, HIGHEST_SIDE, PLOT_LEFT, PLOT_RIGHT));
}

static dmm_number_text y_of(double saving)
{
    return dmm_html_decimal(along(saving, LOWEST_SAVING, HIGHEST_SAVING, PLOT_BOTTOM, PLOT_TOP));
}

static void draw_axes(dmm_output *page)
{
    for (int power = LOWEST_SAVING; power <= HIGHEST_SAVING; power++) {
        const dmm_number_text y = y_of(exp2(power));
        dmm_output_printf(
            page,
            "<path class=\"%s\" d=\"M%d %sH%d\"/>"
            "<text x=\"%d\" y=\"%s\" dy=\"4\" text-anchor=\"end\">%s%d&times;</text>\n",
            power == 0 ? "even" : "rule", PLOT_LEFT, y.text, PLOT_RIGHT, PLOT_LEFT - 8, y.text,
            power < 0 ? "1/" : "", 1 << (power < 0 ? -power : power));
    }
    for (int power = LOWEST_SIDE; power <= HIGHEST_SIDE; power++) {
        dmm_output_printf(page, "<text x=\"%s\" y=\"%d\" text-anchor=\"middle\">%d</text>\n",
                          x_of(exp2(power)).text, PLOT_BOTTOM + 18, 1 << power);
    }
    dmm_output_printf(page,
                      "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">side N of a cube with the "
                      "same ratio of volume to surface</text>\n",
                      (PLOT_LEFT + PLOT_RIGHT) / 2, PLOT_BOTTOM + 38);
}

static void draw_curve(dmm_output *page)
{
    dmm_output_text(page, "<polyline class=\"curve\" points=\"");
    for (int quarter = 4 * LOWEST_SIDE; quarter <= 4 * HIGHEST_SIDE; quarter++) {
        const double side = exp2(quarter / 4.0);
        dmm_output_printf(page, "%s,%s ", x_of(side).text,
                          y_of(side / (DMM_FACES * log2(side + 1))).text);
    }
    const double even = dmm_break_even_side(1);
    dmm_output_printf(page,
                      "\"/>\n<path class=\"even\" d=\"M%s %dV%d\"/>"
                      "<text class=\"strong\" x=\"%s\" dx=\"8\" y=\"%d\">N = %s</text>\n",
                      x_of(even).text, PLOT_TOP, PLOT_BOTTOM, x_of(even).text, PLOT_TOP + 20,
                      dmm_double_text_as(even, 'f', 2).text);
}

void dmm_chart_break_even(dmm_output *page, const dmm_report *report)
{
    dmm_output_printf(page,
                      "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Size of a 1-bit grid "
                      "over that of packed reliefs, by side\">\n",
                      PLOT_RIGHT + 20, PLOT_BOTTOM + 44);
    draw_axes(page);
    draw_curve(page);
    const size_t count = report->total.row.model;
    for (size_t i = 0; i < count; i += count / MOST_DOTS + 1) {
        const dmm_report_line *line = &report->lines[i];
        const dmm_size_figures *sizes = &line->sizes;
        if (sizes->relief_elements > 0) {
            dmm_output_printf(
                page, "<circle cx=\"%s\" cy=\"%s\" r=\"4\"><title>",
                x_of(DMM_FACES * (double)sizes->grid_bytes / (double)sizes->relief_elements).text,
                y_of((double)sizes->grid_bits / (double)sizes->relief_packed).text);
            dmm_html_text(page, line->row.file);
            dmm_output_printf(page, ", model %zu</title></circle>\n", line->row.model);
        }
    }
    dmm_output_text(page, "</svg>\n");
}
