// Ogihara and Kato, "A Representation Method of Eye Glasses Using Bezier Surfaces and Its Application to a
// Customized Eye Glasses Manufacturing System". The defaults here are that paper's proportions.
#pragma once

#include <array>
#include <optional>

#include "host/render/tracing/finish.h"

namespace kigata {

/// Lengths are shares of the lens width, unless they are in mm.
struct Shape {
  // The paper's eight sliders. A corner is square at 0, and that of a circle at 0.85.
  double upper_outer = 0.5, upper_inner = 0.5, lower_outer = 0.5, lower_inner = 0.5;
  double upper_width = 0.05, lower_width = 0.05;
  double height = 0.8;
  double bridge_height = 0.7;  ///< As a share of the lens height, from below.

  double depth = 0.05;
  double bridge_length = 0.2;  ///< Between the rims' centre lines.
  double hinge_length = 0.1;
  double tip_section = 0.1;  ///< Each third of an arm behind the ear.
  double ear_bend = 45;
  double tilt = 15;
  double wrap = 0;
  double bridge_arch_mm = 0;
  double decentration_mm = 0;  ///< Of each lens's middle, outwards from the pupil.
  double drop_mm = 0;          ///< And below it.
  double vertex_distance_mm = 13;
};

struct Slider {
  const char* name;
  double Shape::* member;
  double least, most;
};

/// Every setting within these gives a sound frame.
inline constexpr std::array<Slider, 19> sliders{{{"upper_outer", &Shape::upper_outer, 0, 1},
                                                 {"upper_inner", &Shape::upper_inner, 0, 1},
                                                 {"lower_outer", &Shape::lower_outer, 0, 1},
                                                 {"lower_inner", &Shape::lower_inner, 0, 1},
                                                 {"upper_width", &Shape::upper_width, 0.025, 0.15},
                                                 {"lower_width", &Shape::lower_width, 0.025, 0.15},
                                                 {"height", &Shape::height, 0.5, 1.1},
                                                 {"bridge_height", &Shape::bridge_height, 0.45, 0.9},
                                                 {"depth", &Shape::depth, 0.035, 0.12},
                                                 {"bridge_length", &Shape::bridge_length, 0.2, 0.45},
                                                 {"hinge_length", &Shape::hinge_length, 0.08, 0.2},
                                                 {"tip_section", &Shape::tip_section, 0.1, 0.35},
                                                 {"ear_bend", &Shape::ear_bend, 0, 60},
                                                 {"tilt", &Shape::tilt, 0, 20},
                                                 {"wrap", &Shape::wrap, 0, 12},
                                                 {"bridge_arch_mm", &Shape::bridge_arch_mm, 0, 4},
                                                 {"decentration_mm", &Shape::decentration_mm, 0, 6},
                                                 {"drop_mm", &Shape::drop_mm, -3, 8},
                                                 {"vertex_distance_mm", &Shape::vertex_distance_mm, 8, 20}}};

/// In the boxing system, in mm.
struct FrameSize {
  double lens_width = 0;
  double between_lenses = 0;
  std::optional<double> temple;  ///< Without it, each arm is stretched to its ear.
};

/// In dioptres at the back vertex. The axis is anticlockwise from the wearer's left, seen from the front.
struct Prescription {
  double sphere = 0, cylinder = 0, axis = 0;
};

struct Design {
  Shape shape;
  std::optional<FrameSize> size;  ///< Without it, the frame is scaled to the eyes.
  Finish upper, lower;
  Finish lenses{.colour = {255, 255, 255}, .material = Material::glass};
  std::array<Prescription, 2> prescriptions;  ///< The left first.
};

}  // namespace kigata
