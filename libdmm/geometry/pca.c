#include "libdmm/geometry/pca.h"

enum { MAX_SWEEPS = 16 };

/* One Jacobi rotation, which clears the entry (p, q) of a symmetric matrix. */
static void rotate(double matrix[3][3], dmm_vec axes[3], int p, int q)
{
    const double half_gap = (matrix[q][q] - matrix[p][p]) / (2 * matrix[p][q]);
    const double tangent = copysign(1, half_gap) / (fabs(half_gap) + sqrt(half_gap * half_gap + 1));
    const double cosine = 1 / sqrt(tangent * tangent + 1);
    const double sine = tangent * cosine;
    const int other = 3 - p - q;
    const double with_p = matrix[other][p];
    const double with_q = matrix[other][q];
    matrix[p][p] -= tangent * matrix[p][q];
    matrix[q][q] += tangent * matrix[p][q];
    matrix[p][q] = matrix[q][p] = 0;
    matrix[other][p] = matrix[p][other] = cosine * with_p - sine * with_q;
    matrix[other][q] = matrix[q][other] = sine * with_p + cosine * with_q;
    const dmm_vec old_p = axes[p];
    axes[p] = dmm_vec_step(dmm_vec_scale(old_p, cosine), axes[q], -sine);
    axes[q] = dmm_vec_step(dmm_vec_scale(axes[q], cosine), old_p, sine);
}

static void diagonalize(double matrix[3][3], dmm_vec axes[3])
{
    const double negligible = 1e-14 * (matrix[0][0] + matrix[1][1] + matrix[2][2]);
    int rotations = 1;
    for (int sweep = 0; sweep < MAX_SWEEPS && rotations; sweep++) {
        rotations = 0;
        for (int p = 0; p < 3; p++) {
            const int q = (p + 1) % 3;
            if (fabs(matrix[p][q]) > negligible) {
                rotate(matrix, axes, p, q);
                rotations++;
            }
        }
    }
}

static void put_wider_first(dmm_pca *pca, int first)
{
    if (pca->variances[first] < pca->variances[first + 1]) {
        const dmm_pca old = *pca;
        for (int i = 0; i < 2; i++) {
            pca->variances[first + i] = old.variances[first + 1 - i];
            pca->axes[first + i] = old.axes[first + 1 - i];
        }
    }
}

dmm_pca dmm_pca_of(const dmm_vec *points, size_t count)
{
    dmm_pca pca = {.axes = {dmm_vec_of(1, 0, 0), dmm_vec_of(0, 1, 0), dmm_vec_of(0, 0, 1)}};
    /* Sums are taken from the first point, so that map coordinates lose no digits. */
    dmm_vec sum = dmm_vec_of(0, 0, 0);
    const double total = (double)count;
    for (size_t i = 0; i < count; i++) {
        sum = dmm_vec_add(sum, dmm_vec_sub(points[i], points[0]));
    }
    if (count == 0) {
        return pca;
    }
    pca.mean = dmm_vec_step(points[0], sum, 1 / total);

    dmm_vec squares = dmm_vec_of(0, 0, 0);
    dmm_vec products = dmm_vec_of(0, 0, 0);
    for (size_t i = 0; i < count; i++) {
        const dmm_vec d = dmm_vec_sub(points[i], pca.mean);
        squares = dmm_vec_add(squares, dmm_vec_of(d.x * d.x, d.y * d.y, d.z * d.z));
        products = dmm_vec_add(products, dmm_vec_of(d.y * d.z, d.x * d.z, d.x * d.y));
    }
    double scatter[3][3] = {{squares.x, products.z, products.y},
                            {products.z, squares.y, products.x},
                            {products.y, products.x, squares.z}};
    diagonalize(scatter, pca.axes);
    for (int axis = 0; axis < 3; axis++) {
        pca.variances[axis] = scatter[axis][axis] > 0 ? scatter[axis][axis] / total : 0;
    }
    put_wider_first(&pca, 0);
    put_wider_first(&pca, 1);
    put_wider_first(&pca, 0);
    pca.axes[2] = dmm_vec_cross(pca.axes[0], pca.axes[1]);
    return pca;
}

dmm_vec dmm_pca_to_local(const dmm_pca *pca, dmm_vec point)
{
    const dmm_vec offset = dmm_vec_sub(point, pca->mean);
    return dmm_vec_of(dmm_vec_dot(offset, pca->axes[0]), dmm_vec_dot(offset, pca->axes[1]),
                      dmm_vec_dot(offset, pca->axes[2]));
}

dmm_vec dmm_pca_to_world(const dmm_pca *pca, dmm_vec local)
{
    dmm_vec point = pca->mean;
    for (int axis = 0; axis < 3; axis++) {
        point = dmm_vec_step(point, pca->axes[axis], local.at[axis]);
    }
    return point;
}
