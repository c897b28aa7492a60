// Eigenvectors of the small symmetric matrices that registration makes. Only this file's source needs Eigen.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/core/vec3.h"

namespace kigata {

/// Long enough for a similarity: three rotations, three translations and a scale.
using SmallVector = std::array<double, 7>;
using SmallMatrix = std::array<SmallVector, 7>;

struct EigenPairs {
  SmallVector values{};   ///< In rising order.
  SmallMatrix vectors{};  ///< One of unit length for each value.
};

/// Of the first `size` rows and columns of a symmetric matrix. Only its lower triangle is read.
EigenPairs eigen_pairs(const SmallMatrix& matrix, size_t size);

/// The directions in which some points spread least, more and most, and their variances along each.
struct PrincipalAxes {
  Vec3d centre{};
  std::array<Vec3d, 3> axes{};  ///< Right-handed.
  Vec3d variances{};
};

/// Sums points, to find their principal axes.
class Scatter {
 public:
  void add(Vec3d point) {
    ++count_;
    sum_ += point;
    products_ = {products_[0] + point * point.x, products_[1] + point * point.y,
                 products_[2] + point * point.z};
  }

  size_t count() const { return count_; }
  /// There must be at least one point.
  PrincipalAxes principal_axes() const;

 private:
  size_t count_ = 0;
  Vec3d sum_{};
  std::array<Vec3d, 3> products_{};
};

}  // namespace kigata
