#include "host/formats/zarr/metadata.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "host/formats/options/length_unit.h"

namespace kigata::zarr {
namespace {

using Json = nlohmann::json;

/// Null if there is no such file.
Json read_json(const Folder& folder, const std::string& name) {
  constexpr size_t most_bytes = size_t{4} << 20;
  constexpr int deepest_nesting = 64;  // Copying a value recurses.
  if (!folder.contains(name)) return {};
  return Json::parse(folder.open(name).head(most_bytes), [&](int depth, Json::parse_event_t, const Json&) {
    if (depth > deepest_nesting)
      throw InputError("its JSON is nested over {} deep, which is the limit.", deepest_nesting);
    return true;
  });
}

InputError unsupported(std::string_view what) {
  return InputError("Zarr with {} cannot be read. Save it in plain chunks with Blosc, Zstandard or gzip.",
                    printable(what));
}

Codec codec_named(const std::string& name) {
  if (name == "blosc") return Codec::blosc;
  if (name == "zstd") return Codec::zstd;
  if (name == "gzip" || name == "zlib") return Codec::deflate;
  throw unsupported(fmt::format("the codec '{}'", name));
}

/// From NumPy's code without its byte order, or from version 3's name.
VoxelType type_named(const std::string& name) {
  constexpr std::array<std::string_view, 8> codes{"u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8"};
  for (size_t i = 0; i < codes.size(); ++i) {
    if (name == codes[i] || name == name_of(static_cast<VoxelType>(i))) return static_cast<VoxelType>(i);
  }
  if (name == "b1" || name == "bool") return VoxelType::uint8;
  throw InputError("voxels of type '{}' cannot be read. Save them as floats, or integers of up to 32 bits.",
                   printable(name));
}

std::vector<uint64_t> sides_in(const Json& list) {
  std::vector<uint64_t> sides;
  for (const Json& side : list) {
    if (!side.is_number_unsigned() || side == 0 || side > INT32_MAX)
      throw damaged("its shape is {}", printable(list.dump()));
    sides.push_back(side);
  }
  return sides;
}

double fill_value_in(const Json& array) {
  const Json fill = array.value("fill_value", Json());
  if (fill.is_string()) return to_number<double>(fill.get<std::string>()).value_or(NAN);
  return fill.is_number() ? fill.get<double>() : static_cast<double>(fill == true);
}

ArrayMetadata version_2(const Json& array, const std::string& prefix) {
  if (array.value("order", "C") != "C") throw unsupported("Fortran order");
  if (!array.value("filters", Json()).empty()) throw unsupported("filters");
  const std::string type = array.at("dtype");
  const Json compressor = array.value("compressor", Json());
  return {.shape = sides_in(array.at("shape")),
          .chunk_shape = sides_in(array.at("chunks")),
          .type = type_named(type.substr(std::min<size_t>(1, type.size()))),
          .is_big_endian = type.starts_with('>'),
          .fill_value = fill_value_in(array),
          .codec = compressor.is_null() ? Codec::none : codec_named(compressor.at("id")),
          .chunk_prefix = prefix,
          .separator = array.value("dimension_separator", ".")};
}

ArrayMetadata version_3(const Json& array, const std::string& prefix) {
  const Json& keys = array.at("chunk_key_encoding");
  const bool has_old_keys = keys.at("name") == "v2";
  ArrayMetadata metadata{
      .shape = sides_in(array.at("shape")),
      .chunk_shape = sides_in(array.at("chunk_grid").at("configuration").at("chunk_shape")),
      .type = type_named(array.at("data_type")),
      .fill_value = fill_value_in(array),
      .separator = keys.value("/configuration/separator"_json_pointer, has_old_keys ? "." : "/")};
  metadata.chunk_prefix = has_old_keys ? prefix : prefix + "c" + metadata.separator;
  for (const Json& codec : array.at("codecs")) {
    if (codec.at("name") == "bytes") {
      metadata.is_big_endian = codec.value("/configuration/endian"_json_pointer, "") == "big";
    } else if (std::exchange(metadata.codec, codec_named(codec.at("name"))) != Codec::none) {
      throw unsupported("several compressors");
    }
  }
  return metadata;
}

std::optional<ArrayMetadata> read_array(const Folder& folder, const std::string& prefix) {
  std::optional<ArrayMetadata> metadata;
  if (const Json old = read_json(folder, prefix + ".zarray"); !old.is_null()) {
    metadata = version_2(old, prefix);
  } else if (const Json node = read_json(folder, prefix + "zarr.json"); node.contains("shape")) {
    metadata = version_3(node, prefix);
  } else {
    return std::nullopt;
  }
  const size_t axes = metadata->shape.size();
  if (axes < 3 || axes > 5) throw InputError("its array has {} axes, and a volume has 3 to 5.", axes);
  if (metadata->chunk_shape.size() != axes || (metadata->separator != "." && metadata->separator != "/"))
    throw damaged("its chunks are not described as its shape is");
  return metadata;
}

/// Applies a level's transformations, and then those of the whole image.
void place_image(const Json& image, ArrayMetadata& metadata) {
  const Json axes = image.value("axes", Json::array());
  const size_t count = metadata.shape.size();
  if (axes.size() != count || !axes[0].is_object()) return;
  std::array<double, 3> spacing{}, origin{};
  for (size_t i = 0; i < 3; ++i) {
    const size_t axis = count - 1 - i;
    if (axes[axis].value("type", "space") != "space")
      throw InputError("its image has fewer than three axes of space.");
    const std::optional<double> unit = millimetres_in(axes[axis].value("unit", ""));
    if (!unit) return;
    spacing[i] = *unit;
    for (const Json* const owner : {&image.at("datasets").at(0), &image}) {
      for (const Json& step : owner->value("coordinateTransformations", Json::array())) {
        const double scale = step.contains("scale") ? step["scale"].at(axis).get<double>() : 1;
        const double shift = step.contains("translation") ? step["translation"].at(axis).get<double>() : 0;
        spacing[i] *= scale;
        origin[i] = origin[i] * scale + shift * *unit;
      }
    }
  }
  metadata.spacing = {spacing[0], spacing[1], spacing[2]};
  metadata.origin = {origin[0], origin[1], origin[2]};
}

ArrayMetadata read_image(const Folder& folder, const std::string& prefix) {
  const Json node = read_json(folder, prefix + "zarr.json");
  const Json attributes = node.is_null() ? read_json(folder, prefix + ".zattrs")
                                         : node.value("/attributes/ome"_json_pointer, Json());
  if (!attributes.contains("multiscales"))
    throw InputError("it is a Zarr group, and no OME-Zarr image. Name the folder of one of its arrays.");
  const Json& image = attributes["multiscales"].at(0);
  const std::string level = image.at("datasets").at(0).at("path");
  std::optional<ArrayMetadata> metadata = level.starts_with('/') || level.find("..") != std::string::npos
                                              ? std::nullopt
                                              : read_array(folder, prefix + level + "/");
  if (!metadata) throw damaged("its array '{}' is not in it", printable(level));
  place_image(image, *metadata);
  return *metadata;
}

}  // namespace

ArrayMetadata read_metadata(const Folder& folder, const std::string& prefix) {
  try {
    const std::optional<ArrayMetadata> array = read_array(folder, prefix);
    return array ? *array : read_image(folder, prefix);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw damaged("its Zarr metadata is not valid: {}",
                  printable(trim(message.substr(message.find(']') + 1)), 120));
  }
}

}  // namespace kigata::zarr
