#include "pipeline/stages/stages.h"

#include "host/support/errors.h"
#include "host/support/text.h"

namespace kigata {

const std::vector<Stage>& all_stages() {
  static const std::vector<Stage> stages = [] {
    std::vector<Stage> all{surface_stage(), info_stage(),   convert_stage(),  preview_stage(),
                           clean_stage(),   smooth_stage(), simplify_stage(), compare_stage()};
    for (Stage& stage : solid_stages()) all.push_back(std::move(stage));
    all.insert(all.end(), {section_stage(), measure_stage(), history_stage(), lattice_stage(),
                           move_line_stage(), cut_stage(), subdivide_stage(), cage_stage(), sculpt_stage(),
                           glasses_stage(), devices_stage(), read_stage(), write_stage()});
    return all;
  }();
  return stages;
}

const Stage& find_stage(const std::string& name) {
  std::vector<std::string> names;
  for (const Stage& stage : all_stages()) {
    if (stage.name == name) return stage;
    names.push_back(stage.name);
  }
  throw NamedInputError("there is no stage '{}'.{}", printable(name), suggestion(name, names));
}

}  // namespace kigata
