// A fitting method that is entered for scoring, and the command that runs it on one scan.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "pipeline/core/option.h"

namespace kigata::score {

struct Method {
  /// Kigata's `fit` or `measure`, another program, or a folder of results that were made elsewhere.
  enum class Kind : uint8_t { fit, measure, command, results };

  std::string name;  ///< Safe as the name of a folder.
  Kind kind = Kind::fit;
  /// Kigata's options, the whole command, or the one folder. They may have placeholders such as `{scan}`.
  std::vector<std::string> words;

  /// From `NAME=TEXT`. Text is split into words at spaces, with a shell's quotes and backslashes and nothing
  /// else of a shell's. Throws InputError, also for a program or a folder that does not exist.
  static Method parse(Kind kind, const std::string& given);

  static Method from_json(const Json& stored);
  Json to_json() const { return {{"name", name}, {"kind", kind}, {"words", words}}; }

  bool uses(const std::string& placeholder) const;

  /// `words`, with each placeholder replaced by its value. A value is never split, or read for placeholders.
  std::vector<std::string> filled(const std::map<std::string, std::string>& values) const;

  /// Changes with the words, and with the bytes of Kigata and of each file that a word names.
  std::string fingerprint() const;
};

}  // namespace kigata::score
