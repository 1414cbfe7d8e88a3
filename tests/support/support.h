/* What every unit test shares. */
#ifndef DMM_TESTS_SUPPORT_H
#define DMM_TESTS_SUPPORT_H

#include "libdmm/base/context.h"
#include "libdmm/base/random.h"

#include <check.h>
#include <dmm.h>

/* A fresh context for each test. */
extern dmm_context *test_ctx;

#define ASSERT_OK(call) test_expect_status(call, DMM_OK, "", __FILE__, __LINE__)
/* The call fails with that status, and its message holds that text. */
#define ASSERT_FAILS(call, status, text) test_expect_status(call, status, text, __FILE__, __LINE__)

void test_expect_status(dmm_status got, dmm_status wanted, const char *text, const char *file,
                        int line);

/* Every note of the running test, a line each. */
const char *test_notes(void);

/* A case that sets test_ctx up, and has no time limit that a slow machine could reach. */
TCase *test_case_new(const char *name);

/* Runs the cases as one suite and returns main's exit status. */
int test_run(const char *name, TCase *const *cases, size_t count);

#endif
