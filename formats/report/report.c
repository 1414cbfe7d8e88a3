#include "formats/report/report.h"

#include "formats/image/png.h"
#include "formats/report/source.h"
#include "formats/select.h"
#include "libdmm/base/memory.h"

#include <string.h>

dmm_status dmm_report_new(dmm_context *ctx, bool thumbnails, dmm_report **report)
{
    *report = dmm_alloc_zeroed(ctx, 1, sizeof **report);
    if (*report == NULL) {
        return dmm_failure(ctx);
    }
    (*report)->thumbnails = thumbnails;
    (*report)->total.sizes =
        (dmm_size_figures){.struct_size = sizeof(dmm_size_figures), .valid = true};
    (*report)->total.row.sizes = &(*report)->total.sizes;
    return DMM_OK;
}

static void release_file(dmm_report_file *file)
{
    free(file->path);
    dmm_buffer_release(&file->thumbnail);
}

void dmm_report_free(dmm_report *report)
{
    if (report != NULL) {
        for (size_t i = 0; i < report->file_count; i++) {
            release_file(&report->files[i]);
        }
        free(report->files);
        free(report->lines);
        free(report);
    }
}

const dmm_report_row *dmm_report_at(const dmm_report *report, size_t index)
{
    return index < report->total.row.model ? &report->lines[index].row : NULL;
}

const dmm_report_row *dmm_report_total(const dmm_report *report)
{
    return &report->total.row;
}

static void add_line(dmm_report_line *total, const dmm_report_line *line)
{
    total->row.model++;
    total->row.dmm += line->row.dmm;
    for (int layer = 0; layer < DMM_REPORT_LAYERS; layer++) {
        total->row.layers[layer] += line->row.layers[layer];
    }
    dmm_size_figures *sum = &total->sizes;
    const dmm_size_figures *sizes = &line->sizes;
    sum->valid &= sizes->valid;
    sum->voxels += sizes->voxels;
    sum->hull_voxels += sizes->hull_voxels;
    sum->relief_elements += sizes->relief_elements;
    sum->grid_bits += sizes->grid_bits;
    sum->grid_bytes += sizes->grid_bytes;
    sum->voxel_list += sizes->voxel_list;
    sum->relief_bytes += sizes->relief_bytes;
    sum->relief_packed += sizes->relief_packed;
    sum->three_reliefs += sizes->three_reliefs;
}

static void count_layers(const dmm_reader *reader, dmm_report_line *lines, size_t count)
{
    for (dmm_layer layer = 0; layer < DMM_REPORT_LAYERS; layer++) {
        const bool by_model = layer != DMM_LAYER_INDEX && layer != DMM_LAYER_ATTRIBUTES;
        const uint64_t shared = dmm_reader_layer_bytes(reader, layer);
        for (size_t i = 0; i < count; i++) {
            dmm_report_row *row = &lines[i].row;
            row->layers[layer] = by_model ? dmm_reader_model_bytes(reader, i, layer)
                                          : shared / count + (i < shared % count);
            row->dmm += row->layers[layer];
        }
    }
}

static dmm_status measure_coding(dmm_context *ctx, const dmm_source *source, const dmm_scene *scene,
                                 dmm_report_line *lines)
{
    if (source->reader != NULL && !dmm_selects_part(&source->options)) {
        count_layers(source->reader, lines, dmm_scene_model_count(scene));
        return DMM_OK;
    }
    void *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_encode(ctx, scene, source->options.encode, &bytes, &size));
    dmm_reader *reader = NULL;
    const dmm_status status = dmm_reader_open(ctx, bytes, size, &reader);
    if (status == DMM_OK) {
        count_layers(reader, lines, dmm_scene_model_count(scene));
    }
    dmm_reader_free(reader);
    dmm_free(bytes);
    return status;
}

static void append_bytes(void *buffer, const uint8_t *bytes, size_t size)
{
    dmm_buffer_append(buffer, bytes, size);
}

/* A scene that cannot be arranged still has its sizes reported. */
static dmm_status draw_thumbnail(dmm_context *ctx, const dmm_scene *scene, dmm_buffer *png)
{
    const dmm_render_options options = {.struct_size = sizeof options, .side = DMM_THUMBNAIL_SIDE};
    dmm_picture picture;
    dmm_status status = dmm_scene_render(ctx, scene, &options, &picture);
    if (status != DMM_OK && status != DMM_ERROR_MEMORY) {
        dmm_note(ctx, "no thumbnail: %s", dmm_context_message(ctx));
        return DMM_OK;
    }
    if (status == DMM_OK) {
        const dmm_image image = dmm_image_of_picture(&picture);
        status = dmm_png_encode(ctx, &image, append_bytes, png);
        dmm_free(picture.pixels);
    }
    return status == DMM_OK ? dmm_buffer_status(ctx, png) : status;
}

/* Writes the scene's lines after the report's last, without counting them in. */
static dmm_status measure_scene(dmm_context *ctx, dmm_report *report, const dmm_source *source,
                                const dmm_scene *scene, dmm_report_file *file)
{
    const size_t count = dmm_scene_model_count(scene);
    if (count == 0) {
        dmm_note(ctx, "the file has no model, and so no row");
        return DMM_OK;
    }
    const size_t capacity = report->line_capacity;
    DMM_TRY(DMM_RESERVE(ctx, report->lines, report->line_capacity, file->first_line + count));
    for (size_t i = 0; capacity != report->line_capacity && i < file->first_line; i++) {
        report->lines[i].row.sizes = &report->lines[i].sizes;
    }
    dmm_report_line *lines = report->lines + file->first_line;
    for (size_t i = 0; i < count; i++) {
        lines[i] = (dmm_report_line){.row = {.file = file->path,
                                             .model = dmm_source_model(source, i),
                                             .sizes = &lines[i].sizes},
                                     .sizes.struct_size = sizeof lines[i].sizes};
        DMM_TRY(dmm_model_measure(ctx, dmm_scene_model(scene, i), &lines[i].sizes));
    }
    DMM_TRY(measure_coding(ctx, source, scene, lines));
    for (size_t i = 0; i < count; i++) {
        add_line(&file->total, &lines[i]);
    }
    if (report->thumbnails && report->file_count < DMM_MOST_THUMBNAILS) {
        DMM_TRY(draw_thumbnail(ctx, scene, &file->thumbnail));
    }
    return DMM_OK;
}

dmm_status dmm_report_add_file(dmm_context *ctx, dmm_report *report, const char *path,
                               const dmm_file_options *options)
{
    DMM_TRY(DMM_RESERVE(ctx, report->files, report->file_capacity, report->file_count + 1));
    dmm_report_file file = {.path = dmm_duplicate(ctx, path, strlen(path)),
                            .first_line = report->total.row.model,
                            .total.sizes.valid = true};
    if (file.path == NULL) {
        return dmm_failure(ctx);
    }
    dmm_source source;
    dmm_scene *scene = NULL;
    dmm_status status = dmm_source_open(ctx, path, options, &source);
    if (status == DMM_OK) {
        status = dmm_source_load(ctx, &source, &scene);
    }
    if (status == DMM_OK) {
        status = measure_scene(ctx, report, &source, scene, &file);
    }
    dmm_scene_free(scene);
    dmm_source_close(&source);
    if (status != DMM_OK || file.total.row.model == 0) {
        release_file(&file);
        return status;
    }
    for (size_t i = 0; i < file.total.row.model; i++) {
        add_line(&report->total, &report->lines[file.first_line + i]);
    }
    report->files[report->file_count++] = file;
    return DMM_OK;
}
