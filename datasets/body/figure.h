// A simulated person: proportions, build, disease, pose and clothes. The default is a slim adult of 1.66 m
// who stands, up to the waist. Its sizes are round numbers; it is no real person.
//
// The body's frame has z up from the floor, +x to the figure's left and +y to its back. Angles are in
// degrees. Lengths are in millimetres before `Figure::scale`. A "reference height" names a place on the body
// by its height on the default figure.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "host/formats/landmarks/landmarks.h"
#include "host/geometry/mesh/mesh.h"
#include "host/limbs/anatomy/limb_name.h"

namespace kigata::datasets {

// Reference heights.
inline constexpr double ankle_height = 70;
inline constexpr double knee_height = 462;  ///< Of the joint, and of the middle of the kneecap.
inline constexpr double crotch_height = 785;
inline constexpr double hip_height = 850;
inline constexpr double waist_top_height = 1100;
inline constexpr double shoulder_height = 1325;
inline constexpr double neck_root_height = 1400;
inline constexpr double chin_height = 1440;
inline constexpr double default_stature = 1660;

struct FigureLeg {
  // These two shear the leg, so that its sections stay level. The angles below turn it.
  double ankle_x = 130;  ///< From the midline.
  double ankle_y = 0;
  double toe_out = 8;

  double swelling = 0;  ///< Added to the calf's radius, fading towards the ankle and up the thigh.
  double pillar = 0;    ///< Added to the ankle's radius, with a puffy foot. At 22 the ankle has no waist.
  double lobes = 0;     ///< How far three lobes stand out, with folds between them.
  std::optional<double> ends_at;  ///< The reference height of a residual limb's tip.

  double hip_flexion = 0;
  double hip_abduction = 0;  ///< The foot rolls to stay level.
  double knee_flexion = 0;   ///< From 0 to about 110.
  double ankle_flexion = 0;  ///< Positive lifts the toes; up to about 30 either way.
};

struct FigureArm {
  double swelling = 0;  ///< Added to the radius, most of all on the forearm.
  double lobes = 0;     ///< As for a leg.

  double shoulder_flexion = 0;
  double shoulder_abduction = 20;
  double elbow_flexion = 0;  ///< From 0 to about 110.
  double palm_turn = 0;      ///< On a hanging arm the palm faces the thigh at 0, and forwards at 90.
};

struct Proportions {
  double knee_shift = 0;  ///< Raises the knee between the ankle and the crotch.
  double trunk = 1;       ///< From hip to chin, as a factor on top of `Figure::height`.
  double head = 1;        ///< These three are factors on the default's sizes.
  double upper_arm = 1;
  double forearm = 1;  ///< With the hand.
};

struct Build {
  double fat = 0;      ///< Added to the thigh's radius, and in proportion elsewhere. 9 is average, 35 obese.
  double belly = 1;    ///< A factor on the waist's share of the fat.
  double bust = 0;     ///< How far it stands out.
  double muscle = 0;   ///< From -1, wasted, to 2, an athlete's.
  double kneecap = 1;  ///< How much it shows: 0 is nearly invisible, 0.5 soft and 1.3 bony.
  double calf_shift = 0;  ///< Raises the calf's widest part; up to about 35 either way.
  double knock = 0;       ///< Moves the knees inwards from the line of hip and ankle; negative for bow legs.
  double relief = 0;      ///< A factor on the bulges of muscle, bone and fat that make a real leg irregular.
  unsigned relief_seed = 0;
};

/// Which parts exist. Sides are left, then right.
struct BodyParts {
  std::array<bool, 2> legs{true, true};
  bool pelvis = true;  ///< The trunk up to the waist.
  bool chest = false;  ///< Without it everything, arms too, is cut off level just over the waist.
  std::array<bool, 2> arms{false, false};
  bool head = false;  ///< With the neck.
};

/// What bears the weight. On its feet or a seat, the figure's lower sole is at z = 0. On its back it lies on
/// the plane z = 0 with its head towards +y. A seat or a couch presses the flesh flat.
enum class Support : uint8_t { feet, seat, back };

/// How far a seat or a couch presses into the thighs or the buttocks.
inline constexpr double pressed_depth = 18;

/// Trousers and shorts are loose. A skirt hangs to just over the knee, and suits only a figure that stands.
enum class Garment : uint8_t { none, trousers, shorts, skirt };

/// Which surface of a figure is meant. Where nothing is worn, the two are the same.
enum class Layer : uint8_t { skin, clothes };

struct Figure {
  double height = 1;  ///< These four are factors. This one stretches the legs and the trunk.
  double girth = 1;
  double foot_length = 1;
  double foot_width = 1;
  std::array<FigureLeg, 2> legs{};
  double hand_gap = 0;  ///< If positive, both arms exist and hang with their hands this far from the thighs.

  std::array<FigureArm, 2> arms{};
  double scale = 1;  ///< Multiplies every length.
  Proportions proportions;
  Build build;
  BodyParts parts;
  Support support = Support::feet;
  Garment garment = Garment::none;
  bool wears_shoes = false;

  /// On the skin: `crotch`, and each leg's kneecap, ankle bones, heel and toes, as far as it has them.
  Landmarks landmarks() const;

  /// What a scanner sees, clothes and all. Closed, with triangles of about `step`.
  Mesh mesh(double step) const;

  /// The same body in the same place without its clothes and shoes.
  Mesh skin(double step) const;

  /// The hip joints' distance from the midline, before `scale`.
  double hip_x() const { return 98 * girth + 0.3 * build.fat; }

  /// Where a standing figure without a chest ends.
  double waist_top() const;

  /// A slim adult up to the waist who stands well, with one calf swollen. See people.h for a wider choice.
  static Figure random(unsigned seed);
};

}  // namespace kigata::datasets
