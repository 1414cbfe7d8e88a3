#include "libdmm/geometry/points/tangent.h"

#include "libdmm/base/context.h"
#include "libdmm/base/random.h"

/* The height is a sum of 1, u, v, uu, uv and vv. */
enum { TERMS = 6, PLANE_TERMS = 3, GUESS_NEIGHBORS = 16 };

/* How far from a patch its points may lie: this many deviations, or this share of the radius. */
static const double choice_deviations = 2;
static const double fit_deviations = 3.5;
static const double least_tolerance = 0.05;

static double tolerance(const dmm_surroundings *around, double deviations)
{
    return DMM_MAX(deviations * around->noise, least_tolerance);
}

static double nearness(dmm_vec offset)
{
    return 1 - 0.5 * dmm_vec_dot(offset, offset);
}

static void guess_planes(const dmm_surroundings *around, uint64_t seed,
                         dmm_tangent guesses[DMM_NEIGHBORS])
{
    dmm_random random = {seed};
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        const uint32_t first = 1 + dmm_random_below(&random, GUESS_NEIGHBORS);
        const uint32_t second =
            first + 1 + dmm_random_below(&random, DMM_NEIGHBORS - 1 - GUESS_NEIGHBORS);
        const dmm_vec normal = dmm_vec_cross(around->offsets[first], around->offsets[second]);
        guesses[i] = (dmm_tangent){.normal = dmm_vec_unit(normal)};
        if (dmm_vec_dot(guesses[i].normal, guesses[i].normal) < 0.5) {
            guesses[i].normal = dmm_vec_of(0, 0, 1);
        }
    }
}

static dmm_tangent choose(const dmm_surroundings *around, const dmm_tangent guesses[DMM_NEIGHBORS],
                          double consensus)
{
    /* All guesses side by side in floats, which compilers turn into vector code. */
    const double sharpness = 1 / tolerance(around, choice_deviations);
    float planes[4][DMM_NEIGHBORS];
    float scores[DMM_NEIGHBORS] = {0};
    for (int guess = 0; guess < DMM_NEIGHBORS; guess++) {
        for (int axis = 0; axis < 3; axis++) {
            planes[axis][guess] = (float)(guesses[guess].normal.at[axis] * sharpness);
        }
        planes[3][guess] = (float)(guesses[guess].height * sharpness);
    }
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        const float x = (float)around->offsets[i].x;
        const float y = (float)around->offsets[i].y;
        const float z = (float)around->offsets[i].z;
        const float weight = (float)nearness(around->offsets[i]) / (4 * DMM_NEIGHBORS);
        for (int guess = 0; guess < DMM_NEIGHBORS; guess++) {
            const float miss = planes[0][guess] * x + planes[1][guess] * y + planes[2][guess] * z -
                               planes[3][guess];
            const float room = 1 - miss * miss;
            const float twice_if_positive = room + fabsf(room);
            scores[guess] += weight * twice_if_positive * twice_if_positive;
        }
    }
    for (int i = 0; i < DMM_NEIGHBORS && consensus > 0; i++) {
        const float x = (float)(guesses[i].normal.x / sharpness);
        const float y = (float)(guesses[i].normal.y / sharpness);
        const float z = (float)(guesses[i].normal.z / sharpness);
        const float weight = (float)(consensus / DMM_NEIGHBORS);
        for (int guess = 0; guess < DMM_NEIGHBORS; guess++) {
            float alike = planes[0][guess] * x + planes[1][guess] * y + planes[2][guess] * z;
            for (int squaring = 0; squaring < 5; squaring++) {
                alike *= alike;
            }
            scores[guess] += weight * alike;
        }
    }
    int best = 0;
    for (int guess = 1; guess < DMM_NEIGHBORS; guess++) {
        best = scores[guess] > scores[best] ? guess : best;
    }
    dmm_tangent chosen = guesses[best];
    chosen.support = scores[best];
    return chosen;
}

/* Gaussian elimination of the upper triangle. The last column is the right side. */
static void solve(double sums[TERMS][TERMS + 1], double solution[TERMS])
{
    for (int pivot = 0; pivot < TERMS; pivot++) {
        for (int row = pivot + 1; row < TERMS; row++) {
            const double factor = sums[pivot][row] / sums[pivot][pivot];
            for (int column = row; column <= TERMS; column++) {
                sums[row][column] -= factor * sums[pivot][column];
            }
        }
    }
    for (int row = TERMS - 1; row >= 0; row--) {
        double rest = sums[row][TERMS];
        for (int column = row + 1; column < TERMS; column++) {
            rest -= sums[row][column] * solution[column];
        }
        solution[row] = rest / sums[row][row];
    }
}

/* Each neighbour's terms, followed by its height. */
typedef struct height_field {
    double rows[DMM_NEIGHBORS][TERMS + 1];
    double nearness[DMM_NEIGHBORS];
    double weights[DMM_NEIGHBORS];
    double factors[TERMS];
} height_field;

/* Tukey's biweight. Sets the patch's support and roughness. */
static void weigh(height_field *field, double limit, dmm_tangent *patch)
{
    double agreeing = 0;
    double squares = 0;
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        double miss = field->rows[i][TERMS];
        for (int term = 0; term < TERMS; term++) {
            miss -= field->factors[term] * field->rows[i][term];
        }
        const double room = DMM_MAX(1 - miss * miss * (1 / (limit * limit)), 0);
        field->weights[i] = room * room * field->nearness[i];
        agreeing += room * room;
        squares += room * room * miss * miss;
    }
    /* The weights hide a part of the scatter, and the fitted terms another. */
    patch->support = agreeing / DMM_NEIGHBORS;
    patch->roughness = 1.15 * sqrt(squares / DMM_MAX(agreeing - TERMS, 1));
}

static void fit(height_field *field, double stiffness)
{
    double sums[TERMS][TERMS + 1] = {{0}};
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        for (int row = 0; row < TERMS && field->weights[i] > 0; row++) {
            const double weighted = field->weights[i] * field->rows[i][row];
            for (int column = row; column <= TERMS; column++) {
                sums[row][column] += weighted * field->rows[i][column];
            }
        }
    }
    for (int term = 0; term < TERMS; term++) {
        sums[term][term] += term < PLANE_TERMS ? 1e-3 : stiffness;
    }
    solve(sums, field->factors);
}

static dmm_tangent refine(const dmm_surroundings *around, dmm_tangent plane, int rounds)
{
    const dmm_vec normal = plane.normal;
    const dmm_vec aside = fabs(normal.x) < 0.6 ? dmm_vec_of(1, 0, 0) : dmm_vec_of(0, 1, 0);
    const dmm_vec across = dmm_vec_unit(dmm_vec_cross(normal, aside));
    const dmm_vec along = dmm_vec_cross(normal, across);
    height_field field;
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        const double u = dmm_vec_dot(around->offsets[i], across);
        const double v = dmm_vec_dot(around->offsets[i], along);
        const double row[] = {
            1, u, v, u * u, u * v, v * v, dmm_vec_dot(around->offsets[i], normal)};
        for (int term = 0; term <= TERMS; term++) {
            field.rows[i][term] = row[term];
        }
        field.nearness[i] = nearness(around->offsets[i]);
    }
    for (int term = 0; term < TERMS; term++) {
        field.factors[term] = term ? 0 : plane.height;
    }
    /* The noisier the points, the more of them it takes to show a bend. */
    const double stiffness = 1e-3 + 400 * around->noise * around->noise;
    const double limit = tolerance(around, fit_deviations);
    dmm_tangent patch = plane;
    weigh(&field, limit, &patch);
    for (int round = 0; round < rounds; round++) {
        fit(&field, stiffness);
        weigh(&field, limit, &patch);
    }
    const dmm_vec tilted =
        dmm_vec_step(dmm_vec_step(normal, across, -field.factors[1]), along, -field.factors[2]);
    patch.normal = dmm_vec_unit(tilted);
    patch.height = field.factors[0] * dmm_vec_dot(patch.normal, normal);
    return patch;
}

dmm_tangent dmm_tangent_find(const dmm_surroundings *around, dmm_vec hint, uint64_t seed,
                             int rounds)
{
    dmm_tangent guesses[DMM_NEIGHBORS];
    guess_planes(around, seed, guesses);
    if (dmm_vec_dot(hint, hint) > 0.5) {
        guesses[0].normal = hint;
    }
    return refine(around, choose(around, guesses, 0), rounds);
}

dmm_tangent dmm_tangent_improve(const dmm_surroundings *around,
                                const dmm_tangent planes[DMM_NEIGHBORS])
{
    /* In noise, a plane slanting through both sides of a thin wall can hold as many points as
     * either side. But few neighbours share its direction. */
    const double consensus = 0.5 * DMM_MIN(around->noise / 0.06, 1);
    return refine(around, choose(around, planes, consensus), 2);
}
