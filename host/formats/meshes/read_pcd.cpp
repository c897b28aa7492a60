// The Point Cloud Library's format: text, binary, or binary compressed with LZF.
#include <lzf.h>

#include <algorithm>
#include <array>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/scalar_type.h"
#include "host/formats/meshes/text_records.h"

namespace kigata {
namespace {

struct PcdField {
  std::optional<ScalarType> type;  ///< None for 64-bit integers, which only time stamps use.
  size_t word = 0;                 ///< Its place in a line of text.
  size_t offset = 0, size = 0;     ///< In a binary record.
};

struct PcdHeader {
  std::map<std::string, PcdField> columns;
  size_t record_bytes = 0;
  size_t points = 0;
  std::string encoding;
  Space space = Space::unknown;
};

std::optional<ScalarType> scalar_type(std::string_view kind, size_t size) {
  const std::string name =
      fmt::format("{}{}", kind == "F" ? "float" : (kind == "U" ? "uint" : "int"), 8 * size);
  for (uint8_t i = 0; i <= static_cast<uint8_t>(ScalarType::float64); ++i) {
    if (name == name_of(static_cast<ScalarType>(i))) return static_cast<ScalarType>(i);
  }
  return std::nullopt;
}

PcdHeader read_pcd_header(Lines& lines) {
  const std::string_view text = lines.rest();
  std::map<std::string, std::vector<std::string_view>> entries;
  while (!entries.contains("data")) {
    const std::optional<std::string_view> record = next_record(lines);
    if (!record || entries.size() > 100) throw damaged("its header has no DATA line");
    Words words(*record);
    const std::string key = lower_case(words.next());
    entries[key] = split_words(words.rest());
  }
  const auto number = [&](const std::string& key, size_t i, uint64_t most) {
    const std::optional<uint64_t> value = i < entries[key].size() ? to_number<uint64_t>(entries[key][i]) : 1;
    if (!value || *value > most) throw damaged("its header's {} is not a usable number", key);
    return *value;
  };
  const size_t count = entries["fields"].size();
  if (entries["size"].size() != count || entries["type"].size() != count || entries["data"].empty())
    throw damaged("its header is incomplete");

  PcdHeader header{.points = entries.contains("points")
                                 ? number("points", 0, UINT32_MAX)
                                 : number("width", 0, UINT32_MAX) * number("height", 0, 1 << 20),
                   .encoding = lower_case(entries["data"][0]),
                   .space = space_in_heading(text.substr(0, text.size() - lines.rest().size()))};
  for (size_t i = 0, word = 0; i < count; ++i) {
    const size_t size = number("size", i, 8);
    const size_t repeats = number("count", i, 1 << 16);
    if (size * repeats == 0) throw damaged("its header has an empty field");
    header.columns[lower_case(entries["fields"][i])] = {scalar_type(entries["type"][i], size), word,
                                                        header.record_bytes, size * repeats};
    word += repeats;
    header.record_bytes += size * repeats;
  }
  return header;
}

/// From 0x00RRGGBB.
Colour unpack_colour(uint32_t bits) {
  return {static_cast<uint8_t>(bits >> 16), static_cast<uint8_t>(bits >> 8), static_cast<uint8_t>(bits)};
}

/// `source` has `advance()`, `number(column)` and `bits(column)`.
Mesh read_points(const PcdHeader& header, auto source, Feedback& feedback) {
  const auto find = [&](const std::string& name) {
    const auto found = header.columns.find(name);
    return found != header.columns.end() && found->second.type ? &found->second : nullptr;
  };
  const std::array position{find("x"), find("y"), find("z")};
  const std::array normal{find("normal_x"), find("normal_y"), find("normal_z")};
  const PcdField* const colour = find("rgb") != nullptr ? find("rgb") : find("rgba");
  if (std::ranges::count(position, nullptr) > 0) throw damaged("its points have no x, y and z");
  const auto pick = [&](const auto& columns) {
    return Vec3d{source.number(*columns[0]), source.number(*columns[1]), source.number(*columns[2])};
  };

  MeshBuilder builder;
  for (size_t i = 0; i < header.points; ++i) {
    source.advance();
    builder.add_vertex(pick(position));
    if (std::ranges::count(normal, nullptr) == 0) builder.add_normal(pick(normal));
    if (colour != nullptr && colour->size == 4) builder.add_colour(unpack_colour(source.bits(*colour)));
  }
  Mesh mesh = builder.finish(feedback);
  mesh.space = header.space;
  return mesh;
}

struct TextSource {
  Lines lines;
  std::vector<std::string_view> words;

  void advance() {
    const std::optional<std::string_view> record = next_record(lines);
    if (!record) throw damaged("it has fewer points than its header promises");
    words = split_words(*record);
  }

  double number(const PcdField& column) const {
    return required_number(column.word < words.size() ? words[column.word] : "", lines.number());
  }

  /// A colour is three bytes, written as an integer or as the float with the same bits.
  uint32_t bits(const PcdField& column) const {
    const double value = number(column);
    return value >= 1 && value <= UINT32_MAX ? static_cast<uint32_t>(value)
                                             : std::bit_cast<uint32_t>(static_cast<float>(value));
  }
};

struct BinarySource {
  std::string_view bytes;
  const PcdHeader& header;
  bool is_by_column;  ///< Compressed data has all the x, then all the y, and so on.
  size_t next = 0;

  void advance() { ++next; }
  const char* place(const PcdField& column) const {
    return &bytes[is_by_column ? column.offset * header.points + (next - 1) * column.size
                               : (next - 1) * header.record_bytes + column.offset];
  }
  double number(const PcdField& column) const {
    return load_scalar(place(column), column.type.value_or(ScalarType::uint8));
  }
  uint32_t bits(const PcdField& column) const { return load<uint32_t>(place(column)); }
};

std::string decompress(std::string_view data) {
  constexpr uint64_t lzf_ratio = 100;  // At best, three bytes of LZF stand for 264.
  const uint32_t packed = data.size() < 8 ? 0 : load<uint32_t>(data.data());
  const uint32_t unpacked = data.size() < 8 ? 0 : load<uint32_t>(data.data() + 4);
  if (packed == 0 || packed > data.size() - 8 || unpacked > lzf_ratio * packed)
    throw damaged("its compressed data is cut short");
  require_memory(unpacked, "unpacking the points");
  std::string bytes(unpacked, '\0');
  if (lzf_decompress(data.data() + 8, packed, bytes.data(), unpacked) != unpacked)
    throw damaged("its compressed data is not valid");
  return bytes;
}

}  // namespace

Mesh read_pcd(std::string_view bytes, Feedback& feedback) {
  std::string decoded;
  Lines lines(decode_text(bytes, decoded));
  const PcdHeader header = read_pcd_header(lines);
  if (header.encoding == "ascii") return read_points(header, TextSource{lines, {}}, feedback);

  const bool is_compressed = header.encoding == "binary_compressed";
  if (!is_compressed && header.encoding != "binary")
    throw damaged("its DATA is '{}'", printable(header.encoding));
  const std::string unpacked = is_compressed ? decompress(lines.rest()) : "";
  const std::string_view data = is_compressed ? unpacked : lines.rest();
  if (header.record_bytes == 0 || data.size() / header.record_bytes < header.points)
    throw damaged("it has fewer points than its header promises");
  return read_points(header, BinarySource{data, header, is_compressed}, feedback);
}

}  // namespace kigata
