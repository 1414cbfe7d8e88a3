#include "libdmm/base/buffer.h"
#include "libdmm/base/cursor.h"
#include "libdmm/base/kernels.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "tests/support/support.h"

#include <stdio.h>

enum { LONGEST = 300, WORDS = 5 };

/* Exactly sized, so that a sanitizer sees any read past the end. */
static void compare_changes(const dmm_kernels *kernels, dmm_random *random, size_t count)
{
    uint8_t *narrow = dmm_alloc(test_ctx, count, sizeof *narrow);
    uint16_t *wide = dmm_alloc(test_ctx, count, sizeof *wide);
    const uint8_t before = (uint8_t)dmm_random_below(random, 2);
    uint64_t wanted[WORDS] = {0};
    for (size_t i = 0; i < count; i++) {
        narrow[i] = (uint8_t)(dmm_random_below(random, 3) * 127);
        wide[i] = (uint16_t)(narrow[i] << 8);
        wanted[i / 64] |= (uint64_t)(narrow[i] != (i ? narrow[i - 1] : before)) << (i % 64);
    }
    uint64_t got[2][WORDS];
    memset(got, 0xa5, sizeof got);
    kernels->changes8(narrow, count, before, got[0]);
    kernels->changes16(wide, count, (uint16_t)(before << 8), got[1]);
    ck_assert_mem_eq(got[0], wanted, (count + 63) / 64 * 8);
    ck_assert_mem_eq(got[1], wanted, (count + 63) / 64 * 8);
    free(narrow);
    free(wide);
}

static void compare_intervals(const dmm_kernels *kernels, dmm_random *random, uint8_t at)
{
    uint8_t first[256];
    uint8_t last[256];
    uint64_t wanted[2][4] = {0};
    for (size_t i = 0; i < sizeof first; i++) {
        first[i] = (uint8_t)(i % 7 ? dmm_random_below(random, 256) : at);
        last[i] = (uint8_t)(i % 5 ? dmm_random_below(random, 256) : at);
        const bool inside = first[i] <= at && at <= last[i];
        wanted[0][i / 64] |= (uint64_t)inside << (i % 64);
        wanted[1][i / 64] |= (uint64_t)(inside && (first[i] == at || last[i] == at)) << (i % 64);
    }
    uint64_t got[2][4];
    kernels->intervals(first, last, 4, at, got[0], got[1]);
    ck_assert_mem_eq(got, wanted, sizeof got);
}

START_TEST(kernels_match_their_definitions)
{
    const dmm_kernels *kernels = _i ? dmm_kernels_avx2() : dmm_kernels_portable();
    if (!kernels) {
        puts("skipped: the AVX2 kernels are not available");
        return;
    }
    dmm_random random = {1};
    for (size_t count = 1; count <= LONGEST; count++) {
        compare_changes(kernels, &random, count);
        compare_intervals(kernels, &random, (uint8_t)count);
    }
}
END_TEST

START_TEST(varints_come_back_and_have_one_form)
{
    dmm_buffer buffer = {0};
    for (unsigned shift = 0; shift < 64; shift++) {
        dmm_buffer_varint(&buffer, UINT64_MAX >> shift);
    }
    dmm_cursor cursor = dmm_cursor_over(buffer.data, buffer.size);
    for (unsigned shift = 0; shift < 64; shift++) {
        ck_assert_uint_eq(dmm_cursor_varint(&cursor), UINT64_MAX >> shift);
    }
    ck_assert(!cursor.failed && dmm_cursor_left(&cursor) == 0);
    dmm_buffer_release(&buffer);

    static const char *const bad[] = {"\x81", "\x81\x80",
                                      "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x02"};
    for (size_t i = 0; i < DMM_COUNT_OF(bad); i++) {
        cursor = dmm_cursor_over(bad[i], strlen(bad[i]) + 1);
        dmm_cursor_varint(&cursor);
        ck_assert(cursor.failed);
    }
}
END_TEST

START_TEST(allocation_respects_the_limit)
{
    dmm_context_set_max_memory(test_ctx, 1 << 20);
    ck_assert_ptr_null(dmm_alloc(test_ctx, (1 << 20) + 1, 1));
    ASSERT_FAILS(dmm_failure(test_ctx), DMM_ERROR_LIMIT, "--max-memory");
    ck_assert_ptr_null(dmm_alloc(test_ctx, (UINT64_C(1) << 63) + 1, 2));
}
END_TEST

static dmm_status fail_from_fifty(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    ((int *)user)[item]++;
    return item < 50 ? DMM_OK : DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "item %zu", item);
}

START_TEST(a_parallel_loop_reports_its_first_failure)
{
    int visits[100] = {0};
    dmm_context_set_threads(test_ctx, (unsigned)_i);
    ASSERT_FAILS(dmm_parallel_for(test_ctx, NULL, 100, fail_from_fifty, visits), DMM_ERROR_CORRUPT,
                 "item 50");
    for (size_t item = 0; item <= 50; item++) {
        ck_assert_int_eq(visits[item], 1);
    }
    ck_assert_int_eq(visits[99], 0);
}
END_TEST

START_TEST(older_structs_get_defaults_and_are_not_overrun)
{
    typedef struct growable {
        size_t struct_size;
        int fields[4];
    } growable;
    growable whole;
    growable older = {.struct_size = sizeof(size_t) + sizeof(int), .fields = {7, 8, 9, 10}};
    dmm_struct_import(&whole, sizeof whole, &older);
    ck_assert(whole.fields[0] == 7 && whole.fields[1] == 0);
    whole.fields[0] = 1;
    dmm_struct_export(&older, &whole, sizeof whole);
    ck_assert(older.fields[0] == 1 && older.fields[1] == 8);
}
END_TEST

int main(void)
{
    TCase *tests = test_case_new("base");
    tcase_add_loop_test(tests, kernels_match_their_definitions, 0, 2);
    tcase_add_test(tests, varints_come_back_and_have_one_form);
    tcase_add_test(tests, allocation_respects_the_limit);
    tcase_add_loop_test(tests, a_parallel_loop_reports_its_first_failure, 1, 5);
    tcase_add_test(tests, older_structs_get_defaults_and_are_not_overrun);
    return test_run("base", &tests, 1);
}
