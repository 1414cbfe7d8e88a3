#include "tools/command.h"

int main(int argc, char **argv)
{
    return run_command(&command_dmm2vox, "dmm2vox", argc, argv);
}
