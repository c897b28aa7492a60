// What a clinic measures on a pair of legs, in millimetres and millilitres. Heights are from the floor.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/geometry/volume/volume.h"
#include "host/limbs/sheet/tape.h"

namespace kigata {

/// One of the points of a stocking order.
struct Reading {
  std::string name;
  std::string rule;
  std::optional<double> height;
  Turn turn;
};

struct ProfileLevel {
  double height = 0;
  Turn turn;
  double volume = 0;  ///< From the lowest level.
};

struct LimbVolume {
  Interval heights;
  std::optional<double> exact, cones;
  std::string doubt;
};

struct LegSheet {
  std::vector<ProfileLevel> profile;
  std::vector<Reading> points;
  std::vector<Reading> extra;  ///< At `SheetOptions::extra_heights`.
  double foot_length = 0, heel_to_ball = 0;
  LimbVolume volume;
  std::optional<LimbVolume> between;
};

struct Sheet {
  std::array<LegSheet, 2> legs;
  std::vector<Reading> trunk;  ///< K, H and T.
  double residual_rms = 0;
  double scanned_share = 0;  ///< Of the legs' vertices.

  /// Of the larger leg over the other.
  struct Excess {
    size_t side;
    double millilitres, percent;
  };
  std::optional<Excess> excess() const;
};

/// A height, or a point of the scan, that the user chose for a reading: on one leg, or on both.
struct Override {
  std::string name;
  std::optional<size_t> side;
  std::optional<double> height;
  std::optional<Vec3d> point;
};

/// From "C=350", "left.C=350" or "left.A=X,Y,Z".
Override parse_override(std::string_view text);

struct SheetOptions {
  std::vector<Override> overrides;
  std::optional<Interval> between;
  std::vector<double> extra_heights;
};

Sheet measure_legs(const FittedBody& body, const Tape& tape, const SheetOptions& options);

/// The clinics' sum of truncated cones between girths at rising heights.
double cone_volume(std::span<const double> heights, std::span<const double> girths);

}  // namespace kigata
