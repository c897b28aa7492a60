// With S the subdivision matrix and b the wanted samples, the cage is the least-squares solution of S x = b
// (Tamura, Tokuyama and Konno, section 2.3). Here the rows have weights, and rows for the limit positions may
// be added. The normal matrix is sparse, symmetric and positive semidefinite, so with a tiny shift a sparse
// Cholesky factorisation solves it.
#include "host/modelling/sculpt/cage_solver.h"

#include <Eigen/SparseCholesky>

namespace kigata {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

Sparse in_eigen(const SparseMatrix& matrix, size_t columns) {
  std::vector<Eigen::Triplet<double>> entries;
  for (size_t row = 0; row < matrix.rows.size(); ++row) {
    for (uint32_t k = matrix.rows.offsets[row]; k < matrix.rows.offsets[row + 1]; ++k)
      entries.emplace_back(row, matrix.rows.items[k], matrix.values[k]);
  }
  Sparse result(static_cast<Eigen::Index>(matrix.rows.size()), static_cast<Eigen::Index>(columns));
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

Eigen::Map<const Eigen::VectorXd> in_eigen(std::span<const double> values) {
  return {values.data(), std::ssize(values)};
}

}  // namespace

struct CageSolver::Matrices {
  Sparse from_samples;
  Eigen::SimplicialLDLT<Sparse> factors;
};

CageSolver::CageSolver(const SampledCage& cage, std::span<const double> level_one,
                       std::span<const double> limit)
    : matrices_(std::make_unique<Matrices>()) {
  const Sparse finer = in_eigen(cage.finer.stencils, cage.vertices);
  Sparse weighted = Sparse(finer.transpose()) * in_eigen(level_one).asDiagonal();
  Sparse normal = weighted * finer;
  if (!limit.empty()) {
    const Sparse limits = in_eigen(cage.limit, level_one.size()) * finer;
    const Sparse more = Sparse(Sparse(limits.transpose()) * in_eigen(limit).asDiagonal()).pruned();
    normal += Sparse(more * limits);
    weighted += more;
  }
  matrices_->from_samples = weighted;
  // Some cages have a shape that no level shows, such as two faces back to back.
  matrices_->factors.setShift(1e-12).compute(normal);
  if (matrices_->factors.info() != Eigen::Success)
    throw std::runtime_error("the cage's matrix cannot be factorised.");
}

CageSolver::~CageSolver() = default;

std::vector<double> CageSolver::solve(std::span<const double> wanted) const {
  const Eigen::VectorXd force = matrices_->from_samples * in_eigen(wanted);
  return displacement_under({force.data(), static_cast<size_t>(force.size())});
}

std::vector<double> CageSolver::displacement_under(std::span<const double> force) const {
  const Eigen::VectorXd moves = matrices_->factors.solve(in_eigen(force));
  return {moves.begin(), moves.end()};
}

}  // namespace kigata
