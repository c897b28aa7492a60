// Each change converts meshes to signed distances, offsets or combines those, and extracts the zero level
// with the polygonizer that CT volumes use. So the result is a closed manifold whatever the input was.
// Closing gaps is the morphological closing: an offset outwards, and then the same inwards.
#include "host/methods/solids/solids.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/process/module.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/parts.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/shells/shells.h"
#include "host/methods/cut/clip.h"
#include "host/methods/solids/level_set.h"
#include "host/methods/solids/level_set_module.h"
#include "host/methods/solids/seal.h"
#include "host/methods/solids/soundness.h"
#include "host/methods/solids/thin_walls.h"

namespace kigata {
namespace {

/// Joining a crack this narrow moves the surface by less than the grid can show.
constexpr double widest_crack_in_voxels = 0.25;

/// `like` gives the origin and the space.
Mesh surface_of(const LevelSet& level_set, const Mesh& like) {
  polygonize::SparseSurface surface = polygonize::extract_sparse_surface(level_set.surface_field());
  return {.points = std::move(surface.points),
          .corners = std::move(surface.corners),
          .origin = like.origin,
          .space = like.space};
}

/// Drops the bubbles and crumbs that rounding to a grid leaves where a surface grazes it.
Mesh without_specks(const Mesh& mesh, double voxel) {
  return mesh.corners.empty() ? share(mesh) : drop_shells_below(mesh, voxel * voxel * voxel);
}

}  // namespace

/// The voxel is normally a 500th of the diagonal. It grows with the offset `reach`, because an offset
/// smooths away the detail that small voxels would show, but only up to a limit that keeps the shape. The
/// ratios were chosen by trial.
void Solids::choose_voxel(const Mesh& mesh, double reach) {
  constexpr double voxels_across = 500;
  constexpr double most_band_voxels = 12;
  constexpr double fewest_voxels_across = 200;
  constexpr double most_voxels_in_growth = 30;
  const double diagonal = bounding_box(mesh.points).diagonal();
  voxel_ = wanted_voxel_.value_or(
      std::clamp(std::abs(reach) / most_band_voxels, diagonal / voxels_across,
                 std::max(diagonal / fewest_voxels_across, reach / most_voxels_in_growth)));
  if (!(voxel_ > 0)) throw InputError("all its vertices are at one point.");
}

Mesh Solids::sealed(const Mesh& mesh) {
  LinkedMesh linked = link_triangles(mesh);
  if (linked.defects.is_closed() && linked.defects.tangled_edges == 0) return std::move(linked.mesh);
  job_.feedback.warn(fmt::format("The mesh has {}. Its holes were capped to tell inside from outside.",
                                 linked.defects.describe()));
  return seal(linked.mesh, voxel_ * widest_crack_in_voxels);
}

/// Removes the parts of a surface that lie within the solid, because an inward offset would carve the solid
/// out around them.
Mesh Solids::uncrossed(const Mesh& closed) {
  return !crosses_itself(closed) ? share(closed)
                                 : without_specks(surface_of(level_set(closed, 0), closed), voxel_);
}

LevelSet Solids::level_set(const Mesh& mesh, double offset, bool has_inside) {
  // Short of the 100,000 that WindingGrid and the sparse polygonizer allow.
  constexpr double most_index = 90'000;
  // Estimates of the peak, for the tree of triangles and for the mesh that is extracted.
  constexpr double bytes_per_triangle = 120;
  constexpr double bytes_per_surface_voxel = 400;
  const Box box = bounding_box(mesh.points);
  const double reach = largest(max(abs(box.low), abs(box.high))) + std::abs(offset);
  if (reach / voxel_ > most_index) {
    throw InputError(
        "voxels of {:.3g} mm are too small for coordinates of {:.3g} mm. Give a --voxel of at least {:.2g}.",
        voxel_, reach, 1.1 * reach / most_index);
  }
  // Growth adds at least the area of a ball of that radius.
  const double area = measure(mesh).area + 4 * std::numbers::pi * std::pow(std::max(offset, 0.0), 2);
  const double bytes = area / (voxel_ * voxel_) * bytes_per_surface_voxel +
                       static_cast<double>(mesh.triangle_count()) * bytes_per_triangle;
  if (bytes > static_cast<double>(job_.memory)) {
    throw InputError(
        "voxels of {:.3g} mm need about {} of memory, and the limit is {}. Give a larger --voxel.", voxel_,
        describe_byte_count(static_cast<uint64_t>(std::min(bytes, 1e19))), describe_byte_count(job_.memory));
  }
  return {mesh, voxel_, offset, has_inside};
}

Mesh Solids::repair(const Mesh& mesh) {
  choose_voxel(mesh, 0);
  return without_specks(
      surface_of(level_set(seal(link_triangles(mesh).mesh, voxel_ * widest_crack_in_voxels), 0), mesh),
      voxel_);
}

Mesh Solids::offset(const Mesh& mesh, double distance) {
  choose_voxel(mesh, distance);
  return without_specks(
      surface_of(level_set(distance < 0 ? uncrossed(sealed(mesh)) : sealed(mesh), distance), mesh), voxel_);
}

Mesh Solids::close_gaps(const Mesh& mesh, double gap) {
  choose_voxel(mesh, gap / 2);
  const Mesh closed = sealed(mesh);
  const Mesh grown = surface_of(level_set(closed, gap / 2), mesh);
  if (grown.corners.empty()) return {};
  const LevelSet result(level_set(grown, -gap / 2), Boolean::unite, level_set(closed, 0));
  return without_specks(surface_of(result, mesh), voxel_);
}

Mesh Solids::thicken(const Mesh& mesh, double wall) {
  choose_voxel(mesh, wall / 2);
  // Three voxels across the wall, if that is at most three times finer than usual.
  if (!wanted_voxel_) voxel_ = std::clamp(wall / 3, voxel_ / 3, voxel_);
  Mesh closed = sealed(mesh);
  const Mesh middles = middles_of_thin_walls(closed, wall, voxel_);
  if (middles.corners.empty()) return closed;
  // Balls around the middles, made a little larger so that the wall is thick enough between them too.
  const LevelSet result(level_set(closed, 0), Boolean::unite,
                        level_set(middles, std::hypot(wall / 2, voxel_ / 2), false));
  return without_specks(surface_of(result, mesh), voxel_);
}

Mesh Solids::hollow(const Mesh& mesh, double wall) {
  choose_voxel(mesh, wall);
  const Mesh closed = sealed(mesh);
  const Mesh outside = check_mesh(mesh).keeps_promise()
                           ? uncrossed(closed)
                           : without_specks(surface_of(level_set(closed, 0), mesh), voxel_);
  if (outside.corners.empty()) return {};
  const Mesh cavity = without_specks(surface_of(level_set(outside, -wall), mesh), voxel_);
  if (cavity.corners.empty())
    job_.feedback.warn(fmt::format("Nothing was hollowed where the solid is under {:g} mm thick.", 2 * wall));
  Mesh result = join_surfaces(outside, turned_inside_out(cavity));
  separate_coincident_vertices(result);
  return result;
}

Mesh Solids::combine(const Mesh& mesh, Boolean operation, const Mesh& other) {
  const Mesh second = with_origin(share(other), mesh.origin);
  const Box box = bounding_box(mesh.points);
  const Box other_box = bounding_box(second.points);
  if (operation == Boolean::unite) {
    choose_voxel(join_surfaces(mesh, second), 0);
  } else {
    // The result is within the first solid, and an intersection is within the smaller.
    choose_voxel(operation == Boolean::intersect && other_box.diagonal() < box.diagonal() ? second : mesh, 0);
  }
  const auto sealed_within = [&](const Mesh& whole, const Box& bounds) {
    const Vec3d spare = Vec3d{4, 4, 4} * voxel_;
    return crop(sealed(whole), {mesh.origin + bounds.low - spare, mesh.origin + bounds.high + spare});
  };
  const Mesh left = operation == Boolean::intersect ? sealed_within(mesh, other_box) : sealed(mesh);
  const Mesh right = operation == Boolean::unite ? sealed(second) : sealed_within(second, box);
  if (left.corners.empty() || (right.corners.empty() && operation == Boolean::intersect)) return {};
  LevelSet result = level_set(left, 0);
  if (!right.corners.empty()) result = LevelSet(std::move(result), operation, level_set(right, 0));
  return without_specks(surface_of(result, mesh), voxel_);
}

void Solids::write(const Mesh& mesh, const std::filesystem::path& path) {
  choose_voxel(mesh, 0);
  OutputFile file(path);
  constexpr float band = 2;  // Half the band's width, in voxels. More than a cell's diagonal.
  const LevelSet solid = level_set(sealed(mesh), 0);
  load_module<LevelSetModule>().write_level_set(solid.band_field(band), band, mesh.origin, file);
  file.commit();
}

}  // namespace kigata
