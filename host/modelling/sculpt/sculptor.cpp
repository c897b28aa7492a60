// A handle's move is spread over the samples round it by a smooth falloff, and the cage follows by least
// squares (Tamura, Tokuyama and Konno, sections 2.2 and 2.3). Least squares leaves the handle short of its
// target, so Lagrange multipliers then make it exact at the least further cost.
//
// A coarse cage cannot make a narrow bump, and moves distant parts instead; the paper leaves that unsolved.
// Here the stray motion is measured, and if it is too large the edit is redone on the subdivided cage, which
// has the same limit surface and more freedom.
#include "host/modelling/sculpt/sculptor.h"

#include <Eigen/Cholesky>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "host/geometry/cage/falloff.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The cage is not subdivided to more faces than this, because the cost of factorising grows faster than the
/// cage does.
constexpr size_t most_deepened_faces = 300'000;

/// How much more the surface may move between samples than at them.
constexpr double between_samples = 1.5;

double distance_from(const Box& box, Vec3d point) {
  return length(max(max(box.low - point, point - box.high), Vec3d{}));
}

double inner(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

/// The stencils and the factorisation for one level of subdivision, which all edits at that level share.
struct Sculptor::Level {
  Level(const Cage& cage, const SculptSettings& settings) : sampled(cage) {
    constexpr double pin_weight = 1e3;
    // Limit points need not fix the cage: a cube's do not. The first level then decides what they leave open.
    const bool fits_limits = settings.method == SculptMethod::limit;
    const std::vector<Vec3d> samples = sampled.samples(cage.points);
    const std::vector<double> level_one(samples.size(), fits_limits ? 1e-6 : 1);
    std::vector<double> limit(fits_limits || !settings.pins.empty() ? samples.size() : 0);
    for (size_t i = 0; i < limit.size(); ++i) {
      const bool is_pinned =
          std::ranges::any_of(settings.pins, [&](const Box& pin) { return pin.contains(samples[i]); });
      limit[i] = is_pinned ? pin_weight : (fits_limits && i < cage.points.size() ? 1 : 0);
    }
    solver.emplace(sampled, level_one, limit);
  }

  SampledCage sampled;
  std::optional<CageSolver> solver;
};

Sculptor::Sculptor(Cage cage, SculptSettings settings)
    : settings_(std::move(settings)),
      now_(state_for(std::move(cage), 0)),
      diagonal_(bounding_box(now_.level->sampled.samples(now_.cage.points)).diagonal()) {
  if (!(diagonal_ > 0)) throw InputError("all its vertices are at one point.");
}

Sculptor::State Sculptor::state_for(Cage cage, int depth) const {
  auto level = std::make_shared<const Level>(cage, settings_);
  return {std::move(cage), depth, std::move(level)};
}

bool Sculptor::is_pinned(Vec3d point) const {
  return std::ranges::any_of(settings_.pins,
                             [&](const Box& pin) { return distance_from(pin, point) <= tolerance(); });
}

/// Each sample's share of a handle's move. The shares also fade out towards a pin, so that the surface need
/// not jump there.
std::vector<double> Sculptor::falloff_round(const SurfaceSpot& spot, double radius,
                                            std::span<const Vec3d> samples) const {
  std::vector<double> shares =
      falloff(now_.level->sampled.topology, samples, std::array{Source{spot.sample, spot.point}}, radius);
  for (const Box& pin : settings_.pins) {
    const double room = std::min(distance_from(pin, spot.point), radius);
    if (room == 0)
      throw InputError("an edit at {:.5g},{:.5g},{:.5g} is pinned.", spot.point.x, spot.point.y,
                       spot.point.z);
    for (size_t i = 0; i < shares.size(); ++i) {
      const double t = std::min(distance_from(pin, samples[i]) / room, 1.0);
      shares[i] *= t * t * t * (10 + t * (6 * t - 15));
    }
  }
  return shares;
}

Sculptor::Grab Sculptor::grab(std::span<const Handle> handles) const {
  if (handles.size() > max_handles)
    throw InputError("{} edits were given at once, and the limit is {}. Give them as several steps.",
                     handles.size(), max_handles);
  const std::vector<Vec3d> samples = now_.level->sampled.samples(now_.cage.points);
  Grab grab{now_.cage.points, {}, {}, std::vector<uint8_t>(samples.size(), 1)};
  std::vector<double> total(samples.size());
  for (const Handle& handle : handles) {
    const SurfaceSpot& spot =
        grab.spots.emplace_back(find_spot(now_.level->sampled, grab.start, samples, handle.at));
    if (const double distance = length(spot.point - handle.at);
        distance > 0.3 * bounding_box(grab.start).diagonal())
      throw InputError(
          "the edit at {:.5g},{:.5g},{:.5g} is {:.4g} from the surface, whose diagonal is {:.4g}. Check its "
          "units and axes.",
          handle.at.x, handle.at.y, handle.at.z, distance, diagonal_);
    const double radius = handle.radius.value_or(settings_.radius.value_or(0.15 * diagonal_));
    const std::vector<double>& shares = grab.responses.emplace_back(falloff_round(spot, radius, samples));
    for (size_t i = 0; i < total.size(); ++i) total[i] += shares[i];
  }
  for (size_t i = 0; i < total.size(); ++i) grab.is_far[i] = total[i] == 0 ? 1 : 0;
  parallel_tasks(handles.size(), [&](size_t handle) {
    std::vector<double>& shares = grab.responses[handle];
    for (size_t i = 0; i < shares.size(); ++i) shares[i] /= std::max(total[i], 1.0);
    shares = now_.level->solver->solve(shares);
  });
  if (settings_.method != SculptMethod::paper) bind_handles(grab);
  return grab;
}

/// Corrects the responses so that each handle follows its own target and no other. The Lagrange multipliers
/// are forces at the handles, which make up what least squares leaves of their moves.
void Sculptor::bind_handles(Grab& grab) const {
  const size_t count = grab.spots.size();
  std::vector<std::vector<double>> displacements(count);
  parallel_tasks(count, [&](size_t i) {
    displacements[i] = now_.level->solver->displacement_under(grab.spots[i].weights);
  });
  const auto at = [](Eigen::MatrixXd& matrix, size_t row, size_t column) -> double& {
    return matrix(static_cast<Eigen::Index>(row), static_cast<Eigen::Index>(column));
  };
  Eigen::MatrixXd missing = Eigen::MatrixXd::Identity(std::ssize(displacements), std::ssize(displacements));
  Eigen::MatrixXd compliance = missing;
  for (size_t i = 0; i < count * count; ++i) {
    const auto [row, column] = std::pair{i / count, i % count};
    at(missing, row, column) -= inner(grab.spots[row].weights, grab.responses[column]);
    // Handles that this cage cannot tell apart give way a little, and the residual shows it.
    at(compliance, row, column) =
        inner(grab.spots[row].weights, displacements[column]) * (row == column ? 1 + 1e-6 : 1);
  }
  Eigen::MatrixXd forces = compliance.ldlt().solve(missing);
  for (size_t i = 0; i < count * count; ++i) {
    for (size_t vertex = 0; vertex < grab.start.size(); ++vertex)
      grab.responses[i % count][vertex] +=
          displacements[i / count][vertex] * at(forces, i / count, i % count);
  }
}

void Sculptor::drag(const Grab& grab, std::span<const Handle> handles) {
  now_.cage.points = grab.start;
  for (size_t handle = 0; handle < handles.size(); ++handle) {
    const Vec3d move = handles[handle].to - grab.spots[handle].point;
    for (size_t i = 0; i < grab.start.size(); ++i) now_.cage.points[i] += move * grab.responses[handle][i];
  }
}

Residual Sculptor::residual_of(const Grab& grab, std::span<const Handle> handles) const {
  std::vector<Vec3d> moves = now_.cage.points;
  for (size_t i = 0; i < moves.size(); ++i) moves[i] -= grab.start[i];
  Residual residual;
  for (size_t handle = 0; handle < handles.size(); ++handle) {
    Vec3d reached = grab.spots[handle].point;
    for (size_t i = 0; i < moves.size(); ++i) reached += moves[i] * grab.spots[handle].weights[i];
    residual.handles = std::max(residual.handles, length(reached - handles[handle].to));
  }
  moves = now_.level->sampled.samples(moves);
  for (size_t i = 0; i < moves.size(); ++i)
    residual.far = std::max(residual.far, grab.is_far[i] * length(moves[i]));

  // A pin's edge lies between samples.
  const CageTopology& topology = now_.level->sampled.topology;
  const std::vector<Vec3d> samples =
      settings_.pins.empty() ? std::vector<Vec3d>() : now_.level->sampled.samples(grab.start);
  for (const Box& pin : settings_.pins) {
    for (uint32_t edge = 0; edge < topology.corner_count(); ++edge) {
      const auto [a, b] = std::pair{topology.from(edge), topology.to(edge)};
      if (const double share = distance_from(pin, samples[a]) / length(samples[b] - samples[a]);
          share < 1 && pin.contains(samples[b]))
        residual.far =
            std::max(residual.far, length(moves[a] * (1 - share) + moves[b] * share) / between_samples);
    }
  }
  return residual;
}

Residual Sculptor::edit(std::vector<Handle> handles) {
  Grab held = grab(handles);
  history_.push_back(now_);
  for (size_t i = 0; i < handles.size(); ++i) handles[i].at = held.spots[i].point;
  for (;; held = grab(handles)) {
    drag(held, handles);
    const Residual residual = residual_of(held, handles);
    if (std::max(residual.handles, between_samples * residual.far) <= tolerance() ||
        now_.depth >= settings_.levels || settings_.method == SculptMethod::paper ||
        now_.cage.corners.size() > most_deepened_faces)
      return residual;
    Cage deeper = now_.level->sampled.finer.cage;
    deeper.points = apply_stencils(now_.level->sampled.finer.stencils, held.start);
    now_ = state_for(std::move(deeper), now_.depth + 1);
  }
}

bool Sculptor::undo() {
  if (history_.empty()) return false;
  now_ = std::move(history_.back());
  history_.pop_back();
  return true;
}

}  // namespace kigata
