/* What the commands that load one scene and write one result share. */
#ifndef DMM_TOOLS_EDIT_H
#define DMM_TOOLS_EDIT_H

#include "tools/command.h"

typedef dmm_status scene_fn(session *s, dmm_scene *scene, void *user);

/* Requires -o, loads the one input and hands it over. Results go to standard error where the output
 * takes standard output. Returns the exit status. */
int with_scene(session *s, scene_fn *handle, void *user);
/* Starts a row with the file, and the number that the file gives to a loaded model. */
void begin_model_row(const session *s, size_t loaded);
/* Exits where -o is named as another kind of file than the only one that can be written. */
void require_extension(const session *s, const char *extension, const char *what);

#endif
