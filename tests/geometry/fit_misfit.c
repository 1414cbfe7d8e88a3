/* What is no capped tube is warned of or refused. */
#include "tests/geometry/fit.h"

#include <string.h>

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

TCase *misfit_cases(void)
{
    TCase *tests = test_case_new("misfit");
    tcase_add_test(tests, bad_fits_carry_a_warning);
    tcase_add_test(tests, what_cannot_be_fitted_is_refused);
    tcase_add_loop_test(tests, odd_clouds_do_no_harm, 0, 8);
    return tests;
}
