// How far each step of the smoother goes, and how far the swelling after it.
//
// A round is one explicit step of the diffusion. It must be short to be stable, so n rounds damp a ripple of
// stiffness s by (1 - s)^n. Steps with momentum give any polynomial of s instead, and need only about
// sqrt(5 n) to damp long ripples as much. This is the fast semi-iterative scheme of Hafner, Ochs, Weickert,
// Reissel and Grewenig, "FSI schemes", GCPR 2016, with the Jacobi polynomials (3/2, 1/2) in place of its box
// filter, which would leave some of the terraces. No step overshoots, so each may end on the tether.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/reduce/measures.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata::relax {

/// A vertex moves by `momentum` times its last move, plus the two parts of its force times the other two.
struct SmoothingStep {
  float normal, tangential, momentum;
};

/// The steps that smooth as much as `rounds` rounds: 11 for 30.
inline std::vector<SmoothingStep> smoothing_steps(int rounds) {
  // One round. The stiffest mode of a triangle mesh is stable for a step below 8/9. The tangential step is
  // small because that move cuts corners, and so loses volume.
  constexpr double normal_step = 0.7;
  constexpr double tangential_step = 0.1;
  // The scheme is for a linear problem, and this one changes as the surface does. So it starts again from
  // rest after at most this many rounds.
  constexpr int most_rounds_in_cycle = 30;
  const auto rounds_in = [](int steps) { return steps * (steps + 3) / 5.0; };

  std::vector<SmoothingStep> steps;
  const auto add = [&](double length, double momentum) {
    steps.push_back({static_cast<float>(normal_step * length), static_cast<float>(tangential_step * length),
                     static_cast<float>(momentum)});
  };
  for (int left = rounds; left > 0; left -= most_rounds_in_cycle) {
    const int cycle = std::min(left, most_rounds_in_cycle);
    int count = 1;
    while (rounds_in(count) < cycle) ++count;
    for (int step = 0; step < std::min(count, cycle); ++step) {
      // The polynomials' three-term recurrence. For a few rounds it saves nothing.
      const double k = step;
      const double common = (k + 2) / ((k + 3) * (2 * k + 5));
      if (count < cycle) {
        add(common * (4 * k + 6) * cycle / rounds_in(count), common * k * (2 * k + 1) / (k + 1));
      } else {
        add(1, 0);
      }
    }
  }
  return steps;
}

/// Returns the offset along the normals, in millimetres, that gives a smoothed mesh `options.volume`.
/// `measure_at(offset)` returns the Measures of the mesh so offset. It is called once or twice, first with 0.
template <class MeasureAt>
float find_swell(const SmoothingOptions& options, const MeasureAt& measure_at) {
  // Newton's method: the area is the derivative of the volume by the offset. A step leaves a few hundredths
  // of what was lacking, so one is enough where that was less than this share of the volume.
  constexpr double small_share = 0.005;
  constexpr int newton_steps = 2;
  float offset = 0;
  for (int step = 0; step < newton_steps; ++step) {
    const Measures now = measure_at(offset);
    if (now.area == 0) break;
    const double lacking = options.volume - now.volume;
    offset =
        std::clamp(offset + static_cast<float>(lacking / now.area), -options.most_swell, options.most_swell);
    if (std::abs(lacking) < small_share * std::abs(options.volume)) break;
  }
  return offset;
}

}  // namespace kigata::relax
