/* Stands between a format's reader and the caller's receiver: selects, and refuses what the
 * receiver does not take. */
#include "formats/read.h"

#include "formats/select.h"
#include "formats/table.h"

typedef struct relay {
    dmm_receiver receiver;
    const dmm_format *format;
    dmm_file_options left_to_apply;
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

static dmm_status relay_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    const relay *self = user;
    if (!self->receiver.mesh) {
        dmm_mesh_free(mesh);
        return refuse(ctx, self, "a mesh");
    }
    return self->receiver.mesh(ctx, self->receiver.user, mesh);
}

static dmm_status relay_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    const relay *self = user;
    if (!self->receiver.cloud) {
        dmm_cloud_free(cloud);
        return refuse(ctx, self, "a point cloud");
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
        const dmm_file_info whole = {.format = self->format->name,
                                     .up = self->format->y_up ? DMM_UP_Y : DMM_UP_Z,
                                     .bytes = dmm_input_stored_size(input)};
        dmm_struct_export(self->receiver.info, &whole, sizeof whole);
    }
}

dmm_status dmm_read_input(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                          const dmm_file_options *options, const dmm_receiver *receiver)
{
    if (!format) {
        DMM_TRY(dmm_format_for_input(ctx, input, options, &format));
    }
    relay self = {.format = format};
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
    return status;
}

dmm_status dmm_read_file(dmm_context *ctx, const char *path, const dmm_file_options *options,
                         const dmm_receiver *receiver)
{
    dmm_file_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_open(ctx, path, &input));
    const dmm_status status = dmm_read_input(ctx, input, NULL, &whole, receiver);
    dmm_input_close(input);
    return status;
}
