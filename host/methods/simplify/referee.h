// Holds simplification to rules that would cost too much to test at every collapse. Collapses are made freely
// and recorded. Then the result is inspected once, and the few that did harm are undone.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/methods/simplify/history.h"
#include "host/methods/simplify/inspectors.h"

namespace kigata {

class Referee {
 public:
  /// `mesh` must outlive this, and from now on make no collapse that `history` has not noted.
  explicit Referee(CollapseMesh& mesh) : mesh_(mesh), history_(mesh) {}

  void add(std::unique_ptr<Inspector> inspector) { inspectors_.push_back(std::move(inspector)); }
  CollapseHistory& history() { return history_; }

  /// Undoes collapses until no fault is left but those that the mesh began with, and makes the rest final.
  /// It may be called once, before any `screen`.
  void settle();

  /// Tries collapses that change no triangle twice, and leaves the mesh as it was. Returns 1 for each that
  /// makes no fault. Those must all be made before the next call, and are then final.
  std::vector<uint8_t> screen(std::span<const Collapse> batch);

 private:
  std::vector<Fault> inspect(std::vector<uint32_t>& changed);
  bool undo_cause(const Fault& fault, bool is_thorough, std::vector<uint32_t>& changed);
  std::vector<uint32_t> undo_causes(std::span<const Fault> faults, bool is_thorough);

  CollapseMesh& mesh_;
  CollapseHistory history_;
  std::vector<std::unique_ptr<Inspector>> inspectors_;
  std::vector<uint32_t> last_batch_;  ///< The vertices that the last screened collapses kept.
  HostBuffer<uint8_t> is_mended_;     ///< By triangle, during `undo_causes`.
};

}  // namespace kigata
