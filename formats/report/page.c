#include "formats/report/page.h"

#include "formats/io/path.h"
#include "formats/report/charts.h"
#include "formats/report/html.h"
#include "libdmm/model/box.h"

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<title>Voxel model sizes</title>\n";

static const char STYLE[] =
    "<style>\n"
    ":root{color-scheme:light dark;--page:#eef0f4;--card:#fff;--ink:#1d2433;--faint:#616b7e;"
    "--rule:#e1e5ec;--grid:#a9b3c4;--relief:#4f8fdc;--dmm:#e2711d}\n"
    "@media(prefers-color-scheme:dark){:root{--page:#12151c;--card:#1c212b;--ink:#e6e9ef;"
    "--faint:#99a3b5;--rule:#2e3543;--grid:#667187;--dmm:#f59242}}\n"
    "*{box-sizing:border-box;print-color-adjust:exact}\n"
    "body{margin:0 auto;max-width:1180px;padding:36px 20px;background:var(--page);color:var(--ink);"
    "font:15px/1.45 system-ui,sans-serif;font-variant-numeric:tabular-nums}\n"
    "h1{margin:0;font-size:30px}h2{margin:0;font-size:18px}body>h2{margin-top:32px}\n"
    "h3{margin:0;font-size:15px}h3,small{overflow-wrap:anywhere}small{display:block}\n"
    "p{margin:4px 0 14px}p,small,thead,.bars td:last-child{color:var(--faint)}\n"
    ".row{display:grid;gap:16px;margin-top:16px;"
    "grid-template-columns:repeat(auto-fit,minmax(min(var(--least),100%),1fr))}\n"
    ".tiles{--least:200px}.charts,.files{--least:480px}\n"
    ".card{background:var(--card);border-radius:10px;padding:18px 20px;min-width:0;"
    "break-inside:avoid}\n"
    ".tiles b{display:block;font-size:28px}.tiles .card:first-child b{color:var(--dmm)}\n"
    "table{width:100%;border-collapse:collapse}th{font-weight:400;text-align:left}\n"
    "td,thead th+th{text-align:right;padding-left:12px}td,.bars th{white-space:nowrap}\n"
    ".plain tr+tr,.plain tbody,tfoot{border-top:1px solid var(--rule)}\n"
    ".plain th,.plain td{padding-block:5px}tfoot th,tfoot td,tr.dmm>*{font-weight:600}\n"
    ".bars th,.bars td{padding-block:4px}.bars th+td{width:100%}\n"
    ".bars i{display:block;height:1em;min-width:2px;border-radius:2px}\n"
    ".grid i{background:var(--grid)}.relief i{background:var(--relief)}"
    ".dmm i{background:var(--dmm)}\n"
    ".stack{display:flex;height:28px;margin-bottom:10px;border-radius:5px;overflow:hidden}\n"
    ".key{display:inline-block;width:11px;height:11px;margin-right:8px;border-radius:2px}\n"
    ".layer0{background:var(--grid)}.layer1{background:var(--relief)}.layer2{background:#35b39a}"
    ".layer3{background:#efb840}.layer4{background:#a07cd8}\n"
    "svg{width:100%}svg text{font-size:13px;fill:var(--faint)}svg .strong{fill:var(--ink)}\n"
    ".rule{stroke:var(--rule)}.even{stroke:var(--faint);stroke-dasharray:4 3}\n"
    ".curve{fill:none;stroke:var(--relief);stroke-width:2}circle{fill:var(--dmm);opacity:.65}\n"
    ".file{display:flex;flex-wrap:wrap;gap:16px;padding:14px}\n"
    ".file>div{flex:1 1 280px;min-width:0}.file .bars{margin-top:6px;font-size:12.5px}\n"
    ".file .bars th,.file .bars td{padding-block:0}\n"
    ".file img{width:184px;height:184px;object-fit:contain;border-radius:6px;background:#f6f7f9}\n"
    ".models{margin-top:16px;overflow-x:auto;font-size:12.5px}.models "
    "thead{vertical-align:bottom}\n"
    ".models tbody th{min-width:150px;overflow-wrap:anywhere}.invalid{color:#e61e2d}\n"
    "</style>\n</head>\n<body>\n";

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static dmm_number_text hull_excess(const dmm_size_figures *sizes)
{
    return dmm_html_ratio(100 * (double)(sizes->hull_voxels - sizes->voxels),
                          (double)DMM_MAX(sizes->voxels, 1));
}

static void write_box(dmm_output *page, const dmm_size_figures *sizes)
{
    uint32_t sides[3];
    dmm_box_size(&sizes->box, sides);
    dmm_output_printf(page, "%u&times;%u&times;%u", sides[0], sides[1], sides[2]);
}

/* The whole path shows on hovering. */
static void write_name(dmm_output *page, const char *element, const char *path)
{
    dmm_output_printf(page, "<%s title=\"", element);
    dmm_html_text(page, path);
    dmm_output_text(page, "\">");
    dmm_html_text(page, *dmm_path_name(path) != '\0' ? dmm_path_name(path) : path);
    dmm_output_printf(page, "</%s>", element);
}

static void write_summary(dmm_output *page, const dmm_report *report)
{
    const dmm_size_figures *sizes = &report->total.sizes;
    const dmm_report_row *row = &report->total.row;
    dmm_output_printf(page,
                      "<h1>Voxel model sizes</h1>\n<p>%s file%s, %s model%s, %s voxel%s. Grids and "
                      "reliefs are counted for each model&rsquo;s tight box.</p>\n",
                      dmm_html_count(report->file_count).text, plural(report->file_count),
                      dmm_html_count(row->model).text, plural(row->model),
                      dmm_html_count(sizes->voxels).text, plural(sizes->voxels));
    dmm_output_printf(
        page,
        "<div class=\"row tiles\">\n"
        "<div class=\"card\"><b>%s</b><small>as .dmm, all layers</small></div>\n"
        "<div class=\"card\"><b>%s&times;</b><small>1-bit grid size &divide; .dmm "
        "size</small></div>\n"
        "<div class=\"card\"><b>%s</b><small>bits a filled voxel in the .dmm</small></div>\n"
        "<div class=\"card\"><b>+%s%%</b><small>voxels in the hull of the reliefs</small></div>\n"
        "</div>\n",
        dmm_html_bytes(row->dmm).text,
        dmm_html_ratio((double)sizes->grid_bits, (double)row->dmm).text,
        dmm_double_text_as(8 * (double)row->dmm / (double)DMM_MAX(sizes->voxels, 1), 'g', 3).text,
        hull_excess(sizes).text);
}

static void write_conditions(dmm_output *page)
{
    dmm_output_printf(
        page,
        "<table class=\"plain\"><thead><tr><th>Bits an entry</th><th>Against</th>"
        "<th>Reliefs are smaller for</th></tr></thead><tbody>\n"
        "<tr><th>log<sub>2</sub>(N + 1)</th><td>1-bit grid</td><td>N &ge; %d</td></tr>\n",
        (int)dmm_break_even_side(1) + 1);
    for (unsigned bits = 8; bits <= 64; bits *= 2) {
        dmm_output_printf(page,
                          "<tr><th>%u</th><td>byte grid</td>"
                          "<td>%d &lt; N &le; 2<sup>%u</sup> &minus; 1</td></tr>\n",
                          bits, (int)dmm_break_even_side(bits), bits);
    }
    dmm_output_text(page, "</tbody></table>\n");
}

static void open_card(dmm_output *page, const char *title, const char *explanation)
{
    dmm_output_printf(page, "<section class=\"card\"><h2>%s</h2>\n<p>%s</p>\n", title, explanation);
}

static void write_charts(dmm_output *page, const dmm_report *report)
{
    dmm_output_text(page, "<div class=\"row charts\">\n");
    open_card(page, "Memory by representation", "Totals, and each as a multiple of the .dmm.");
    dmm_chart_sizes(page, &report->total);
    dmm_output_text(page, "</section>\n");
    open_card(page, "Inside the .dmm", "The reliefs, and all that they leave out.");
    dmm_chart_layers(page, &report->total);
    dmm_output_text(page, "</section>\n");
    open_card(page, "What packed reliefs save over a 1-bit grid",
              "Each dot is a model. The curve is a cube with fractional bits.");
    dmm_chart_break_even(page, report);
    dmm_output_text(page, "</section>\n");
    open_card(page, "Break-even for a cube of side N",
              "For any box, reliefs of m bits an entry beat a byte grid when "
              "m&nbsp;&lt;&nbsp;4XYZ&nbsp;/&nbsp;(XY&nbsp;+&nbsp;YZ&nbsp;+&nbsp;ZX). With whole "
              "bits, packed reliefs beat a bit grid at N&nbsp;=&nbsp;31 and from 37 on.");
    write_conditions(page);
    dmm_output_text(page, "</section>\n</div>\n");
}

static void write_file(dmm_output *page, const dmm_report *report, const dmm_report_file *file)
{
    dmm_output_text(page, "<article class=\"card file\">");
    if (file->thumbnail.size > 0) {
        dmm_output_text(page, "<img alt=\"Isometric view\" src=\"data:image/png;base64,");
        dmm_html_base64(page, file->thumbnail.data, file->thumbnail.size);
        dmm_output_text(page, "\">");
    }
    dmm_output_text(page, "\n<div>");
    write_name(page, "h3", file->path);
    dmm_output_text(page, "<small>");
    const dmm_size_figures *sizes = &file->total.sizes;
    if (file->total.row.model == 1) {
        write_box(page, &report->lines[file->first_line].sizes);
    } else {
        dmm_output_printf(page, "%s models", dmm_html_count(file->total.row.model).text);
    }
    dmm_output_printf(page, " &middot; %s voxel%s &middot; ", dmm_html_count(sizes->voxels).text,
                      plural(sizes->voxels));
    if (sizes->valid) {
        dmm_output_printf(page, "hull +%s%%</small>\n", hull_excess(sizes).text);
    } else {
        dmm_output_text(page, "<span class=\"invalid\">fails integrity</span></small>\n");
    }
    dmm_chart_sizes(page, &file->total);
    dmm_output_text(page, "</div></article>\n");
}

static void write_figures(dmm_output *page, const dmm_report_line *line)
{
    dmm_output_printf(page, "<td>%s</td><td>+%s%%</td>", dmm_html_count(line->sizes.voxels).text,
                      hull_excess(&line->sizes).text);
    dmm_representation list[DMM_REPRESENTATIONS];
    dmm_representations_of(line, list);
    for (int i = 0; i < DMM_REPRESENTATIONS; i++) {
        dmm_output_printf(page, "<td>%s</td>", dmm_html_count(list[i].bytes).text);
    }
    dmm_output_text(page, "</tr>\n");
}

static void write_models(dmm_output *page, const dmm_report *report)
{
    dmm_output_text(page,
                    "<h2>Every model, in bytes</h2>\n<div class=\"card models\">"
                    "<table class=\"plain\"><thead><tr><th>File</th><th>Model</th><th>Box</th>"
                    "<th>Break-even m</th><th>Voxels</th><th>Hull</th>");
    dmm_representation list[DMM_REPRESENTATIONS];
    dmm_representations_of(&report->total, list);
    for (int i = 0; i < DMM_REPRESENTATIONS; i++) {
        dmm_output_printf(page, "<th>%s</th>", list[i].name);
    }
    dmm_output_text(page, "</tr></thead><tbody>\n");
    for (size_t i = 0; i < report->total.row.model; i++) {
        const dmm_report_line *line = &report->lines[i];
        dmm_output_text(page, "<tr>");
        write_name(page, "th", line->row.file);
        dmm_output_printf(page, "<td>%zu</td><td>", line->row.model);
        write_box(page, &line->sizes);
        dmm_output_printf(page, "</td><td>%s</td>",
                          dmm_html_decimal(line->sizes.break_even_bits).text);
        write_figures(page, line);
    }
    dmm_output_text(page, "</tbody><tfoot><tr><th colspan=\"4\">Total</th>");
    write_figures(page, &report->total);
    dmm_output_text(page, "</tfoot></table></div>\n");
}

void dmm_page_write(dmm_output *page, const dmm_report *report)
{
    dmm_output_text(page, HEAD);
    dmm_output_text(page, STYLE);
    write_summary(page, report);
    write_charts(page, report);
    const size_t shown = DMM_MIN(report->file_count, DMM_MOST_THUMBNAILS);
    if (shown < report->file_count) {
        dmm_output_printf(page, "<h2>The first %zu files</h2>\n", shown);
    } else {
        dmm_output_text(page, "<h2>Files</h2>\n");
    }
    dmm_output_text(page, "<div class=\"row files\">\n");
    for (size_t i = 0; i < shown; i++) {
        write_file(page, report, &report->files[i]);
    }
    dmm_output_text(page, "</div>\n");
    write_models(page, report);
    dmm_output_text(page, "</body>\n</html>\n");
}
