#include <algorithm>
#include <string>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/volume/label_map.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/slabs.h"
#include "host/methods/masks/masks.h"
#include "host/methods/segment/body.h"
#include "host/methods/segment/bones.h"
#include "host/methods/segment/hounsfield.h"
#include "pipeline/stages/common/metal_report.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

BoneSeed parse_seed(const std::string& text) {
  const size_t equals = text.rfind('=');
  const std::string name(trim(text.substr(0, equals == std::string::npos ? 0 : equals)));
  std::string numbers = text.substr(equals + 1);
  std::ranges::replace(numbers, ',', ' ');
  const auto point = to_numbers(numbers);
  if (name.empty() || !point || point->size() != 3) {
    throw NamedInputError(
        "--seed takes a name and a point in LPS millimetres, such as femur=-80,12.5,140, not '{}'.",
        printable(text));
  }
  // `surface --label` would take these for something else, and a file's header could not hold the rest.
  constexpr size_t longest_name = 200;
  if (name == "all" || to_number<int64_t>(name) || name != printable(name, longest_name))
    throw NamedInputError("'{}' cannot name a label. Give --seed a word, such as femur.", printable(name));
  return {name, {(*point)[0], (*point)[1], (*point)[2]}};
}

struct SegmentOptions {
  std::string find;
  std::vector<std::string> seed;

  std::vector<BoneSeed> seeds() const {
    std::vector<BoneSeed> parsed(seed.size());
    std::ranges::transform(seed, parsed.begin(), parse_seed);
    return parsed;
  }

  void check() const {
    if (!seeds().empty() && find != "bones")
      throw NamedInputError("--seed picks a bone, so it goes with --find bones.");
  }
};

Data run_segment(Data data, const SegmentOptions& options, Context& context) {
  Job& job = context.job;
  const Interpretation values = interpret_values(load_if_it_fits(take_volume(std::move(data)), job), job);
  const VolumePtr ct = require_ct(values, "--find " + options.find, job.feedback);
  // Rescaled grey values do not tell enamel from metal.
  if (values.meaning != Meaning::grey_ct) report_metal(find_metal(*ct, job), context);

  std::vector<Structure> found;
  if (options.find == "body") {
    found.push_back({{.name = "body"}, runs_of(find_body(*ct, job))});
  } else {
    found = find_bones(ct, options.seeds(), job);
  }
  context.report["labels"] = Json::array();
  for (const auto& [segment, runs] : found) {
    context.report["labels"].push_back({{"value", segment.value},
                                        {"name", segment.name},
                                        {"volume_ml", volume_of(runs, ct->geometry()) / 1000}});
  }
  return OpenedVolume{
      .volume = label_map_of(std::move(found), ct->geometry()), .format = "labels", .scan = ct};
}

}  // namespace

Stage segment_stage() {
  return declare_stage(
      {.name = "segment",
       .summary = "Label the body, or each bone, in a CT",
       .input = Kind::volume,
       .output = Kind::volume,
       .examples = {"kigata segment study/ --find bones -o bones.nii.gz --preview bones.png",
                    "kigata segment head.nii.gz --find bones --seed=mandible=0,-75,-40 -o jaw.seg.nrrd",
                    "kigata segment study/ --find body -o body.nii.gz"}},
      OptionTable<SegmentOptions>()
          .add(&SegmentOptions::find,
               {.name = "find",
                .placeholder = "WHAT",
                .help =
                    "The patient without table and headrest, or each bone, solid and apart from the others",
                .choices = {"body", "bones"},
                .is_required = true})
          .add(
              &SegmentOptions::seed,
              {"seed", "NAME=X,Y,Z",
               "Keep and name the bone at this point, in LPS. Repeat it for more bones, or with one name for "
               "more points in a bone. Default: every bone, the largest first"}),
      run_segment);
}

}  // namespace kigata
