#include "pipeline/score/worst_cases.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "host/methods/align/move_mesh.h"
#include "host/render/drawing/colour_scale.h"
#include "host/render/tracing/render.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata::score {
namespace {

std::vector<size_t> worst_scans(const Scoreboard& board, const ScanSet& set, const Figure& figure) {
  constexpr size_t wanted = 3;
  std::vector<size_t> chosen;
  for (size_t rank = 0; rank < wanted && chosen.size() < wanted; ++rank) {
    for (const std::vector<Entry>& own : board.entries) {
      std::vector<size_t> ranked = set.cases;
      std::erase_if(ranked, [&](size_t i) { return !own[i].value(figure); });
      std::ranges::stable_sort(ranked, std::greater<>{}, [&](size_t i) { return *own[i].value(figure); });
      if (rank < ranked.size() && std::ranges::count(chosen, ranked[rank]) == 0 &&
          (rank == 0 || chosen.size() < wanted))
        chosen.push_back(ranked[rank]);
    }
  }
  return chosen;
}

/// Scans lie any way up. This turns one as its template is, given a mesh on it with the template's vertices.
Similarity turned_upright(const Mesh& on_scan, const Mesh& the_template) {
  std::vector<Vec3d> from(on_scan.points.size()), to(from.size());
  for (size_t i = 0; i < from.size(); ++i) {
    from[i] = on_scan.position(i);
    to[i] = the_template.position(i);
  }
  // A template has y or z upwards, and nearly always is taller than it is deep.
  const Box box = bounding_box(the_template.points);
  const bool is_y_up = box.high.y - box.low.y > box.high.z - box.low.z;
  const Similarity y_to_z{{{{1, 0, 0}, {0, 0, -1}, {0, 1, 0}}}};
  return (is_y_up ? y_to_z : Similarity{}) * fit_similarity(from, to, false);
}

Picture front_and_back(const Mesh& mesh) {
  constexpr int side = 240;
  const Picture front = render_preview(mesh, {25, 5}, side, false);
  const Picture back = render_preview(mesh, {205, 5}, side, false);
  Picture both{.width = 2 * side, .height = side};
  for (ptrdiff_t row = 0; row < side; ++row) {
    for (const Picture* const half : {&front, &back})
      both.pixels.insert(both.pixels.end(), half->pixels.begin() + row * side,
                         half->pixels.begin() + (row + 1) * side);
  }
  return both;
}

WorstCase draw_case(const Scoreboard& board, size_t index, const std::filesystem::path& folder) {
  const Case known(board.collection.cases[index]);
  std::map<size_t, Mesh> fits;
  for (size_t method = 0; method < board.methods.size(); ++method) {
    const Entry& entry = board.entries[method][index];
    if (entry.is_done()) fits[method] = known.read_fit(entry.fit);
  }
  const Mesh& guide = known.truth && known.corresponds(*known.truth) ? *known.truth : fits.begin()->second;
  const Similarity upright =
      !known.legs && known.corresponds(guide) ? turned_upright(guide, *known.the_template) : Similarity{};
  const bool by_correspondence =
      known.truth && known.corresponds(*known.truth) &&
      std::ranges::all_of(fits, [&](const auto& fit) { return known.corresponds(fit.second); });

  WorstCase drawn{.index = index, .pictures = std::vector<std::string>(board.methods.size())};
  std::vector<float> errors;
  for (const auto& [method, fit] : fits) {
    const VertexErrors own = errors_to_draw(fit, known, by_correspondence);
    errors.insert(errors.end(), own.errors.begin(), own.errors.end());
    drawn.coloured_by = own.title;
  }
  const ColouredDistances coloured = colour_distances(errors);
  drawn.legend = coloured.legend;
  for (size_t first = 0; const auto& [method, fit] : fits) {
    Mesh shown = moved(fit, upright);
    shown.parts.clear();
    shown.colours = coloured.colours.share(first, fit.points.size());
    first += fit.points.size();
    drawn.pictures[method] = fmt::format("pictures/{}-{}.png", index, board.methods[method].name);
    write_png(front_and_back(shown), folder / drawn.pictures[method]);
  }
  return drawn;
}

}  // namespace

std::vector<WorstCase> draw_worst_cases(const Scoreboard& board, const ScanSet& set, const Figure& figure,
                                        const std::filesystem::path& folder) {
  make_folder(folder / "pictures");
  std::vector<WorstCase> drawn;
  for (const size_t index : worst_scans(board, set, figure)) drawn.push_back(draw_case(board, index, folder));
  return drawn;
}

}  // namespace kigata::score
