// What a clinic measures on a patient's limbs, in millimetres and millilitres, in the body's frame.
#pragma once

#include "host/limbs/sheet/levels.h"

namespace kigata::limbs {

/// One of the points of an order for a stocking or a sleeve.
struct Reading {
  std::string name;
  std::string rule;               ///< How its place was chosen, in words.
  std::optional<Estimate> place;  ///< Along the limb's axis; for the trunk, over the floor.
  std::optional<Vec3d> centre;
  Turn turn;          ///< Its uncertainty includes what that of its place does to the girth.
  std::string doubt;  ///< Why a fitter should check it by tape; empty if there is no need.
};

/// A length along the body.
struct Length {
  std::string name, rule;
  std::optional<double> value;
  std::string withheld;
};

struct LimbVolume {
  Interval range;  ///< In the places of its profile.
  std::optional<double> exact, cones;
  std::string withheld;
};

/// Sections at even steps, and the volumes that follow from them.
struct Survey {
  Profile profile;
  LimbVolume volume;
  std::optional<LimbVolume> between;  ///< For `SheetOptions::between`.
};

struct LimbSheet {
  const Limb* limb = nullptr;   ///< In the body that was measured.
  Survey square;                ///< Along the axis.
  std::optional<Survey> level;  ///< By height, for a leg that stands.
  std::vector<Reading> points;
  std::vector<Reading> extra;  ///< At `SheetOptions::extra_places`.
  std::optional<double> foot_length, heel_to_ball;

  /// A place along the axis as a maker wants it: from the sole, or from a sleeve's C, or else as it is.
  double length_to(double along) const;
  /// "the sole", "C", "the end of the limb" and so on.
  std::string lengths_start() const;

  /// There must be one of that name.
  const Reading& point(std::string_view name) const {
    return *std::ranges::find(points, name, &Reading::name);
  }
};

/// Of the larger limb of a pair over the other, in the same stretch.
struct Excess {
  LimbName limb;
  double millilitres, percent;
};

struct Sheet {
  std::vector<LimbSheet> limbs;
  std::vector<Reading> trunk;  ///< K, H and T, if legs were measured.
  std::vector<Length> rises;   ///< sTv and sTh, likewise.
  std::optional<Excess> excess;

  double residual_rms = 0;
  double scanned_share = 0;           ///< Of the skin whose volume is given.
  std::vector<std::string> cautions;  ///< Sentences on what the user must know before relying on it.
};

/// A place that the user chose for a reading, on one side or on both.
struct Override {
  std::string name;
  std::optional<size_t> side;
  std::optional<double> distance;  ///< Over the floor for a leg that stands, else along the axis.
  std::optional<Vec3d> point;      ///< In the scan's coordinates.
};

/// From "C=350", "left.C=350" or "left.A=X,Y,Z". Throws InputError.
Override parse_override(std::string_view text);

/// Its distances are as in an Override.
struct SheetOptions {
  std::vector<Override> overrides;
  std::optional<Interval> between;
  std::vector<double> extra_places;
};

/// The body must outlive the sheet. Throws InputError if not one girth of any limb can be measured.
Sheet measure_limbs(const FittedBody& body, std::span<const LimbName> wanted, const Tape& tape,
                    const SheetOptions& options);

}  // namespace kigata::limbs
