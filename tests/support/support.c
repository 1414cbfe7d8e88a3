#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HANG_SECONDS = 600 };

dmm_context *test_ctx;
static char notes[1 << 16];

static void keep_note(void *user, const char *message)
{
    (void)user;
    const size_t used = strlen(notes);
    snprintf(notes + used, sizeof notes - used, "%s\n", message);
}

static void set_up(void)
{
    notes[0] = '\0';
    test_ctx = dmm_context_new();
    ck_assert_ptr_nonnull(test_ctx);
    dmm_context_on_note(test_ctx, keep_note, NULL);
}

static void tear_down(void)
{
    dmm_context_free(test_ctx);
}

void test_expect_status(dmm_status got, dmm_status wanted, const char *text, const char *file,
                        int line)
{
    const char *message = got == DMM_OK ? "" : dmm_context_message(test_ctx);
    if (got != wanted || !strstr(message, text)) {
        ck_abort_msg("%s:%d: wanted %s \"%s\", got %s \"%s\"", file, line, dmm_status_name(wanted),
                     text, dmm_status_name(got), message);
    }
}

const char *test_notes(void)
{
    return notes;
}

TCase *test_case_new(const char *name)
{
    TCase *test_case = tcase_create(name);
    tcase_add_checked_fixture(test_case, set_up, tear_down);
    tcase_set_timeout(test_case, HANG_SECONDS);
    return test_case;
}

int test_run(const char *name, TCase *const *cases, size_t count)
{
    Suite *suite = suite_create(name);
    for (size_t i = 0; i < count; i++) {
        suite_add_tcase(suite, cases[i]);
    }
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
