// Undoing in the exact reverse order would spread across the whole mesh, because a sweep's collapses touch
// each other. Hoppe's conditions ask for less: the later collapses of the same vertex, and those that removed
// one of the four triangles beside the edge. The mesh stays a manifold, but it may get triangles that it
// never had, so their shape needs checking.
#include "host/methods/simplify/history.h"

namespace kigata {

CollapseHistory::CollapseHistory(CollapseMesh& mesh)
    : mesh_(mesh), records_(mesh.vertex_count()), latest_(mesh.vertex_count(), none) {}

void CollapseHistory::note(const Collapse& collapse) {
  const uint32_t kept = collapse.kept;
  const uint32_t lost = mesh_.lost_by(collapse);
  records_[lost] = {collapse.edge, kept,          mesh_.position(kept),
                    latest_[kept], latest_[lost], mesh_.from(collapse.edge) == kept};
  latest_[kept] = lost;
  latest_[lost] = is_lost;
}

void CollapseHistory::commit_all() {
  for (uint32_t& latest : latest_) latest = latest == is_lost ? is_lost : none;
}

uint32_t CollapseHistory::survivor_of(uint32_t vertex) const {
  while (latest_[vertex] == is_lost) vertex = records_[vertex].kept;
  return vertex;
}

float CollapseHistory::latest_length(uint32_t vertex) const {
  return length(mesh_.position(latest_[vertex]) - records_[latest_[vertex]].kept_position);
}

/// A later collapse that must be undone before the one that removed `lost`, or `none`.
uint32_t CollapseHistory::prerequisite_of(uint32_t lost) const {
  const Record& record = records_[lost];
  if (latest_[record.kept] == is_lost) return record.kept;
  if (latest_[record.kept] != lost) return latest_[record.kept];
  for (const uint32_t side : {record.edge, mesh_.twin(record.edge)}) {
    if (!HalfEdges::is_edge(side)) continue;
    for (const uint32_t beside : {mesh_.twin(next_corner(side)), mesh_.twin(previous_corner(side))}) {
      if (HalfEdges::is_edge(beside) && mesh_.is_gone(beside / 3)) return mesh_.lost_with(beside / 3);
    }
  }
  return none;
}

void CollapseHistory::undo_latest(uint32_t vertex, std::vector<uint32_t>& changed) {
  std::vector<uint32_t> waiting{latest_[vertex]};
  while (!waiting.empty()) {
    const uint32_t lost = waiting.back();
    if (const uint32_t first = prerequisite_of(lost); first != none) {
      waiting.push_back(first);
      continue;
    }
    waiting.pop_back();
    const Record& record = records_[lost];
    mesh_.split(record.edge,
                record.starts_at_kept ? std::array{record.kept, lost} : std::array{lost, record.kept},
                record.kept, record.kept_position);
    latest_[record.kept] = record.kept_latest;
    latest_[lost] = record.lost_latest;
    for (const uint32_t end : {record.edge, next_corner(record.edge)})
      mesh_.for_each_corner_at(end, [&](uint32_t corner) { changed.push_back(corner / 3); });
  }
}

}  // namespace kigata
