#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "pipeline/core/option.h"

namespace kigata {

struct NoOptions {};

/// Binds options to the members of a struct. The members give the types, and their initialisers the defaults.
template <class Values>
class OptionTable {
 public:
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

  /// For an object in a document.
  OptionTable& as_keys() {
    for (Option& option : options_) option.is_key = true;
    return *this;
  }

  const std::vector<Option>& options() const { return options_; }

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
