/* Numbers are compared with the C library in the "C" locale. */
#include "formats/io/number.h"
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

int main(void)
{
    TCase *numbers = test_case_new("numbers");
    tcase_add_test(numbers, doubles_are_correctly_rounded);
    tcase_add_test(numbers, spellings_and_limits);
    tcase_add_test(numbers, doubles_are_written_shortest);
    tcase_add_test(numbers, the_locale_changes_nothing);
    TCase *const cases[] = {numbers};
    return test_run("text", cases, DMM_COUNT_OF(cases));
}
