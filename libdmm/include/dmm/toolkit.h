/* Include <dmm.h>. */
#ifndef DMM_TOOLKIT_H
#define DMM_TOOLKIT_H

#include <dmm/scene.h>

#endif
