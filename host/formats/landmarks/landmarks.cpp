#include "host/formats/landmarks/landmarks.h"

#include <nlohmann/json.hpp>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/files/output_file.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"

namespace kigata {
namespace {

constexpr int landmarks_version = 1;

/// A point that was named but never placed has no position, and is left out.
Landmarks from_slicer_markups(const nlohmann::json& markups, Space space) {
  Landmarks landmarks;
  for (const nlohmann::json& markup : markups) {
    const double sign = (markup.value("coordinateSystem", "LPS") == "RAS") == (space == Space::ras) ? 1 : -1;
    for (const nlohmann::json& point : markup.value("controlPoints", nlohmann::json::array())) {
      if (point.value("positionStatus", "defined") != "defined") continue;
      const auto name = point.at("label").get<std::string>();
      const auto [x, y, z] = point.at("position").get<std::array<double, 3>>();
      if (!landmarks.emplace(name, Vec3d{sign * x, sign * y, z}).second)
        throw InputError("two points are called '{}'. Give each its own name.", printable(name));
    }
  }
  return landmarks;
}

}  // namespace

Landmarks read_landmarks(const std::filesystem::path& path, Space space) {
  return naming_file(path.string(), [&] {
    const HostBuffer<char> bytes = InputFile(path).read_all();
    std::string decoded;
    try {
      const auto json = nlohmann::json::parse(decode_text(bytes_in(bytes), decoded));
      if (json.contains("markups")) return from_slicer_markups(json.at("markups"), space);
      if (json.value("version", landmarks_version) > landmarks_version)
        throw InputError("it is from a newer Kigata. Upgrade to read it.");
      Landmarks landmarks;
      for (const auto& [name, xyz] : json.at("landmarks").get<std::map<std::string, std::array<double, 3>>>())
        landmarks[name] = {xyz[0], xyz[1], xyz[2]};
      return landmarks;
    } catch (const nlohmann::json::exception& error) {
      throw InputError(R"(landmarks are written as {{"landmarks": {{"left_heel": [x, y, z]}}}}, but: {})",
                       printable(error.what(), 200));
    }
  });
}

void write_landmarks(const Landmarks& landmarks, const std::filesystem::path& path) {
  nlohmann::json json{{"version", landmarks_version}};
  for (const auto& [name, point] : landmarks) json["landmarks"][name] = {point.x, point.y, point.z};
  OutputFile file(path);
  file.append(json.dump(1) + "\n");
  file.commit();
}

}  // namespace kigata
