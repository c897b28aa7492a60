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
  Eigen::Matrix3d covariance;
  for (int row = 0; row < 3; ++row) {
    const Vec3d values = products_[static_cast<size_t>(row)] / static_cast<double>(count_) - mean * mean[row];
    covariance.row(row) << values.x, values.y, values.z;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(covariance);
  const auto as_vec3 = [](const Eigen::Vector3d& v) { return Vec3d{v.x(), v.y(), v.z()}; };
  const Vec3d least = as_vec3(solver.eigenvectors().col(0));
  const Vec3d across = normalized(cross(least, as_vec3(solver.eigenvectors().col(1))));
  return {mean, {least, cross(across, least), across}, max(Vec3d{}, as_vec3(solver.eigenvalues()))};
}

}  // namespace kigata
