// Implements <kigata/model.h>, but for the arrays of volumes, which are in volume_arrays.cpp.
#include "pipeline/library/content.h"

namespace kigata {

Model::Model() : content_(std::make_shared<Content>()) {}

Model Model::read(const std::filesystem::path& path, const Options& options) {
  Model file;
  file.content_ = content_from(path);
  return run("read", file, options).model;
}

Model Model::from_mesh(const MeshArrays& arrays) {
  Model model;
  model.content_ = with_public_errors([&] {
    return content_from(
        {{HostBuffer<float>(arrays.x), HostBuffer<float>(arrays.y), HostBuffer<float>(arrays.z)},
         HostBuffer<uint32_t>(arrays.corners),
         {arrays.origin[0], arrays.origin[1], arrays.origin[2]}});
  });
  return model;
}

MeshArrays Model::mesh() const {
  return with_public_errors([&] {
    const Mesh& mesh = content_->mesh();
    return MeshArrays{mesh.points.x,
                      mesh.points.y,
                      mesh.points.z,
                      mesh.corners,
                      {mesh.origin.x, mesh.origin.y, mesh.origin.z}};
  });
}

Result run(const std::string& stage, const Model& input, const Options& options) {
  Json given = Json::object();
  for (const auto& [name, value] : options)
    given[name] = std::visit([](const auto& held) { return Json(held); }, value);
  Json report;
  Result result;
  result.model.content_ =
      with_public_errors([&] { return run_stage({stage, given}, *input.content_, report); });
  result.report = to_text(report);
  return result;
}

}  // namespace kigata
