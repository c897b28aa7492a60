// What the text headers of NRRD and MetaImage have in common.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/folder.h"
#include "host/base/text/text.h"
#include "host/formats/volumes/stored_volume.h"

namespace kigata {

/// The start of a file, line by line.
class HeaderLines {
 public:
  explicit HeaderLines(const InputFile& file);

  /// The next line, trimmed. Throws InputError if the header goes on past 4 MiB.
  std::optional<std::string_view> next();

  /// Where the next line starts in the file.
  uint64_t offset() const;

 private:
  uint64_t file_size_;
  std::string bytes_, decoded_;
  Lines lines_;
};

/// Values by key. Those functions throw InputError, naming the key, for a value that is missing though
/// required, or is not what they ask for. A key's case and spaces do not matter.
class HeaderFields {
 public:
  /// The ways to write one key. Errors use the first.
  using Names = std::initializer_list<std::string_view>;

  void set(std::string_view key, std::string_view value);

  std::optional<std::string> text(Names names) const;
  std::string required_text(Names names) const;

  /// Exactly `count` numbers, if the key is there at all.
  std::optional<std::vector<double>> numbers(Names names, size_t count) const;
  std::vector<double> required_numbers(Names names, size_t count) const;

  /// A whole number from `low` to `high`, or `fallback` if the key is not there.
  int64_t whole_number(Names names, int64_t low, int64_t high, int64_t fallback) const;

 private:
  std::map<std::string, std::string> values_;
};

/// The files that `value` names: one, a pattern such as "slice%03d.raw 1 40 1", or "LIST" for the lines that
/// follow. Throws InputError if one is missing.
std::vector<FileInFolder> data_files(const FileInFolder& header, const std::string& value,
                                     HeaderLines& following);

/// Looks `name` up in a format's table of type names. Throws InputError if it is not there.
StoredType stored_type_named(std::string_view name,
                             std::span<const std::pair<std::string_view, StoredType>> table);

}  // namespace kigata
