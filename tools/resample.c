#include "tools/edit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct request {
    dmm_resample_options options;
    bool soft;
    bool repair_given;
    dmm_resample_figures *figures;
    size_t figure_count;
} request;

/* A decimal, or a fraction such as 1/3. Returns what follows it. */
static const char *take_factor(const char *text, double *factor)
{
    char *end = NULL;
    *factor = strtod(text, &end);
    if (*end == '/') {
        *factor /= strtod(end + 1, &end);
    }
    return end;
}

static void parse_scale(const option *self, const char *text)
{
    double *scale = self->target;
    const char *rest = take_factor(text, &scale[0]);
    const bool is_list = *rest == ',';
    for (int axis = 1; axis < 3; axis++) {
        scale[axis] = is_list ? 0 : scale[0];
        if (*rest == ',') {
            rest = take_factor(rest + 1, &scale[axis]);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        if (*rest != '\0' || !(scale[axis] > 0 && isfinite(scale[axis]))) {
            reject_value(self, text, "one or three factors above 0, such as 2, 1/3 or 1,1,0.5");
        }
    }
}

static void parse_share(const option *self, const char *text)
{
    double *share = self->target;
    if (*take_factor(text, share) != '\0' || !(*share > 0 && *share <= 1)) {
        reject_value(self, text, "a share above 0 and at most 1");
    }
}

static void keep_figures(void *user, const dmm_resample_figures *figures)
{
    request *asked = user;
    asked->figures[asked->figure_count++] = *figures;
}

static void print_figures(const session *s, const request *asked,
                          const dmm_resample_figures *figures)
{
    const char *method = figures->method == DMM_RESAMPLE_RELIEF ? "relief" : "volume";
    begin_model_row(s, figures->model);
    row_text(s->results, "method", asked->soft ? "soft" : method);
    row_size(s->results, "old_size", figures->old_size);
    row_size(s->results, "size", figures->size);
    row_count(s->results, "entries_repaired", figures->entries_repaired);
    row_number(s->results, "mse", figures->mse);
    row_end(s->results);
}

static bool output_keeps_parts(const session *s)
{
    const char *name = s->options.to ? s->options.to : dmm_format_of_name(s->output, NULL);
    dmm_format_info format = {.struct_size = sizeof format};
    return name != NULL && dmm_format_named(name, &format) &&
           (strcmp(format.name, "dmm") == 0 || strcmp(format.name, "vox") == 0);
}

/* Parts that are joined first give exactly the size asked for. Leaves *flat NULL for a lone
 * model, and for the layers of one box. */
static dmm_status join_parts(const session *s, const dmm_scene *scene, dmm_scene **flat)
{
    dmm_instance *instances = NULL;
    size_t count = 0;
    const dmm_status status = dmm_scene_instances(s->ctx, scene, &instances, &count);
    bool apart = false;
    for (size_t i = 1; status == DMM_OK && i < count; i++) {
        apart |= memcmp(instances[i].min, instances[0].min, sizeof instances->min) != 0;
    }
    dmm_free(instances);
    return apart ? dmm_scene_flatten(s->ctx, scene, flat) : status;
}

static dmm_status resample_and_save(const session *s, dmm_scene *scene, const request *asked)
{
    if (asked->soft) {
        return dmm_save_covers(s->ctx, s->output, &s->options, scene, &asked->options);
    }
    dmm_scene *flat = NULL;
    dmm_status status = DMM_OK;
    if (asked->options.size[0] > 0 && dmm_scene_model_count(scene) > 0 && !output_keeps_parts(s)) {
        status = join_parts(s, scene, &flat);
        scene = flat != NULL ? flat : scene;
    }
    if (status == DMM_OK) {
        status = dmm_scene_resample(s->ctx, scene, &asked->options);
    }
    if (status == DMM_OK) {
        status = dmm_save_scene(s->ctx, s->output, &s->options, scene);
    }
    dmm_scene_free(flat);
    return status;
}

static dmm_status resample_scene(session *s, dmm_scene *scene, void *user)
{
    request *asked = user;
    asked->figures = must_have(calloc(dmm_scene_model_count(scene) + 1, sizeof *asked->figures));
    asked->options.on_resample = keep_figures;
    asked->options.user = asked;
    const dmm_status status = resample_and_save(s, scene, asked);
    size_t by_volume = 0;
    for (size_t i = 0; status == DMM_OK && i < asked->figure_count; i++) {
        print_figures(s, asked, &asked->figures[i]);
        by_volume += asked->figures[i].method == DMM_RESAMPLE_VOLUME;
    }
    if (status == DMM_OK && by_volume == 0 && asked->options.threshold > 0) {
        print_note(s->files[0], "--threshold has no effect on reliefs; it needs --method volume");
    }
    if (status == DMM_OK && by_volume == asked->figure_count && asked->repair_given) {
        print_note(s->files[0], "--repair has no effect on voxels; it needs --method relief");
    }
    free(asked->figures);
    return status;
}

static void check_soft(const session *s, const request *asked)
{
    if (asked->options.method == DMM_RESAMPLE_RELIEF || asked->options.threshold > 0) {
        usage_error("--soft goes with neither --method relief nor --threshold");
    }
    if (s->options.to == NULL) {
        require_extension(s, ".npy", "--soft covers");
    } else if (strcmp(s->options.to, "npy") != 0) {
        usage_error("--soft covers can only be written as npy");
    }
}

static int run(session *s)
{
    request asked = {.options.struct_size = sizeof asked.options};
    dmm_resample_options *chosen = &asked.options;
    const option options[] = {
        {"size", "X,Y,Z", "the new size", parse_counts, .target = chosen->size},
        {"scale", "F", "a factor, or three: 2, 1/3 or 1,1,0.5", parse_scale,
         .target = chosen->scale},
        {"method", "auto|volume|relief", "auto: relief only where a model has nothing else",
         parse_choice, .target = &chosen->method},
        {"threshold", "T", "volume: the cover that fills a voxel (default 0.5)", parse_share,
         .target = &chosen->threshold},
        {"soft", .help = "write the covers themselves, as a float .npy", .target = &asked.soft},
        {"repair", "shrink|grow|none", "relief: what follows (default shrink)", parse_choice,
         .target = &chosen->repair, .given = &asked.repair_given},
        {"keep", "all|shape|reliefs", "what to take of the input (default all)", parse_choice,
         .target = &s->options.keep},
        {0}};
    parse_arguments(s, options, 1, 1);
    if ((chosen->size[0] > 0) == (chosen->scale[0] > 0)) {
        usage_error("give either --size or --scale");
    }
    if (asked.soft) {
        check_soft(s, &asked);
    }
    return with_scene(s, resample_scene, &asked);
}

const command command_resample = {
    .name = "resample",
    .summary = "change a model's resolution, by any ratio on each axis",
    .operands = "IN (--size X,Y,Z | --scale F) -o OUT",
    .description =
        "Resamples every model over its declared box, and prints the mean squared\n"
        "error (MSE). The volume method keeps colours, labels, world size and the\n"
        "places of a scene's parts. The relief method works on the six matrices alone.\n",
    .examples = "dmm resample castle.vox --scale 2 -o large.vox\n"
                "dmm resample mask.nii.gz --size 64,64,64 --soft -o covers.npy\n"
                "dmm resample painted.json --scale 1/3 --repair grow -o small.json\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_OUTPUT | TAKES_SAVING | TAKES_RESULTS,
    .run = run,
};
