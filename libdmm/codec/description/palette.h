/* Codes a scene's palette. spec/attributes.md defines the model. */
#ifndef DMM_CODEC_DESCRIPTION_PALETTE_H
#define DMM_CODEC_DESCRIPTION_PALETTE_H

#include "libdmm/codec/entropy/coder.h"

#include <dmm/scene.h>

/* An encoder reads the colours, and a decoder sets them. */
void dmm_code_palette(dmm_coder *coder, dmm_color palette[DMM_PALETTE_SIZE]);

#endif
