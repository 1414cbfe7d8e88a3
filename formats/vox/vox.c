/* MagicaVoxel's format, with Teardown's and SLAB6's variants. */
#include "formats/vox/vox.h"

static bool recognizes(const dmm_input_head *head)
{
    return (head->size >= 4 && memcmp(head->bytes, "VOX ", 4) == 0) || dmm_slab6_recognizes(head);
}

const dmm_format dmm_format_vox = {
    .name = "vox",
    .extensions = ".vox",
    .summary = "MagicaVoxel scenes; reads Teardown's and SLAB6's too",
    .recognizes = recognizes,
    .read = dmm_vox_read,
    .write_scene = dmm_vox_write,
    .takes = DMM_TAKES_SCENE,
};
