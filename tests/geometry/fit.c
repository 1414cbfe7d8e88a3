#include "tests/geometry/fit.h"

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
double volume_of(const tube *shape)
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

const tube stump = {"stump", .length = 4, .open_ends = 1};
const pose upright = {.axes = {{.at = {1, 0, 0}}, {.at = {0, 1, 0}}, {.at = {0, 0, 1}}}};

dmm_vec random_vector(dmm_random *random)
{
    dmm_vec vector;
    for (size_t axis = 0; axis < 3; axis++) {
        vector.at[axis] = normal_noise(random);
    }
    return vector;
}

pose random_pose(uint64_t seed, double scale)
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

dmm_vec placed(const pose *where, dmm_vec point)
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

dmm_fit *fit_tube(const tube *shape, const pose *where, dmm_fit_options options)
{
    options.struct_size = sizeof options;
    dmm_cloud *cloud = cloud_of(shape, where);
    dmm_fit *fit = NULL;
    ASSERT_OK(dmm_fit_cloud(test_ctx, cloud, &options, &fit));
    dmm_cloud_free(cloud);
    return fit;
}

dmm_fit_report report_of(const dmm_fit *fit)
{
    dmm_fit_report report = {.struct_size = sizeof report};
    dmm_fit_describe(fit, &report);
    return report;
}

dmm_fit_report outcome(const tube *shape, dmm_fit_options options)
{
    dmm_fit *fit = fit_tube(shape, &upright, options);
    const dmm_fit_report report = report_of(fit);
    dmm_fit_free(fit);
    return report;
}

int main(void)
{
    TCase *const cases[] = {surface_cases(), report_cases(), misfit_cases()};
    return test_run("fit", cases, DMM_COUNT_OF(cases));
}
