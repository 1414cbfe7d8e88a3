#include "tools/command.h"
#include "tools/walk.h"

#include <math.h>
#include <string.h>

enum { REPRESENTATIONS = 7 };

static const char *const REPRESENTATION_KEYS[REPRESENTATIONS] = {
    "grid_bits",     "grid_bytes",    "voxel_list", "relief_bytes",
    "relief_packed", "three_reliefs", "dmm"};
static const char *const LAYER_KEYS[DMM_REPORT_LAYERS] = {"index", "reliefs", "residual", "values",
                                                          "attributes"};

typedef struct request {
    dmm_report *report;
    size_t printed;
    bool prints;
} request;

static uint64_t bytes_as(const dmm_report_row *row, int representation)
{
    const dmm_size_figures *sizes = row->sizes;
    const uint64_t bytes[REPRESENTATIONS] = {
        sizes->grid_bits,     sizes->grid_bytes,    sizes->voxel_list, sizes->relief_bytes,
        sizes->relief_packed, sizes->three_reliefs, row->dmm};
    return bytes[representation];
}

static double ratio(uint64_t a, uint64_t b)
{
    return b > 0 ? (double)a / (double)b : NAN;
}

static double hull_excess(const dmm_size_figures *sizes)
{
    return sizes->voxels > 0 ? ratio(sizes->hull_voxels - sizes->voxels, sizes->voxels) : 0;
}

static void put_identity(rows *out, const dmm_report_row *row)
{
    row_text(out, "file", row->file != NULL ? row->file : "total");
    if (row->file != NULL) {
        const dmm_box *box = &row->sizes->box;
        const uint32_t sides[3] = {box->max[0] - box->min[0], box->max[1] - box->min[1],
                                   box->max[2] - box->min[2]};
        row_count(out, "model", row->model);
        row_size(out, "box", sides);
    }
    row_count(out, "voxels", row->sizes->voxels);
    row_count(out, "hull_voxels", row->sizes->hull_voxels);
}

static void put_bytes(rows *out, const dmm_report_row *row)
{
    for (int i = 0; i < REPRESENTATIONS; i++) {
        row_count(out, REPRESENTATION_KEYS[i], bytes_as(row, i));
    }
}

static void print_record(rows *out, const dmm_report_row *row)
{
    row_begin(out);
    put_identity(out, row);
    row_size(out, "offset", row->sizes->box.min);
    row_number(out, "hull_excess", hull_excess(row->sizes));
    row_bool(out, "valid", row->sizes->valid);
    row_count(out, "relief_elements", row->sizes->relief_elements);
    row_number(out, "break_even_bits", row->sizes->break_even_bits);
    row_open_object(out, "bytes");
    put_bytes(out, row);
    row_close(out);
    row_open_object(out, "layers");
    for (int i = 0; i < DMM_REPORT_LAYERS; i++) {
        row_count(out, LAYER_KEYS[i], row->layers[i]);
    }
    row_close(out);
    row_open_object(out, "ratios");
    for (int i = 0; i + 1 < REPRESENTATIONS; i++) {
        row_number(out, REPRESENTATION_KEYS[i], ratio(bytes_as(row, i), row->dmm));
    }
    row_close(out);
    row_end(out);
}

static void print_line(rows *out, const dmm_report_row *row)
{
    row_begin(out);
    put_identity(out, row);
    row_count(out, "elements", row->sizes->relief_elements);
    put_bytes(out, row);
    row_end(out);
}

static void print_amount(rows *out, const char *heading, const char *name, uint64_t bytes,
                         uint64_t dmm)
{
    row_begin(out);
    row_text(out, heading, name);
    row_count(out, "bytes", bytes);
    row_number(out, "times the .dmm", round(100 * ratio(bytes, dmm)) / 100);
    row_end(out);
}

static void print_break_even(const dmm_report *report)
{
    size_t beat_bits = 0;
    size_t beat_bytes = 0;
    size_t count = 0;
    for (const dmm_report_row *row; (row = dmm_report_at(report, count)) != NULL; count++) {
        beat_bits += row->sizes->relief_packed < row->sizes->grid_bits;
        beat_bytes += row->sizes->relief_bytes < row->sizes->grid_bytes;
    }
    printf("Packed reliefs beat the 1-bit grid in %zu of %zu models; a cube breaks even at side "
           "%.2f.\n",
           beat_bits, count, dmm_break_even_side(1));
    printf("Byte reliefs beat the byte grid in %zu of %zu. With m bits an entry, reliefs win when\n"
           "m < 4XYZ / (XY + YZ + ZX): for m = 8, 16, 32 and 64, in cubes of side above %g, %g, %g "
           "and %g.\n",
           beat_bytes, count, dmm_break_even_side(8), dmm_break_even_side(16),
           dmm_break_even_side(32), dmm_break_even_side(64));
}

static void print_summary(rows *out, const dmm_report *report)
{
    const dmm_report_row *total = dmm_report_total(report);
    print_line(out, total);
    rows_flush(out);
    printf("\n");
    for (int i = 0; i < REPRESENTATIONS; i++) {
        print_amount(out, "in total", REPRESENTATION_KEYS[i], bytes_as(total, i), total->dmm);
    }
    for (int i = 0; i < DMM_REPORT_LAYERS; i++) {
        char name[32];
        snprintf(name, sizeof name, "  %s", LAYER_KEYS[i]);
        print_amount(out, "in total", name, total->layers[i], total->dmm);
    }
    rows_flush(out);
    printf("\nThe hull of the reliefs exceeds the shape by %.1f%%.\n",
           100 * hull_excess(total->sizes));
    print_break_even(report);
}

static dmm_status add_file(session *s, const char *path, void *user)
{
    request *asked = user;
    const dmm_status status = dmm_report_add_file(s->ctx, asked->report, path, &s->options);
    const dmm_report_row *row = NULL;
    for (; asked->prints && (row = dmm_report_at(asked->report, asked->printed)) != NULL;
         asked->printed++) {
        (s->style == ROWS_TABLE ? print_line : print_record)(s->results, row);
    }
    return status;
}

static int run(session *s)
{
    const char *html = NULL;
    const option options[] = {{"html", "OUT", "also write a page with charts and thumbnails",
                               parse_text, .target = &html},
                              {"force", .help = "replace an existing page",
                               .target = &s->options.overwrite, .letter = 'f'},
                              {0}};
    parse_arguments(s, options, 1, ANY_NUMBER);
    if (html != NULL) {
        refuse_input_as_output(s, html);
        /* It may be one of the files in an input folder. */
        if (!is_dash(html) && dmm_format_of_content(html) != NULL) {
            usage_error("--html names a model; name another output");
        }
    }
    request asked = {.prints = html == NULL || strcmp(html, "-") != 0};
    if (dmm_report_new(s->ctx, html != NULL, &asked.report) != DMM_OK) {
        return report_failure(s->ctx, NULL);
    }
    int result = for_each_file(s, add_file, &asked);
    if (s->style == ROWS_TABLE && asked.printed > 0) {
        print_summary(s->results, asked.report);
    }
    if (html != NULL && (result == EXIT_DONE || dmm_report_at(asked.report, 0) != NULL) &&
        dmm_save_report(s->ctx, html, &s->options, asked.report) != DMM_OK) {
        result = report_failure(s->ctx, NULL);
    }
    dmm_report_free(asked.report);
    return result;
}

const command command_report = {
    .name = "report",
    .summary = "compare the memory that grids, voxel lists, reliefs and .dmm take",
    .operands = "PATH...",
    .description = "Gives, for each model's tight box, the bytes of a 1-bit grid, a byte grid, a\n"
                   "3-byte voxel list, byte reliefs, packed reliefs, three reliefs and the real\n"
                   ".dmm, and how far the hull of the reliefs exceeds the shape.\n",
    .examples = "dmm report castle.vox\n"
                "dmm report models/ --html sizes.html\n"
                "dmm report models/ --csv > sizes.csv\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_RESULTS,
    .run = run,
};
