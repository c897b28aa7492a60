// Checks that each stage of a pipeline can take what the one before it gives, before any input is read.
#pragma once

#include "host/base/feedback/errors.h"
#include "pipeline/core/stage.h"

namespace kigata {

/// Follows the kind of data that flows through a list of stages.
class StageOrder {
 public:
  /// Throws InputError if `stage` cannot follow those that were appended before.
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
