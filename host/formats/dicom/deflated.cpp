#include "host/formats/dicom/deflated.h"

#include <algorithm>
#include <string>

#include "host/base/feedback/errors.h"
#include "host/base/files/byte_stream.h"
#include "host/base/files/output_file.h"
#include "host/base/values/bytes.h"

namespace kigata::dicom {
namespace {

constexpr std::string_view deflated_syntax = "1.2.840.10008.1.2.1.99";

/// The preamble and the elements of group 2, which are never compressed.
std::string meta_header(const InputFile& file) {
  constexpr size_t first_element = 132;
  constexpr size_t long_header = 12;
  std::string head = file.head(4096);
  size_t at = first_element;
  while (at + long_header <= head.size() && load<uint16_t>(&head[at]) == 2) {
    const std::string_view type(&head[at + 4], 2);
    const bool has_long_header = type == "OB" || type == "UN";
    at += has_long_header ? long_header + load<uint32_t>(&head[at + 8])
                          : size_t{8} + load<uint16_t>(&head[at + 6]);
  }
  head.resize(std::min(at, head.size()));
  return head;
}

}  // namespace

std::optional<InputFile> inflated_copy(const InputFile& file) {
  std::string header = meta_header(file);
  const size_t syntax = header.find(deflated_syntax);
  if (syntax == std::string::npos) return std::nullopt;
  header.replace(syntax + deflated_syntax.size() - 3, 3, 3, '\0');  // Leaves explicit little-endian.

  ScratchFile copy(std::filesystem::temp_directory_path(),
                   "an inflated image in the temporary folder (TMPDIR)");
  copy.append(header);
  const uint64_t limit = (uint64_t{64} << 20) + 30 * file.size();
  const auto stream = open_stream(file.from(header.size()), Compression::deflate);
  HostBuffer<std::byte> block(size_t{256} << 10);
  while (const size_t count = stream->read_up_to(block)) {
    if (copy.size() > limit) throw damaged("it expands more than an image does");
    copy.append(bytes_in(block).substr(0, count));
  }
  return copy.range(0, copy.size());
}

}  // namespace kigata::dicom
