/* Stands between a format's reader and the caller's receiver: selects, and refuses what the
 * receiver does not take. */
#include "formats/read.h"

#include "formats/select.h"
#include "formats/table.h"

typedef struct relay {
    dmm_receiver receiver;
    const dmm_format *format;
    dmm_file_options left_to_apply;
    /* Where geometry stays as it is, and so cannot be selected from later; else NULL. */
    const dmm_file_options *for_geometry;
    size_t geometry_count;
} relay;

static dmm_status refuse(dmm_context *ctx, const relay *self, const char *content)
{
    return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "this %s file holds %s, which is of no use here",
                    self->format->name, content);
}

static dmm_status relay_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    const relay *self = user;
    const dmm_status status = self->receiver.scene ? dmm_select(ctx, &self->left_to_apply, &scene)
                                                   : refuse(ctx, self, "voxels");
    if (status != DMM_OK) {
        dmm_scene_free(scene);
        return status;
    }
    return self->receiver.scene(ctx, self->receiver.user, scene);
}

/* Counts the mesh or cloud in hand, and says whether the options pick it. */
static bool picks_geometry(relay *self)
{
    const size_t index = self->geometry_count++;
    const dmm_file_options *options = self->for_geometry;
    return !options || !options->model || *options->model == index;
}

static dmm_status admit_geometry(dmm_context *ctx, const relay *self, bool taken,
                                 const char *content)
{
    if (!taken) {
        return refuse(ctx, self, content);
    }
    if (self->for_geometry && self->for_geometry->region) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "a region is counted in voxels, and this file holds %s; convert it first",
                        content);
    }
    return DMM_OK;
}

static dmm_status relay_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    relay *self = user;
    const dmm_status status = admit_geometry(ctx, self, self->receiver.mesh != NULL, "a mesh");
    if (status != DMM_OK || !picks_geometry(self)) {
        dmm_mesh_free(mesh);
        return status;
    }
    return self->receiver.mesh(ctx, self->receiver.user, mesh);
}

static dmm_status relay_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    relay *self = user;
    const dmm_status status =
        admit_geometry(ctx, self, self->receiver.cloud != NULL, "a point cloud");
    if (status != DMM_OK || !picks_geometry(self)) {
        dmm_cloud_free(cloud);
        return status;
    }
    return self->receiver.cloud(ctx, self->receiver.user, cloud);
}

static dmm_status relay_reader(dmm_context *ctx, void *user, dmm_reader *reader)
{
    const relay *self = user;
    return self->receiver.reader(ctx, self->receiver.user, reader);
}

static void describe(const relay *self, const dmm_input *input)
{
    if (self->receiver.info) {
        const uint64_t bytes = dmm_input_is_folder(input)
                                   ? dmm_origin_bytes(dmm_input_origin(input))
                                   : dmm_input_stored_size(input);
        const dmm_file_info whole = {.format = self->format->name,
                                     .up = self->format->y_up ? DMM_UP_Y : DMM_UP_Z,
                                     .bytes = bytes};
        dmm_struct_export(self->receiver.info, &whole, sizeof whole);
    }
}

static dmm_status read_through_relay(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                                     const dmm_file_options *options, const dmm_receiver *receiver,
                                     bool selects_geometry)
{
    if (!format) {
        DMM_TRY(dmm_format_for_input(ctx, input, options, &format));
    }
    relay self = {.format = format, .for_geometry = selects_geometry ? options : NULL};
    dmm_struct_import(&self.receiver, sizeof self.receiver, receiver);
    if (format != &dmm_format_dmm) {
        self.left_to_apply = *options;
        self.left_to_apply.threshold = format->applies_threshold ? NULL : options->threshold;
    }
    const dmm_receiver inner = {.struct_size = sizeof inner,
                                .user = &self,
                                .scene = relay_scene,
                                .mesh = relay_mesh,
                                .cloud = relay_cloud,
                                .reader = self.receiver.reader ? relay_reader : NULL};
    describe(&self, input);
    const dmm_status status = format->read(ctx, input, options, &inner);
    describe(&self, input);
    if (status == DMM_OK && selects_geometry && options->model && self.geometry_count > 0) {
        return dmm_check_model_number(ctx, *options->model, self.geometry_count);
    }
    return status;
}

dmm_status dmm_read_input(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                          const dmm_file_options *options, const dmm_receiver *receiver)
{
    return read_through_relay(ctx, input, format, options, receiver, false);
}

dmm_status dmm_read_file(dmm_context *ctx, const char *path, const dmm_file_options *options,
                         const dmm_receiver *receiver)
{
    dmm_file_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_open(ctx, path, &input));
    const dmm_status status = read_through_relay(ctx, input, NULL, &whole, receiver, true);
    dmm_input_close(input);
    return status;
}
