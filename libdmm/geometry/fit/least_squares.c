/* The normal equations, solved by a Cholesky factorization that skips each row's leading zeros. */
#include "libdmm/geometry/fit/least_squares.h"

#include "libdmm/base/memory.h"

#include <math.h>

void dmm_terms_add(dmm_terms *terms, size_t unknown, double factor)
{
    size_t place = terms->count;
    while (place > 0 && terms->unknown[place - 1] > unknown) {
        place--;
    }
    if (place > 0 && terms->unknown[place - 1] == unknown) {
        terms->factor[place - 1] += factor;
        return;
    }
    for (size_t i = terms->count++; i > place; i--) {
        terms->unknown[i] = terms->unknown[i - 1];
        terms->factor[i] = terms->factor[i - 1];
    }
    terms->unknown[place] = unknown;
    terms->factor[place] = factor;
}

dmm_status dmm_least_squares_init(dmm_context *ctx, size_t count, size_t band,
                                  dmm_least_squares *system)
{
    *system = (dmm_least_squares){.count = count, .band = band};
    system->matrix = dmm_alloc_zeroed(ctx, dmm_multiply(count, band + 1), sizeof(double));
    system->first = dmm_alloc(ctx, count, sizeof(size_t));
    system->solution = dmm_alloc_zeroed(ctx, count, sizeof(double));
    if (!system->matrix || !system->first || !system->solution) {
        dmm_least_squares_release(system);
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < count; i++) {
        system->first[i] = i;
    }
    return DMM_OK;
}

void dmm_least_squares_release(dmm_least_squares *system)
{
    free(system->matrix);
    free(system->first);
    free(system->solution);
    *system = (dmm_least_squares){0};
}

/* Indexed by column, from row - band to row. */
static double *row_of(const dmm_least_squares *system, size_t row)
{
    return system->matrix + (row + 1) * system->band;
}

void dmm_least_squares_add(dmm_least_squares *system, const dmm_terms *terms, double target,
                           double weight)
{
    for (size_t a = 0; a < terms->count; a++) {
        const size_t unknown = terms->unknown[a];
        const double weighted = weight * terms->factor[a];
        double *row = row_of(system, unknown);
        for (size_t b = 0; b <= a; b++) {
            row[terms->unknown[b]] += weighted * terms->factor[b];
        }
        system->first[unknown] = DMM_MIN(system->first[unknown], terms->unknown[0]);
        system->solution[unknown] += weighted * target;
    }
}

/* Four sums, so that the additions need not wait for each other. */
static double dot(const double *a, const double *b, size_t from, size_t to)
{
    double sums[4] = {0};
    for (; from + 4 <= to; from += 4) {
        sums[0] += a[from] * b[from];
        sums[1] += a[from + 1] * b[from + 1];
        sums[2] += a[from + 2] * b[from + 2];
        sums[3] += a[from + 3] * b[from + 3];
    }
    for (; from < to; from++) {
        sums[0] += a[from] * b[from];
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* The diagonal is left holding its reciprocals, and zero where a pivot vanished. */
static void factorize(dmm_least_squares *system)
{
    for (size_t i = 0; i < system->count; i++) {
        double *row = row_of(system, i);
        const size_t first = system->first[i];
        for (size_t j = first; j < i; j++) {
            const double *above = row_of(system, j);
            row[j] = (row[j] - dot(row, above, DMM_MAX(first, system->first[j]), j)) * above[j];
        }
        const double pivot = row[i] - dot(row, row, first, i);
        row[i] = pivot > 1e-15 * row[i] ? 1 / sqrt(pivot) : 0;
    }
}

void dmm_least_squares_solve(dmm_least_squares *system)
{
    double *solution = system->solution;
    factorize(system);
    for (size_t i = 0; i < system->count; i++) {
        const double *row = row_of(system, i);
        solution[i] = (solution[i] - dot(row, solution, system->first[i], i)) * row[i];
    }
    for (size_t i = system->count; i-- > 0;) {
        const double *row = row_of(system, i);
        solution[i] *= row[i];
        for (size_t j = system->first[i]; j < i; j++) {
            solution[j] -= row[j] * solution[i];
        }
    }
}
