#pragma once

#include "host/base/feedback/errors.h"
#include "pipeline/core/stage.h"

namespace kigata {

/// Refuses a stage that cannot follow those before it.
class StageOrder {
 public:
  void append(const Stage& stage) {
    if (stage.input == Kind::file && !is_empty_) throw InputError("'read' can only be first.");
    if (flowing_ == Kind::nothing)
      throw InputError("the stage before passes nothing on, so it must be last.");
    if (stage.input == Kind::volume && flowing_ != Kind::anything && flowing_ != Kind::volume)
      throw InputError("'{}' needs a volume, and gets a mesh.", stage.name);
    if (stage.output != Kind::file && stage.output != Kind::anything) flowing_ = stage.output;
    is_empty_ = false;
  }

 private:
  Kind flowing_ = Kind::anything;
  bool is_empty_ = true;
};

}  // namespace kigata
