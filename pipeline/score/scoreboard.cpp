#include "pipeline/score/scoreboard.h"

#include <algorithm>
#include <cmath>

#include "host/methods/score/statistics.h"

namespace kigata::score {

std::vector<ScanSet> Scoreboard::sets() const {
  std::vector<ScanSet> found;
  std::map<std::filesystem::path, size_t> by_template;
  for (size_t i = 0; i < collection.cases.size(); ++i) {
    const auto [at, is_new] = by_template.try_emplace(collection.cases[i].the_template, found.size());
    const std::filesystem::path folder = collection.labels[i].parent_path();
    if (is_new)
      found.push_back({at->first.empty() ? "no template" : (folder.empty() ? "." : folder.string()), {}});
    found[at->second].cases.push_back(i);
  }
  if (found.size() == 1) found[0].name = "all";
  return found;
}

std::vector<Figure> Scoreboard::figures_of(const ScanSet& set) const {
  std::vector<Figure> figures;
  std::ranges::copy_if(all_figures, std::back_inserter(figures), [&](const Figure& figure) {
    return std::ranges::any_of(entries, [&](const std::vector<Entry>& own) {
      return std::ranges::any_of(set.cases, [&](size_t i) { return own[i].value(figure).has_value(); });
    });
  });
  return figures;
}

size_t Scoreboard::failures(const ScanSet& set, size_t method) const {
  return static_cast<size_t>(
      std::ranges::count_if(set.cases, [&](size_t i) { return !entries[method][i].is_done(); }));
}

FigureSummary Scoreboard::summary(const ScanSet& set, size_t method, const Figure& figure) const {
  std::vector<double> values, differences;
  for (const size_t i : set.cases) {
    const std::optional<double> own = entries[method][i].value(figure);
    const std::optional<double> first = entries[0][i].value(figure);
    if (own) values.push_back(*own);
    if (own && first && method > 0) differences.push_back(*own - *first);
  }
  if (values.empty()) return {};
  std::ranges::sort(values);
  return {values.size(),
          mean_of(values),
          quantile_of_sorted(values, 0.5),
          std::ranges::max(values, {}, [](double value) { return std::abs(value); }),
          differences.size(),
          differences.empty() ? 0 : mean_of(differences),
          confidence_interval(differences)};
}

}  // namespace kigata::score
