/* Any file as a scene: geometry goes through the voxelizer. */
#include "formats/adapt.h"
#include "formats/buildings.h"
#include "formats/read.h"
#include "formats/select.h"
#include "formats/table.h"
#include "libdmm/base/memory.h"

typedef struct loader {
    dmm_voxelize_options voxelize;
    dmm_scene *scene;
    bool voxelized;
    dmm_mesh **buildings; /* held until all are known, since they share a voxel size */
    size_t building_count;
    size_t building_capacity;
} loader;

static dmm_status take_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    (void)ctx;
    loader *self = user;
    dmm_scene_free(self->scene);
    self->scene = scene;
    return DMM_OK;
}

static dmm_status start_voxelizing(dmm_context *ctx, loader *self)
{
    self->voxelized = true;
    return self->scene ? DMM_OK : dmm_scene_new(ctx, &self->scene);
}

static dmm_status take_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    loader *self = user;
    dmm_status status = start_voxelizing(ctx, self);
    if (status == DMM_OK && !dmm_mesh_name(mesh)) {
        status = dmm_mesh_voxelize(ctx, mesh, &self->voxelize, self->scene);
    } else if (status == DMM_OK) {
        status = dmm_reserve(ctx, (void *)&self->buildings, &self->building_capacity,
                             self->building_count + 1, sizeof(dmm_mesh *));
        if (status == DMM_OK) {
            self->buildings[self->building_count++] = mesh;
            return DMM_OK;
        }
    }
    dmm_mesh_free(mesh);
    return status;
}

static dmm_status take_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    loader *self = user;
    dmm_status status = start_voxelizing(ctx, self);
    if (status == DMM_OK) {
        status = dmm_cloud_voxelize(ctx, cloud, &self->voxelize, self->scene);
    }
    dmm_cloud_free(cloud);
    return status;
}

static dmm_status finish(dmm_context *ctx, loader *self, const dmm_format *to,
                         const dmm_file_options *options)
{
    if (!self->scene) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "the file holds no model");
    }
    if (self->building_count > 0) {
        DMM_TRY(dmm_voxelize_buildings(ctx, self->buildings, self->building_count, &self->voxelize,
                                       self->scene));
    }
    if (self->voxelized) {
        return dmm_select(ctx, options, &self->scene);
    }
    return to ? dmm_adapt_voxels(ctx, options, to, &self->scene) : DMM_OK;
}

/* `to` is NULL outside a conversion. */
static dmm_status load(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                       const dmm_format *to, const dmm_file_options *options, dmm_scene **scene,
                       dmm_file_info *info)
{
    *scene = NULL;
    if (!format) {
        DMM_TRY(dmm_format_for_input(ctx, input, options, &format));
    }
    loader self = {0};
    dmm_struct_import(&self.voxelize, sizeof self.voxelize, options->voxelize);
    if (self.voxelize.up == DMM_UP_DEFAULT && format->y_up) {
        self.voxelize.up = DMM_UP_Y;
    }
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = &self,
                                   .scene = take_scene,
                                   .mesh = take_mesh,
                                   .cloud = take_cloud,
                                   .info = info};
    dmm_status status = dmm_read_input(ctx, input, format, options, &receiver);
    if (status == DMM_OK) {
        status = finish(ctx, &self, to, options);
    }
    for (size_t i = 0; i < self.building_count; i++) {
        dmm_mesh_free(self.buildings[i]);
    }
    free((void *)self.buildings);
    if (status == DMM_OK) {
        *scene = self.scene;
    } else {
        dmm_scene_free(self.scene);
    }
    return status;
}

dmm_status dmm_load_input(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                          const dmm_file_options *options, dmm_scene **scene, dmm_file_info *info)
{
    return load(ctx, input, format, NULL, options, scene, info);
}

dmm_status dmm_load_to_convert(dmm_context *ctx, dmm_input *input, const dmm_format *format,
                               const dmm_format *to, const dmm_file_options *options,
                               dmm_scene **scene)
{
    return load(ctx, input, format, to, options, scene, NULL);
}

dmm_status dmm_load_scene_info(dmm_context *ctx, const char *path, const dmm_file_options *options,
                               dmm_scene **scene, dmm_file_info *info)
{
    *scene = NULL;
    dmm_file_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_open(ctx, path, &input));
    const dmm_status status = dmm_load_input(ctx, input, NULL, &whole, scene, info);
    dmm_input_close(input);
    return status;
}

dmm_status dmm_load_scene(dmm_context *ctx, const char *path, const dmm_file_options *options,
                          dmm_scene **scene)
{
    return dmm_load_scene_info(ctx, path, options, scene, NULL);
}
