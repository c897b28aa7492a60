#include "host/methods/align/small_matrices.h"

#include <Eigen/Eigenvalues>

namespace kigata {

EigenPairs eigen_pairs(const SmallMatrix& matrix, size_t size) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 7, 7>;
  const auto at = [](size_t index) { return static_cast<Eigen::Index>(index); };
  Matrix lower = Matrix::Zero(at(size), at(size));
  for (size_t row = 0; row < size; ++row) {
    for (size_t column = 0; column <= row; ++column) lower(at(row), at(column)) = matrix[row][column];
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(lower);
  EigenPairs pairs;
  for (size_t i = 0; i < size; ++i) {
    pairs.values[i] = solver.eigenvalues()(at(i));
    for (size_t k = 0; k < size; ++k) pairs.vectors[i][k] = solver.eigenvectors()(at(k), at(i));
  }
  return pairs;
}

PrincipalAxes Scatter::principal_axes() const {
  const Vec3d mean = sum_ / static_cast<double>(count_);
  SmallMatrix covariance{};
  for (size_t row = 0; row < 3; ++row) {
    const Vec3d values = products_[row] / static_cast<double>(count_) - mean * mean[static_cast<int>(row)];
    covariance[row] = {values.x, values.y, values.z};
  }
  const auto [values, vectors] = eigen_pairs(covariance, 3);
  const Vec3d least{vectors[0][0], vectors[0][1], vectors[0][2]};
  const Vec3d middle{vectors[1][0], vectors[1][1], vectors[1][2]};
  return {mean, {least, middle, cross(least, middle)}, max(Vec3d{}, {values[0], values[1], values[2]})};
}

}  // namespace kigata
