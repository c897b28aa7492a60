#include "host/formats/vtk/xml_arrays.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/values/bytes.h"
#include "kernels/core/parallel.h"

namespace kigata::vtk {
namespace {

constexpr uint8_t no_digit = 64;

constexpr std::array<uint8_t, 256> base64_digits = [] {
  constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<uint8_t, 256> digits{};
  digits.fill(no_digit);
  for (size_t i = 0; i < alphabet.size(); ++i)
    digits[static_cast<uint8_t>(alphabet[i])] = static_cast<uint8_t>(i);
  return digits;
}();

/// Takes bytes from the front of binary data. Writers encode an array's sizes and its content as base64
/// either together or apart, so padding may come in the middle, which rules out the usual decoders.
class BinaryCursor {
 public:
  BinaryCursor(std::string_view data, bool is_base64) : rest_(data), is_base64_(is_base64) {}

  std::string take(uint64_t size) {
    if (size > rest_.size()) throw damaged("it ends within an array");
    if (!is_base64_) return std::string(std::exchange(rest_, rest_.substr(size)).substr(0, size));
    std::string bytes(size, '\0');
    for (char& byte : bytes) {
      while (bit_count_ < 8) take_digit();
      bit_count_ -= 8;
      byte = static_cast<char>(bits_ >> bit_count_);
    }
    return bytes;
  }

 private:
  void take_digit() {
    if (rest_.empty()) throw damaged("it ends within an array");
    const char letter = rest_[0];
    rest_.remove_prefix(1);
    if (const uint8_t digit = base64_digits[static_cast<uint8_t>(letter)]; digit != no_digit) {
      bits_ = bits_ << 6 | digit;
      bit_count_ += 6;
    } else if (letter == '=') {
      bit_count_ = 0;
    } else if (static_cast<uint8_t>(letter) > ' ') {
      throw damaged("an array's base64 is cut short, or not valid");
    }
  }

  std::string_view rest_;
  bool is_base64_;
  uint32_t bits_ = 0, bit_count_ = 0;
};

Codec codec_named(std::string_view compressor) {
  if (compressor.empty()) return Codec::none;
  if (compressor == "vtkZLibDataCompressor") return Codec::deflate;
  if (compressor == "vtkLZ4DataCompressor") return Codec::lz4;
  if (compressor == "vtkLZMADataCompressor") return Codec::xz;
  throw InputError("its compressor, '{}', is not known. Save it with zlib.", printable(compressor));
}

}  // namespace

XmlFile::XmlFile(std::string_view bytes) {
  // Raw appended data is not XML, so the parser gets only what comes before it.
  const size_t appended_at = bytes.find("<AppendedData");
  if (appended_at == std::string_view::npos) {
    root_ = parse_xml(bytes);
  } else {
    const size_t start = bytes.find('_', appended_at);
    if (start == std::string_view::npos || !trim(bytes).ends_with("</VTKFile>"))
      throw damaged("it ends within its appended data");
    root_ = parse_xml(std::string(bytes.substr(0, start)) + "</AppendedData></VTKFile>");
    appended_ = bytes.substr(start + 1);
  }
  if (root_.name != "VTKFile") throw InputError("it is XML, but no VTK file.");
  const XmlElement* const appended = root_.child("AppendedData");
  is_appended_base64_ = appended != nullptr && appended->attribute("encoding") == "base64";
  big_endian_ = root_.attribute("byte_order") == "BigEndian";
  count_bytes_ = root_.attribute("header_type") == "UInt64" ? 8 : 4;
  codec_ = codec_named(root_.attribute("compressor"));
}

Array XmlFile::read(const XmlElement& element) const {
  const std::string_view type_name = element.attribute("type");
  const NumberType type = number_type_named(type_name == "String" ? "int8" : type_name);
  const std::string_view format = element.attribute("format", "ascii");
  Array array;
  if (format == "ascii") {
    size_t count = 0;
    for (Words words(element.text); !words.next().empty();) ++count;
    Words words(element.text);
    array = array_from_text(words, count, type);
  } else if (format == "appended") {
    const size_t offset = parse_count(element.attribute("offset"), "bytes before an array");
    array = array_from_binary(
        read_binary(appended_.substr(std::min(offset, appended_.size())), is_appended_base64_), type,
        big_endian_);
  } else {
    array = array_from_binary(read_binary(element.text, true), type, big_endian_);
  }
  array.name = element.attribute("Name");
  array.components = parse_count(element.attribute("NumberOfComponents", "1"), "components");
  return array;
}

HostBuffer<std::byte> XmlFile::read_binary(std::string_view data, bool is_base64) const {
  BinaryCursor in(data, is_base64);
  const auto next_count = [&] {
    const std::string stored = in.take(count_bytes_);
    return count_bytes_ == 8 ? load<uint64_t>(stored.data(), big_endian_)
                             : load<uint32_t>(stored.data(), big_endian_);
  };
  if (codec_ == Codec::none) {
    const std::string stored = in.take(next_count());
    return HostBuffer<std::byte>(std::as_bytes(std::span(stored)));
  }

  // The number of blocks, their size, the last one's if that is less, and then each one's compressed size.
  const uint64_t blocks = next_count();
  const uint64_t block_bytes = next_count();
  const uint64_t last_bytes = next_count();
  std::vector<uint64_t> packed_sizes;
  while (packed_sizes.size() < blocks) packed_sizes.push_back(next_count());
  std::vector<std::string> packed;
  uint64_t size = 0;
  for (const uint64_t packed_size : packed_sizes) {
    constexpr uint64_t best_ratio = 8000;  // LZMA's, on zeros.
    packed.push_back(in.take(packed_size));
    const uint64_t expanded = packed.size() == blocks && last_bytes != 0 ? last_bytes : block_bytes;
    if (expanded > block_bytes || expanded > best_ratio * packed_size)
      throw damaged("a block of {} bytes is said to expand to {}", packed_size, expanded);
    size += expanded;
  }
  require_memory(size, "holding an array");
  HostBuffer<std::byte> bytes(size);
  parallel_tasks(packed.size(), [&](size_t i) {
    decompress(codec_, packed[i],
               {bytes.data() + i * block_bytes, std::min(block_bytes, size - i * block_bytes)});
  });
  return bytes;
}

}  // namespace kigata::vtk
