#include "pipeline/stages/stages.h"

#include "host/support/errors.h"
#include "host/support/text.h"

namespace kigata {

const std::vector<Stage>& all_stages() {
  static const std::vector<Stage> stages{surface_stage(), info_stage(), convert_stage(), preview_stage(),
                                         devices_stage(), read_stage(), write_stage()};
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
