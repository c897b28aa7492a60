#include "host/limbs/scan/ring.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <bitset>
#include <cmath>
#include <numbers>

#include "host/limbs/scan/blend.h"

namespace kigata {
namespace {

using RingTerms = Eigen::Matrix<double, 9, 1>;

Ground times(Ground a, Ground b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

RingTerms terms_along(Ground way) {
  RingTerms terms;
  terms[0] = 1;
  Ground power = way;
  for (int i = 1; i < 9; i += 2, power = times(power, way)) {
    terms[i] = power.real();
    terms[i + 1] = power.imag();
  }
  return terms;
}

}  // namespace

double Ring::radius(Ground way) const {
  double sum = mean_radius;
  Ground power = way;
  for (const Ground wave : waves) sum += dot(wave, power = times(power, way));
  return sum;
}

Ring fit_ring(Ring guess, std::span<const ScanPoint> points, double gate, const Ring* other) {
  constexpr size_t sectors = 16;
  for (int round = 0; round < 3; ++round) {
    Eigen::Matrix<double, 9, 9> normal = Eigen::Matrix<double, 9, 9>::Zero();
    RingTerms pull = RingTerms::Zero();
    std::bitset<sectors + 1> seen;
    for (const ScanPoint& point : points) {
      const Ground offset = ground_of(point.position) - guess.centre;
      const double reach = length(offset) + 1e-9;
      if (reach > 1.5 * guess.mean_radius + gate) continue;
      const Ground way = offset / reach;
      const double gap = reach - guess.radius(way);
      if (std::abs(gap) >= gate || std::abs(dot(way, ground_of(point.normal))) < 0.6) continue;
      if (other != nullptr && other->gap_to(ground_of(point.position)) < gap) continue;
      const RingTerms terms = terms_along(way);
      normal.noalias() += (terms * robust_weight(gap, gate)).lazyProduct(terms.transpose());
      pull += terms * (gap * robust_weight(gap, gate));
      if (round == 2) seen.set(static_cast<size_t>((std::arg(way) / std::numbers::pi + 1) / 2 * sectors));
    }
    // Size and place follow freely; the shape is held, so that it does not swing where it is unseen.
    normal.diagonal() += (RingTerms() << 1, 1, 1, 3, 3, 8, 8, 14, 14).finished() * (1 + normal(0, 0) / 40);
    const RingTerms change = normal.llt().solve(pull);
    guess.mean_radius = std::max(guess.mean_radius + change[0], 10.0);
    guess.centre += Ground(change[1], change[2]);
    for (int i = 0; i < 3; ++i)
      guess.waves[static_cast<size_t>(i)] += Ground(change[3 + 2 * i], change[4 + 2 * i]);
    guess.coverage = static_cast<double>(seen.count()) / sectors;
  }
  return guess;
}

Ring Track::at(double height) const {
  const double place = (std::clamp(height, first, last()) - first) / step;
  Ring mean;
  for (int offset = -1; offset <= 2; ++offset) {
    const double index = std::floor(place) + offset;
    const Ring& ring =
        rings[static_cast<size_t>(std::clamp(index, 0.0, static_cast<double>(rings.size() - 1)))];
    const double weight = (2 - std::abs(index - place)) / 4;
    mean.centre += ring.centre * weight;
    mean.mean_radius += ring.mean_radius * weight;
    mean.coverage += ring.coverage * weight;
    for (size_t i = 0; i < mean.waves.size(); ++i) mean.waves[i] += ring.waves[i] * weight;
  }
  return mean;
}

}  // namespace kigata
