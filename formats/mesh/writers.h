/* The mesh writers, for the formats' rows. */
#ifndef DMM_FORMATS_MESH_WRITERS_H
#define DMM_FORMATS_MESH_WRITERS_H

#include "formats/format.h"

dmm_write_scene_fn dmm_glb_write_scene;
dmm_write_scene_fn dmm_obj_write_scene;
dmm_write_scene_fn dmm_off_write_scene;
dmm_write_scene_fn dmm_ply_write_scene;
dmm_write_scene_fn dmm_stl_write_scene;

dmm_write_mesh_fn dmm_glb_write_mesh;
dmm_write_mesh_fn dmm_obj_write_mesh;
dmm_write_mesh_fn dmm_off_write_mesh;
dmm_write_mesh_fn dmm_ply_write_mesh;
dmm_write_mesh_fn dmm_stl_write_mesh;

#endif
