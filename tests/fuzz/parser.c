/* The readers of other formats, and what users do next with what they read. */
#include "formats/read.h"
#include "formats/table.h"
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <string.h>

enum { RESOLUTION = 6, VOLUME_SAMPLES = 64, MESHES_USED = 3, LONGEST_NAME = 64 };

typedef struct user {
    const char *format;
    size_t meshes;
} user;

/* The number of points or triangles picks the options, so that all of them are reached. */
static dmm_voxelize_options voxelizing(size_t variant)
{
    return (dmm_voxelize_options){.struct_size = sizeof(dmm_voxelize_options),
                                  .resolution = RESOLUTION,
                                  .fill = variant % 5 ? DMM_FILL_SOLID : DMM_FILL_SURFACE,
                                  .up = variant % 2 ? DMM_UP_Y : DMM_UP_Z};
}

static dmm_status take_scene(dmm_context *ctx, void *data, dmm_scene *scene)
{
    const user *self = data;
    fuzz_use_scene(ctx, scene, self->format);
    dmm_scene_free(scene);
    return DMM_OK;
}

static void use_mesh(dmm_context *ctx, const dmm_mesh *mesh, const char *format)
{
    size_t count = 0;
    dmm_mesh_triangles(mesh, &count);
    const dmm_volume_options measuring = {.struct_size = sizeof measuring,
                                          .samples = VOLUME_SAMPLES};
    dmm_volume volume = {.struct_size = sizeof volume};
    fuzz_worked(ctx, dmm_mesh_volume(ctx, mesh, &measuring, &volume));

    const dmm_voxelize_options options = voxelizing(count);
    const char *const formats[] = {"vox", format};
    for (size_t i = 0; i < 2; i++) {
        const dmm_file_options saving = {.struct_size = sizeof saving,
                                         .to = formats[i],
                                         .voxelize = &options,
                                         .defer_sync = true};
        fuzz_worked(ctx, dmm_save_mesh(ctx, "saved", &saving, mesh));
        (void)remove("saved");
        (void)remove("saved.mtl");
    }
}

static dmm_status take_mesh(dmm_context *ctx, void *data, dmm_mesh *mesh)
{
    user *self = data;
    if (self->meshes++ < MESHES_USED) {
        use_mesh(ctx, mesh, self->format);
    }
    dmm_mesh_free(mesh);
    return DMM_OK;
}

static dmm_status take_cloud(dmm_context *ctx, void *data, dmm_cloud *cloud)
{
    size_t count = 0;
    dmm_cloud_points(cloud, &count);
    dmm_volume volume = {.struct_size = sizeof volume};
    fuzz_worked(ctx, dmm_cloud_volume(ctx, cloud, NULL, &volume));

    const dmm_voxelize_options options = voxelizing(count);
    dmm_scene *scene = NULL;
    if (fuzz_worked(ctx, dmm_scene_new(ctx, &scene)) &&
        fuzz_worked(ctx, dmm_cloud_voxelize(ctx, cloud, &options, scene))) {
        fuzz_use_scene(ctx, scene, ((const user *)data)->format);
    }
    dmm_scene_free(scene);
    dmm_cloud_free(cloud);
    return DMM_OK;
}

/* Takes the bytes up to the next NUL off the front, or all of them for the last part. */
static void write_part(const char *name, bool last, const uint8_t **bytes, size_t *size)
{
    const uint8_t *end = last ? NULL : memchr(*bytes, 0, *size);
    const size_t length = end ? (size_t)(end - *bytes) : *size;
    fuzz_write_file(name, *bytes, length);
    *bytes += length + (end != NULL);
    *size -= length + (end != NULL);
}

/* Where a target needs several files, or a name, NULs part them in its bytes. */
static dmm_status open_input(dmm_context *ctx, const char **format, const uint8_t *bytes,
                             size_t size, dmm_input **input)
{
    if (strcmp(*format, "mtl") == 0) {
        *format = "obj";
        write_part("a.obj", false, &bytes, &size);
        write_part("a.mtl", false, &bytes, &size);
        write_part("a.png", true, &bytes, &size);
        return dmm_input_open(ctx, "a.obj", input);
    }
    if (strcmp(*format, "nhdr") == 0) {
        *format = "nrrd";
        write_part("a.nhdr", false, &bytes, &size);
        write_part("a0.raw", true, &bytes, &size);
        return dmm_input_open(ctx, "a.nhdr", input);
    }
    const uint8_t *end = memchr(bytes, 0, DMM_MIN(size, LONGEST_NAME));
    if (strcmp(*format, "raw") == 0 && end) {
        return dmm_input_from_memory(ctx, (const char *)bytes, end + 1,
                                     size - (size_t)(end + 1 - bytes), input);
    }
    return dmm_input_from_memory(ctx, "input", bytes, size, input);
}

bool fuzz_parser(dmm_context *ctx, const char *target, const uint8_t *bytes, size_t size)
{
    user self = {.format = target};
    dmm_input *input = NULL;
    if (!fuzz_worked(ctx, open_input(ctx, &self.format, bytes, size, &input))) {
        return false;
    }
    dmm_format_info info = {.struct_size = sizeof info};
    fuzz_require(ctx, dmm_format_named(self.format, &info), "the target is a format's name");

    /* Every format's recognizer sees the bytes, too. */
    const dmm_file_options unnamed = {.struct_size = sizeof unnamed};
    const dmm_format *recognized = NULL;
    fuzz_worked(ctx, dmm_format_for_input(ctx, input, &unnamed, &recognized));

    const dmm_file_options options = {
        .struct_size = sizeof options, .from = self.format, .exact = size % 8 < 4};
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = &self,
                                   .scene = take_scene,
                                   .mesh = take_mesh,
                                   .cloud = take_cloud};
    self.format = info.writes ? self.format : "ply";
    const bool read = fuzz_worked(ctx, dmm_read_input(ctx, input, NULL, &options, &receiver));
    dmm_input_close(input);
    return read;
}
