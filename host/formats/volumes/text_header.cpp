#include "host/formats/volumes/text_header.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

constexpr size_t max_header_bytes = size_t{4} << 20;

std::string canonical(std::string_view key) {
  std::string name = lower_case(trim(key));
  std::erase(name, ' ');
  return name;
}

InputError missing(HeaderFields::Names names) { return damaged("the header has no '{}'", *names.begin()); }

/// Empty if `value` is no pattern. Only `%d` with a width is understood: the text never reaches printf.
std::vector<std::string> expand_pattern(std::string_view value) {
  const size_t percent = value.find('%');
  const size_t letter = value.find_first_not_of("0123456789.", percent + 1);
  if (percent == std::string_view::npos || letter == std::string_view::npos || value[letter] != 'd')
    return {};
  const size_t end = std::min(value.find_first_of(" \t", letter), value.size());
  const std::vector<double> range = to_numbers(value.substr(end)).value_or(std::vector<double>{});
  if (range.size() < 3) return {};

  std::string_view width_text = value.substr(percent + 1, letter - percent - 1);
  const bool pads_with_zeros = width_text.starts_with('0') || width_text.starts_with('.');
  if (width_text.starts_with('.')) width_text.remove_prefix(1);
  const uint64_t width = std::clamp<uint64_t>(to_number<uint64_t>(width_text).value_or(1), 1, 32);
  const double steps = (range[1] - range[0]) / range[2];
  if (!(steps >= 0 && steps < max_grid_side) || std::abs(range[0]) + std::abs(range[1]) > 1e15) {
    throw damaged("'{}' names no usable range of files", printable(value));
  }
  std::vector<std::string> names;
  for (int i = 0; i <= steps; ++i) {
    const int64_t number = std::llround(range[0] + i * range[2]);
    names.push_back(fmt::format(
        "{}{}{}", value.substr(0, percent),
        pads_with_zeros ? fmt::format("{:0{}}", number, width) : fmt::format("{:{}}", number, width),
        value.substr(letter + 1, end - letter - 1)));
  }
  return names;
}

FileInFolder find_data_file(const FileInFolder& header, std::string name) {
  if (FileInFolder file = header.beside(name); file.exists()) return file;
  std::ranges::replace(name, '\\', '/');  // The header may come from Windows.
  if (FileInFolder file = header.beside(name); file.exists()) return file;
  throw InputError("its data file '{}' is missing. Put it beside the header.", printable(name, 200));
}

}  // namespace

HeaderLines::HeaderLines(const InputFile& file)
    : file_size_(file.size()), bytes_(file.head(max_header_bytes)), lines_(decode_text(bytes_, decoded_)) {}

std::optional<std::string_view> HeaderLines::next() {
  const std::optional<std::string_view> line = lines_.next();
  if (lines_.rest().empty() && bytes_.size() < file_size_)
    throw damaged("the header does not end within 4 MiB");
  return line ? std::optional(trim(*line)) : std::nullopt;
}

uint64_t HeaderLines::offset() const {
  if (!decoded_.empty()) throw damaged("a text editor has saved the voxels as UTF-16");
  return bytes_.size() - lines_.rest().size();
}

void HeaderFields::set(std::string_view key, std::string_view value) {
  values_[canonical(key)] = trim(value);
}

std::optional<std::string> HeaderFields::text(Names names) const {
  for (const std::string_view name : names) {
    if (const auto found = values_.find(canonical(name)); found != values_.end()) return found->second;
  }
  return std::nullopt;
}

std::string HeaderFields::required_text(Names names) const {
  if (std::optional<std::string> value = text(names)) return *value;
  throw missing(names);
}

std::optional<std::vector<double>> HeaderFields::numbers(Names names, size_t count) const {
  const std::optional<std::string> value = text(names);
  if (!value) return std::nullopt;
  std::optional<std::vector<double>> numbers = to_numbers(*value);
  if (!numbers || numbers->size() != count) {
    throw InputError("the header's '{}' is '{}', but should be {} number(s). Correct it.", *names.begin(),
                     printable(*value), count);
  }
  return numbers;
}

std::vector<double> HeaderFields::required_numbers(Names names, size_t count) const {
  if (std::optional<std::vector<double>> values = numbers(names, count)) return *values;
  throw missing(names);
}

int64_t HeaderFields::whole_number(Names names, int64_t low, int64_t high, int64_t fallback) const {
  const std::optional<std::vector<double>> values = numbers(names, 1);
  if (!values) return fallback;
  const double value = values->front();
  if (value < static_cast<double>(low) || value > static_cast<double>(high) || value != std::floor(value)) {
    throw InputError("the header's '{}' is {}, but only {} to {} can be read.", *names.begin(), value, low,
                     high);
  }
  return static_cast<int64_t>(value);
}

std::vector<FileInFolder> data_files(const FileInFolder& header, const std::string& value,
                                     HeaderLines& following) {
  std::vector<std::string> names = expand_pattern(value);
  if (Words(value).next() == "LIST") {
    while (const std::optional<std::string_view> line = following.next()) {
      if (!line->empty()) names.emplace_back(*line);
    }
  } else if (names.empty()) {
    names.push_back(value);
  }
  std::vector<FileInFolder> files;
  files.reserve(names.size());
  for (std::string& name : names) files.push_back(find_data_file(header, std::move(name)));
  return files;
}

StoredType stored_type_named(std::string_view name,
                             std::span<const std::pair<std::string_view, StoredType>> table) {
  for (const auto& [known, type] : table) {
    if (canonical(known) == canonical(name)) return type;
  }
  throw InputError("voxels of type '{}' cannot be read. Save the volume as integers or floats.",
                   printable(name));
}

}  // namespace kigata
