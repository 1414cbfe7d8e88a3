/* Include <dmm.h>. */
#ifndef DMM_FIT_H
#define DMM_FIT_H

#include <dmm/scene.h>

#endif
