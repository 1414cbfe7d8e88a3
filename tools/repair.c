#include "tools/edit.h"

#include <stdlib.h>

static void print_figures(const session *s, size_t model, const dmm_repair_figures *figures)
{
    begin_model_row(s, model);
    row_count(s->results, "entries", figures->entries);
    row_count(s->results, "entries_changed", figures->entries_changed);
    row_count(s->results, "volume_before", figures->volume_before);
    row_count(s->results, "volume_after", figures->volume_after);
    row_count(s->results, "volume_added", figures->volume_after - figures->volume_before);
    row_end(s->results);
}

static dmm_status repair_scene(session *s, dmm_scene *scene, void *user)
{
    const dmm_repair *repair = user;
    const size_t count = dmm_scene_model_count(scene);
    dmm_repair_figures *figures = must_have(calloc(count + 1, sizeof *figures));
    dmm_status status = DMM_OK;
    for (size_t i = 0; status == DMM_OK && i < count; i++) {
        figures[i].struct_size = sizeof figures[i];
        status = dmm_model_repair(s->ctx, dmm_scene_model(scene, i), *repair, &figures[i]);
    }
    if (status == DMM_OK) {
        status = dmm_save_scene(s->ctx, s->output, &s->options, scene);
    }
    for (size_t i = 0; status == DMM_OK && i < count; i++) {
        print_figures(s, i, &figures[i]);
    }
    free(figures);
    return status;
}

static int run(session *s)
{
    bool grow = false;
    bool shrink = false;
    const option options[] = {
        {.name = "grow", .help = "keep every voxel that an entry names", .target = &grow},
        {.name = "shrink", .help = "keep only the voxels that no entry carves", .target = &shrink},
        {0}};
    parse_arguments(s, options, 1, 1);
    if (grow == shrink) {
        usage_error("give either --grow or --shrink");
    }
    dmm_repair repair = grow ? DMM_REPAIR_GROW : DMM_REPAIR_SHRINK;
    return with_scene(s, repair_scene, &repair);
}

const command command_repair = {
    .name = "repair",
    .summary = "make six reliefs that disagree describe a solid",
    .operands = "IN (--grow | --shrink) -o OUT",
    .description = "Mends every model that fails dmm check, and leaves the others alone. Prints\n"
                   "how many entries changed, and the volume of the hull before and after.\n",
    .examples = "dmm repair painted.json --grow -o painted.dmm\n"
                "dmm repair depth-images/ --shrink -o mended.vox\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_OUTPUT | TAKES_SAVING | TAKES_RESULTS,
    .run = run,
};
