/* The tokenizer, and numbers compared with the C library in the "C" locale. */
#include "formats/io/text.h"
#include "tests/support/support.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TRIALS = 40000 };

static double random_double(dmm_random *random)
{
    const int range = dmm_random_below(random, 4) ? 60 : 1070;
    const int exponent = (int)dmm_random_below(random, 2 * (uint32_t)range) - range;
    return ldexp(dmm_random_unit(random) - 0.5, DMM_MIN(exponent, 1000));
}

static void expect_as_strtod(const char *text)
{
    double value = 0;
    if (!dmm_parse_double(text, strlen(text), &value) || value != strtod(text, NULL)) {
        ck_abort_msg("%s read as %a", text, value);
    }
}

START_TEST(doubles_are_correctly_rounded)
{
    static const char *const hard[] = {"9007199254740993",
                                       "9007199254740993.0000000000000000000001",
                                       "2.2250738585072011e-308",
                                       "4.9e-324",
                                       "2e-324",
                                       "1.7976931348623159e308",
                                       "1e23",
                                       "1e99999999999999999999",
                                       "0e999",
                                       ".5",
                                       "5.",
                                       "+1E+2",
                                       "18446744073709551616",
                                       "0.00000000000000000000000000"};
    for (size_t i = 0; i < DMM_COUNT_OF(hard); i++) {
        expect_as_strtod(hard[i]);
    }
    dmm_random random = {1};
    char text[1400];
    for (int trial = 0; trial < TRIALS; trial++) {
        const double value = random_double(&random);
        const int precision = (int)dmm_random_below(&random, 24);
        snprintf(text, sizeof text, trial % 2 ? "%.*e" : "%.*f", precision, value);
        expect_as_strtod(text);
        const long double halfway = ((long double)value + nextafter(value, INFINITY)) / 2;
        snprintf(text, sizeof text, "%.*Le", trial % 100 ? 18 : 900, halfway);
        expect_as_strtod(text);
    }
}
END_TEST

START_TEST(spellings_and_limits)
{
    double value = 0;
    ck_assert(dmm_parse_double("-nan(ind)", 9, &value) && isnan(value));
    ck_assert(dmm_parse_double("1.#QNAN0", 8, &value) && isnan(value));
    ck_assert(dmm_parse_double("-Inf", 4, &value) && value == -INFINITY);
    ck_assert(dmm_parse_double("1.5D2", 5, &value) && value == 150);
    ck_assert(dmm_scan_double("1,25;", 5, ',', &value) == 4 && value == 1.25);
    ck_assert(dmm_scan_double("12e+", 4, '.', &value) == 2 && value == 12);
    ck_assert(dmm_scan_double("123", 2, '.', &value) == 2 && value == 12);
    ck_assert(!dmm_parse_double("-.", 2, &value) && !dmm_parse_double("", 0, &value));
    int64_t integer = 0;
    ck_assert(dmm_parse_int("-9223372036854775808", 20, &integer) && integer == INT64_MIN);
    ck_assert(!dmm_parse_int("9223372036854775808", 19, &integer));
    uint64_t natural = 0;
    ck_assert(dmm_parse_uint("18446744073709551615", 20, &natural) && natural == UINT64_MAX);
    ck_assert(!dmm_parse_uint("18446744073709551616", 20, &natural));
    ck_assert(!dmm_parse_uint("-1", 2, &natural));
}
END_TEST

static void expect_shortest(double value, bool single)
{
    char plain[DMM_NUMBER_SIZE];
    for (int precision = 0; precision < DBL_DECIMAL_DIG; precision++) {
        snprintf(plain, sizeof plain, "%.*e", precision, value);
        if ((single ? strtof(plain, NULL) : strtod(plain, NULL)) == value) {
            break;
        }
    }
    const dmm_number_text ours = single ? dmm_float_text((float)value) : dmm_double_text(value);
    if (strtold(ours.text, NULL) != strtold(plain, NULL) || strlen(ours.text) != ours.length) {
        ck_abort_msg("%s written as %s", plain, ours.text);
    }
}

START_TEST(doubles_are_written_shortest)
{
    ck_assert_str_eq(dmm_double_text(0).text, "0");
    ck_assert_str_eq(dmm_double_text(-1200).text, "-1200");
    ck_assert_str_eq(dmm_double_text(0.1 + 0.2).text, "0.30000000000000004");
    ck_assert_str_eq(dmm_double_text(1e21).text, "1e+21");
    ck_assert_str_eq(dmm_double_text(1.5e-7).text, "1.5e-07");
    ck_assert_str_eq(dmm_double_text(5e-324).text, "5e-324");
    ck_assert_str_eq(dmm_double_text(-INFINITY).text, "-inf");
    ck_assert_str_eq(dmm_float_text(0.001F).text, "0.001");
    dmm_random random = {2};
    for (int trial = 0; trial < TRIALS / 8; trial++) {
        const double value = random_double(&random);
        expect_shortest(value, false);
        expect_shortest(fabs(value) < FLT_MAX ? (float)value : 0, true);
        expect_shortest(nextafter(pow(10, trial % 40 - 20), trial % 3 ? 0 : INFINITY), false);
    }
}
END_TEST

START_TEST(the_locale_changes_nothing)
{
    if (!setlocale(LC_NUMERIC, "de_DE.UTF-8")) {
        puts("SKIP: de_DE.UTF-8 is not installed; checked in the C locale only");
    }
    ck_assert_str_eq(dmm_double_text_as(-1234.56, 'f', 1).text, "-1234.6");
    ck_assert_str_eq(dmm_double_text_as(1234.56, 'E', 2).text, "1.23E+03");
    ck_assert_str_eq(dmm_double_text_as(1e300, 'f', 1).text, "1.0e+300");
    ck_assert_str_eq(dmm_double_text_as(2, 'g', 6).text, "2");
    ck_assert_str_eq(dmm_double_text(1.25e200).text, "1.25e+200");
    double value = 0;
    ck_assert(dmm_parse_double("1.25e200", 8, &value) && value == 1.25e200);
    setlocale(LC_NUMERIC, "C");
}
END_TEST

static dmm_input *input_of(const void *bytes, size_t size)
{
    dmm_input *input = NULL;
    ASSERT_OK(dmm_input_from_memory(test_ctx, "text", bytes, size, &input));
    return input;
}

static void put_unit(dmm_buffer *out, uint32_t unit, dmm_encoding encoding)
{
    for (int i = 0; i < encoding.width; i++) {
        dmm_buffer_byte(out,
                        (uint8_t)(unit >> 8 * (encoding.big_endian ? encoding.width - 1 - i : i)));
    }
}

/* Each * stands for U+1F600, and each LF for the line end. */
static dmm_buffer encode(const char *ascii, dmm_encoding encoding, bool marked, const char *end)
{
    dmm_buffer out = {0};
    if (marked) {
        encoding.width == 1 ? dmm_buffer_text(&out, "\xef\xbb\xbf")
                            : put_unit(&out, 0xfeff, encoding);
    }
    for (; *ascii; ascii++) {
        if (*ascii == '\n') {
            for (const char *each = end; *each; each++) {
                put_unit(&out, (uint8_t)*each, encoding);
            }
        } else if (*ascii != '*') {
            put_unit(&out, (uint8_t)*ascii, encoding);
        } else if (encoding.width == 1) {
            dmm_buffer_text(&out, "\xf0\x9f\x98\x80");
        } else if (encoding.width == 2) {
            put_unit(&out, 0xd83d, encoding);
            put_unit(&out, 0xde00, encoding);
        } else {
            put_unit(&out, 0x1f600, encoding);
        }
    }
    return out;
}

START_TEST(every_encoding_gives_the_same_lines)
{
    static const dmm_encoding encodings[] = {
        {1, false}, {2, false}, {2, true}, {4, false}, {4, true}};
    static const char *const ends[] = {"\n", "\r\n", "\r", "\r\r\n"};
    char source[400];
    /* The second line's end falls on each place round the end of the first window. */
    for (int trial = 0; trial < 40 * 12; trial++) {
        const int width = 248 + trial / 40;
        snprintf(source, sizeof source, "ab *\n%*s\n\nlast", width, "7");
        dmm_buffer bytes =
            encode(source, encodings[trial % 5], trial / 5 % 2, ends[trial / 10 % 4]);
        dmm_text_head room;
        const dmm_input_head head = {bytes.data, bytes.size, bytes.size};
        ck_assert(dmm_span_starts(dmm_text_of_head(&head, &room), "AB \xf0\x9f\x98\x80"));
        dmm_input *input = input_of(bytes.data, bytes.size);
        dmm_text text = dmm_text_over(input);
        ck_assert(dmm_text_next(test_ctx, &text) && dmm_span_is(text.line, "ab \xf0\x9f\x98\x80"));
        ck_assert(dmm_text_next(test_ctx, &text) && text.line.length == (size_t)width);
        ck_assert(dmm_text_next_content(test_ctx, &text, '#') && dmm_span_is(text.line, "last"));
        ck_assert(text.line_number == 4 && !text.line_ended && !dmm_text_next(test_ctx, &text));
        ASSERT_OK(dmm_text_finish(&text, DMM_OK));
        dmm_input_close(input);
        dmm_buffer_release(&bytes);
    }
}
END_TEST

START_TEST(a_body_may_start_with_a_line_feed)
{
    static const char *const files[] = {"ply\nend\n\nX", "ply\r\nend\r\n\nX", "ply\rend\r\nX"};
    for (size_t i = 0; i < DMM_COUNT_OF(files); i++) {
        dmm_input *input = input_of(files[i], strlen(files[i]));
        dmm_text text = dmm_text_over(input);
        ck_assert(dmm_text_next(test_ctx, &text) && dmm_text_next(test_ctx, &text));
        ck_assert_uint_eq(dmm_input_position(input), strlen(files[i]) - 2);
        ASSERT_OK(dmm_text_finish(&text, DMM_OK));
        dmm_input_close(input);
    }
}
END_TEST

START_TEST(errors_name_the_line)
{
    static const char file[] = "# remark\n1 2 # 3\n4 5x\x1b\n6";
    dmm_input *input = input_of(file, strlen(file));
    dmm_text text = dmm_text_over(input);
    double values[3];
    ck_assert(dmm_text_more(test_ctx, &text, '#'));
    ASSERT_FAILS(dmm_text_doubles(test_ctx, &text, "a side", values, 3), DMM_ERROR_CORRUPT,
                 "line 2: expected a side, but the line ends");
    ck_assert(dmm_text_more(test_ctx, &text, '#'));
    ASSERT_FAILS(dmm_text_doubles(test_ctx, &text, "a side", values, 3), DMM_ERROR_CORRUPT,
                 "line 3: expected a side, found \"5x?\"");
    ck_assert(dmm_text_next(test_ctx, &text));
    ASSERT_FAILS(dmm_text_doubles(test_ctx, &text, "a side", values, 3), DMM_ERROR_TRUNCATED,
                 "line 4");
    ASSERT_OK(dmm_text_finish(&text, DMM_OK));
    dmm_input_close(input);

    char endless[2000];
    memset(endless, 'a', sizeof endless);
    input = input_of(endless, sizeof endless);
    text = dmm_text_over(input);
    text.max_line = 1024;
    ck_assert(!dmm_text_next(test_ctx, &text));
    ASSERT_FAILS(dmm_text_finish(&text, DMM_OK), DMM_ERROR_LIMIT, "line 1 is longer");
    dmm_input_close(input);
}
END_TEST

int main(void)
{
    TCase *numbers = test_case_new("numbers");
    tcase_add_test(numbers, doubles_are_correctly_rounded);
    tcase_add_test(numbers, spellings_and_limits);
    tcase_add_test(numbers, doubles_are_written_shortest);
    tcase_add_test(numbers, the_locale_changes_nothing);
    TCase *lines = test_case_new("lines");
    tcase_add_test(lines, every_encoding_gives_the_same_lines);
    tcase_add_test(lines, a_body_may_start_with_a_line_feed);
    tcase_add_test(lines, errors_name_the_line);
    TCase *const cases[] = {numbers, lines};
    return test_run("text", cases, DMM_COUNT_OF(cases));
}
