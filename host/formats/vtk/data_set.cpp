#include "host/formats/vtk/data_set.h"

#include "host/base/text/text.h"

namespace kigata::vtk {

std::array<Vec3d, 3> image_steps(const std::vector<double>& spacing, const std::vector<double>& direction) {
  const auto step = [&](size_t axis) {
    return Vec3d{direction[axis], direction[3 + axis], direction[6 + axis]} * spacing[axis];
  };
  return {step(0), step(1), step(2)};
}

DataSet read_data_set(std::string_view bytes) {
  std::string decoded;
  bytes = decode_text(bytes, decoded);
  return trim(bytes).starts_with('<') ? read_xml(bytes) : read_legacy(bytes);
}

bool is_legacy_image(const InputFile& file) {
  constexpr size_t header_bytes = 2048;  // A title has at most 256 characters, of up to four bytes.
  const std::string head = file.head(header_bytes);
  std::string decoded;
  const std::string text = lower_case(decode_text(head, decoded));
  if (!trim(text).starts_with("# vtk")) return false;
  Words words(text);
  for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
    if (word == "dataset" && Words(words.rest()).next() == "structured_points") return true;
  }
  return false;
}

}  // namespace kigata::vtk
