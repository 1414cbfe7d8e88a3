/* Everyday numbers are converted exactly with integers. The C library gets the rest, in ways that
 * keep the locale's decimal mark out of the result. */
#include "formats/io/number.h"

#include "libdmm/base/context.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD_DIGITS = 19,      /* always fit in 64 bits */
    DECISIVE_DIGITS = 780, /* later ones matter to a double only by not being zero */
    EXPONENT_CAP = 1000000000,
    EXACT_POWERS_OF_TEN = 22,
    WORD_POWERS_OF_FIVE = 27,
    MAX_PRECISION = 30
};

static const double powers_of_ten[EXACT_POWERS_OF_TEN + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* digits * 10^exponent */
typedef struct decimal {
    uint64_t digits;
    int64_t exponent;
} decimal;

static bool is_digit(char c)
{
    return (unsigned char)(c - '0') < 10;
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 wide;

static uint64_t power_of_five(int exponent)
{
    uint64_t power = 1;
    for (uint64_t base = 5; exponent; exponent >>= 1, base *= base) {
        power *= exponent & 1 ? base : 1;
    }
    return power;
}

/* The quotient has 63 bits or more, and its last bit stands for the remainder. */
static double divide_by_power_of_ten(uint64_t digits, int exponent)
{
    const uint64_t divisor = power_of_five(exponent);
    const int shift = __builtin_clzll(digits) + 63 - __builtin_clzll(divisor);
    const wide dividend = (wide)digits << shift;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    const uint64_t inexact = (wide)quotient * divisor != dividend;
    return ldexp((double)(quotient | inexact), -shift - exponent);
}

/* Rounds value * 10^exponent to an integer, where 128 bits are enough for that. */
static bool scale_exactly(double value, int exponent, uint64_t *digits)
{
    int binary_exponent = 0;
    const uint64_t mantissa = (uint64_t)(frexp(value, &binary_exponent) * 0x1p53);
    const int shift = DBL_MANT_DIG - binary_exponent - exponent;
    if (exponent < 0 || exponent > WORD_POWERS_OF_FIVE || shift < 1 || shift > 120) {
        return false;
    }
    const wide product = (wide)mantissa * power_of_five(exponent);
    const wide odd = product >> shift & 1;
    *digits = (uint64_t)((product + ((wide)1 << (shift - 1)) - 1 + odd) >> shift);
    return true;
}
#endif

static double decimal_value(decimal number)
{
    if (number.digits == 0) {
        return 0;
    }
    if (FLT_EVAL_METHOD == 0 && number.digits >> DBL_MANT_DIG == 0 &&
        llabs(number.exponent) <= EXACT_POWERS_OF_TEN) {
        return number.exponent < 0 ? (double)number.digits / powers_of_ten[-number.exponent]
                                   : (double)number.digits * powers_of_ten[number.exponent];
    }
#ifdef __SIZEOF_INT128__
    if (number.exponent <= 0 && number.exponent >= -WORD_POWERS_OF_FIVE) {
        return divide_by_power_of_ten(number.digits, (int)-number.exponent);
    }
#endif
    char markless[DMM_NUMBER_SIZE];
    snprintf(markless, sizeof markless, "%" PRIu64 "e%" PRId64, number.digits, number.exponent);
    return strtod(markless, NULL);
}

/* The digits of the text, without its mark, times 10^exponent. */
static double long_decimal_value(const char *text, const char *end, int64_t exponent)
{
    char markless[DECISIVE_DIGITS + DMM_NUMBER_SIZE];
    size_t count = 0;
    bool more = false;
    for (; text < end; text++) {
        if (!is_digit(*text) || (count == 0 && *text == '0')) {
            continue;
        }
        if (count < DECISIVE_DIGITS) {
            markless[count++] = *text;
        } else {
            more |= *text != '0';
            exponent++;
        }
    }
    snprintf(markless + count, DMM_NUMBER_SIZE, "%de%" PRId64, more, exponent - 1);
    return strtod(markless, NULL);
}

static bool skip_word(const char **at, const char *end, const char *lower)
{
    const char *next = *at;
    for (; *lower; lower++, next++) {
        const bool letter = *lower >= 'a';
        if (next == end || (letter ? *next | 0x20 : *next) != *lower) {
            return false;
        }
    }
    *at = next;
    return true;
}

/* Returns the end of a spelling of infinity or NaN, or NULL. */
static const char *scan_special(const char *at, const char *end, double *value)
{
    static const char *const spellings[] = {"infinity", "inf", "1.#inf", "nan(ind)", "nan(snan)",
                                            "nan(0x0)", "nan", "1.#ind", "1.#qnan",  "1.#snan"};
    enum { INFINITE_SPELLINGS = 3 };
    for (size_t i = 0; i < DMM_COUNT_OF(spellings); i++) {
        if (skip_word(&at, end, spellings[i])) {
            while (spellings[i][0] == '1' && at < end && *at == '0') {
                at++;
            }
            *value = i < INFINITE_SPELLINGS ? INFINITY : NAN;
            return at;
        }
    }
    return NULL;
}

static const char *scan_sign(const char *at, const char *end, bool *negative)
{
    static const char typeset_minus[] = "\xe2\x88\x92";
    if (end - at > 3 && *at == typeset_minus[0] && memcmp(at, typeset_minus, 3) == 0) {
        *negative = true;
        return at + 3;
    }
    *negative = at < end && *at == '-';
    return at + (at < end && (*at == '-' || *at == '+'));
}

/* Fortran writes D for E. */
static const char *scan_exponent(const char *at, const char *end, int64_t *exponent)
{
    if (at == end || ((*at | 0x20) != 'e' && (*at | 0x20) != 'd')) {
        return at;
    }
    bool negative = false;
    const char *next = scan_sign(at + 1, end, &negative);
    if (next == end || !is_digit(*next)) {
        return at;
    }
    int64_t written = 0;
    for (; next < end && is_digit(*next); next++) {
        written = DMM_MIN(written * 10 + (*next - '0'), EXPONENT_CAP);
    }
    *exponent += negative ? -written : written;
    return next;
}

/* Wraps round after WORD_DIGITS digits. */
static const char *scan_digits(const char *at, const char *end, uint64_t *digits)
{
    uint64_t value = *digits;
    for (; at < end && is_digit(*at); at++) {
        value = value * 10 + (uint64_t)(*at - '0');
    }
    *digits = value;
    return at;
}

static bool fits_a_word(const char *first, const char *end, ptrdiff_t digit_count)
{
    for (; digit_count > WORD_DIGITS && first < end && (*first == '0' || !is_digit(*first));
         first++) {
        digit_count -= *first == '0';
    }
    return digit_count <= WORD_DIGITS;
}

size_t dmm_scan_double(const char *text, size_t length, char point, double *value)
{
    if (length == 0) {
        return 0;
    }
    const char *end = text + length;
    bool negative = false;
    const char *first = scan_sign(text, end, &negative);
    decimal number = {0};
    const char *last = scan_digits(first, end, &number.digits);
    ptrdiff_t digit_count = last - first;
    if (last < end && *last == point) {
        const char *fraction = last + 1;
        last = scan_digits(fraction, end, &number.digits);
        number.exponent = fraction - last;
        digit_count += last - fraction;
    }
    double magnitude = 0;
    const char *after = NULL;
    if (digit_count == 0 || (last < end && *last == '#')) {
        after = scan_special(first, end, &magnitude);
    }
    if (!after) {
        if (digit_count == 0) {
            return 0;
        }
        after = scan_exponent(last, end, &number.exponent);
        magnitude = fits_a_word(first, last, digit_count)
                        ? decimal_value(number)
                        : long_decimal_value(first, last, number.exponent);
    }
    *value = negative ? -magnitude : magnitude;
    return (size_t)(after - text);
}

static size_t scan_magnitude(const char *text, size_t length, bool *negative, uint64_t *magnitude)
{
    if (length == 0) {
        return 0;
    }
    const char *end = text + length;
    const char *first = scan_sign(text, end, negative);
    const char *at = first;
    uint64_t value = 0;
    for (; at < end && is_digit(*at); at++) {
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, *at - '0', &value)) {
            return 0;
        }
    }
    *magnitude = value;
    return at == first ? 0 : (size_t)(at - text);
}

size_t dmm_scan_int(const char *text, size_t length, int64_t *value)
{
    bool negative = false;
    uint64_t magnitude = 0;
    const size_t used = scan_magnitude(text, length, &negative, &magnitude);
    if (used == 0 || magnitude > (uint64_t)INT64_MAX + negative) {
        return 0;
    }
    *value = negative && magnitude ? -(int64_t)(magnitude - 1) - 1 : (int64_t)magnitude;
    return used;
}

size_t dmm_scan_uint(const char *text, size_t length, uint64_t *value)
{
    bool negative = false;
    uint64_t magnitude = 0;
    const size_t used = scan_magnitude(text, length, &negative, &magnitude);
    if (used == 0 || (negative && magnitude)) {
        return 0;
    }
    *value = magnitude;
    return used;
}

bool dmm_parse_double(const char *text, size_t length, double *value)
{
    return length && dmm_scan_double(text, length, '.', value) == length;
}

bool dmm_parse_int(const char *text, size_t length, int64_t *value)
{
    return length && dmm_scan_int(text, length, value) == length;
}

bool dmm_parse_uint(const char *text, size_t length, uint64_t *value)
{
    return length && dmm_scan_uint(text, length, value) == length;
}

static void put(dmm_number_text *out, const char *text, size_t length)
{
    memcpy(out->text + out->length, text, length);
    out->length += length;
}

static dmm_number_text special_text(double value)
{
    dmm_number_text out = {0};
    const char *name = isnan(value) ? "nan" : value < 0 ? "-inf" : "inf";
    put(&out, name, strlen(name));
    return out;
}

dmm_number_text dmm_double_text_as(double value, char conversion, int precision)
{
    if (!isfinite(value)) {
        return special_text(value);
    }
    precision = DMM_MIN(DMM_MAX(precision, 0), MAX_PRECISION);
    char local[2 * DMM_NUMBER_SIZE];
    if (conversion == 'g') {
        snprintf(local, sizeof local, "%.*g", precision, value);
    } else if (conversion != 'f' ||
               snprintf(local, sizeof local, "%.*f", precision, value) >= DMM_NUMBER_SIZE) {
        snprintf(local, sizeof local, conversion == 'E' ? "%.*E" : "%.*e", precision, value);
    }
    /* Whatever is not part of a number is the locale's mark, of one byte or several. */
    static const char number_characters[] = "0123456789+-eE";
    dmm_number_text out = {0};
    const size_t before = strspn(local, number_characters);
    put(&out, local, before);
    if (local[before]) {
        const char *after = local + before + strcspn(local + before, number_characters);
        put(&out, ".", 1);
        put(&out, after, strlen(after));
    }
    return out;
}

/* A positive value to so many significant digits; `leading` is the exponent of its first. */
static decimal round_to_digits(double value, int leading, int count)
{
    decimal number = {.exponent = leading - count + 1};
#ifdef __SIZEOF_INT128__
    /* log10() may round up just below a power of ten, which shows as too few digits. */
    if (scale_exactly(value, (int)-number.exponent, &number.digits) &&
        number.digits > (uint64_t)powers_of_ten[count - 1]) {
        return number;
    }
#endif
    const dmm_number_text printed = dmm_double_text_as(value, 'e', count - 1);
    const char *end = printed.text + printed.length;
    number = (decimal){.digits = (uint64_t)(printed.text[0] - '0'), .exponent = 1 - count};
    const char *fraction = printed.text + 1 + (count > 1);
    scan_exponent(scan_digits(fraction, end, &number.digits), end, &number.exponent);
    return number;
}

static decimal shortest_decimal(double value, bool single)
{
    if (value < (single ? 0x1p24 : 0x1p53) && value == (double)(int64_t)value) {
        return (decimal){.digits = (uint64_t)value};
    }
    /* Up to these counts, digits survive a trip through binary, so shorter forms end in zeros. */
    int count = value < (single ? FLT_MIN : DBL_MIN) ? 1 : single ? FLT_DIG : DBL_DIG;
    const int leading = (int)floor(log10(value));
    for (;; count++) {
        decimal number = round_to_digits(value, leading, count);
        const double back = decimal_value(number);
        if (count == DBL_DECIMAL_DIG || (single ? (float)back : back) == value) {
            for (; number.digits % 10 == 0; number.digits /= 10) {
                number.exponent++;
            }
            return number;
        }
    }
}

static dmm_number_text shortest_text(double value, bool single)
{
    static const char zeros[] = "00000000000000000000";
    if (!isfinite(value)) {
        return special_text(value);
    }
    decimal number = shortest_decimal(fabs(value), single);
    char room[WORD_DIGITS + 1];
    char *digits = room + sizeof room;
    do {
        *--digits = (char)('0' + number.digits % 10);
        number.digits /= 10;
    } while (number.digits);
    const size_t count = (size_t)(room + sizeof room - digits);
    const int before_mark = (int)count + (int)number.exponent;

    dmm_number_text out = {0};
    put(&out, "-", signbit(value) != 0);
    if (before_mark > (int)sizeof zeros || before_mark < -5) {
        put(&out, digits, 1);
        put(&out, ".", count > 1);
        put(&out, digits + 1, count - 1);
        out.length += (size_t)snprintf(out.text + out.length, sizeof out.text - out.length,
                                       "e%+03d", before_mark - 1);
    } else if (number.exponent >= 0) {
        put(&out, digits, count);
        put(&out, zeros, (size_t)number.exponent);
    } else if (before_mark > 0) {
        put(&out, digits, (size_t)before_mark);
        put(&out, ".", 1);
        put(&out, digits + before_mark, (size_t)-number.exponent);
    } else {
        put(&out, "0.", 2);
        put(&out, zeros, (size_t)-before_mark);
        put(&out, digits, count);
    }
    return out;
}

dmm_number_text dmm_double_text(double value)
{
    return shortest_text(value, false);
}

dmm_number_text dmm_float_text(float value)
{
    return shortest_text(value, true);
}
