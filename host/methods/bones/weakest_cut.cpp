// Spectral bisection, as in Shi and Malik, "Normalized cuts and image segmentation" (2000). The slowest modes
// of the graph's Laplacian are nearly constant on each firmly bound part and jump at weak bonds, so the best
// cut is sought among their level sets. Between seeds, the potential of a current from one to the others is
// swept in the same way (Grady and Schwartz, "Isoperimetric graph partitioning for image segmentation",
// 2006). Both see the whole piece, so neither a leak through a joint nor the place of a seed misleads them.
#include "host/methods/bones/weakest_cut.h"

#include <Eigen/Dense>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "host/methods/bones/min_cut.h"

namespace kigata {
namespace {

/// Cohesion is the severed strength over a power of the smaller part's volume, times two marks of a joint.
/// - A ratio of like shapes would take the power 2/3. With a little more, large bones part more readily than
///   a process does from its bone.
/// - The bonds of a joint are all weak, so a power of their mean firmness is a factor.
/// - A joint has a dark gap. The factor sqrt(b) / (`gap_pole` - b), of the share b that is bridged, rises
///   steeply where there is none.
///
/// `joint_strength` puts 1 between the joints and the weakest sections of the bones in docs/bones.md. It is
/// in square millimetres, for a part of `reference_volume` cubic millimetres.
constexpr double volume_power = 0.75;
constexpr double firmness_power = 0.7;
constexpr double gap_pole = 1.1;
constexpr double joint_strength = 1.3;
constexpr double reference_volume = 10'000;

/// Between seeds, mean firmness and volume count by these further powers.
constexpr double seeded_firmness_power = 0.3;
constexpr double seeded_volume_power = 0.3;

/// No cut takes off less than this many cubic millimetres, unless seeds demand it.
constexpr double least_part = 400;

/// The modes that are swept, and the rounds of inverse iteration, which need not converge for a sweep.
constexpr Eigen::Index swept_modes = 6;
constexpr int mode_rounds = 6;

/// Added to the Laplacian's diagonal, per cubic millimetre, to make it definite. It is far below the slowest
/// mode of a bone.
constexpr double laplacian_shift = 1e-9;

/// Moving all of a cut's smaller side across would cost this many times the cut's strength. Above 1, no side
/// can vanish.
constexpr double toll_share = 1.05;
constexpr int flow_rounds = 2;

/// This many cuts are tightened in detail, unless one has less cohesion than a plain joint.
constexpr size_t detailed_cuts = 3;
constexpr double plain_joint = 0.5;

using Factors = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>;

/// Every contact conducts a little, or the slowest modes would all be those of loose crumbs.
constexpr double least_conductivity = 0.001;

double conductance(Bond bond) { return bond.strength + least_conductivity * bond.contact; }

Eigen::SparseMatrix<double> shifted_laplacian(const BondGraph& graph) {
  std::vector<Eigen::Triplet<double>> entries;
  for (uint32_t node = 0; node < graph.size(); ++node) {
    double degree = laplacian_shift * graph.volumes[node];
    for (const Link& link : graph.links_of(node)) {
      degree += conductance(link.bond);
      if (link.to < node) entries.emplace_back(node, link.to, -conductance(link.bond));
    }
    entries.emplace_back(node, node, degree);
  }
  Eigen::SparseMatrix<double> lower(graph.size(), graph.size());
  lower.setFromTriplets(entries.begin(), entries.end());
  return lower;
}

/// Subspace iteration for L x = k M x, where M holds the degrees, without the constant mode. Gram-Schmidt
/// keeps the columns apart, so each tends to the next slowest mode.
std::vector<Eigen::VectorXd> slowest_modes(const BondGraph& graph, const Factors& factors) {
  Eigen::VectorXd mass = Eigen::VectorXd::Zero(graph.size());
  for (uint32_t node = 0; node < graph.size(); ++node) {
    for (const Link& link : graph.links_of(node)) mass[node] += conductance(link.bond);
  }
  if (graph.size() < 2) return {};
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same start gives the same bones.
  std::vector<Eigen::VectorXd> modes{Eigen::VectorXd::Constant(mass.size(), 1 / std::sqrt(mass.sum()))};
  while (std::ssize(modes) <= std::min(swept_modes, mass.size() - 1)) {
    Eigen::VectorXd mode(mass.size());
    for (double& value : mode) value = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
    for (int round = 0; round <= mode_rounds; ++round) {
      if (round > 0) mode = factors.solve(mass.cwiseProduct(mode).eval());
      for (const Eigen::VectorXd& slower : modes) mode -= slower * slower.dot(mass.cwiseProduct(mode));
      mode /= std::sqrt(mode.dot(mass.cwiseProduct(mode)));
    }
    if (!mode.allFinite()) break;
    modes.push_back(std::move(mode));
  }
  modes.erase(modes.begin());
  return modes;
}

/// Seeds on both sides say that there is a joint, however firm. The question is then which cut looks most
/// like one, and a cut that only takes off the surroundings of a seed does not.
double cost_of(Bond severed, double volume, bool parts_seeds) {
  const double cohesion = cohesion_of(severed, volume);
  if (!parts_seeds || cohesion == 0) return cohesion;
  return cohesion * std::pow(severed.strength / severed.contact, seeded_firmness_power) /
         std::pow(volume / reference_volume, seeded_volume_power);
}

/// The level set of `field` with the least cost, among those that part `seeds` if there are any.
std::vector<uint8_t> best_level_set(const BondGraph& graph, const Eigen::VectorXd& field,
                                    std::span<const uint32_t> seeds) {
  std::vector<uint32_t> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t node) { return field[node]; });
  const double whole = std::accumulate(graph.volumes.begin(), graph.volumes.end(), 0.0);

  std::vector<uint8_t> sides(graph.size(), 0);
  Bond severed;
  double volume = 0, least = HUGE_VAL;
  size_t best_count = 0, seeds_taken = 0;
  for (size_t count = 1; count < order.size(); ++count) {
    const uint32_t node = order[count - 1];
    sides[node] = 1;
    volume += graph.volumes[node];
    seeds_taken += static_cast<size_t>(std::ranges::count(seeds, node));
    for (const Link& link : graph.links_of(node)) {
      if (sides[link.to] == 0)
        severed += link.bond;
      else
        severed -= link.bond;
    }
    const double smaller = std::min(volume, whole - volume);
    if (seeds.empty() ? smaller < least_part : seeds_taken == 0 || seeds_taken == seeds.size()) continue;
    if (const double cost = cost_of(severed, smaller, !seeds.empty()); cost < least) {
      least = cost;
      best_count = count;
    }
  }
  if (best_count == 0) return {};
  for (size_t i = best_count; i < order.size(); ++i) sides[order[i]] = 0;
  return sides;
}

GraphCut measure_cut(const BondGraph& graph, std::vector<uint8_t> sides, bool parts_seeds) {
  Bond severed;
  double volumes[2] = {0, 0};
  for (uint32_t node = 0; node < graph.size(); ++node) {
    volumes[sides[node]] += graph.volumes[node];
    for (const Link& link : graph.links_of(node)) {
      if (sides[node] < sides[link.to]) severed += link.bond;
    }
  }
  const double smaller = std::min(volumes[0], volumes[1]);
  return {std::move(sides), cohesion_of(severed, smaller), smaller, severed,
          cost_of(severed, smaller, parts_seeds)};
}

/// Moves a cut to the least strength near it, for as long as that lowers its cost.
GraphCut tightened(const BondGraph& graph, std::vector<uint8_t> sides, std::span<const uint32_t> pinned) {
  GraphCut cut = measure_cut(graph, std::move(sides), !pinned.empty());
  for (int round = 0; round < flow_rounds; ++round) {
    const double toll = toll_share * cut.severed.strength / cut.volume;
    GraphCut next = measure_cut(graph, nearby_min_cut(graph, cut.sides, toll, pinned), !pinned.empty());
    if (next.volume < std::min(least_part, cut.volume) || next.cost >= cut.cost) break;
    cut = std::move(next);
  }
  return cut;
}

/// Tightens the most promising cuts of the clusters on the nodes themselves, and returns the best.
GraphCut best_in_detail(const BondGraph& graph, const Grouping& clusters, std::vector<GraphCut> rough,
                        std::span<const uint32_t> pinned) {
  std::ranges::stable_sort(rough, {}, &GraphCut::cost);
  const auto repeats = std::ranges::unique(rough, {}, &GraphCut::volume);
  rough.erase(repeats.begin(), repeats.end());
  GraphCut best;
  for (size_t i = 0; i < std::min(rough.size(), detailed_cuts); ++i) {
    std::vector<uint8_t> sides(graph.size());
    for (uint32_t node = 0; node < graph.size(); ++node) sides[node] = rough[i].sides[clusters.of[node]];
    GraphCut cut = tightened(graph, std::move(sides), pinned);
    if (i == 0 || cut.cost < best.cost) best = std::move(cut);
    if (best.cohesion < plain_joint) break;
  }
  return best;
}

}  // namespace

double cohesion_of(Bond bond, double volume) {
  if (bond.strength <= 0 || bond.contact <= 0) return 0;
  const double bridged = std::clamp(bond.bridged / bond.contact, 0.0, 1.0);
  return bond.strength / joint_strength * std::pow(bond.strength / bond.contact, firmness_power) *
         std::sqrt(bridged) / (gap_pole - bridged) / std::pow(volume / reference_volume, volume_power);
}

GraphCut find_weakest_cut(const BondGraph& graph, const Grouping& clusters, std::span<const uint32_t> seeds) {
  const BondGraph coarse = contracted(graph, clusters);
  const Factors factors(shifted_laplacian(coarse));
  std::vector<uint32_t> coarse_seeds;
  for (const uint32_t seed : seeds) coarse_seeds.push_back(clusters.of[seed]);

  std::vector<Eigen::VectorXd> fields = slowest_modes(coarse, factors);
  for (const uint32_t source : coarse_seeds) {
    Eigen::VectorXd currents = Eigen::VectorXd::Zero(coarse.size());
    for (const uint32_t sink : coarse_seeds) currents[sink] = -1;
    currents[source] = static_cast<double>(seeds.size() - 1);
    fields.emplace_back(factors.solve(currents));
  }
  std::vector<GraphCut> rough;
  for (const Eigen::VectorXd& field : fields) {
    std::vector<uint8_t> sides = best_level_set(coarse, field, coarse_seeds);
    if (!sides.empty()) rough.push_back(tightened(coarse, std::move(sides), coarse_seeds));
  }
  return best_in_detail(graph, clusters, std::move(rough), seeds);
}

}  // namespace kigata
