// Nothing is scanned inside flesh, so the first surface that a ray from inside a limb meets is that limb's
// skin, if the skin was seen there at all. If it was not, the ray meets something further off: the other leg,
// a hand, a chair. An outline is therefore fitted to the first hit in each of a fan of sectors, and distrusts
// hits outside it more than hits inside it.
#include "host/limbs/outline/outline.h"

#include <Eigen/Cholesky>

#include "host/base/values/blend.h"
#include "host/limbs/scan/moments.h"

namespace kigata::limbs {
namespace {

constexpr size_t sectors = 24;

/// Skin faces away from the limb's middle within 57 degrees, even on a flat hand or the slope of a fold.
constexpr double least_facing = 0.55;

/// The mean radius, the centre, and the harmonics.
using Terms = Eigen::Matrix<double, 9, 1>;

/// Without the library's checks for infinities, which make it several times slower.
PlanePoint times(PlanePoint a, PlanePoint b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

Terms terms_towards(PlanePoint direction) {
  Terms terms;
  terms[0] = 1;
  PlanePoint power = direction;
  for (int i = 1; i < 9; i += 2, power = times(power, direction)) {
    terms[i] = power.real();
    terms[i + 1] = power.imag();
  }
  return terms;
}

struct SlabPoint {
  PlanePoint position;
  Vec3d normal;
};

struct Hit {
  PlanePoint position;
  double normal_z = 0;  ///< Of the outward normal.
  double count = 0;
  double weight = 0;
};

using Hits = std::array<Hit, sectors>;

/// In each sector round `centre`, the mean of the points that are about as near as the nearest.
Hits first_hits(std::span<const SlabPoint> slab, PlanePoint centre, double depth) {
  struct Polar {
    size_t sector;
    double reach, facing;
  };
  std::vector<Polar> polar(slab.size());
  std::array<double, sectors> nearest{};
  nearest.fill(INFINITY);
  for (size_t i = 0; i < slab.size(); ++i) {
    const PlanePoint offset = slab[i].position - centre;
    const double reach = length(offset) + 1e-9;
    const double facing = dot(offset, in_plane(slab[i].normal)) / reach;
    if (std::abs(facing) < least_facing) continue;
    const double turn = std::atan2(static_cast<float>(offset.imag()), static_cast<float>(offset.real())) /
                            (2 * std::numbers::pi) +
                        1;
    polar[i] = {static_cast<size_t>(turn * sectors) % sectors, reach, facing};
    nearest[polar[i].sector] = std::min(nearest[polar[i].sector], reach);
  }
  Hits hits{};
  for (size_t i = 0; i < slab.size(); ++i) {
    const auto [sector, reach, facing] = polar[i];
    if (facing == 0 || reach > nearest[sector] + depth) continue;
    Hit& hit = hits[sector];
    ++hit.count;
    hit.position += (slab[i].position - hit.position) / hit.count;
    hit.normal_z += ((facing > 0 ? slab[i].normal.z : -slab[i].normal.z) - hit.normal_z) / hit.count;
  }
  return hits;
}

/// One step of iteratively reweighted least squares. It sets the hits' weights.
void fit_to_hits(Outline& outline, Hits& hits, double gate_share) {
  std::vector<double> gaps;
  for (const Hit& hit : hits) {
    if (hit.count > 0) gaps.push_back(outline.gap_to(hit.position));
  }
  // A step in the whole girth, as at a fold or a hem, is followed at once.
  const double gate = 5 + gate_share * outline.mean_radius;
  const double step = gaps.size() < sectors / 3 ? 0 : quantile(gaps, 0.4);
  const double usual = std::abs(step) < 2 * gate ? step : 0;

  Eigen::Matrix<double, 9, 9> normal = Eigen::Matrix<double, 9, 9>::Zero();
  Terms pull = Terms::Zero();
  for (Hit& hit : hits) {
    if (hit.count == 0) continue;
    const double gap = outline.gap_to(hit.position);
    hit.weight = robust_weight(gap - usual, gap > usual ? gate : 2 * gate);
    const PlanePoint offset = hit.position - outline.centre;
    const Terms terms = terms_towards(offset / (length(offset) + 1e-9));
    normal.noalias() += (terms * hit.weight).lazyProduct(terms.transpose());
    pull += terms * (gap * hit.weight);
  }
  // Size and place follow freely; the shape is held, so that it does not swing where it is unseen.
  normal.diagonal() += (Terms() << 0.4, 0.5, 0.5, 2.5, 2.5, 7, 7, 12, 12).finished();
  const Terms change = normal.llt().solve(pull);
  outline.mean_radius = std::max(outline.mean_radius + change[0], 5.0);
  outline.centre += PlanePoint(change[1], change[2]);
  for (int i = 0; i < 3; ++i)
    outline.harmonics[static_cast<size_t>(i)] += PlanePoint(change[3 + 2 * i], change[4 + 2 * i]);
}

/// Sets the coverage, the misfit, the lean and the gap.
void describe_hits(Outline& outline, const Hits& hits, double spacing) {
  // On a thin limb a sector can fall between two points.
  const double sector_arc = 2 * std::numbers::pi * outline.mean_radius / sectors;
  const size_t bridged = spacing > 0.6 * sector_arc ? 1 + static_cast<size_t>(spacing / sector_arc) : 0;
  // Normals are square to the true axis, so their z is the taper less the lean along their own direction.
  Symmetric normal{{1, 0, 0}, {0, 1, 0}, {0, 0, 2}};
  Vec3d pull{};
  outline.gap = {};
  double covered = 0, weights = 1e-9, squares = 0;
  const auto is_used = [&](size_t sector) { return hits[sector % sectors].weight > 0.2; };
  for (size_t sector = 0; sector < sectors; ++sector) {
    if (!is_used(sector)) continue;
    size_t to_next = 1;
    while (!is_used(sector + to_next)) ++to_next;
    covered += to_next <= bridged + 1 ? static_cast<double>(to_next) : 1;
    const double half_gap = std::numbers::pi * static_cast<double>(to_next - 1) / sectors;
    if (to_next > bridged + 1 && half_gap > length(outline.gap))
      outline.gap =
          std::polar(half_gap, 2 * std::numbers::pi * static_cast<double>(sector + 1) / sectors + half_gap);
    const Hit& hit = hits[sector];
    const PlanePoint direction =
        (hit.position - outline.centre) / (length(hit.position - outline.centre) + 1e-9);
    const Vec3d terms{direction.real(), direction.imag(), 1};
    normal = normal + Symmetric::outer(terms, hit.weight);
    pull += terms * (hit.normal_z * hit.weight);
    weights += hit.weight;
    squares += hit.weight * squared(outline.gap_to(hit.position));
  }
  outline.coverage = covered / sectors;
  outline.misfit = std::sqrt(squares / weights);
  outline.lean = -in_plane(normal.solve(pull));
}

/// The mean of the outlines within `width` steps of a place, weighted by a tent.
Outline mean_round(const Outlines& outlines, double along, int width) {
  const double place = (std::clamp(along, outlines.first, outlines.last()) - outlines.first) / Outlines::step;
  Outline mean;
  for (int offset = 1 - width; offset <= width; ++offset) {
    const double index = std::floor(place) + offset;
    const Outline& one =
        outlines
            .all[static_cast<size_t>(std::clamp(index, 0.0, static_cast<double>(outlines.all.size() - 1)))];
    const double weight = (width - std::abs(index - place)) / (width * width);
    mean.centre += one.centre * weight;
    mean.mean_radius += one.mean_radius * weight;
    mean.coverage += one.coverage * weight;
    mean.misfit += one.misfit * weight;
    mean.gap += one.gap * weight;
    for (size_t i = 0; i < mean.harmonics.size(); ++i) mean.harmonics[i] += one.harmonics[i] * weight;
  }
  return mean;
}

}  // namespace

double Outline::radius(PlanePoint direction) const {
  double sum = mean_radius;
  PlanePoint power = direction;
  for (const PlanePoint harmonic : harmonics) sum += dot(harmonic, power = times(power, direction));
  return std::max(sum, 0.2 * mean_radius);
}

Outline fit_outline(Outline guess, const CloudIndex& scan, const Frame& plane) {
  const double spacing = scan.cloud().spacing;
  const double half = 0.9 * spacing;
  Frame centred = plane;
  centred.origin = plane.placed(guess.centre);
  std::vector<SlabPoint> slab;
  scan.for_each_in_cylinder(
      centred, 1.6 * guess.mean_radius + 25, {-half, half}, [&](const ScanPoint& point, Vec3d local) {
        slab.push_back({guess.centre + in_plane(local), plane.local_direction(point.normal.as<double>())});
      });

  Outline outline = guess;
  // What is not seen for some way fades to round.
  for (PlanePoint& harmonic : outline.harmonics) harmonic *= 0.92;
  Hits hits{};
  for (const double gate_share : {0.3, 0.2}) {
    hits = first_hits(slab, outline.centre, 0.8 * spacing);
    fit_to_hits(outline, hits, gate_share);
  }
  fit_to_hits(outline, hits, 0.12);
  describe_hits(outline, hits, spacing);
  constexpr double least_to_go_by = 0.25;
  if (outline.coverage >= least_to_go_by) return outline;
  return {guess.centre, guess.mean_radius, guess.harmonics};
}

Outline Outlines::at(double along) const { return mean_round(*this, along, 1); }
Outline Outlines::smoothed_at(double along) const { return mean_round(*this, along, 2); }

}  // namespace kigata::limbs
