/* The figures of a fit: volume, distances and the tolerance. */
#include "libdmm/geometry/fit/triangle_tree.h"
#include "tests/geometry/fit.h"

static const tube noisy_capsule = {"noisy capsule", .length = 4, .noise = 0.02};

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

START_TEST(a_hole_in_a_cloud_is_measured)
{
    tube holed = stump;
    holed.hole = 0.7;
    const dmm_fit_report report = outcome(&holed, (dmm_fit_options){0});
    const double spacing = sqrt(report.area / POINTS);
    ck_assert_double_lt(report.scan_to_surface, 0.02);
    ck_assert_double_eq_tol(report.surface_to_scan, holed.hole - 3 * spacing, spacing / 2);
}
END_TEST

START_TEST(a_tolerance_adds_patches_until_it_is_met)
{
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

TCase *report_cases(void)
{
    TCase *tests = test_case_new("report");
    tcase_add_test(tests, a_noisy_capsule_gives_back_its_volume);
    tcase_add_test(tests, both_hausdorff_distances_are_right);
    tcase_add_loop_test(tests, an_open_end_loses_no_volume, 1, 3);
    tcase_add_test(tests, a_hole_in_a_cloud_is_measured);
    tcase_add_test(tests, a_tolerance_adds_patches_until_it_is_met);
    tcase_add_test(tests, a_tolerance_below_the_noise_is_not_chased);
    return tests;
}
