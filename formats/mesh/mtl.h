/* The material libraries of an OBJ file. */
#ifndef DMM_FORMATS_MESH_MTL_H
#define DMM_FORMATS_MESH_MTL_H

#include "formats/mesh/soup.h"

/* Adds a material to the soup for each name, in order, or none if no library defines any. It also
 * turns the soup's uvs from the file's into the mesh's. libraries holds the mtllib lines. */
dmm_status dmm_mtl_apply(dmm_context *ctx, const dmm_input *obj, const dmm_file_options *options,
                         const dmm_dictionary *libraries, const dmm_dictionary *names,
                         dmm_soup *soup);

/* The name that the rest of a line holds: it may have spaces, and may be quoted. */
dmm_span dmm_mtl_name(dmm_span rest);

#endif
