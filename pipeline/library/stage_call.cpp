// Implements the library's side of the typed functions in <kigata/stages.h>.
#include "kigata/arguments.h"
#include "pipeline/library/content.h"
#include "pipeline/stages/stages.h"

namespace kigata::detail {
namespace {

/// Puts the warnings and the timings of reading a file before those of the stage that used it.
void add_reading(const Json& reading, Json& report) {
  Json warnings = reading.at("warnings"), timings = reading.at("timings_ms");
  for (const Json& warning : report.at("warnings")) warnings.push_back(warning);
  for (const auto& [step, milliseconds] : report.at("timings_ms").items())
    timings[step] = timings.value(step, 0.0) + milliseconds.get<double>();
  report["warnings"] = std::move(warnings);
  report["timings_ms"] = std::move(timings);
}

}  // namespace

struct StageCall::Arguments {
  StageRequest request;
};

StageCall::StageCall(const char* stage) : arguments_(std::make_unique<Arguments>()) {
  arguments_->request.stage = stage;
}

StageCall::~StageCall() = default;

StageCall& StageCall::flag(const char* name, std::optional<bool> value) {
  if (value) arguments_->request.options[name] = *value;
  return *this;
}

StageCall& StageCall::integer(const char* name, std::optional<int64_t> value) {
  if (value) arguments_->request.options[name] = *value;
  return *this;
}

StageCall& StageCall::number(const char* name, std::optional<double> value) {
  if (value) arguments_->request.options[name] = *value;
  return *this;
}

StageCall& StageCall::text(const char* name, const std::string& value) {
  if (!value.empty()) arguments_->request.options[name] = value;
  return *this;
}

StageCall& StageCall::numbers(const char* name, const std::vector<double>& values) {
  if (!values.empty()) arguments_->request.options[name] = values;
  return *this;
}

StageCall& StageCall::texts(const char* name, const std::vector<std::string>& values) {
  if (!values.empty()) arguments_->request.options[name] = values;
  return *this;
}

StageCall& StageCall::paths(const char* name, const std::vector<std::filesystem::path>& values) {
  return texts(name, std::vector<std::string>(values.begin(), values.end()));
}

StageCall& StageCall::input(const char* name, const std::optional<Input>& value) {
  if (!value) return *this;
  if (const auto* const model = std::get_if<Model>(&value->source_)) {
    arguments_->request.models[name] = model->content_;
  } else {
    arguments_->request.options[name] = std::get<std::filesystem::path>(value->source_).string();
  }
  return *this;
}

Result StageCall::run(const Input& source) const {
  return with_public_errors([&] {
    const StageRequest& request = arguments_->request;
    const auto* const path = std::get_if<std::filesystem::path>(&source.source_);
    ContentPtr content = path != nullptr ? content_from(*path) : std::get<Model>(source.source_).content_;
    Json reading, report;
    if (path != nullptr && find_stage(request.stage).input != Kind::file)
      content = run_stage({"read", general_options_in(request.options)}, *content, reading);
    Result result;
    result.model.content_ = run_stage(request, *content, report);
    if (!reading.is_null()) add_reading(reading, report);
    result.report = to_text(report);
    return result;
  });
}

}  // namespace kigata::detail
