#include "tools/command.h"

int main(int argc, char **argv)
{
    return run_command(&command_vox2dmm, "vox2dmm", argc, argv);
}
