#include "host/formats/vtk/image.h"

#include <algorithm>
#include <cstring>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/values/bytes.h"
#include "host/formats/options/frames.h"
#include "host/formats/options/spacing.h"
#include "host/formats/vtk/data_set.h"

namespace kigata {
namespace {

/// Which of a piece's arrays holds the voxels.
struct ArrayChoice {
  bool is_on_cells = false;
  size_t index = 0;

  const vtk::Array& in(const vtk::Piece& piece) const {
    const std::vector<vtk::Array>& arrays = is_on_cells ? piece.cell_data : piece.point_data;
    if (index >= arrays.size()) throw damaged("its pieces have different arrays");
    return arrays[index];
  }
};

ArrayChoice choose_array(const vtk::Piece& piece, const std::string& wanted, Feedback& feedback) {
  std::vector<ArrayChoice> choices;
  choices.reserve(piece.point_data.size() + piece.cell_data.size());
  for (size_t i = 0; i < piece.point_data.size(); ++i) choices.push_back({false, i});
  for (size_t i = 0; i < piece.cell_data.size(); ++i) choices.push_back({true, i});
  if (choices.empty()) throw InputError("its grid has no values on it. Save it with its scalars.");
  std::string names;
  for (const ArrayChoice choice : choices) {
    if (!wanted.empty() && choice.in(piece).name == wanted) return choice;
    names += fmt::format("{}'{}'", names.empty() ? "" : ", ", printable(choice.in(piece).name));
  }
  if (!wanted.empty()) throw InputError("it has no array '{}'. Give --series one of {}.", wanted, names);
  if (choices.size() > 1)
    feedback.warn(
        fmt::format("The file holds the arrays {}, and the first was used. --series chooses.", names));
  return choices[0];
}

/// The indices of a piece's first and last voxel. A cell lies between two points, so its index is a half.
Box voxel_indices(const vtk::Piece& piece, bool is_on_cells) {
  const auto& extent = piece.extent;
  const Vec3d low{extent[0], extent[2], extent[4]};
  const Vec3d high{extent[1], extent[3], extent[5]};
  const Vec3d inset = is_on_cells ? min(high - low, Vec3d{1, 1, 1}) / 2 : Vec3d{};
  return {low + inset, high - inset};
}

GridSize size_of_box(const Box& box) {
  const Vec3d sides = box.high - box.low + Vec3d{1, 1, 1};
  return checked_grid_size(sides.x, sides.y, sides.z);
}

/// Copies one component of a piece's voxels to their place in the whole.
void place_piece(const vtk::Array& array, uint32_t component, const Box& piece, const Box& whole,
                 std::span<std::byte> voxels) {
  const GridSize size = size_of_box(piece);
  const GridSize whole_size = size_of_box(whole);
  const Vec3<size_t> first = (piece.low - whole.low).as<size_t>();
  const size_t width = size_of(array.type);
  const std::byte* from = array.bytes.data() + component * width;
  for (size_t slice = first.z; slice < first.z + size.z; ++slice) {
    for (size_t row = first.y; row < first.y + size.y; ++row) {
      std::byte* const to = &voxels[((slice * whole_size.y + row) * whole_size.x + first.x) * width];
      for (size_t column = 0; column < size.x; ++column)
        std::memcpy(to + column * width, from + column * array.components * width, width);
      from += size.x * array.components * width;
    }
  }
}

}  // namespace

VolumePtr open_vtk_image(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  const vtk::DataSet data = vtk::read_data_set(bytes_in(file.open().read_all()));
  if (!data.is_image)
    throw InputError("it holds a mesh, and not a volume. Name it as a .vtk or .vtp file of its own.");
  const ArrayChoice choice = choose_array(data.pieces[0], options.series, feedback);
  const vtk::Array& first = choice.in(data.pieces[0]);
  const uint32_t component = chosen_frame(static_cast<double>(first.components), options, feedback);

  Box whole;
  uint64_t stored_voxels = 0;
  for (const vtk::Piece& piece : data.pieces) {
    const Box indices = voxel_indices(piece, choice.is_on_cells);
    const vtk::Array& array = choice.in(piece);
    const uint64_t voxels = size_of_box(indices).voxels();
    if (array.type != first.type || array.components != first.components ||
        array.size() / array.components != voxels)
      throw damaged("its grid has {} voxels, but its array has {} numbers", voxels, array.size());
    whole = whole.with(indices);
    stored_voxels += voxels;
  }
  const Vec3d origin =
      data.origin + data.steps[0] * whole.low.x + data.steps[1] * whole.low.y + data.steps[2] * whole.low.z;
  VolumeHeader header{.geometry = regular_geometry(size_of_box(whole), origin, data.steps, options),
                      .type = first.type};
  check_geometry(header.geometry);
  if (stored_voxels < header.geometry.size.voxels()) throw damaged("its pieces do not fill its grid");
  if (data.pieces.size() == 1 && first.components == 1)
    return volume_in_memory(std::move(header), first.bytes.share(0, first.bytes.size()));

  require_memory(header.bytes(), "holding the volume");
  HostBuffer<std::byte> voxels(header.bytes(), std::byte{0});
  for (const vtk::Piece& piece : data.pieces)
    place_piece(choice.in(piece), component, voxel_indices(piece, choice.is_on_cells), whole, voxels);
  return volume_in_memory(std::move(header), std::move(voxels));
}

}  // namespace kigata
