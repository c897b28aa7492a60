#include "host/limbs/fit/fitted_body.h"

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/limbs/fit/pose.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata {
namespace {

/// One fit is too short to repay starting a GPU, so only `--device cuda` takes one.
constexpr double fit_seconds = 0.8;

FitOptions options_for(const LegTemplate& model, const FittedBody& body, const BodyFitOptions& given) {
  FitOptions options{given.scheme, {}, body.expected_crotch};
  for (const auto& [name, point] : given.landmarks) {
    const auto found = model.landmarks.find(name);
    if (found == model.landmarks.end()) {
      std::string names;
      for (const auto& known : model.landmarks) names += " " + printable(known.first);
      throw NamedInputError("the template has no landmark '{}'. It has:{}.", printable(name), names);
    }
    const Vec3d place = body.frame.to_body(point);
    if (!(length(place) < 2000))
      throw NamedInputError("the landmark '{}' is far from the body. Give it in the scan's own coordinates.",
                            printable(name));
    options.landmarks.emplace_back(found->second, place.as<float>());
  }
  return options;
}

FittedBody prepare(const Mesh& scan, FrameHints hints, Job& job) {
  const Feedback::Timer timer(job.feedback, "prepare");
  if (hints.floor && hints.up) *hints.floor -= dot(normalized(*hints.up), scan.origin);
  UprightScan upright = stand_upright(
      job.devices.run(fit_seconds, [&](const Backend& backend) { return cloud_of(scan, backend); }), hints);
  upright.frame.origin += scan.origin;
  FittedBody body{upright.frame, upright.has_seen_floor, std::move(upright.cloud)};
  body.stance = find_stance(body.cloud);
  settle_normals(body.cloud, body.stance);
  return body;
}

}  // namespace

FittedBody fit_body(const Mesh& scan, const BodyFitOptions& options, Job& job) {
  job.feedback.progress("Finding the legs", 0);
  FittedBody body = prepare(scan, options.hints, job);
  const LegTemplate model = [&] {
    const Feedback::Timer timer(job.feedback, "template");
    return read_template(options.template_path.empty() ? default_template() : options.template_path,
                         cpu_backend(), job.feedback);
  }();

  job.feedback.progress("Fitting", 0.3);
  const Feedback::Timer timer(job.feedback, "fit");
  const Mesh posed = pose_template(model, body.stance, !options.follows_paper);
  std::erase_if(body.cloud.points, [top = bounding_box(posed.points).high.z](const ScanPoint& point) {
    return point.position.z > top;
  });
  body.expected_crotch = expected_fork(model.stance, body.stance);
  const FitOptions fit = options_for(model, body, options);
  body.mesh = job.devices.run(fit_seconds, [&](const Backend& backend) {
    return (options.follows_paper ? fit_by_paper : fit_robustly)(share(posed), body.cloud, fit, backend);
  });

  for (const auto& [name, vertex] : model.landmarks) body.landmarks[name] = body.mesh.position(vertex);
  return body;
}

}  // namespace kigata
