#include "host/modelling/strokes/saw_stroke.h"

#include "host/base/feedback/errors.h"

namespace kigata {

CutMesh saw_along_line(const LinkedMesh& linked, PenStroke line, double width, Feedback& feedback) {
  line.is_closed = true;
  const MarkedMesh marked = mark_features(linked, {{line}, {}});
  const auto chains =
      marked.lines.empty() ? std::vector<std::vector<uint32_t>>() : chains_of(marked.lines[0]);
  if (chains.size() != 1 || chains[0].front() != chains[0].back())
    throw InputError(
        "the line crosses itself, or encloses nothing. Draw one loop right round the part to cut.");
  return saw_along_loop(marked.mesh, {chains[0].begin() + 1, chains[0].end()}, width, feedback);
}

PenStroke stroke_along(const Lattice& lattice, const std::string& line_name) {
  const auto curves = curves_of(lattice, lattice.line(line_name));
  if (curves.size() != 1 || curves[0].front() != curves[0].back())
    throw InputError("the line '{}' is not one closed loop.", line_name);
  return {.name = line_name, .points = curves[0], .mode = StrokeMode::split};
}

}  // namespace kigata
