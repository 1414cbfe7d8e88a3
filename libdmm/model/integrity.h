/* Finding and mending the contradictions among reliefs. */
#ifndef DMM_MODEL_INTEGRITY_H
#define DMM_MODEL_INTEGRITY_H

#include <dmm/toolkit.h>

typedef void dmm_violation_fn(void *user, const dmm_violation *violation);

/* Visits every violation once. */
void dmm_reliefs_walk_violations(const dmm_reliefs *reliefs, dmm_violation_fn *visit, void *user);

/* Makes new, valid reliefs. repair is shrink or grow. */
dmm_status dmm_reliefs_repair(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_repair repair,
                              dmm_reliefs **result, uint64_t *entries_changed);

#endif
