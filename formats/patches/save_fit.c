#include "formats/io/compression.h"
#include "formats/io/path.h"
#include "formats/patches/patches.h"

#include <string.h>

const char *dmm_unit_name(dmm_unit unit)
{
    static const char *const names[] = {"mm", "cm", "m", "um", "in", "ft"};
    return (size_t)unit < DMM_COUNT_OF(names) ? names[unit] : NULL;
}

/* NULL for the formats of meshes and voxels. */
static dmm_write_fit_fn *writer_for(const char *path, const char *to)
{
    static const struct {
        const char *extension; /* which also serves as the name, without its dot */
        dmm_write_fit_fn *write;
    } writers[] = {{".iges", dmm_write_iges},
                   {".igs", dmm_write_iges},
                   {".patches", dmm_write_patch_json},
                   {".json", dmm_write_patch_json}};
    size_t length = strlen(path);
    dmm_compression_of_name(path, &length);
    for (size_t i = 0; i < DMM_COUNT_OF(writers); i++) {
        const char *extension = writers[i].extension;
        const size_t size = strlen(extension);
        if (to ? strlen(to) == size - 1 && dmm_ends_with(to, size - 1, extension + 1, size - 1)
               : dmm_ends_with(path, length, extension, size)) {
            return writers[i].write;
        }
    }
    return NULL;
}

static dmm_status save_as_mesh(dmm_context *ctx, const char *path, const dmm_file_options *options,
                               const dmm_fit *fit)
{
    dmm_format_info info = {.struct_size = sizeof info};
    if (options->to ? !dmm_format_named(options->to, &info) : !dmm_format_of_name(path, NULL)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "cannot write a surface as '%.800s'; use .igs, .json, or a mesh or voxel "
                        "format",
                        options->to ? options->to : path);
    }
    dmm_mesh *mesh = NULL;
    DMM_TRY(dmm_fit_to_mesh(ctx, fit, DMM_FIT_MAP_NONE, NULL, &mesh));
    const dmm_status status = dmm_save_mesh(ctx, path, options, mesh);
    dmm_mesh_free(mesh);
    return status;
}

dmm_status dmm_save_fit(dmm_context *ctx, const char *path, const dmm_file_options *options,
                        const dmm_fit *fit, dmm_unit unit)
{
    dmm_file_options whole;
    dmm_struct_import(&whole, sizeof whole, options);
    whole.struct_size = sizeof whole;
    if (!dmm_unit_name(unit)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no unit %u", (unsigned)unit);
    }
    dmm_write_fit_fn *write = writer_for(path, whole.to);
    if (!write) {
        return save_as_mesh(ctx, path, &whole, fit);
    }
    if (whole.verify) {
        dmm_note(ctx, "not verified: patches cannot be read back");
    }
    dmm_output *output = NULL;
    DMM_TRY(dmm_output_open(ctx, path, whole.overwrite, &output));
    write(output, fit, unit);
    const dmm_status status = dmm_output_commit(ctx, output);
    dmm_output_close(output);
    return status;
}
