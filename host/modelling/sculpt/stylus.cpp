#include "host/modelling/sculpt/stylus.h"

namespace kigata {

Vec3d Stylus::limited(Vec3d force) const {
  return length(force) > feel_.force_limit ? normalized(force) * feel_.force_limit : force;
}

StylusAnswer Stylus::step(double seconds, Vec3d position, bool is_pressed) {
  constexpr double fade_seconds = 0.2;
  if (drag_ && !is_pressed) let_go(position);
  StylusAnswer answer;
  if (drag_) {
    const Vec3d moved = position - drag_->stylus;
    answer = {drag_->force - moved * feel_.drag_stiffness, drag_->proxy + moved, Touch::dragging};
  } else {
    proxy_.follow(position);
    answer.proxy = proxy_.position();
    if (proxy_.is_touching())
      answer = {limited((answer.proxy - position) * feel_.stiffness), answer.proxy, Touch::touching};
    if (proxy_.is_touching() && is_pressed && !was_pressed_) {
      drag_ = {answer.proxy, position, answer.force};
      answer.touch = Touch::dragging;
    }
  }
  was_pressed_ = is_pressed;

  if (std::exchange(has_changed_, false)) {
    fading_force_ = last_force_ - answer.force;
    changed_at_ = seconds;
  }
  const double fade = std::clamp(1 - (seconds - changed_at_) / fade_seconds, 0.0, 1.0);
  last_force_ = answer.force = limited(answer.force + fading_force_ * fade);
  return answer;
}

void Stylus::let_go(Vec3d position) {
  const Handle handle{drag_->proxy, drag_->proxy + (position - drag_->stylus), std::nullopt};
  drag_.reset();
  has_changed_ = true;
  if (handle.at == handle.to || sculptor_.is_pinned(handle.at)) return;
  residual_ = larger(residual_, sculptor_.edit({handle}));
  proxy_ = Proxy(sculptor_.cage(), feel_.friction);
  proxy_.touch(handle.to);
}

void Stylus::undo() {
  has_changed_ = true;
  if (!std::exchange(drag_, std::nullopt) && sculptor_.undo())
    proxy_ = Proxy(sculptor_.cage(), feel_.friction);
}

}  // namespace kigata
