// Typed access to the figures that a stage reports. Include <kigata/kigata.h>, not this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace kigata {

/// A report has no such field, or has it with another type, or withholds it. The message names the field.
class ReportError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A stage's report, or any field within it. The fields are those that the command prints with `--json`.
///
///   const kigata::Report report = kigata::section(limb, {.z = {120}}).figures();
///   const double girth = report["sections"][0]["loops"][0]["girth_mm"].number();
///
/// A figure that could not be measured is null. Asking for its value throws, so it can never pass for zero.
/// A Report keeps its data alive, is cheap to copy, and may be read by any number of threads.
class Report {
 public:
  /// Whether this is an object with such a field, even a null one. Some fields come only with some options.
  bool contains(std::string_view name) const;

  /// Whether the figure is withheld.
  bool is_null() const;

  // Each of the rest throws ReportError if this is null or of another type, or lacks the field or the item.

  /// A field of an object.
  Report operator[](std::string_view name) const;

  /// An item of a list, counted from 0.
  Report operator[](size_t index) const;

  /// The names of an object's fields, in the report's order.
  std::vector<std::string> names() const;

  /// All items of a list.
  std::vector<Report> items() const;

  /// Any number, also a whole one. Its unit ends the field's name, as in "volume_ml".
  double number() const;

  /// A count. A measurement is refused, not rounded.
  int64_t integer() const;

  bool boolean() const;
  std::string text() const;

 private:
  friend struct Result;
  struct __attribute__((visibility("hidden"))) Field;

  explicit Report(Field field);

  std::shared_ptr<const Field> field_;
};

}  // namespace kigata

#pragma GCC visibility pop
