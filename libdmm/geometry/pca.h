/* Principal components of a set of points. */
#ifndef DMM_GEOMETRY_PCA_H
#define DMM_GEOMETRY_PCA_H

#include "libdmm/geometry/vector.h"

#include <stddef.h>

typedef struct dmm_pca {
    dmm_vec mean;
    dmm_vec axes[3];     /* orthonormal and right-handed, the widest spread first */
    double variances[3]; /* along them */
} dmm_pca;

/* Without any point, the result is the origin with the coordinate axes. */
dmm_pca dmm_pca_of(const dmm_vec *points, size_t count);

/* From the world to the mean and axes, and back. */
dmm_vec dmm_pca_to_local(const dmm_pca *pca, dmm_vec point);
dmm_vec dmm_pca_to_world(const dmm_pca *pca, dmm_vec local);

#endif
