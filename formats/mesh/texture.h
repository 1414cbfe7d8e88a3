/* Textures, and the other files that give a mesh its colours. The shape does not depend on them,
 * so one that is missing or damaged is a note: these calls then succeed with a zero or NULL. */
#ifndef DMM_FORMATS_MESH_TEXTURE_H
#define DMM_FORMATS_MESH_TEXTURE_H

#include "formats/io/text.h"

/* Turns a failure to read `name` into a note, unless memory ran out. */
dmm_status dmm_do_without(dmm_context *ctx, dmm_status status, const char *what, dmm_span name);

/* As dmm_input_open_reference(), and it fails like that. A path from the author's machine is also
 * tried as its last part alone. */
dmm_status dmm_open_asset(dmm_context *ctx, const dmm_input *from, dmm_span reference,
                          const dmm_file_options *options, dmm_input **input);

/* Each adds a PNG or JPEG picture to the mesh. */
dmm_status dmm_texture_from_bytes(dmm_context *ctx, dmm_span name, const void *bytes, size_t size,
                                  dmm_mesh *mesh, uint32_t *texture);
dmm_status dmm_texture_from_file(dmm_context *ctx, const dmm_input *from, dmm_span reference,
                                 const dmm_file_options *options, dmm_mesh *mesh,
                                 uint32_t *texture);

#endif
