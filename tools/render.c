#include "tools/batch.h"
#include "tools/edit.h"

#include <stdlib.h>
#include <string.h>

static dmm_status render_scene(session *s, dmm_scene *scene, void *options)
{
    dmm_picture picture;
    dmm_status status = dmm_scene_render(s->ctx, scene, options, &picture);
    if (status == DMM_OK) {
        status = dmm_save_picture(s->ctx, s->output, &s->options, &picture);
        dmm_free(picture.pixels);
    }
    return status;
}

/* Stands the scene on that axis, then turns it anticlockwise as seen from above. */
static dmm_orientation pose_of(int top, int quarter_turns)
{
    static const dmm_orientation standing[3] = {{{2, 1, 0}, {true, false, false}},
                                                {{0, 2, 1}, {false, true, false}},
                                                {{0, 1, 2}, {false, false, false}}};
    dmm_orientation pose = standing[top];
    for (int turn = 0; turn < quarter_turns; turn++) {
        pose = (dmm_orientation){{pose.from[1], pose.from[0], pose.from[2]},
                                 {!pose.flip[1], pose.flip[0], pose.flip[2]}};
    }
    return pose;
}

/* Beside the input, or in the folder that -o names. Free it. */
static char *name_picture(const session *s)
{
    const char *output = !s->output && strcmp(s->files[0], "-") == 0 ? "-" : s->output;
    if (output && (strcmp(output, "-") == 0 || !is_folder(output))) {
        return must_have(strdup(output));
    }
    char *path = must_have(strdup(s->files[0]));
    for (size_t end = strlen(path); end > 1 && path[end - 1] == '/'; end--) {
        path[end - 1] = '\0';
    }
    const char *slash = strrchr(path, '/');
    const listed_file input = {path, slash ? slash + 1 : path, is_folder(path)};
    char *name = output_name(&input, output, &(dmm_format_info){.extensions = ".png"}, false);
    free(path);
    return name;
}

static int run(session *s)
{
    dmm_render_options chosen = {.struct_size = sizeof chosen};
    int top = 2;
    int quarter_turns = 0;
    const option options[] = {
        {"view", "iso|reliefs", "the model, or its six reliefs (default iso)", parse_choice,
         .target = &chosen.view},
        {"pixels", "N", "the longer side of the picture, or of one relief", parse_count,
         .target = &chosen.side},
        {"turn", "0|90|180|270", "iso: turn the scene anticlockwise", parse_choice,
         .target = &quarter_turns},
        {"top", "x|y|z", "iso: the axis that points up (default z)", parse_choice, .target = &top},
        {0}};
    parse_arguments(s, options, 1, 1);
    char *name = name_picture(s);
    s->output = name;
    refuse_input_as_output(s, name);
    require_extension(s, ".png", "a picture");
    const dmm_orientation pose = pose_of(top, quarter_turns);
    chosen.pose = &pose;
    chosen.first_model = s->options.model != NULL ? *s->options.model : 0;
    const int result = with_scene(s, render_scene, &chosen);
    free(name);
    return result;
}

const command command_render = {
    .name = "render",
    .summary = "draw a model or scene, or a sheet of its reliefs, as a PNG",
    .operands = "IN [-o OUT.png]",
    .description = "Draws the visible scene, shaded, from the corner +x -y +z; or a labelled\n"
                   "sheet of each model's six reliefs. Both show violations of integrity in red.\n",
    .examples = "dmm render castle.vox -o castle.png\n"
                "dmm render painted.json --view reliefs -o sheet.png\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_OUTPUT,
    .run = run,
};
