/* dmm: picks the subcommand. */
#include "tools/command.h"

#include <string.h>

static const command *const commands[] = {
    &command_convert,  &command_info,   &command_diff,   &command_check,  &command_repair,
    &command_resample, &command_report, &command_render, &command_volume, &command_fit,
};

static int print_help(void)
{
    printf("Usage: dmm COMMAND [OPTION...] FILE...\n\n"
           "Stores voxel models in the compact .dmm format, and converts, checks and\n"
           "measures voxel grids, meshes and point clouds.\n\nCommands:\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        printf("  %-10s%s\n", commands[i]->name, commands[i]->summary);
    }
    printf("\nExamples:\n"
           "  dmm convert castle.vox -o castle.dmm\n"
           "  dmm info castle.dmm\n"
           "  dmm convert --help\n\n"
           "Exit status: 0 done, 1 violations or differences found, 2 error.\n");
    return finish_messages(EXIT_DONE);
}

static const command *find_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0) {
            return commands[i];
        }
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (is_near_miss(name, strlen(name), commands[i]->name)) {
            usage_error("unknown command '%s'; did you mean %s?", name, commands[i]->name);
        }
    }
    usage_error("unknown command '%s'", name);
}

static bool is_either(const char *word, const char *a, const char *b)
{
    return strcmp(word, a) == 0 || strcmp(word, b) == 0;
}

/* General options may come before the command. */
static int command_position(int argc, char **argv)
{
    int position = 1;
    while (position < argc && argv[position][0] == '-') {
        const char *word = argv[position];
        position += is_either(word, "-j", "--threads") || strcmp(word, "--max-memory") == 0 ? 2 : 1;
    }
    return position;
}

int main(int argc, char **argv)
{
    static char help_option[] = "--help";
    static char program[32];
    start_messages("dmm");
    if (argc > 1 && is_either(argv[1], "-V", "--version")) {
        printf("dmm %s\n", dmm_version());
        return finish_messages(EXIT_DONE);
    }
    if (argc > 1 && strcmp(argv[1], "help") == 0) {
        argv[1] = help_option;
    }
    const int position = command_position(argc, argv);
    if (position >= argc) {
        if (argc > 1 && is_either(argv[1], "-h", "--help")) {
            return print_help();
        }
        usage_error("no command is named");
    }
    const command *chosen = find_command(argv[position]);
    snprintf(program, sizeof program, "dmm %s", chosen->name);
    for (int i = position; i > 1; i--) {
        argv[i] = argv[i - 1];
    }
    return run_command(chosen, program, argc - 1, argv + 1);
}
