#pragma once

#include <string>

#include "host/base/feedback/feedback.h"
#include "host/glasses/head/face_search.h"
#include "host/glasses/head/skin.h"

namespace kigata {

/// In millimetres.
inline constexpr std::array<std::pair<const char*, double>, 4> length_units{
    {{"mm", 1}, {"cm", 10}, {"in", 25.4}, {"m", 1000}}};

/// What the user knows better. Points are in the mesh's coordinates.
struct HeadHints {
  std::optional<Vec3d> left_eye, right_eye, left_ear, right_ear, brow, nose;
  std::optional<Vec3d> up;
  std::optional<double> unit_mm, pupil_distance;
};

/// All but `pose` is in the head frame.
struct Head {
  Skin skin;
  HeadPose pose;  ///< To the mesh's coordinates, origin included.
  std::string units;
  std::array<Vec3d, 2> eyes, ears;  ///< The left first.
  Vec3d brow, nose;

  double pupil_distance() const { return length(eyes[0] - eyes[1]); }
};

/// Leaves out lashes and what stands apart from the head, such as a scanner's headrest. Refuses what shows no
/// face, unless both eyes and the nose are given.
Head find_head(const Mesh& mesh, const HeadHints& hints, Feedback& feedback);

/// Moves a mesh from the head frame into the coordinates and units of the head's own file.
Mesh in_scan_coordinates(Mesh mesh, const Head& head);

/// Reduces a dense skin to about 100,000 triangles, few enough to fit a frame to and to show at once.
void simplify_skin(Head& head, Feedback& feedback);

}  // namespace kigata
