/* The patches follow their tube, join smoothly and curve as it does. */
#include "libdmm/geometry/fit/knots.h"
#include "tests/geometry/fit.h"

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

TCase *surface_cases(void)
{
    TCase *tests = test_case_new("surface");
    tcase_add_loop_test(tests, tubes_are_found_in_any_pose_and_unit, 0, DMM_COUNT_OF(tubes));
    tcase_add_loop_test(tests, every_layout_is_smooth, 0, DMM_COUNT_OF(layouts));
    tcase_add_test(tests, a_unit_cylinder_has_the_papers_curvatures);
    tcase_add_test(tests, the_tip_curves_like_its_sphere);
    return tests;
}
