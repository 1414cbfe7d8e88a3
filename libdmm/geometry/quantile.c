#include "libdmm/geometry/quantile.h"

#include "libdmm/base/random.h"

#include <math.h>

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

double dmm_quantile(double *values, size_t count, double share)
{
    if (count == 0) {
        return 0;
    }
    const size_t wanted = (size_t)fmax(ceil(share * (double)count) - 1, 0);
    dmm_random random = {0};
    for (size_t low = 0, high = count;;) {
        const double pivot =
            values[low + (size_t)(dmm_random_unit(&random) * (double)(high - low))];
        size_t less = low;
        size_t greater = high;
        for (size_t i = low; i < greater;) {
            if (values[i] < pivot) {
                swap(&values[less++], &values[i++]);
            } else if (values[i] > pivot) {
                swap(&values[i], &values[--greater]);
            } else {
                i++;
            }
        }
        if (wanted < less) {
            high = less;
        } else if (wanted >= greater) {
            low = greater;
        } else {
            return pivot;
        }
    }
}
