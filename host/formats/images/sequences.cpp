#include "host/formats/images/sequences.h"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <set>

#include "host/base/files/input_file.h"
#include "host/base/text/text.h"

namespace kigata::images {
namespace {

constexpr std::string_view digits = "0123456789";

/// A name as texts[0], numbers[0], texts[1] and so on. Digits in its folders count as text.
struct NumberedName {
  std::string name;
  std::vector<std::string> texts;
  std::vector<uint64_t> numbers;
};

NumberedName split_at_numbers(const std::string& name) {
  NumberedName split{name};
  size_t text_start = 0;
  for (size_t at = name.find_first_of(digits, name.rfind('/') + 1); at != std::string::npos;
       at = name.find_first_of(digits, text_start)) {
    split.texts.push_back(name.substr(text_start, at - text_start));
    text_start = std::min(name.find_first_not_of(digits, at), name.size());
    split.numbers.push_back(to_number<uint64_t>(name.substr(at, text_start - at)).value_or(UINT64_MAX));
  }
  // Some programs write ".TIF" and others ".tif".
  split.texts.push_back(lower_case(name.substr(text_start)));
  return split;
}

/// The number that takes the most values, and how many it takes. Of equals the first, since a later one is
/// then a time or a position that follows it.
std::pair<size_t, size_t> running_number(const std::vector<NumberedName>& family) {
  std::pair<size_t, size_t> best{0, 0};
  for (size_t field = 0; field < family[0].numbers.size(); ++field) {
    std::set<uint64_t> values;
    for (const NumberedName& file : family) values.insert(file.numbers[field]);
    if (values.size() > best.second) best = {field, values.size()};
  }
  return best;
}

Sequence sequence_of(std::vector<NumberedName> files, size_t field) {
  std::ranges::stable_sort(files, {}, [&](const NumberedName& file) { return file.numbers[field]; });
  Sequence sequence{files[0].texts[0]};
  for (size_t i = 0; i < files[0].numbers.size(); ++i) {
    const bool varies = files.front().numbers[i] != files.back().numbers[i];
    sequence.pattern += (varies ? "#" : std::to_string(files[0].numbers[i])) + files[0].texts[i + 1];
  }
  for (NumberedName& file : files) {
    sequence.numbers.push_back(file.numbers[field]);
    sequence.names.push_back(std::move(file.name));
  }
  return sequence;
}

/// `family` holds the names that differ only in their numbers.
void add_sequences(const std::vector<NumberedName>& family, std::vector<Sequence>& sequences) {
  if (family[0].numbers.empty()) return;
  const auto [field, values] = running_number(family);
  std::map<std::vector<uint64_t>, std::vector<NumberedName>> by_other_numbers;
  for (const NumberedName& file : family) {
    std::vector<uint64_t> others = values == family.size() ? std::vector<uint64_t>(field + 1) : file.numbers;
    others[field] = 0;
    by_other_numbers[others].push_back(file);
  }
  for (auto& [others, files] : by_other_numbers) {
    if (files.size() > 1) sequences.push_back(sequence_of(std::move(files), field));
  }
}

/// Pads each number with zeros to one width, so that plain comparison is natural.
std::string natural_key(std::string_view name) {
  constexpr size_t width = 20;
  std::string key;
  while (!name.empty()) {
    const size_t length = std::min(name.find_first_not_of(digits), name.size());
    if (length > 0) key.append(width - std::min(length, width), '0');
    key += lower_case(name.substr(0, std::max<size_t>(length, 1)));
    name.remove_prefix(std::max<size_t>(length, 1));
  }
  return key;
}

}  // namespace

bool is_image_name(std::string_view name) {
  return std::ranges::count(std::array{".tif", ".tiff", ".btf", ".tf8", ".png", ".bmp"}, extension_of(name)) >
         0;
}

bool is_naturally_before(std::string_view a, std::string_view b) {
  return std::pair(natural_key(a), a) < std::pair(natural_key(b), b);
}

std::vector<Sequence> find_sequences(std::span<const std::string> names) {
  std::map<std::vector<std::string>, std::vector<NumberedName>> families;
  Sequence all{"*"};
  for (const std::string& name : names) {
    if (!is_image_name(name)) continue;
    all.names.push_back(name);
    const NumberedName split = split_at_numbers(name);
    families[split.texts].push_back(split);
  }
  std::vector<Sequence> sequences;
  for (const auto& [texts, family] : families) add_sequences(family, sequences);
  std::ranges::stable_sort(sequences, std::greater(), [](const Sequence& one) { return one.names.size(); });
  if (sequences.empty() && !all.names.empty()) {
    std::ranges::sort(all.names, is_naturally_before);
    sequences.push_back(std::move(all));
  }
  return sequences;
}

}  // namespace kigata::images
