/* Inputs against the bytes that they were made from, through every kind of window. */
#include "formats/io/input.h"
#include "formats/io/output.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LENGTH = 300000, SHORT_LENGTH = 700 };

static const char *const names[] = {"a.bin", "a.gz", "a.zst", "a.bz2"};
static char folder[4096];
static uint8_t content[LENGTH];

static void enter_folder(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/dmm-io-XXXXXX", parent ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(folder));
    ck_assert_int_eq(chdir(folder), 0);
    dmm_random random = {1};
    for (size_t i = 0; i < LENGTH; i++) {
        content[i] = (uint8_t)dmm_random_below(&random, 16);
    }
}

/* The folder is empty unless an output left something behind. */
static void leave_folder(void)
{
    for (size_t i = 0; i < DMM_COUNT_OF(names); i++) {
        unlink(names[i]);
    }
    ck_assert_int_eq(rmdir(folder), 0);
}

static void save(const char *name, size_t length)
{
    dmm_output *output = NULL;
    ASSERT_OK(dmm_output_open(test_ctx, name, false, &output));
    dmm_output_defer_sync(output);
    for (size_t done = 0, step = 1; done < length; done += step, step *= 3) {
        dmm_output_write(output, content + done, DMM_MIN(step, length - done));
    }
    ck_assert_int_ne(access(name, F_OK), 0);
    ASSERT_OK(dmm_output_commit(test_ctx, output));
    dmm_output_close(output);
}

static size_t stored_bytes(const char *name, uint8_t *bytes, size_t room)
{
    FILE *file = fopen(name, "rb");
    ck_assert_ptr_nonnull(file);
    const size_t size = fread(bytes, 1, room, file);
    fclose(file);
    return size;
}

/* Reads exactly the bytes that it expects, as a format's reader does. */
static dmm_status read_exactly(const uint8_t *stored, size_t stored_size, size_t wanted,
                               size_t *size)
{
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_from_memory(test_ctx, "memory", stored, stored_size, &input));
    const uint8_t *bytes = NULL;
    const dmm_status status = dmm_input_peek(test_ctx, input, wanted, &bytes, size);
    for (size_t i = 0; i < *size; i++) {
        ck_assert(bytes[i] == content[i % SHORT_LENGTH]);
    }
    dmm_input_close(input);
    return status;
}

START_TEST(any_peeks_and_steps_give_the_bytes_back)
{
    save(names[_i], LENGTH);
    dmm_input *input = NULL;
    ASSERT_OK(dmm_input_open(test_ctx, names[_i], &input));
    ck_assert_uint_eq(dmm_input_size(input), _i == 0 ? LENGTH : DMM_UNKNOWN_SIZE);
    dmm_random random = {2};
    for (size_t position = 0; position < LENGTH;) {
        const size_t wanted = 1 + dmm_random_below(&random, 4U << dmm_random_below(&random, 16));
        const uint8_t *bytes = NULL;
        size_t size = 0;
        ASSERT_OK(dmm_input_peek(test_ctx, input, wanted, &bytes, &size));
        ck_assert_uint_eq(size, DMM_MIN(wanted, LENGTH - position));
        ck_assert_mem_eq(bytes, content + position, size);
        const size_t step = 1 + dmm_random_below(&random, (uint32_t)size) / 4;
        dmm_input_consume(input, step);
        position += step;
        ck_assert_uint_eq(dmm_input_position(input), position);
    }
    dmm_input_close(input);
}
END_TEST

START_TEST(every_cut_of_a_compressed_stream_is_noticed)
{
    save(names[_i], SHORT_LENGTH);
    uint8_t stored[2 * SHORT_LENGTH];
    const size_t whole = stored_bytes(names[_i], stored, sizeof stored);
    for (size_t cut = DMM_COMPRESSION_SIGNATURE_SIZE; cut < whole; cut++) {
        size_t size = 0;
        ASSERT_FAILS(read_exactly(stored, cut, SHORT_LENGTH, &size), DMM_ERROR_TRUNCATED, "early");
    }
}
END_TEST

START_TEST(streams_follow_one_another)
{
    save(names[_i], SHORT_LENGTH);
    uint8_t stored[4 * SHORT_LENGTH] = {0};
    const size_t one = stored_bytes(names[_i], stored, sizeof stored / 2);
    memcpy(stored + one, stored, one);
    size_t size = 0;
    ASSERT_OK(read_exactly(stored, sizeof stored, SIZE_MAX, &size));
    ck_assert_uint_eq(size, (size_t)2 * SHORT_LENGTH);
}
END_TEST

START_TEST(a_stream_stays_within_the_memory_limit)
{
    save("a.gz", LENGTH);
    dmm_context_set_max_memory(test_ctx, LENGTH / 2);
    dmm_input *input = NULL;
    ASSERT_OK(dmm_input_open(test_ctx, "a.gz", &input));
    const uint8_t *bytes = NULL;
    size_t size = 0;
    ASSERT_FAILS(dmm_input_rest(test_ctx, input, &bytes, &size), DMM_ERROR_LIMIT, "--max-memory");
    do {
        ASSERT_OK(dmm_input_peek(test_ctx, input, LENGTH / 3, &bytes, &size));
        dmm_input_consume(input, size);
    } while (size > 0);
    ck_assert_uint_eq(dmm_input_position(input), LENGTH);
    dmm_input_close(input);
}
END_TEST

START_TEST(an_uncommitted_output_leaves_nothing)
{
    dmm_output *output = NULL;
    dmm_output *member = NULL;
    ASSERT_OK((_i ? dmm_output_open_folder : dmm_output_open)(test_ctx, "out", false, &output));
    ASSERT_OK(dmm_output_open_member(test_ctx, output, "member", &member));
    dmm_output_write(member, content, LENGTH);
    dmm_output_close(output);
    ck_assert_int_ne(access("out", F_OK), 0);
}
END_TEST

int main(void)
{
    TCase *io = test_case_new("io");
    tcase_add_checked_fixture(io, enter_folder, leave_folder);
    tcase_add_loop_test(io, any_peeks_and_steps_give_the_bytes_back, 0, DMM_COUNT_OF(names));
    tcase_add_loop_test(io, every_cut_of_a_compressed_stream_is_noticed, 1, DMM_COUNT_OF(names));
    tcase_add_loop_test(io, streams_follow_one_another, 1, DMM_COUNT_OF(names));
    tcase_add_test(io, a_stream_stays_within_the_memory_limit);
    tcase_add_loop_test(io, an_uncommitted_output_leaves_nothing, 0, 2);
    return test_run("io", &io, 1);
}
