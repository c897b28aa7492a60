// The results of every method on every scan, and their summaries.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/geometry/primitives/box.h"
#include "pipeline/score/collection.h"
#include "pipeline/score/figures.h"
#include "pipeline/score/method.h"

namespace kigata::score {

/// One method on one scan.
struct Entry {
  std::string outcome;  ///< As in trial.h, or "not scored" if the fault was not the method's.
  std::string error;
  std::filesystem::path fit, log;  ///< Either may be empty.
  size_t threads = 0;              ///< Zero if it was not run here.
  std::map<std::string, double> figures;
  std::map<std::string, std::vector<double>> curves;

  bool is_done() const { return outcome == "done"; }
  /// Nothing for a trial that failed, whose time says little.
  std::optional<double> value(const Figure& figure) const {
    return is_done() && figures.contains(figure.key) ? std::optional(figures.at(figure.key)) : std::nullopt;
  }
};

/// The scans that share a template. Heads and bodies are not to be averaged together.
struct ScanSet {
  std::string name;
  std::vector<size_t> cases;
};

struct FigureSummary {
  size_t count = 0;  ///< Of the scans that have the figure. The rest is valid only if there are any.
  double mean = 0, median = 0, worst = 0;

  // This method less the first, on the scans for which both have the figure.
  size_t pairs = 0;
  double difference = 0;
  std::optional<Interval> interval;  ///< Of 95% confidence.
};

struct Scoreboard {
  Collection collection;
  std::vector<Method> methods;
  std::vector<std::vector<Entry>> entries;  ///< By method, then by case.

  std::vector<ScanSet> sets() const;
  /// Those that any method has for any of the set's scans.
  std::vector<Figure> figures_of(const ScanSet& set) const;
  size_t failures(const ScanSet& set, size_t method) const;
  FigureSummary summary(const ScanSet& set, size_t method, const Figure& figure) const;
};

}  // namespace kigata::score
