// Equipment can have any density that a patient has, so the two are told apart by shape and by covering:
// - Bone is covered by flesh. Something as dense that lies bare to the air is equipment.
// - A trunk, a head or a limb is thick. It survives an opening by a disc, and a table's shell, a blanket or a
//   cable does not.
// - Of the thin things that touch a thick one, an ear or a nose is short, and a finger holds bone. What is
//   long and holds none is equipment.
// Discs and holes are taken in axial slices, along which tables run and in which the body encloses its lungs.
// So neither the thickness of the slices nor their tilt matters.
#include "host/methods/segment/body.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/tissue_levels.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// Above flesh with its noise, and below the carbon fibre and glass fibre of tables and headrests.
constexpr double hard_hounsfield = 200;

/// The disc of the opening is wider than shells and cables are thick, and narrower than an adult's finger.
constexpr double core_radius_mm = 6;

/// A scanner blurs an edge over about this width, and one with very fine pixels over this many of them.
constexpr double edge_blur_mm = 2;
constexpr double edge_blur_pixels = 5;

/// A table with a patient all along it still has half its surface bare. Ribs beside a lung that the field of
/// view cuts open have about a quarter.
constexpr double bare_share_of_equipment = 0.4;

/// A sharp kernel overshoots at the skin. That is hard and bare too, but at least this share of it is a mere
/// film on something thick.
constexpr double film_share_of_overshoot = 0.7;

/// Longer than any ear or nose. They are thin, and under a sharp kernel they are hard and bare too.
constexpr double longest_appendage_mm = 100;

/// Gas under the skin has thick flesh round most of it. The air under a blanket or over a table has half.
constexpr double thick_share_round_gas = 0.6;

/// A finger is about a fifth bone. Less than this is noise.
constexpr double bone_share_of_limb = 0.02;

/// A solid table top or a pad may be as soft as flesh. It is thinner than this, lies level, holds no bone,
/// and runs through the whole scan. Between two legs that lie on it, this width of it still shows.
constexpr double thickest_pad_mm = 30;
constexpr double narrowest_pad_mm = 40;

/// A thick piece without bone, wholly in view, is of the patient only with this share of the largest.
constexpr double least_share_of_largest = 0.1;

/// A connected piece of a mask.
struct BodyPiece {
  double voxels = 0;
  double bone_voxels = 0;
  Box box;  ///< Of its voxels' indices.

  bool holds_bone() const { return bone_voxels >= bone_share_of_limb * voxels; }
};

/// Each row from its first voxel to its last.
BitMask spanned_along_rows(const BitMask& mask) {
  Runs spans;
  for (const Run run : runs_of(mask)) {
    if (spans.empty() || spans.back().row != run.row || spans.back().slice != run.slice) spans.push_back(run);
    spans.back().length = static_cast<uint16_t>(run.column + run.length - spans.back().column);
  }
  return bit_mask_of(spans, mask.size);
}

/// The steps of the search, on masks whose slices are axial.
class BodySearch {
 public:
  BodySearch(GridSize size, Vec3d spacing, Job& job)
      : size_(size),
        spacing_(spacing),
        in_slice_{spacing.x, spacing.y, HUGE_VAL},
        pixel_(std::max(spacing.x, spacing.y)),
        blur_(std::min(edge_blur_mm, edge_blur_pixels * pixel_)),
        job_(job),
        bone_(BitMask::empty(size)) {}

  /// `matter` is all that is denser than air, and `hard` all that is denser than flesh.
  BitMask find(const BitMask& matter, const BitMask& hard) {
    const BitMask equipment = sort_out_hard(matter, hard);
    BitMask rest = matter.clone();
    rest -= dilated(equipment, pixel_, in_slice_, job_);
    rest |= pockets_of_gas(rest);
    const BitMask thick = patient_among(without_pads(thick_parts(rest)));
    // The blur round a headrest, which reaches into the next slice, would join it to an ear that it touches.
    rest -= dilated(dilated(equipment, sliver(), in_slice_, job_), 1, {HUGE_VAL, HUGE_VAL, 1}, job_);
    BitMask body = filled(with_appendages(thick, rest));
    if (!is_specimen(body, equipment)) return body;
    job_.feedback.warn(
        "The largest hard object is not covered by soft tissue, as in a dry bone, a phantom or a cast. "
        "It was taken for the body, with all that touches it.");
    body |= hardest_piece(matter, hard);
    return filled(body);
  }

 private:
  BitMask filled(const BitMask& mask) const { return holes_filled(mask, Connectivity::edges_in_slice, job_); }

  std::vector<BodyPiece> describe(const MaskComponents& components) const {
    const std::vector<uint64_t> bone = component_overlaps(components, bone_);
    std::vector<BodyPiece> pieces(components.count);
    for (size_t i = 0; i < pieces.size(); ++i) pieces[i].bone_voxels = static_cast<double>(bone[i]);
    for (size_t i = 0; i < components.runs.size(); ++i) {
      const Run run = components.runs[i];
      const Vec3d first = Vec3<uint16_t>{run.column, run.row, run.slice}.as<double>();
      BodyPiece& piece = pieces[components.labels[i]];
      piece.voxels += run.length;
      piece.box = piece.box.with(first).with(first + Vec3d{run.length - 1.0, 0, 0});
    }
    return pieces;
  }

  Vec3d extent_of(const BodyPiece& piece) const {
    const Vec3d voxels = piece.box.high - piece.box.low + Vec3d{1, 1, 1};
    return {voxels.x * spacing_.x, voxels.y * spacing_.y, voxels.z * spacing_.z};
  }

  BitMask rim_of(const BitMask& mask) const {
    BitMask rim = mask.clone();
    rim -= eroded(mask, pixel_, in_slice_, job_);
    return rim;
  }

  /// The disc shrinks until something is left, for the sake of a small animal.
  BitMask thick_parts(const BitMask& mask) const {
    for (double radius = core_radius_mm;; radius /= 2) {
      const BitMask inner = eroded(mask, radius, in_slice_, job_);
      if (radius < pixel_ || count_voxels(inner) > 0) return dilated(inner, radius, in_slice_, job_);
    }
  }

  /// The voxels of `mask` that are further from its outside than an edge's blur.
  BitMask depths_of(const BitMask& mask) const {
    return eroded(mask, std::max(blur_, 2 * pixel_), in_slice_, job_);
  }

  /// Notes the covered pieces of `hard` as bone, and returns those that are equipment.
  BitMask sort_out_hard(const BitMask& matter, const BitMask& hard) {
    const MaskComponents components = find_components(hard, Connectivity::corners, job_);
    const std::vector<BodyPiece> pieces = describe(components);
    // The foam in a table's thin shell counts as air, and the gas in a body does not.
    BitMask film = filled(thick_parts(matter));
    BitMask covered = film.clone();
    covered = depths_of(covered |= matter);
    const std::vector<uint64_t> films = component_overlaps(components, film -= covered);
    BitMask surface = rim_of(hard);
    const std::vector<uint64_t> surfaces = component_overlaps(components, surface);
    const std::vector<uint64_t> bare_surfaces = component_overlaps(components, surface -= covered);
    const auto is_bare = [&](uint32_t i) {
      return static_cast<double>(bare_surfaces[i]) >
             bare_share_of_equipment * static_cast<double>(surfaces[i]);
    };

    bone_ = select_components(components, size_, [&](uint32_t i) { return !is_bare(i); });
    // A wire that touches a tooth or a pin is one piece with the skeleton, and still no bone.
    bone_ &= depths_of(filled(matter));
    return select_components(components, size_, [&](uint32_t i) {
      const bool is_overshoot = static_cast<double>(films[i]) >= film_share_of_overshoot * pieces[i].voxels;
      return is_bare(i) && !is_overshoot && length(extent_of(pieces[i])) > longest_appendage_mm;
    });
  }

  /// Gas in the stomach or the bowel may lie under a wall that is thin and long, which is no blanket.
  BitMask pockets_of_gas(const BitMask& matter) const {
    BitMask holes = filled(matter);
    holes -= matter;
    const MaskComponents components = find_components(holes, Connectivity::edges_in_slice, job_);
    BitMask rim = rim_of(holes);
    const std::vector<uint64_t> rims = component_overlaps(components, rim);
    rim &= dilated(thick_parts(matter), sliver(), in_slice_, job_);
    const std::vector<uint64_t> thick_rims = component_overlaps(components, rim);
    // Both walls of a mere slit, as between the back and a mattress, are near the thick one.
    const std::vector<uint64_t> middles =
        component_overlaps(components, eroded(holes, sliver(), in_slice_, job_));
    return select_components(components, size_, [&](uint32_t i) {
      return middles[i] > 0 &&
             static_cast<double>(thick_rims[i]) >= thick_share_round_gas * static_cast<double>(rims[i]);
    });
  }

  /// The middles of the discs that fit in both `thick` and the field of view.
  BitMask whole_discs(const BitMask& thick) const {
    BitMask inner = thick.clone();
    for (uint32_t z = 0; z < size_.z; ++z) {
      for (uint32_t y = 0; y < size_.y; ++y) {
        for (const uint32_t x : {0U, size_.x - 1}) inner.erase(x, y, z);
      }
      for (const uint32_t y : {0U, size_.y - 1}) std::fill_n(inner.row(y, z), inner.layout().row_words(), 0);
    }
    return eroded(inner, core_radius_mm, in_slice_, job_);
  }

  /// A pad survives the first opening, but not one by a disc as wide as `thickest_pad_mm`.
  BitMask without_pads(BitMask thick) const {
    const BitMask broad = opened(thick, thickest_pad_mm / 2, in_slice_, job_);
    BitMask narrow = thick.clone();
    narrow -= dilated(broad, sliver(), in_slice_, job_);
    const MaskComponents components = find_components(narrow, Connectivity::faces, job_);
    const std::vector<BodyPiece> pieces = describe(components);
    BitMask pads = select_components(components, size_, [&](uint32_t i) {
      const Vec3d extent = extent_of(pieces[i]);
      return !pieces[i].holds_bone() && extent.x > std::max(narrowest_pad_mm, 2 * extent.y) &&
             pieces[i].box.low.z == 0 && pieces[i].box.high.z == size_.z - 1;
    });
    pads = dilated(pads, sliver() + pixel_, in_slice_, job_);
    pads -= broad;
    thick -= pads;
    return thick;
  }

  /// The thick pieces that are the patient's. One that a side of the field of view cuts may be the edge of
  /// the other leg, but the edge of a table is cut there too: so its thickness must be seen.
  BitMask patient_among(const BitMask& thick) const {
    const MaskComponents components = find_components(thick, Connectivity::faces, job_);
    const std::vector<BodyPiece> pieces = describe(components);
    const std::vector<uint64_t> discs = component_overlaps(components, whole_discs(thick));
    double most_voxels = 0;
    for (uint32_t i = 0; i < components.count; ++i)
      most_voxels = std::max(most_voxels, discs[i] > 0 ? pieces[i].voxels : 0);
    if (most_voxels == 0) return thick.clone();
    return select_components(components, size_, [&](uint32_t i) {
      const BodyPiece& piece = pieces[i];
      const bool is_cut = piece.box.low.x == 0 || piece.box.high.x == size_.x - 1;
      return discs[i] > 0 &&
             (piece.holds_bone() || is_cut || piece.voxels >= least_share_of_largest * most_voxels);
    });
  }

  /// Whether a thin piece is no part of the patient. Of one that only grazes the left or right side of the
  /// field of view, the thickness is unknown.
  bool is_thin_equipment(const BodyPiece& piece) const {
    const double from_side = std::min(piece.box.high.x, size_.x - 1 - piece.box.low.x) * spacing_.x;
    return !piece.holds_bone() && from_side >= 2 * core_radius_mm &&
           length(extent_of(piece)) > longest_appendage_mm;
  }

  /// An opening leaves slivers this thin all over the skin.
  double sliver() const { return std::max(blur_, 1.5 * pixel_); }

  /// `thick`, with the thin parts of `matter` that grow from it.
  BitMask with_appendages(const BitMask& thick, const BitMask& matter) const {
    const BitMask core = filled(thick);
    // Slivers would join an ear to the table.
    BitMask thin = matter.clone();
    thin -= dilated(core, sliver(), in_slice_, job_);
    const MaskComponents components = find_components(thin, Connectivity::corners, job_);
    const std::vector<BodyPiece> pieces = describe(components);
    const BitMask equipment =
        select_components(components, size_, [&](uint32_t i) { return is_thin_equipment(pieces[i]); });

    BitMask body = matter.clone();
    body -= dilated(equipment, sliver() + pixel_, in_slice_, job_);
    body |= core;
    return components_touching(body, core, Connectivity::faces, job_);
  }

  /// Whether what was taken for equipment is the subject: it is larger than the rest, and lies on all four
  /// sides of most of that. A table or a headrest is open at the front.
  bool is_specimen(const BitMask& body, const BitMask& equipment) const {
    const uint64_t voxels = count_voxels(body);
    if (count_voxels(equipment) <= voxels) return false;
    constexpr AxisOrder swapped{1, 0, 2};
    BitMask enclosed = spanned_along_rows(equipment);
    enclosed &= transposed(spanned_along_rows(transposed(equipment, swapped)), swapped);
    enclosed &= body;
    return 2 * count_voxels(enclosed) >= voxels;
  }

  BitMask hardest_piece(const BitMask& matter, const BitMask& hard) const {
    const MaskComponents components = find_components(matter, Connectivity::faces, job_);
    const std::vector<uint64_t> hard_voxels = component_overlaps(components, hard);
    const auto hardest = std::ranges::max_element(hard_voxels) - hard_voxels.begin();
    return select_components(components, size_, [&](uint32_t i) { return i == hardest; });
  }

  GridSize size_;
  Vec3d spacing_, in_slice_;
  double pixel_, blur_;
  Job& job_;
  BitMask bone_;  ///< The hard voxels that flesh covers.
};

/// The grid's axes, in the order that puts the one nearest to left-right first and head-foot last.
AxisOrder axial_order(const Geometry& geometry) {
  const Vec3<Vec3d> axes{normalized(geometry.column_step), normalized(geometry.row_step),
                         normalized(geometry.mean_slice_step())};
  AxisOrder order{0, 1, 2};
  std::ranges::stable_sort(order, {}, [&](int axis) { return std::abs(axes[axis].z); });
  if (std::abs(axes[order[1]].x) > std::abs(axes[order[0]].x)) std::swap(order[0], order[1]);
  return order;
}

}  // namespace

BitMask find_body(Volume& ct, Job& job) {
  // The masks that exist at one time, and as much again as two of them for runs.
  constexpr uint64_t masks_in_use = 14;
  const uint64_t bytes = masks_in_use * MaskLayout{ct.geometry().size}.words() * sizeof(uint64_t);
  if (bytes > job.memory) {
    throw InputError("finding the body in it needs about {} of memory, and the limit is {}. Raise --memory.",
                     describe_byte_count(bytes), describe_byte_count(job.memory));
  }
  const AxisOrder order = axial_order(ct.geometry());
  const auto axial_mask = [&](double least) {
    return transposed(threshold_mask(ct, {least, HUGE_VAL}, job), order);
  };
  const Vec3d spacing = voxel_spacing(ct.geometry());
  const BitMask matter = axial_mask(skin_hounsfield);
  BodySearch search(matter.size, {spacing[order[0]], spacing[order[1]], spacing[order[2]]}, job);
  const BitMask body = search.find(matter, axial_mask(hard_hounsfield));
  if (count_voxels(body) == 0)
    throw InputError("it shows no body: nearly all of it is air. Check that it is the right series.");
  return transposed(body, inverse_of(order));
}

}  // namespace kigata
