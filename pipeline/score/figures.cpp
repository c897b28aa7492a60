#include "pipeline/score/figures.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/align/target.h"
#include "host/methods/score/correspondence.h"
#include "host/methods/score/statistics.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata::score {
namespace {

/// A mean of this many is within about 1% of that over the whole surface.
constexpr size_t surface_samples = 20'000;

Points spread_over(const Mesh& shape) {
  return shape.corners.empty() ? share(shape).points : sample_surface(shape, surface_samples).points;
}

/// To a mesh's triangles, or to the nearest of a cloud's points.
HostBuffer<float> distances_to(const Mesh& shape, const Points& points) {
  HostBuffer<float> distances(points.size());
  if (shape.corners.empty()) {
    std::ranges::transform(PointSearch(cpu_backend(), shape.points).nearest(points), distances.begin(),
                           &Neighbour::distance);
  } else {
    std::ranges::transform(target_of_triangles(shape)->feet(points, INFINITY), distances.begin(),
                           &Foot::distance);
  }
  return distances;
}

class Measurer {
 public:
  Measurer(const Mesh& fit, const Case& known) : fit_(fit), known_(known) {}

  Json result() && { return {{"figures", std::move(figures_)}, {"curves", std::move(curves_)}}; }

  void measure_distances() {
    const Points on_fit = spread_over(fit_);
    add_errors("scan_to_fit_mm", distances_to(fit_, spread_over(known_.scan)));
    add_errors("fit_to_scan_mm", distances_to(known_.scan, on_fit));
    if (!known_.truth) return;
    const double there = add_errors("truth_to_fit_mm", distances_to(fit_, spread_over(*known_.truth))).back();
    const double back = add_errors("fit_to_truth_mm", distances_to(*known_.truth, on_fit)).back();
    figures_["hausdorff_mm"] = std::max(there, back);
  }

  void measure_shape() {
    if (known_.corresponds(fit_))
      figures_["distortion_percent"] = 100 * mean_strain(fit_, *known_.the_template);
    if (has_true_vertices())
      add_errors("correspondence_mm", correspondence_errors(fit_, *known_.truth, surface_samples));
    figures_["turned_percent"] =
        100 * (has_true_vertices() ? share_turned_from(fit_, *known_.truth) : share_folded(fit_));
    figures_["crossing_triangles"] = count_crossing_triangles(welded(fit_));
  }

  /// Without a file of true landmarks, the template's are carried to the truth as they are to the fit.
  void measure_landmarks() {
    if (!known_.corresponds(fit_)) return;
    std::vector<Vec3d> on_template, wanted;
    for (const auto& [name, point] : known_.template_landmarks) {
      if (known_.true_landmarks.contains(name)) wanted.push_back(known_.true_landmarks.at(name));
      if (known_.true_landmarks.contains(name) || (known_.true_landmarks.empty() && has_true_vertices()))
        on_template.push_back(point);
    }
    if (on_template.empty()) return;
    if (wanted.empty()) wanted = carried_points(on_template, *known_.the_template, *known_.truth);
    const std::vector<Vec3d> got = carried_points(on_template, *known_.the_template, fit_);
    std::vector<double> errors(got.size());
    std::ranges::transform(got, wanted, errors.begin(), [](Vec3d a, Vec3d b) { return length(a - b); });
    add_errors("landmark_mm", errors);
  }

  void measure_girths(const Json& sheet) {
    if (known_.legs) {
      measure_legs(*known_.legs, sheet);
    } else if (known_.truth) {
      add_girths(girth_errors(fit_, *known_.truth, cpu_backend()));
    }
    if (!sheet.is_null()) figures_["residual_mm"] = sheet.at("fit").at("residual_rms_mm");
  }

 private:
  bool has_true_vertices() const {
    return known_.truth && known_.corresponds(*known_.truth) && known_.corresponds(fit_);
  }

  /// Records the mean of the errors' sizes and their curve, and returns the sizes in rising order.
  std::vector<double> add_errors(const char* key, const auto& errors) {
    constexpr size_t curve_points = 100;
    std::vector<double> sizes(errors.size());
    std::ranges::transform(errors, sizes.begin(), [](double error) { return std::abs(error); });
    std::ranges::sort(sizes);
    figures_[key] = mean_of(sizes);
    const size_t count = std::min(curve_points, sizes.size());
    for (size_t i = 0; i < count; ++i)
      curves_[key].push_back(sizes[(2 * i + 1) * sizes.size() / (2 * count)]);
    return sizes;
  }

  void add_girths(const GirthErrors& found) {
    if (found.missing > 0 || !found.errors.empty()) figures_["girths_missing"] = found.missing;
    if (found.errors.empty()) return;
    const std::vector<double> sizes = add_errors("girth_mm", found.errors);
    figures_["girth_bias_mm"] = mean_of(found.errors);
    figures_["girth_p95_mm"] = quantile_of_sorted(sizes, 0.95);
  }

  /// The true height of what the sheet takes for the floor.
  static double floor_of(const Json& sheet, const TrueLegs& legs) {
    const auto row = sheet.at("to_body").at(2).get<std::array<double, 4>>();
    return -(dot(Vec3d{row[0], row[1], row[2]}, legs.to_scan.translation) + row[3]);
  }

  static double number_or_nan(const Json& value) { return value.is_number() ? value.get<double>() : NAN; }

  /// At true heights, so that a misplaced floor counts once: as the floor's error.
  static LegProfile profile_on_sheet(const Json& leg, double floor) {
    LegProfile profile;
    for (const Json& level : leg.value("profile", Json::array())) {
      profile.heights.push_back(level.at("height_mm").get<double>() + floor);
      profile.girths.push_back(number_or_nan(level.at("girth_mm")));
    }
    return profile;
  }

  void measure_legs(const TrueLegs& legs, const Json& sheet) {
    // Clear of the ankle bones, and of the crotch, where a scanner sees nothing.
    constexpr double above_lowest_mm = 10, below_parting_mm = 30;
    const bool has_floor = !sheet.is_null() && sheet.at("assumed").at("stands") == true;
    const double floor = has_floor ? floor_of(sheet, legs) : 0;
    if (has_floor) figures_["floor_mm"] = std::abs(floor);
    GirthErrors girths;
    std::vector<double> volumes;
    for (size_t side = 0; side < 2; ++side) {
      const LegProfile& truth = legs.sides[side];
      const Json leg =
          has_floor ? sheet.at("legs").value(side == 0 ? "left" : "right", Json::object()) : Json::object();
      const LegProfile got = sheet.is_null()
                                 ? leg_profile(fit_, side == 0 ? 1 : -1, truth.heights, cpu_backend())
                                 : profile_on_sheet(leg, floor);
      for (const double height : truth.heights) {
        if (height < truth.heights[0] + above_lowest_mm || height > legs.parting_height - below_parting_mm)
          continue;
        const double error = got.girth_at(height) - truth.girth_at(height);
        if (std::isfinite(error)) girths.errors.push_back(error);
        girths.missing += std::isfinite(error) ? 0U : 1U;
      }
      const double volume =
          sheet.is_null() ? got.volume_between(volume_stretch)
                          : number_or_nan(leg.value("between", Json::object()).value("volume_ml", Json()));
      const double ratio =
          volume / truth.volume_between({volume_stretch.low + floor, volume_stretch.high + floor});
      if (std::isfinite(ratio)) volumes.push_back(100 * (ratio - 1));
    }
    add_girths(girths);
    if (volumes.empty()) return;
    add_errors("volume_percent", volumes);
    figures_["volume_bias_percent"] = mean_of(volumes);
  }

  const Mesh& fit_;
  const Case& known_;
  Json figures_ = Json::object(), curves_ = Json::object();
};

}  // namespace

Json measure_fit(const Mesh& fit, const Case& known, const Json& sheet) {
  Measurer measurer(fit, known);
  measurer.measure_distances();
  measurer.measure_shape();
  measurer.measure_landmarks();
  measurer.measure_girths(sheet);
  return std::move(measurer).result();
}

VertexErrors errors_to_draw(const Mesh& fit, const Case& known, bool by_correspondence) {
  if (by_correspondence)
    return {vertex_errors(fit, *known.truth), "each vertex's distance from its true place"};
  if (known.truth) return {distances_to(*known.truth, fit.points), "the distance from the true surface"};
  return {distances_to(known.scan, fit.points), "the distance from the scan"};
}

}  // namespace kigata::score
