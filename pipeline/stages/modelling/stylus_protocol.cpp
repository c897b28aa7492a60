#include "pipeline/stages/modelling/stylus_protocol.h"

#include <fmt/format.h>

#include <chrono>
#include <iostream>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

class StylusServer {
 public:
  explicit StylusServer(Stylus& stylus) : stylus_(stylus) {}

  std::string answer(std::string line) {
    if (trim(line) == "undo") {
      stylus_.undo();
      last_touch_ = Touch::free;
      return "ok";
    }
    std::ranges::replace(line, ',', ' ');
    const std::vector<double> n = to_numbers(line).value_or(std::vector<double>());
    if (n.size() != 5 || (n[4] != 0 && n[4] != 1) || largest(abs(Vec3d{n[1], n[2], n[3]})) > 1e12)
      throw InputError("a line should be 'SECONDS X Y Z BUTTON', with the button 0 or 1, or 'undo'.");
    if (n[0] < seconds_) throw InputError("the time has gone back from {} s.", seconds_);
    seconds_ = n[0];

    const auto start = std::chrono::steady_clock::now();
    const auto [force, proxy, touch] = stylus_.step(n[0], {n[1], n[2], n[3]}, n[4] == 1);
    const bool has_let_go = std::exchange(last_touch_, touch) == Touch::dragging && touch != Touch::dragging;
    (has_let_go ? edit_times_ : step_times_)
        .push_back(
            std::chrono::duration<float, std::milli>(std::chrono::steady_clock::now() - start).count());
    constexpr std::array states{"free", "touching", "dragging"};
    return fmt::format("{:.6g} {:.6g} {:.6g} {:.9g} {:.9g} {:.9g} {}", force.x + 0.0, force.y + 0.0,
                       force.z + 0.0, proxy.x, proxy.y, proxy.z, states[static_cast<size_t>(touch)]);
  }

  Json report() {
    const auto percentile = [](std::vector<float>& times, size_t percent) {
      std::ranges::sort(times);
      return times.empty() ? Json() : Json(times[(times.size() - 1) * percent / 100]);
    };
    return {{"steps", step_times_.size() + edit_times_.size()},
            {"drags", edit_times_.size()},
            {"step_p99_ms", percentile(step_times_, 99)},
            {"release_max_ms", percentile(edit_times_, 100)}};
  }

 private:
  Stylus& stylus_;
  double seconds_ = -std::numeric_limits<double>::infinity();
  Touch last_touch_ = Touch::free;
  std::vector<float> step_times_, edit_times_;
};

}  // namespace

Json serve_stylus(Stylus& stylus, std::istream& input, std::ostream& output, Feedback& feedback) {
  StylusServer server(stylus);
  size_t number = 0;
  size_t errors = 0;
  for (std::string line, decoded; std::getline(input, line);) {
    if (++number == 1) line = std::string(decode_text(line, decoded));
    if (trim(line).empty() || trim(line).starts_with('#')) continue;
    try {
      output << server.answer(line) << '\n' << std::flush;
    } catch (const InputError& error) {
      output << "error " << error.what() << '\n' << std::flush;
      if (++errors <= 3)
        feedback.warn(fmt::format("Line {} of the stylus was ignored: {}", number, error.what()));
    }
  }
  Json report = server.report();
  report["errors"] = errors;
  return report;
}

}  // namespace kigata
