/* libdmm: voxel models as six relief matrices, and the .dmm format. See libdmm(3). */
#ifndef DMM_H
#define DMM_H

#include <dmm/cloud.h>
#include <dmm/codec.h>
#include <dmm/context.h>
#include <dmm/fit.h>
#include <dmm/grid.h>
#include <dmm/layout.h>
#include <dmm/mesh.h>
#include <dmm/reliefs.h>
#include <dmm/scene.h>
#include <dmm/solid.h>
#include <dmm/toolkit.h>

#endif
