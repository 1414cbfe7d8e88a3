#include "formats/buildings.h"

#include "formats/io/number.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_RESOLUTION = 256, NAMED_FAILURES = 10 };

typedef struct outcome {
    dmm_scene *scene;
    char *failure;
    bool had_notes;
} outcome;

typedef struct city {
    dmm_mesh *const *buildings;
    dmm_voxelize_options options;
    outcome *outcomes;
} city;

static double longest_side(const dmm_mesh *mesh)
{
    size_t count = 0;
    const double *vertices = dmm_mesh_vertices(mesh, &count);
    double longest = 0;
    for (size_t axis = 0; axis < 3 && count > 0; axis++) {
        double low = vertices[axis];
        double high = low;
        for (size_t i = 1; i < count; i++) {
            low = fmin(low, vertices[3 * i + axis]);
            high = fmax(high, vertices[3 * i + axis]);
        }
        longest = fmax(longest, high - low);
    }
    return longest;
}

static double common_voxel_size(const city *self, size_t count)
{
    double longest = 0;
    for (size_t i = 0; i < count; i++) {
        longest = fmax(longest, longest_side(self->buildings[i]));
    }
    /* A building that does not start on the common lattice takes one voxel more. */
    const uint32_t resolution =
        self->options.resolution ? self->options.resolution : DEFAULT_RESOLUTION;
    return longest / DMM_MAX(resolution - 1, 1);
}

static void remember_note(void *user, const char *message)
{
    (void)message;
    ((outcome *)user)->had_notes = true;
}

static dmm_status voxelize_one(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const city *self = user;
    outcome *result = &self->outcomes[item];
    const char *failure = dmm_mesh_problem(self->buildings[item]);
    dmm_context quiet = *ctx;
    dmm_context_on_note(&quiet, remember_note, result);
    dmm_context_on_progress(&quiet, NULL, NULL);
    if (!failure) {
        DMM_TRY(dmm_scene_new(ctx, &result->scene));
        const dmm_status status =
            dmm_mesh_voxelize(&quiet, self->buildings[item], &self->options, result->scene);
        if (status == DMM_OK) {
            return DMM_OK;
        }
        if (status != DMM_ERROR_GEOMETRY) {
            return DMM_FAIL(ctx, status, "building %.200s: %.800s",
                            dmm_mesh_name(self->buildings[item]), quiet.message);
        }
        failure = quiet.message;
    }
    result->failure = dmm_duplicate(ctx, failure, strlen(failure));
    return result->failure ? DMM_OK : dmm_failure(ctx);
}

static dmm_status add_building(dmm_context *ctx, dmm_scene *scene, const dmm_model *building)
{
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, dmm_grid_share(dmm_model_grid(building)), &model));
    return dmm_model_copy_description(ctx, model, building);
}

static dmm_status gather(dmm_context *ctx, const city *self, size_t count, dmm_scene *scene)
{
    size_t failed = 0;
    size_t mended = 0;
    for (size_t i = 0; i < count; i++) {
        const outcome *result = &self->outcomes[i];
        const char *name = dmm_mesh_name(self->buildings[i]);
        if (!result->failure) {
            mended += result->had_notes;
            DMM_TRY(add_building(ctx, scene, dmm_scene_model(result->scene, 0)));
        } else if (++failed == count) {
            return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "no building gives voxels; %.200s: %.700s",
                            name, result->failure);
        } else if (failed <= NAMED_FAILURES) {
            dmm_note(ctx, "left out building %.200s: %.700s", name, result->failure);
        }
    }
    if (failed > NAMED_FAILURES) {
        dmm_note(ctx, "left out %zu of %zu buildings in all", failed, count);
    }
    if (mended > 0) {
        dmm_note(ctx, "%zu of %zu buildings needed mending; dmm volume lists their defects", mended,
                 count);
    }
    return DMM_OK;
}

dmm_status dmm_voxelize_buildings(dmm_context *ctx, dmm_mesh *const *buildings, size_t count,
                                  const dmm_voxelize_options *options, dmm_scene *scene)
{
    city self = {buildings, *options, dmm_alloc_zeroed(ctx, count, sizeof(outcome))};
    if (!self.outcomes) {
        return dmm_failure(ctx);
    }
    if (options->voxel_size == 0 && count > 1) {
        self.options.voxel_size = common_voxel_size(&self, count);
        dmm_note(ctx,
                 "voxels are %s units wide, to fit the largest building; --voxel-size sets that",
                 dmm_double_text_as(self.options.voxel_size, 'g', 4).text);
    }
    dmm_status status = dmm_parallel_for(ctx, "voxelizing buildings", count, voxelize_one, &self);
    if (status == DMM_OK) {
        status = gather(ctx, &self, count, scene);
    }
    for (size_t i = 0; i < count; i++) {
        dmm_scene_free(self.outcomes[i].scene);
        free(self.outcomes[i].failure);
    }
    free(self.outcomes);
    return status;
}
