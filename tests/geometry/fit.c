/* The limb fit, on tubes whose shape and volume are known exactly. */
#include "libdmm/geometry/fit/knots.h"
#include "libdmm/geometry/fit/triangle_tree.h"
#include "tests/support/shapes.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

enum { POINTS = 3000 };

/* A shaft of radius 1 from z = 0 to length, with a half sphere below it. */
typedef struct tube {
    const char *name;
    double length;
    double bend;     /* radians, spread over the shaft */
    double slant;    /* of the rim */
    double ragged;   /* the height of waves in the rim */
    double swelling; /* of the radius, from 0 at the rim to its full share at the tip */
    double hole;     /* the radius of one in the middle of a straight shaft */
    double noise;
    size_t outliers;
    uint32_t open_ends;
} tube;

static double normal_noise(dmm_random *random)
{
    const double size = sqrt(-2 * log(1 - dmm_random_unit(random)));
    return size * cos(2 * M_PI * dmm_random_unit(random));
}

static double swelling_at(const tube *shape, double z)
{
    return 1 + shape->swelling * (1 - fmin(fmax(z / shape->length, 0), 1));
}

/* Bends and rims take away on one side what they add on the other. */
static double volume_of(const tube *shape)
{
    const double tip = swelling_at(shape, 0);
    const double shaft = M_PI * shape->length * (tip * tip + tip + 1) / 3;
    return shaft + (shape->open_ends < 2 ? 2 * M_PI / 3 * tip * tip : 0) +
           (shape->open_ends == 0 ? 2 * M_PI / 3 : 0);
}

static dmm_vec point_on(const tube *shape, dmm_random *random)
{
    for (;;) {
        const double z = (shape->length + 2) * dmm_random_unit(random) - 1;
        const double angle = 2 * M_PI * dmm_random_unit(random);
        const double rim =
            shape->length + shape->slant * cos(angle) + shape->ragged * sin(5 * angle);
        if ((shape->open_ends > 0 && z > rim) || (shape->open_ends == 2 && z < 0)) {
            continue;
        }
        if (hypot(hypot(cos(angle) - 1, sin(angle)), z - shape->length / 2) < shape->hole) {
            continue;
        }
        const double beyond = z < 0 ? z : shape->open_ends == 0 ? fmax(z - shape->length, 0) : 0;
        const double radius = sqrt(1 - beyond * beyond) * swelling_at(shape, z);
        if (shape->bend == 0) {
            return dmm_vec_of(radius * cos(angle), radius * sin(angle), z);
        }
        const double turn = shape->bend * (z - beyond) / shape->length;
        const double out = shape->length / shape->bend + radius * cos(angle);
        return dmm_vec_of(out * cos(turn) - beyond * sin(turn), radius * sin(angle),
                          out * sin(turn) + beyond * cos(turn));
    }
}

typedef struct pose {
    dmm_vec axes[3];
    dmm_vec origin;
} pose;

static const pose upright = {.axes = {{.at = {1, 0, 0}}, {.at = {0, 1, 0}}, {.at = {0, 0, 1}}}};

static dmm_vec random_vector(dmm_random *random)
{
    dmm_vec vector;
    for (size_t axis = 0; axis < 3; axis++) {
        vector.at[axis] = normal_noise(random);
    }
    return vector;
}

static pose random_pose(uint64_t seed, double scale)
{
    dmm_random random = {seed};
    pose made = {.origin = dmm_vec_scale(random_vector(&random), 1000 * scale)};
    const dmm_vec x = dmm_vec_unit(random_vector(&random));
    const dmm_vec y = dmm_vec_unit(dmm_vec_cross(x, random_vector(&random)));
    made.axes[0] = dmm_vec_scale(x, scale);
    made.axes[1] = dmm_vec_scale(y, scale);
    made.axes[2] = dmm_vec_scale(dmm_vec_cross(x, y), scale);
    return made;
}

static dmm_vec placed(const pose *where, dmm_vec point)
{
    dmm_vec result = where->origin;
    for (size_t axis = 0; axis < 3; axis++) {
        result = dmm_vec_step(result, where->axes[axis], point.at[axis]);
    }
    return result;
}

static dmm_cloud *cloud_of(const tube *shape, const pose *where)
{
    dmm_random random = {7};
    dmm_cloud *cloud = NULL;
    ASSERT_OK(dmm_cloud_new(test_ctx, &cloud));
    dmm_vec points[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        const dmm_vec exact = point_on(shape, &random);
        const double scatter = i < shape->outliers ? 5 : shape->noise;
        points[i] = placed(where, dmm_vec_step(exact, random_vector(&random), scatter));
    }
    ASSERT_OK(dmm_cloud_add_points(test_ctx, cloud, (const double *)points, NULL, NULL, POINTS));
    return cloud;
}

static dmm_fit *fit_tube(const tube *shape, const pose *where, dmm_fit_options options)
{
    options.struct_size = sizeof options;
    dmm_cloud *cloud = cloud_of(shape, where);
    dmm_fit *fit = NULL;
    ASSERT_OK(dmm_fit_cloud(test_ctx, cloud, &options, &fit));
    dmm_cloud_free(cloud);
    return fit;
}

static dmm_fit_report report_of(const dmm_fit *fit)
{
    dmm_fit_report report = {.struct_size = sizeof report};
    dmm_fit_describe(fit, &report);
    return report;
}

static dmm_fit_report outcome(const tube *shape, dmm_fit_options options)
{
    dmm_fit *fit = fit_tube(shape, &upright, options);
    const dmm_fit_report report = report_of(fit);
    dmm_fit_free(fit);
    return report;
}

static dmm_vec de_casteljau(dmm_vec *points, size_t degree, double t)
{
    for (size_t level = degree; level > 0; level--) {
        for (size_t i = 0; i < level; i++) {
            points[i] = dmm_vec_step(dmm_vec_scale(points[i], 1 - t), points[i + 1], t);
        }
    }
    return points[0];
}

/* From the control points alone, as a CAD program would. */
static dmm_vec offset_at(const dmm_fit *fit, size_t patch, double u, double v, dmm_vec from)
{
    const size_t order = report_of(fit).degree + 1;
    size_t count = 0;
    const dmm_vec *vertices = (const dmm_vec *)dmm_fit_vertices(fit, &count);
    dmm_vec column[DMM_MAX_ORDER] = {0};
    for (size_t j = 0; j < order; j++) {
        dmm_vec row[DMM_MAX_ORDER] = {0};
        for (size_t i = 0; i < order; i++) {
            row[i] = dmm_vec_sub(vertices[dmm_fit_patch(fit, patch)[j * order + i]], from);
        }
        column[j] = de_casteljau(row, order - 1, u);
    }
    return de_casteljau(column, order - 1, v);
}

static dmm_vec position_at(const dmm_fit *fit, size_t patch, double u, double v)
{
    return offset_at(fit, patch, u, v, dmm_vec_of(0, 0, 0));
}

/* By differences, a little inside the patch so that poles have one too. Far from the origin they
 * would drown in rounding, so they are taken from the place itself. */
static dmm_vec normal_at(const dmm_fit *fit, size_t patch, double u, double v)
{
    const double step = 1e-6;
    v = fmin(fmax(v, 1e-5), 1 - 1e-5);
    const dmm_vec here = position_at(fit, patch, u, v);
    const dmm_vec by_u = dmm_vec_sub(offset_at(fit, patch, u + 1e-4, v, here),
                                     offset_at(fit, patch, u - 1e-4, v, here));
    const dmm_vec by_v = dmm_vec_sub(offset_at(fit, patch, u, v + step, here),
                                     offset_at(fit, patch, u, v - step, here));
    return dmm_vec_unit(dmm_vec_cross(by_u, by_v));
}

static double degrees_between(dmm_vec a, dmm_vec b)
{
    return acos(fmin(dmm_vec_dot(a, b), 1)) * 180 / M_PI;
}

static bool shares_its_edges(const dmm_fit *fit, size_t patch, size_t right, size_t next)
{
    const size_t degree = report_of(fit).degree;
    const uint32_t *own = dmm_fit_patch(fit, patch);
    const uint32_t *below = dmm_fit_patch(fit, next);
    bool shared = true;
    for (size_t k = 0; k <= degree; k++) {
        shared &= own[k * (degree + 1) + degree] == dmm_fit_patch(fit, right)[k * (degree + 1)];
        shared &= !below || own[degree * (degree + 1) + k] == below[k];
    }
    return shared;
}

static void assert_smooth(const dmm_fit *fit)
{
    const dmm_fit_report report = report_of(fit);
    const size_t count = (size_t)report.around * report.along;
    double worst = 0;
    bool shared = true;
    for (size_t patch = 0; patch < count; patch++) {
        const size_t right = patch - patch % report.around + (patch + 1) % report.around;
        const size_t next = patch + report.around;
        shared &= shares_its_edges(fit, patch, right, next);
        worst = fmax(worst,
                     degrees_between(normal_at(fit, patch, 1, 0.3), normal_at(fit, right, 0, 0.3)));
        if (next < count) {
            worst = fmax(worst, degrees_between(normal_at(fit, patch, 0.6, 1),
                                                normal_at(fit, next, 0.6, 0)));
        } else if (report.open_ends == 0) {
            worst = fmax(worst, degrees_between(normal_at(fit, patch, 0.4, 1),
                                                normal_at(fit, count - 1, 0, 1)));
        }
        if (patch < report.around && report.open_ends < 2) {
            worst = fmax(worst,
                         degrees_between(normal_at(fit, patch, 0.4, 0), normal_at(fit, 0, 0, 0)));
        }
    }
    ck_assert(shared);
    ck_assert_double_lt(worst, 0.1);
    ck_assert_double_lt(report.max_join_angle, 1e-3);
    ck_assert(!report.folded);
}

static const tube stump = {"stump", .length = 4, .open_ends = 1};
static const tube noisy_capsule = {"noisy capsule", .length = 4, .noise = 0.02};

static const tube tubes[] = {
    {"short", .length = 0.7, .open_ends = 1},
    {"long", .length = 15, .open_ends = 1},
    {"bent at a right angle", .length = 5, .bend = M_PI / 2, .open_ends = 1},
    {"bent back", .length = 10, .bend = M_PI},
    {"bulbous", .length = 4, .swelling = 0.5, .open_ends = 1},
    {"tapered", .length = 4, .swelling = -0.6, .open_ends = 1},
    {"slanted", .length = 4, .slant = 0.9, .open_ends = 1},
    {"ragged", .length = 4, .ragged = 0.2, .open_ends = 1},
    {"with outliers", .length = 4, .noise = 0.005, .outliers = 100, .open_ends = 1},
};

START_TEST(tubes_are_found_in_any_pose_and_unit)
{
    const tube *shape = &tubes[_i];
    const double scale = pow(10, _i - 4);
    const pose where = random_pose((uint64_t)_i, scale);
    dmm_fit *fit = fit_tube(shape, &where, (dmm_fit_options){0});
    const dmm_fit_report report = report_of(fit);
    ck_assert_msg(!report.warning, "%s: %s", shape->name, report.warning);
    ck_assert_uint_eq(report.open_ends, shape->open_ends);
    ck_assert_double_lt(report.rms / scale, 0.012);
    ck_assert_double_eq_tol(report.volume / pow(scale, 3) / volume_of(shape), 1,
                            shape->ragged > 0 ? 0.03 : 0.01);
    ck_assert_uint_le(report.strays, shape->outliers);
    ck_assert_uint_ge(report.strays, shape->outliers * 9 / 10);
    if (shape->bend == 0) {
        const dmm_vec tip = placed(&where, dmm_vec_of(0, 0, -1));
        ck_assert_double_lt(sqrt(dmm_vec_distance_squared(position_at(fit, 0, 0, 0), tip)) / scale,
                            0.3);
    }
    assert_smooth(fit);
    dmm_fit_free(fit);
}
END_TEST

static const dmm_fit_options layouts[] = {
    {.degree = 2, .around = 3, .along = 1}, {.degree = 2, .around = 128, .along = 2},
    {.degree = 3, .around = 4, .along = 4}, {.degree = 3, .around = 3, .along = 128},
    {.degree = 5, .around = 5, .along = 2}, {.degree = 6, .around = 7, .along = 3},
    {.degree = 7, .around = 3, .along = 1}, {.degree = 4, .around = 4, .along = 1},
};

START_TEST(every_layout_is_smooth)
{
    const dmm_fit_options asked = layouts[_i];
    const tube shape = {.length = 4, .bend = 0.5, .noise = 0.03, .open_ends = (uint32_t)_i % 2};
    dmm_fit *fit = fit_tube(&shape, &upright, asked);
    const dmm_fit_report report = report_of(fit);
    ck_assert_uint_eq(report.degree, asked.degree);
    ck_assert_uint_eq(report.around, asked.around);
    ck_assert_uint_eq(report.along, DMM_MAX(asked.along, 2 - shape.open_ends));
    assert_smooth(fit);
    dmm_fit_free(fit);
}
END_TEST

static dmm_fit_point point_at(const dmm_fit *fit, size_t patch, double u, double v)
{
    dmm_fit_point point = {.struct_size = sizeof point};
    ASSERT_OK(dmm_fit_evaluate(test_ctx, fit, patch, u, v, &point));
    return point;
}

START_TEST(a_unit_cylinder_has_the_papers_curvatures)
{
    const tube cylinder = {.length = 3, .open_ends = 2};
    dmm_fit *fit = fit_tube(&cylinder, &upright, (dmm_fit_options){.around = 12, .along = 3});
    ck_assert_uint_eq(report_of(fit).open_ends, 2);
    ck_assert_double_eq_tol(report_of(fit).area, 6 * M_PI, 0.2);
    for (size_t patch = 0; patch < 36; patch++) {
        const double u = (double)(patch % 5) / 4;
        const dmm_fit_point point = point_at(fit, patch, u, 0.5);
        ck_assert_double_eq_tol(point.mean_curvature, 0.5, 0.005);
        ck_assert_double_eq_tol(point.gaussian_curvature, 0, 0.005);
        const dmm_vec position = position_at(fit, patch, u, 0.5);
        for (size_t axis = 0; axis < 3; axis++) {
            ck_assert_double_eq_tol(point.position[axis], position.at[axis], 1e-12);
            ck_assert_double_eq_tol(point.normal[axis], axis < 2 ? position.at[axis] : 0, 0.002);
        }
    }
    dmm_fit_free(fit);
}
END_TEST

START_TEST(the_tip_curves_like_its_sphere)
{
    dmm_fit *fit = fit_tube(&stump, &upright, (dmm_fit_options){0});
    const dmm_fit_point tip = point_at(fit, 1, 0.5, 0);
    ck_assert_double_eq_tol(tip.normal[2], -1, 0.002);
    ck_assert_double_eq_tol(tip.mean_curvature, 1, 0.1);
    ck_assert_double_eq_tol(tip.gaussian_curvature, 1, 0.2);
    dmm_fit_point point = {.struct_size = sizeof point};
    ASSERT_FAILS(dmm_fit_evaluate(test_ctx, fit, 9999, 0, 0, &point), DMM_ERROR_ARGUMENT,
                 "no patch");
    ASSERT_FAILS(dmm_fit_evaluate(test_ctx, fit, 0, NAN, 0, &point), DMM_ERROR_ARGUMENT, "between");
    dmm_fit_free(fit);
}
END_TEST

START_TEST(a_noisy_capsule_gives_back_its_volume)
{
    dmm_fit *fit = fit_tube(&noisy_capsule, &upright, (dmm_fit_options){0});
    const dmm_fit_report report = report_of(fit);
    ck_assert_double_eq_tol(report.volume / volume_of(&noisy_capsule), 1, 0.005);
    ck_assert_double_eq_tol(report.rms / noisy_capsule.noise, 1, 0.1);
    dmm_mesh *mesh = NULL;
    ASSERT_OK(dmm_fit_to_mesh(test_ctx, fit, DMM_FIT_MAP_NONE, NULL, &mesh));
    ck_assert_uint_eq(test_open_edges(mesh), 0);
    ck_assert_double_eq_tol(test_signed_volume(mesh) / report.volume, 1, 0.001);
    dmm_mesh_free(mesh);
    dmm_fit_free(fit);
}
END_TEST

/* Against a capsule, whose distance from any point is known. */
START_TEST(both_hausdorff_distances_are_right)
{
    dmm_mesh *capsule = test_capsule(1, 4, 96);
    const dmm_fit_options coarse = {sizeof coarse, .degree = 2, .around = 5, .along = 6};
    dmm_fit *fit = NULL;
    ASSERT_OK(dmm_fit_mesh(test_ctx, capsule, &coarse, &fit));
    dmm_mesh *surface = NULL;
    ASSERT_OK(dmm_fit_to_mesh(test_ctx, fit, DMM_FIT_MAP_NONE, NULL, &surface));
    double to_scan = 0;
    for (size_t i = 0; i < surface->vertex_count; i++) {
        const dmm_vec point = surface->vertices[i];
        const double from_axis = hypot(hypot(point.x, point.y), fmax(fabs(point.z) - 2, 0));
        to_scan = fmax(to_scan, fabs(from_axis - 1));
    }
    dmm_triangle_tree *tree = NULL;
    ASSERT_OK(dmm_triangle_tree_new(test_ctx, surface, &tree));
    double to_surface = 0;
    for (size_t i = 0; i < capsule->vertex_count; i++) {
        to_surface = fmax(to_surface, dmm_triangle_tree_distance(tree, capsule->vertices[i]));
    }
    ck_assert_double_gt(to_scan, 0.02);
    ck_assert_double_eq_tol(report_of(fit).surface_to_scan, to_scan, 0.002);
    ck_assert_double_eq_tol(report_of(fit).scan_to_surface, to_surface, 0.005);
    dmm_triangle_tree_free(tree);
    dmm_mesh_free(surface);
    dmm_mesh_free(capsule);
    dmm_fit_free(fit);
}
END_TEST

START_TEST(an_open_end_loses_no_volume)
{
    const tube shape = {.length = 1, .open_ends = (uint32_t)_i};
    ck_assert_double_eq_tol(outcome(&shape, (dmm_fit_options){0}).volume / volume_of(&shape), 1,
                            0.002);
}
END_TEST

START_TEST(a_hole_in_a_cloud_is_measured_but_not_its_spacing)
{
    const dmm_fit_report whole = outcome(&stump, (dmm_fit_options){0});
    ck_assert_double_lt(whole.surface_to_scan, 0.02);
    tube holed = stump;
    holed.hole = 0.7;
    const dmm_fit_report report = outcome(&holed, (dmm_fit_options){0});
    const double spacing = sqrt(whole.area / POINTS);
    ck_assert_double_lt(report.scan_to_surface, 0.02);
    ck_assert_double_eq_tol(report.surface_to_scan, holed.hole - 3 * spacing, spacing / 2);
}
END_TEST

START_TEST(a_tolerance_adds_patches_until_it_is_met)
{
    const dmm_fit_options start = {.around = 4, .along = 2};
    ck_assert_double_gt(outcome(&stump, start).percentile_99, 0.005);
    const dmm_fit_report refined =
        outcome(&stump, (dmm_fit_options){.around = 4, .along = 2, .tolerance = 0.005});
    ck_assert(refined.tolerance_met);
    ck_assert_double_le(refined.percentile_99, 0.005);
    ck_assert_uint_gt(refined.along, 2);
}
END_TEST

START_TEST(a_tolerance_below_the_noise_is_not_chased)
{
    const dmm_fit_report report = outcome(&noisy_capsule, (dmm_fit_options){.tolerance = 0.01});
    ck_assert(!report.tolerance_met);
    ck_assert_double_gt(report.rms, 0.9 * noisy_capsule.noise);
}
END_TEST

START_TEST(bad_fits_carry_a_warning)
{
    const tube blob = {.length = 1, .noise = 1};
    ck_assert_ptr_nonnull(strstr(outcome(&blob, (dmm_fit_options){0}).warning, "no capped tube"));
    const dmm_fit_options too_few = {.degree = 2, .around = 3, .along = 1};
    ck_assert_ptr_nonnull(strstr(outcome(&stump, too_few).warning, "too few patches"));
    dmm_mesh *torus = test_torus(3, 1, 32);
    dmm_fit *fit = NULL;
    ASSERT_OK(dmm_fit_mesh(test_ctx, torus, NULL, &fit));
    ck_assert_ptr_nonnull(strstr(report_of(fit).warning, "capped tube"));
    dmm_fit_free(fit);
    dmm_mesh_free(torus);
}
END_TEST

static void refuse(const dmm_cloud *cloud, dmm_fit_options options, dmm_status status,
                   const char *text)
{
    options.struct_size = sizeof options;
    dmm_fit *fit = NULL;
    ASSERT_FAILS(dmm_fit_cloud(test_ctx, cloud, &options, &fit), status, text);
    ck_assert_ptr_null(fit);
}

START_TEST(what_cannot_be_fitted_is_refused)
{
    dmm_cloud *cloud = NULL;
    ASSERT_OK(dmm_cloud_new(test_ctx, &cloud));
    refuse(cloud, (dmm_fit_options){.degree = 1}, DMM_ERROR_ARGUMENT, "2 to 7");
    refuse(cloud, (dmm_fit_options){.around = 2}, DMM_ERROR_ARGUMENT, "3 to 64 patches around");
    refuse(cloud, (dmm_fit_options){.degree = 7, .along = 65}, DMM_ERROR_ARGUMENT, "1 to 64 along");
    refuse(cloud, (dmm_fit_options){.tolerance = NAN}, DMM_ERROR_ARGUMENT, "tolerance");
    refuse(cloud, (dmm_fit_options){0}, DMM_ERROR_GEOMETRY, "0 distinct points");
    for (int i = 0; i < 100; i++) {
        ASSERT_OK(dmm_cloud_add_points(test_ctx, cloud, (double[]){1, 2, 3}, NULL, NULL, 1));
    }
    refuse(cloud, (dmm_fit_options){0}, DMM_ERROR_GEOMETRY, "1 distinct points");
    for (int i = 0; i < 100; i++) {
        ASSERT_OK(
            dmm_cloud_add_points(test_ctx, cloud, (double[]){i % 10, i % 11, 3}, NULL, NULL, 1));
    }
    refuse(cloud, (dmm_fit_options){0}, DMM_ERROR_GEOMETRY, "one plane");
    ASSERT_OK(dmm_cloud_add_points(test_ctx, cloud, (double[]){1e300, 0, 0}, NULL, NULL, 1));
    refuse(cloud, (dmm_fit_options){0}, DMM_ERROR_LIMIT, "1e30");
    dmm_cloud_free(cloud);
}
END_TEST

/* Lines, lattices and clusters of wildly different sizes: each is refused or gives finite figures.
 */
START_TEST(odd_clouds_do_no_harm)
{
    dmm_random random = {(uint64_t)_i};
    dmm_cloud *cloud = NULL;
    ASSERT_OK(dmm_cloud_new(test_ctx, &cloud));
    for (int piece = 0; piece < 3; piece++) {
        pose where = random_pose(dmm_random_next(&random), 1);
        where.origin = dmm_vec_scale(where.origin, pow(10, -(double)dmm_random_below(&random, 6)));
        for (size_t axis = 0; axis < 3; axis++) {
            where.axes[axis] =
                dmm_vec_scale(where.axes[axis], pow(dmm_random_below(&random, 4), 8));
        }
        for (int i = 0; i < 40; i++) {
            const dmm_vec point =
                placed(&where, _i % 2 ? random_vector(&random) : dmm_vec_of(i % 2, i % 3, i % 7));
            ASSERT_OK(dmm_cloud_add_points(test_ctx, cloud, point.at, NULL, NULL, 1));
        }
    }
    dmm_fit *fit = NULL;
    const dmm_status status = dmm_fit_cloud(test_ctx, cloud, NULL, &fit);
    if (status == DMM_OK) {
        const dmm_fit_report report = report_of(fit);
        ck_assert(isfinite(report.rms) && isfinite(report.volume) && isfinite(report.area));
    } else {
        ck_assert_int_eq(status, DMM_ERROR_GEOMETRY);
    }
    dmm_fit_free(fit);
    dmm_cloud_free(cloud);
}
END_TEST

int main(void)
{
    TCase *fits = test_case_new("fit");
    tcase_add_loop_test(fits, tubes_are_found_in_any_pose_and_unit, 0, DMM_COUNT_OF(tubes));
    tcase_add_loop_test(fits, every_layout_is_smooth, 0, DMM_COUNT_OF(layouts));
    tcase_add_test(fits, a_unit_cylinder_has_the_papers_curvatures);
    tcase_add_test(fits, the_tip_curves_like_its_sphere);
    tcase_add_test(fits, a_noisy_capsule_gives_back_its_volume);
    tcase_add_test(fits, both_hausdorff_distances_are_right);
    tcase_add_loop_test(fits, an_open_end_loses_no_volume, 1, 3);
    tcase_add_test(fits, a_hole_in_a_cloud_is_measured_but_not_its_spacing);
    tcase_add_test(fits, a_tolerance_adds_patches_until_it_is_met);
    tcase_add_test(fits, a_tolerance_below_the_noise_is_not_chased);
    tcase_add_test(fits, bad_fits_carry_a_warning);
    tcase_add_test(fits, what_cannot_be_fitted_is_refused);
    tcase_add_loop_test(fits, odd_clouds_do_no_harm, 0, 8);
    return test_run("fit", &fits, 1);
}
