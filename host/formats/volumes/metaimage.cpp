#include "host/formats/volumes/metaimage.h"

#include <algorithm>
#include <array>

#include "host/base/feedback/errors.h"
#include "host/formats/options/spacing.h"
#include "host/formats/volumes/slicer_segments.h"
#include "host/formats/volumes/text_header.h"
#include "host/formats/volumes/value_note.h"

namespace kigata {
namespace {

using enum VoxelType;

constexpr std::pair<std::string_view, StoredType> metaimage_types[] = {
    {"MET_CHAR", {int8}},
    {"MET_UCHAR", {uint8}},
    {"MET_SHORT", {int16}},
    {"MET_USHORT", {uint16}},
    {"MET_INT", {int32}},
    {"MET_UINT", {uint32}},
    {"MET_LONG", {int32}},
    {"MET_ULONG", {uint32}},
    {"MET_FLOAT", {float32}},
    {"MET_DOUBLE", {float64}},
    {"MET_LONG_LONG", {float64, StoredType::Wide::int64}},
    {"MET_ULONG_LONG", {float64, StoredType::Wide::uint64}}};

/// The header ends with its ElementDataFile line.
HeaderFields read_metaimage_fields(HeaderLines& lines) {
  HeaderFields fields;
  while (!fields.text({"ElementDataFile"})) {
    const std::optional<std::string_view> line = lines.next();
    if (!line) throw damaged("the header has no 'ElementDataFile'");
    const size_t equals = line->find_first_of("=:");
    if (equals != std::string_view::npos) fields.set(line->substr(0, equals), line->substr(equals + 1));
  }
  return fields;
}

bool flag(const HeaderFields& fields, HeaderFields::Names names, bool fallback) {
  const std::optional<std::string> value = fields.text(names);
  return value ? lower_case(*value).starts_with('t') || *value == "1" : fallback;
}

Geometry read_geometry(const HeaderFields& fields, const std::vector<double>& sizes,
                       const VolumeReadOptions& options, Feedback& feedback) {
  const size_t dimension = sizes.size();
  const auto in_space = [&](const std::vector<double>& values, size_t first) {
    return Vec3d{values[first], values[first + 1], dimension > 2 ? values[first + 2] : 0};
  };
  const auto spacing = fields.numbers({"ElementSpacing", "ElementSize"}, dimension);
  if (!spacing && !options.spacing)
    feedback.warn("The header gives no voxel size, so 1 mm was assumed. --spacing sets it.");
  const auto matrix = fields.numbers({"TransformMatrix", "Rotation", "Orientation"}, dimension * dimension);
  const auto origin = fields.numbers({"Offset", "Origin", "Position"}, dimension);

  std::array<Vec3d, 3> steps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (size_t axis = 0; axis < std::min<size_t>(dimension, 3); ++axis) {
    steps[axis] =
        (matrix ? in_space(*matrix, axis * dimension) : steps[axis]) * (spacing ? (*spacing)[axis] : 1);
  }
  return regular_geometry(checked_grid_size(sizes[0], sizes[1], dimension > 2 ? sizes[2] : 1),
                          origin ? in_space(*origin, 0) : Vec3d{}, steps, options);
}

StoredData locate_metaimage_data(const FileInFolder& file, const HeaderFields& fields, HeaderLines& lines) {
  const std::string name = fields.required_text({"ElementDataFile"});
  const bool is_local = lower_case(name) == "local";
  const std::vector<FileInFolder> files = is_local ? std::vector{file} : data_files(file, name, lines);
  if (files.empty()) throw damaged("the header lists no data files");
  const int64_t header_size = fields.whole_number({"HeaderSize"}, -1, int64_t{1} << 50, 0);
  const uint64_t offset =
      header_size > 0 ? static_cast<uint64_t>(header_size) : (is_local ? lines.offset() : 0);

  StoredData data{.open_file = [files, offset](size_t i) { return files[i].open().from(offset); },
                  .file_count = files.size(),
                  .at_end = header_size < 0,
                  .is_text = !flag(fields, {"BinaryData"}, true),
                  .big_endian = flag(fields, {"BinaryDataByteOrderMSB", "ElementByteOrderMSB"}, false)};
  if (flag(fields, {"CompressedData"}, false))
    data.compression = is_gzip(data.open_file(0)) ? Compression::gzip : Compression::zlib;
  return data;
}

}  // namespace

VolumePtr open_metaimage(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  HeaderLines lines(file.open());
  const HeaderFields fields = read_metaimage_fields(lines);
  const auto dimension = static_cast<size_t>(fields.whole_number({"NDims"}, 2, 4, 3));
  const std::vector<double> sizes = fields.required_numbers({"DimSize"}, dimension);
  const StoredType type = stored_type_named(fields.required_text({"ElementType"}), metaimage_types);

  VolumeHeader header{.geometry = read_geometry(fields, sizes, options, feedback), .type = type.type};
  if (fields.text({"Modality"}) == "MET_MOD_MR") header.content = Content::other_intensity;
  apply_value_note(fields.text({"KigataValues"}).value_or(""), header);

  StoredData data = locate_metaimage_data(file, fields, lines);
  data.wide = type.wide;
  const auto channels = static_cast<double>(fields.whole_number({"ElementNumberOfChannels"}, 1, 1024, 1));
  const double times = dimension == 4 ? sizes[3] : 1;
  if (channels > 1 && times != 1) throw InputError("it has both channels and time points. Save a 3D volume.");
  data.interleaved = channels > 1;
  choose_frame(data, channels * times, options, feedback);
  if (data.frames == 1) header.segments = read_slicer_segments(fields, 1);
  if (!header.segments.empty()) header.content = Content::labels;
  return open_stored_volume(std::move(header), std::move(data));
}

std::string metaimage_header(const VolumeHeader& header) {
  const Geometry& geometry = header.geometry;
  const auto words = [](Vec3d v) { return fmt::format("{} {} {}", v.x, v.y, v.z); };
  const std::string note = value_note(header);
  const Vec3d slice_step = geometry.mean_slice_step();
  return fmt::format(
      "ObjectType = Image\nNDims = 3\nBinaryData = True\nBinaryDataByteOrderMSB = False\nCompressedData = "
      "False\n"
      "TransformMatrix = {} {} {}\nOffset = {}\nElementSpacing = {}\nDimSize = {} {} {}\nElementType = "
      "{}\n{}{}ElementDataFile = LOCAL\n",
      words(normalized(geometry.column_step)), words(normalized(geometry.row_step)),
      words(normalized(slice_step)), words(geometry.slice_origins[0]),
      words({length(geometry.column_step), length(geometry.row_step), length(slice_step)}), geometry.size.x,
      geometry.size.y, geometry.size.z,
      std::ranges::find(metaimage_types, header.type, [](const auto& entry) { return entry.second.type; })
          ->first,
      note.empty() ? "" : fmt::format("KigataValues = {}\n", note),
      slicer_segment_lines(header.segments, " = "));
}

}  // namespace kigata
