// Binds a stage's declared options to the members of its struct, so that the stage gets typed, checked
// values.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "pipeline/core/option.h"

namespace kigata {

/// The struct of a stage that has no options.
struct NoOptions {};

/// The options that fill a struct `Values`. Its members give their types, and its initialisers their
/// defaults.
template <class Values>
class OptionTable {
 public:
  /// Declares one option. `T` must be a type that `parse_option` takes.
  template <class T>
  OptionTable& add(T Values::* member, Option option) {
    describe_option(option, Values{}.*member);
    if (option.is_required) option.fallback = nullptr;
    options_.push_back(std::move(option));
    setters_.emplace_back([member](const Option& self, const Json& given, Values& values) {
      parse_option(self, given, values.*member);
    });
    return *this;
  }

  /// Adds a group of options that several stages share.
  template <class Group>
  OptionTable& include(Group Values::* member, const OptionTable<Group>& group) {
    options_.insert(options_.end(), group.options_.begin(), group.options_.end());
    for (const auto& set : group.setters_) {
      setters_.emplace_back([member, set](const Option& self, const Json& given, Values& values) {
        set(self, given, values.*member);
      });
    }
    return *this;
  }

  /// Marks the options so far as the keys of an object in a document, for the wording of errors.
  OptionTable& as_keys() {
    for (Option& option : options_) option.is_key = true;
    return *this;
  }

  const std::vector<Option>& options() const { return options_; }

  /// Takes an object of values by name. Throws InputError for an unknown name, a missing required option, or
  /// a value of the wrong type or out of range.
  Values parse(const Json& given) const {
    check_option_names(options_, given);
    Values values{};
    for (size_t i = 0; i < options_.size(); ++i) {
      if (given.contains(options_[i].name)) setters_[i](options_[i], given.at(options_[i].name), values);
    }
    return values;
  }

 private:
  template <class>
  friend class OptionTable;

  std::vector<Option> options_;
  std::vector<std::function<void(const Option&, const Json&, Values&)>> setters_;
};

}  // namespace kigata
