#include "tools/command.h"

static int run(session *s)
{
    parse_arguments(s, NULL, 1, ANY_NUMBER);
    usage_error("not written yet");
}

const command command_repair = {
    .name = "repair",
    .summary = "",
    .operands = "FILE...",
    .description = "\n",
    .examples = "dmm repair castle.vox\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_RESULTS,
    .run = run,
};
