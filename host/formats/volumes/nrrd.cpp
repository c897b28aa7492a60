#include "host/formats/volumes/nrrd.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/formats/options/length_unit.h"
#include "host/formats/options/spacing.h"
#include "host/formats/volumes/slicer_segments.h"
#include "host/formats/volumes/text_header.h"
#include "host/formats/volumes/value_note.h"

namespace kigata {
namespace {

using enum VoxelType;
constexpr StoredType int64{float64, StoredType::Wide::int64};
constexpr StoredType uint64{float64, StoredType::Wide::uint64};

// The first name of each type is the one that is written.
constexpr std::pair<std::string_view, StoredType> nrrd_types[] = {{"int8", {int8}},
                                                                  {"int8_t", {int8}},
                                                                  {"signed char", {int8}},
                                                                  {"char", {int8}},
                                                                  {"uint8", {uint8}},
                                                                  {"uint8_t", {uint8}},
                                                                  {"uchar", {uint8}},
                                                                  {"unsigned char", {uint8}},
                                                                  {"int16", {int16}},
                                                                  {"int16_t", {int16}},
                                                                  {"short", {int16}},
                                                                  {"short int", {int16}},
                                                                  {"signed short", {int16}},
                                                                  {"signed short int", {int16}},
                                                                  {"uint16", {uint16}},
                                                                  {"uint16_t", {uint16}},
                                                                  {"ushort", {uint16}},
                                                                  {"unsigned short", {uint16}},
                                                                  {"unsigned short int", {uint16}},
                                                                  {"int32", {int32}},
                                                                  {"int32_t", {int32}},
                                                                  {"int", {int32}},
                                                                  {"signed int", {int32}},
                                                                  {"uint32", {uint32}},
                                                                  {"uint32_t", {uint32}},
                                                                  {"uint", {uint32}},
                                                                  {"unsigned int", {uint32}},
                                                                  {"float", {float32}},
                                                                  {"double", {float64}},
                                                                  {"int64", int64},
                                                                  {"int64_t", int64},
                                                                  {"long long", int64},
                                                                  {"long long int", int64},
                                                                  {"signed long long", int64},
                                                                  {"signed long long int", int64},
                                                                  {"uint64", uint64},
                                                                  {"uint64_t", uint64},
                                                                  {"ulonglong", uint64},
                                                                  {"unsigned long long", uint64},
                                                                  {"unsigned long long int", uint64}};

struct NrrdHeader {
  HeaderFields fields;
  HeaderFields pairs;  ///< Written `key:=value`.
  std::vector<FileInFolder> detached;
  uint64_t data_offset = 0;
};

NrrdHeader read_header(const FileInFolder& file) {
  HeaderLines lines(file.open());
  if (!lines.next().value_or("").starts_with("NRRD000"))
    throw damaged("it does not start with a NRRD header");
  NrrdHeader header;
  for (auto line = lines.next(); line && !line->empty(); line = lines.next()) {
    if (line->starts_with('#')) continue;
    const size_t colon = line->find(':');
    if (colon == std::string_view::npos)
      throw damaged("the header's line '{}' has no colon", printable(*line));
    if (line->substr(colon).starts_with(":=")) {
      header.pairs.set(line->substr(0, colon), line->substr(colon + 2));
      continue;
    }
    header.fields.set(line->substr(0, colon), line->substr(colon + 1));
    if (const auto name = header.fields.text({"data file"}); name && header.detached.empty()) {
      header.detached = data_files(file, *name, lines);
      if (header.detached.empty()) throw damaged("the header lists no data files");
    }
  }
  if (header.detached.empty()) header.data_offset = lines.offset();
  return header;
}

/// Reads "none (1,0,0) (0, 1, 0)". A vector of two gains a zero, and a fourth number, time, is dropped.
std::vector<std::optional<Vec3d>> parse_vectors(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::vector<std::optional<Vec3d>> vectors;
  for (std::string_view rest = trim(text); !rest.empty(); rest = trim(rest)) {
    if (lower_case(rest.substr(0, 4)) == "none") {
      vectors.emplace_back();
      rest.remove_prefix(4);
      continue;
    }
    const size_t close = rest.find(')');
    auto numbers = rest[0] == '(' && close != std::string_view::npos ? to_numbers(rest.substr(1, close - 1))
                                                                     : std::nullopt;
    if (!numbers || numbers->size() < 2 || numbers->size() > 4)
      throw damaged("'{}' in the header is not a vector", printable(rest));
    numbers->resize(3);
    const Vec3d vector{(*numbers)[0], (*numbers)[1], (*numbers)[2]};
    vectors.push_back(vector == Vec3d{} ? std::nullopt : std::optional(vector));
    rest.remove_prefix(close + 1);
  }
  return vectors;
}

/// Each axis's step, or nothing for an axis that is not in space.
std::vector<std::optional<Vec3d>> axis_steps(const HeaderFields& fields, size_t dimension,
                                             const VolumeReadOptions& options, Feedback& feedback) {
  if (const auto directions = fields.text({"space directions"})) {
    auto steps = parse_vectors(*directions);
    if (steps.size() != dimension)
      throw damaged("the header has {} space directions for {} axes", steps.size(), dimension);
    return steps;
  }
  const std::string kinds = lower_case(fields.text({"kinds"}).value_or(""));
  const std::string spacings = fields.text({"spacings"}).value_or("");
  if (spacings.empty() && !options.spacing)
    feedback.warn("The header gives no voxel size, so 1 mm was assumed. --spacing sets it.");
  Words kind_words(kinds);
  Words spacing_words(spacings);
  std::vector<std::optional<Vec3d>> steps(dimension);
  for (size_t axis = 0, in_space = 0; axis < dimension && in_space < 3; ++axis) {
    const std::string_view kind = kind_words.next();
    const double spacing = spacings.empty() ? 1 : to_number<double>(spacing_words.next()).value_or(NAN);
    const bool is_space =
        kind.empty() || kind == "domain" || kind == "space" || kind == "???" || kind == "none";
    if (!is_space || (dimension > 3 && std::isnan(spacing))) continue;
    steps[axis] = std::array<Vec3d, 3>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}[in_space++] * spacing;
  }
  return steps;
}

/// The millimetres in a unit along each coordinate. With a patient space, "space units" gives them; without,
/// "units" gives one for each axis, of which those in space count.
Vec3d units_mm(const HeaderFields& fields, const VolumeReadOptions& options) {
  std::string text = fields.text({"space units", "units"}).value_or("");
  std::ranges::replace_if(text, [](char c) { return c == '"' || c == ','; }, ' ');
  std::vector<double> lengths;
  std::string_view unknown;
  for (const std::string_view unit : split_words(text)) {
    if (const std::optional<double> millimetres = millimetres_in(unit)) {
      lengths.push_back(*millimetres);
    } else if (!is_no_unit(unit)) {
      unknown = unit;
    }
  }
  // Beside three lengths, an unknown unit is that of time or of the channels.
  if (lengths.size() < 3 && !unknown.empty() && !options.spacing) {
    throw InputError("its voxel size is in '{}', which is no known length. Give it in mm with --spacing.",
                     printable(unknown));
  }
  lengths.resize(3, lengths.empty() ? 1 : lengths.back());
  return {lengths[0], lengths[1], lengths[2]};
}

/// What to multiply each coordinate by for LPS millimetres.
Vec3d scale_to_lps(const HeaderFields& fields, const VolumeReadOptions& options, Feedback& feedback) {
  const std::string space = lower_case(fields.text({"space"}).value_or(""));
  Vec3d signs{1, 1, 1};
  if (space.starts_with("ras") || space.starts_with("right-anterior-superior")) {
    signs = {-1, -1, 1};
  } else if (space.starts_with("las") || space.starts_with("left-anterior-superior")) {
    signs = {1, -1, 1};
  } else if (!space.starts_with("lps") && !space.starts_with("left-posterior-superior")) {
    feedback.warn("The header names no patient space. Its axes were taken as LPS, so check left and right.");
  }
  const Vec3d unit = units_mm(fields, options);
  return {signs.x * unit.x, signs.y * unit.y, signs.z * unit.z};
}

InputFile after_lines(const InputFile& file, int64_t count) {
  if (count == 0) return file;
  HeaderLines lines(file);
  for (int64_t i = 0; i < count && lines.next(); ++i) {
  }
  return file.from(lines.offset());
}

StoredData locate_nrrd_data(const FileInFolder& file, const NrrdHeader& header, StoredType type) {
  const HeaderFields& fields = header.fields;
  const int64_t line_skip = fields.whole_number({"line skip"}, 0, INT32_MAX, 0);
  const int64_t byte_skip = fields.whole_number({"byte skip"}, -1, int64_t{1} << 50, 0);
  const std::vector<FileInFolder> files = header.detached.empty() ? std::vector{file} : header.detached;
  StoredData data{.open_file = [files, line_skip, offset = header.data_offset](
                                   size_t i) { return after_lines(files[i].open().from(offset), line_skip); },
                  .file_count = files.size(),
                  .skip = static_cast<uint64_t>(std::max<int64_t>(byte_skip, 0)),
                  .at_end = byte_skip < 0,
                  .wide = type.wide};

  const std::string encoding = lower_case(fields.required_text({"encoding"}));
  data.is_text = encoding == "ascii" || encoding == "text" || encoding == "txt";
  if (encoding == "gzip" || encoding == "gz") data.compression = Compression::gzip;
  if (encoding == "bzip2" || encoding == "bz2") data.compression = Compression::bzip2;
  if (encoding != "raw" && !data.is_text && data.compression == Compression::none) {
    throw InputError("the encoding '{}' cannot be read. Save the volume as raw or gzip.",
                     printable(encoding));
  }
  if (size_of(type.type) > 1 && !data.is_text) {
    const std::string endian = lower_case(fields.required_text({"endian"}));
    if (endian != "big" && endian != "little")
      throw damaged("the header's endian is '{}'", printable(endian));
    data.big_endian = endian == "big";
  }
  return data;
}

/// The axes of the file, sorted into those of space and those that count frames.
struct Axes {
  std::vector<double> sides;
  std::vector<Vec3d> steps;
  double frames_before = 1, frames_after = 1;
};

Axes sort_axes(const std::vector<double>& sizes, const std::vector<std::optional<Vec3d>>& steps) {
  Axes axes;
  bool is_space_split = false;
  for (size_t axis = 0; axis < sizes.size(); ++axis) {
    if (const std::optional<Vec3d>& step = steps[axis]) {
      axes.sides.push_back(sizes[axis]);
      axes.steps.push_back(*step);
      is_space_split = is_space_split || axes.frames_after != 1;
    } else {
      (axes.sides.empty() ? axes.frames_before : axes.frames_after) *= sizes[axis];
    }
  }
  if (axes.steps.size() == 2) {
    axes.sides.push_back(1);
    axes.steps.push_back(normalized(cross(axes.steps[0], axes.steps[1])));
  }
  if (axes.steps.size() != 3 || is_space_split || (axes.frames_before != 1 && axes.frames_after != 1)) {
    throw InputError(
        "its axes are not three of space with at most one more before or after them. Save a 3D volume.");
  }
  return axes;
}

}  // namespace

VolumePtr open_nrrd(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  const NrrdHeader text = read_header(file);
  const HeaderFields& fields = text.fields;
  const StoredType type = stored_type_named(fields.required_text({"type"}), nrrd_types);
  const auto dimension = static_cast<size_t>(fields.whole_number({"dimension"}, 2, 5, 3));
  const Axes axes = sort_axes(fields.required_numbers({"sizes"}, dimension),
                              axis_steps(fields, dimension, options, feedback));

  const Vec3d scale = scale_to_lps(fields, options, feedback);
  const auto to_lps = [&](Vec3d v) { return Vec3d{v.x * scale.x, v.y * scale.y, v.z * scale.z}; };
  const auto origin = parse_vectors(fields.text({"space origin"}).value_or(""));
  VolumeHeader header{.geometry = regular_geometry(
                          checked_grid_size(axes.sides[0], axes.sides[1], axes.sides[2]),
                          to_lps(origin.empty() ? Vec3d{} : origin[0].value_or(Vec3d{})),
                          {to_lps(axes.steps[0]), to_lps(axes.steps[1]), to_lps(axes.steps[2])}, options),
                      .type = type.type};

  StoredData data = locate_nrrd_data(file, text, type);
  data.interleaved = axes.frames_before != 1;
  VolumeReadOptions which = options;
  if (has_slicer_segments(text.pairs)) which.frame = 0;  // The layers are all used.
  choose_frame(data, axes.frames_before * axes.frames_after, which, feedback);
  apply_value_note(text.pairs.text({"kigata_values"}).value_or(""), header);
  header.segments = read_slicer_segments(text.pairs, data.frames);
  if (!header.segments.empty()) {
    header.content = Content::labels;
    header.layers = data.frames;
  }
  return open_stored_volume(std::move(header), std::move(data));
}

std::string nrrd_header(const VolumeHeader& header) {
  const Geometry& geometry = header.geometry;
  const auto vector = [](Vec3d v) { return fmt::format("({},{},{})", v.x, v.y, v.z); };
  const bool has_layers = header.layers > 1;
  std::string text = fmt::format(
      "NRRD0004\ntype: {}\ndimension: {}\nspace: left-posterior-superior\nsizes: {}{} {} {}\n",
      std::ranges::find(nrrd_types, header.type, [](const auto& entry) { return entry.second.type; })->first,
      has_layers ? 4 : 3, has_layers ? fmt::format("{} ", header.layers) : "", geometry.size.x,
      geometry.size.y, geometry.size.z);
  text += fmt::format("space directions: {}{} {} {}\nkinds: {}domain domain domain\n",
                      has_layers ? "none " : "", vector(geometry.column_step), vector(geometry.row_step),
                      vector(geometry.mean_slice_step()), has_layers ? "list " : "");
  text +=
      fmt::format("endian: little\nencoding: gzip\nspace origin: {}\n", vector(geometry.slice_origins[0]));
  if (const std::string note = value_note(header); !note.empty())
    text += fmt::format("kigata_values:={}\n", note);
  return text + slicer_segment_lines(header.segments, ":=") + "\n";
}

}  // namespace kigata
