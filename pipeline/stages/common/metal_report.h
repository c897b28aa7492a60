// How the stages that read a CT tell of the metal in it.
#pragma once

#include <vector>

#include "host/methods/metal/metal.h"
#include "pipeline/core/data.h"

namespace kigata {

/// If there is any metal, warns of it and reports `metal`, with each object's `centre` in LPS and
/// `volume_ml`.
inline void report_metal(const std::vector<MetalObject>& metal, Context& context) {
  warn_of_metal(metal, context.job.feedback);
  if (metal.empty()) return;
  Json objects = Json::array();
  for (const MetalObject& object : metal)
    objects.push_back({{"centre", to_json_array(object.centre)}, {"volume_ml", object.volume / 1000}});
  context.report["metal"] = objects;
}

}  // namespace kigata
