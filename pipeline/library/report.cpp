// Implements kigata::Report over the parsed JSON of a stage's report.
#include "kigata/report.h"

#include <fmt/format.h>

#include "kigata/model.h"
#include "pipeline/core/option.h"

namespace kigata {

struct Report::Field {
  std::shared_ptr<const Json> value;  ///< It shares the ownership of the whole report.
  const Json* parent;                 ///< Null for the report itself.
  std::string place;                  ///< For errors, such as "report.sections[0].loops".

  Field inner(const Json& member, const std::string& step) const {
    return {{value, &member}, value.get(), place + step};
  }

  /// The value, if it `is_wanted`. A stage that withholds a figure puts its reason beside it.
  const Json& checked(bool is_wanted, const char* wanted) const {
    if (is_wanted) return *value;
    if (!value->is_null()) throw ReportError(fmt::format("{} is not {}.", place, wanted));
    const bool has_reason = parent != nullptr && parent->contains("not_measured");
    throw ReportError(fmt::format("{} is withheld{}.", place,
                                  has_reason ? ": " + parent->at("not_measured").get<std::string>() : ""));
  }

  const Json& object() const { return checked(value->is_object(), "an object"); }
  const Json& list() const { return checked(value->is_array(), "a list"); }
};

Report Result::figures() const {
  auto parsed = std::make_shared<const Json>(Json::parse(report, nullptr, false));
  if (!parsed->is_object()) throw ReportError("this result holds no stage's report.");
  return Report({std::move(parsed), nullptr, "report"});
}

Report::Report(Field field) : field_(std::make_shared<const Field>(std::move(field))) {}

bool Report::contains(std::string_view name) const { return field_->value->contains(std::string(name)); }

bool Report::is_null() const { return field_->value->is_null(); }

Report Report::operator[](std::string_view name) const {
  const std::string key(name);
  const Json& object = field_->object();
  if (!object.contains(key))
    throw ReportError(fmt::format("{} has no field '{}'.{}", field_->place, key, suggestion(key, names())));
  return Report(field_->inner(object.at(key), "." + key));
}

Report Report::operator[](size_t index) const {
  const Json& list = field_->list();
  if (index >= list.size())
    throw ReportError(fmt::format("{} has no item {}: its length is {}.", field_->place, index, list.size()));
  return Report(field_->inner(list.at(index), fmt::format("[{}]", index)));
}

std::vector<std::string> Report::names() const {
  std::vector<std::string> all;
  for (const auto& member : field_->object().items()) all.push_back(member.key());
  return all;
}

std::vector<Report> Report::items() const {
  const size_t count = field_->list().size();
  std::vector<Report> all;
  all.reserve(count);
  for (size_t i = 0; i < count; ++i) all.push_back((*this)[i]);
  return all;
}

double Report::number() const {
  return field_->checked(field_->value->is_number(), "a number").get<double>();
}

int64_t Report::integer() const {
  return field_->checked(field_->value->is_number_integer(), "a count").get<int64_t>();
}

bool Report::boolean() const {
  return field_->checked(field_->value->is_boolean(), "true or false").get<bool>();
}

std::string Report::text() const {
  return field_->checked(field_->value->is_string(), "text").get<std::string>();
}

}  // namespace kigata
