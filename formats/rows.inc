#include "formats/rows/cli.inc"

#include "formats/rows/vox.inc"

#include "formats/rows/grids.inc"

#include "formats/rows/toolkit.inc"

#include "formats/rows/meshes.inc"

#include "formats/rows/clouds.inc"

#include "formats/rows/fit.inc"
