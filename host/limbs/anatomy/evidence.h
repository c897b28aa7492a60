// Weighs independent cues to one place along a limb against each other.
#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace kigata::limbs {

/// A place or a length, in millimetres.
struct Estimate {
  double value = 0;
  double spread = 0;  ///< Its standard deviation.
};

/// The log-likelihood of every place, summed over cues. No cue can overrule the rest by itself: each has
/// heavy tails, so one that is far from all the others is outvoted, and only widens the result's spread.
class Evidence {
 public:
  Evidence();

  /// A cue that points at one place, such as a proportion. Its errors follow Student's t distribution.
  void add(Estimate cue);

  /// A feature of the limb's shape, which lies `offset` from the place that is sought. `strength` says how
  /// clearly it shows at a place, 1 being plain and 0 or less absent, or nothing where the scan does not
  /// reach.
  /// `plain` is the log of how much likelier a plain feature makes a place: by default twenty times.
  void add_feature(const std::function<std::optional<double>(double)>& strength, Estimate offset,
                   double plain = 3);

  /// What is known of another place, which lies `offset` from this one.
  void add(const Evidence& other, Estimate offset);

  /// The mean round the likeliest place. The spread is over all places, so a rival elsewhere widens it.
  Estimate estimate() const;

 private:
  void add_blurred(const std::vector<double>& likelihoods, Estimate offset);

  std::vector<double> logs_;
};

}  // namespace kigata::limbs
