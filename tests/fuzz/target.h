/* The fuzzing targets. Each takes any bytes, and aborts where the library breaks a promise.
 * They write scratch files into the working directory. */
#ifndef DMM_TESTS_FUZZ_TARGET_H
#define DMM_TESTS_FUZZ_TARGET_H

#include <dmm-formats.h>

/* The target is "decoder", "description", "mtl", "nhdr" or a format's name. Returns whether the
 * bytes could be read. */
bool fuzz_target(const char *target, const uint8_t *bytes, size_t size);

/* The bytes are the body of a .dmm file, and get a header and valid checksums. */
bool fuzz_decoder(dmm_context *ctx, const uint8_t *body, size_t size);
bool fuzz_description(dmm_context *ctx, const uint8_t *bytes, size_t size);
bool fuzz_parser(dmm_context *ctx, const char *target, const uint8_t *bytes, size_t size);

/* Flattens the scene and, where it is small, saves it as VOX, as .dmm and in that format. */
void fuzz_use_scene(dmm_context *ctx, const dmm_scene *scene, const char *format);

void fuzz_require(const dmm_context *ctx, bool holds, const char *promise);
/* Whether the call worked. A failure must come with a message. */
bool fuzz_worked(const dmm_context *ctx, dmm_status status);
/* The same for a call that nothing but a limit may stop. */
bool fuzz_within_limits(const dmm_context *ctx, dmm_status status, const char *promise);
/* Whether work in proportion to a box of this size is quick. */
bool fuzz_is_small(const uint32_t size[3]);
/* In a block of just that size, so that a sanitizer sees a read past its end. Free it. */
uint8_t *fuzz_exact_copy(const uint8_t *bytes, size_t size);
void fuzz_write_file(const char *name, const uint8_t *bytes, size_t size);

#endif
