/* Saving and converting: choose the format, open the output, write, commit. */
#include "formats/adapt.h"
#include "formats/grid/raw.h"
#include "formats/read.h"
#include "formats/select.h"
#include "formats/stream.h"
#include "formats/table.h"
#include "formats/verify.h"

#include <string.h>
#include <sys/stat.h>

typedef struct saver {
    dmm_file_options options;
    const dmm_format *format;
    dmm_output *output;
} saver;

/* Slices and relief images would leave a folder that reads as neither. */
static dmm_status refuse_mixing(dmm_context *ctx, const char *path, const dmm_format *format)
{
    struct stat file;
    if (!format->writes_folder || stat(path, &file) != 0 || !S_ISDIR(file.st_mode)) {
        return DMM_OK;
    }
    const char *held = dmm_format_of_content(path);
    const bool holds_slices = held && strcmp(held, "png-stack") == 0;
    if (held && holds_slices != (strcmp(format->name, "png-stack") == 0)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "%.800s holds %s; name another folder", path,
                        holds_slices ? "slices" : "relief images");
    }
    return DMM_OK;
}

/* Comes before any work, so that a name that is taken costs no time. */
static dmm_status begin(dmm_context *ctx, const char *path, saver *self)
{
    DMM_TRY(dmm_format_for_output(ctx, path, &self->options, &self->format));
    self->options.to = self->format->name;
    DMM_TRY(refuse_mixing(ctx, path, self->format));
    DMM_TRY((self->format->writes_folder ? dmm_output_open_folder : dmm_output_open)(
        ctx, path, self->options.overwrite, &self->output));
    if (self->options.defer_sync) {
        dmm_output_defer_sync(self->output);
    }
    return DMM_OK;
}

static dmm_status end(dmm_context *ctx, saver *self, dmm_status status)
{
    if (status == DMM_OK) {
        status = dmm_output_commit(ctx, self->output);
    }
    dmm_output_close(self->output);
    return status;
}

static dmm_status write_scene(dmm_context *ctx, const saver *self, const dmm_scene *scene)
{
    if (!self->format->write_scene) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "voxels cannot be written as %s",
                        self->format->name);
    }
    dmm_scene *flat = NULL;
    if (self->format->takes == DMM_TAKES_ONE_GRID && !dmm_is_one_grid(scene)) {
        DMM_TRY(dmm_scene_flatten(ctx, scene, &flat));
        scene = flat;
    }
    dmm_status status = self->format->write_scene(ctx, self->output, &self->options, scene);
    /* The writer of .dmm verifies in memory, which serves pipes too. */
    if (status == DMM_OK && self->options.verify && self->format != &dmm_format_dmm) {
        status = dmm_verify_output(ctx, self->output, self->format, &self->options, scene);
    }
    dmm_scene_free(flat);
    return status;
}

dmm_status dmm_save_scene(dmm_context *ctx, const char *path, const dmm_file_options *options,
                          const dmm_scene *scene)
{
    saver self = {0};
    dmm_struct_import(&self.options, sizeof self.options, options);
    const dmm_status status = begin(ctx, path, &self);
    return end(ctx, &self, status == DMM_OK ? write_scene(ctx, &self, scene) : status);
}

static dmm_status write_mesh(dmm_context *ctx, const saver *self, const dmm_mesh *mesh)
{
    if (self->format->write_mesh) {
        return self->format->write_mesh(ctx, self->output, &self->options, mesh);
    }
    dmm_scene *scene = NULL;
    DMM_TRY(dmm_scene_new(ctx, &scene));
    dmm_status status = dmm_mesh_voxelize(ctx, mesh, self->options.voxelize, scene);
    if (status == DMM_OK) {
        status = write_scene(ctx, self, scene);
    }
    dmm_scene_free(scene);
    return status;
}

dmm_status dmm_save_mesh(dmm_context *ctx, const char *path, const dmm_file_options *options,
                         const dmm_mesh *mesh)
{
    saver self = {0};
    dmm_struct_import(&self.options, sizeof self.options, options);
    const dmm_status status = begin(ctx, path, &self);
    return end(ctx, &self, status == DMM_OK ? write_mesh(ctx, &self, mesh) : status);
}

static dmm_status convert(dmm_context *ctx, dmm_input *input, const char *path, saver *self)
{
    const dmm_format *from = NULL;
    DMM_TRY(dmm_format_for_input(ctx, input, &self->options, &from));
    DMM_TRY(begin(ctx, path, self));
    DMM_TRY(dmm_output_spare(ctx, self->output, dmm_input_origin(input)));
    dmm_raw_note_idle_options(ctx, from, self->format, &self->options);
    bool done = false;
    if (!dmm_turns_voxels(&self->options)) {
        DMM_TRY(dmm_stream_convert(ctx, input, from, self->output, self->format, &self->options,
                                   &done));
    }
    if (done) {
        dmm_note_idle_options(ctx, &self->options, self->format);
        return DMM_OK;
    }
    dmm_scene *scene = NULL;
    DMM_TRY(dmm_load_to_convert(ctx, input, from, self->format, &self->options, &scene));
    if (from == &dmm_format_raw && self->format != from) {
        self->options.type = NULL; /* it described the input */
    }
    const dmm_status status = write_scene(ctx, self, scene);
    dmm_scene_free(scene);
    return status;
}

dmm_status dmm_convert_file(dmm_context *ctx, const char *input, const char *output,
                            const dmm_file_options *options)
{
    saver self = {0};
    dmm_struct_import(&self.options, sizeof self.options, options);
    dmm_input *opened = NULL;
    DMM_TRY(dmm_input_open(ctx, input, &opened));
    const dmm_status status = convert(ctx, opened, output, &self);
    dmm_input_close(opened);
    return end(ctx, &self, status);
}
