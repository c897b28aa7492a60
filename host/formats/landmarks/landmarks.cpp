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

}  // namespace

Landmarks read_landmarks(const std::filesystem::path& path) {
  return naming_file(path.string(), [&] {
    const HostBuffer<char> bytes = InputFile(path).read_all();
    std::string decoded;
    try {
      const auto json = nlohmann::json::parse(decode_text(bytes_in(bytes), decoded));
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
