#include "pipeline/core/stage.h"

#include <cmath>

#include "host/base/feedback/errors.h"

namespace kigata {

Data run_steps(const std::vector<Step>& steps, Context& context) {
  return naming_file(context.input.string(), [&] {
    Data data = context.input;
    for (const Step& step : steps) {
      const Feedback::Timer timer(context.job.feedback, step.name);
      data = step.run(std::move(data), context);
    }
    return data;
  });
}

Json with_run_fields(Json report, const Context& context) {
  report["warnings"] = context.job.feedback.warnings();
  report["device"] = context.job.devices.used();
  report["timings_ms"] = Json::object();
  for (const auto& [step, milliseconds] : context.job.feedback.timings())
    report["timings_ms"][step] = std::round(milliseconds * 1000) / 1000;
  return report;
}

}  // namespace kigata
