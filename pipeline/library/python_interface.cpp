// The one C function that the Python package calls, through ctypes. It is private to that package. Requests
// and answers are JSON, in which models and arrays are addresses, so no array is copied.
#include <cstring>

#include "host/base/feedback/errors.h"
#include "pipeline/library/content.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

template <class T>
T* pointer_in(const Json& address) {
  return reinterpret_cast<T*>(address.get<uintptr_t>());  // NOLINT(performance-no-int-to-ptr)
}

uintptr_t address_of(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

/// Python keeps the array for as long as any model that may share it.
template <class T>
HostBuffer<T> borrowed(const Json& array) {
  return {Storage(pointer_in<void>(array.at(0)), [](void* /*kept*/) {}),
          array.at(1).get<size_t>() / sizeof(T)};
}

template <class T>
Json lent(const HostBuffer<T>& buffer) {
  return {address_of(buffer.data()), buffer.size() * sizeof(T)};
}

Vec3d vector_in(const Json& numbers) {
  return {numbers.at(0).get<double>(), numbers.at(1).get<double>(), numbers.at(2).get<double>()};
}

Json handle_for(ContentPtr content) {
  const Data& data = content->data;
  const char* const kind = std::holds_alternative<OpenedVolume>(data)     ? "volume"
                           : std::holds_alternative<Lattice>(data)        ? "lattice"
                           : std::holds_alternative<std::monostate>(data) ? "nothing"
                                                                          : "mesh";
  return {{"kind", kind}, {"handle", address_of(new ContentPtr(std::move(content)))}};
}

ContentPtr volume_from(const Json& request) {
  VolumeHeader header;
  while (name_of(header.type) != request.at("type").get<std::string>())
    header.type = static_cast<VoxelType>((static_cast<int>(header.type) + 1) % 8);
  const Vec3d size = vector_in(request.at("size"));
  const Json& steps = request.at("steps");
  header.geometry = Geometry::regular(checked_grid_size(size.x, size.y, size.z), vector_in(steps.at(3)),
                                      vector_in(steps[0]), vector_in(steps[1]), vector_in(steps[2]));
  return content_from(std::move(header), borrowed<std::byte>(request.at("voxels")));
}

Json describe_volume(const Volume& volume) {
  const Geometry& geometry = volume.geometry();
  const Json steps = {to_json_array(geometry.column_step), to_json_array(geometry.row_step),
                      to_json_array(geometry.mean_slice_step()), to_json_array(geometry.slice_origins[0])};
  return {{"voxels", lent(*volume.voxels())},
          {"type", name_of(volume.header().type)},
          {"size", {geometry.size.x, geometry.size.y, geometry.size.z}},
          {"steps", geometry.is_regular() ? steps : Json()},
          {"rescale", {volume.header().rescale.slope, volume.header().rescale.intercept}}};
}

Json answer_to(const Json& request) {
  const std::string what = request.at("do").get<std::string>();
  if (what == "make volume") return handle_for(volume_from(request));
  if (what == "make mesh") {
    return handle_for(content_from(
        {{borrowed<float>(request["x"]), borrowed<float>(request["y"]), borrowed<float>(request["z"])},
         borrowed<uint32_t>(request["corners"]),
         vector_in(request["origin"])}));
  }
  const ContentPtr content = request.contains("handle") ? *pointer_in<ContentPtr>(request["handle"])
                                                        : std::make_shared<Model::Content>();
  if (what == "free") delete pointer_in<ContentPtr>(request["handle"]);
  if (what == "volume") return describe_volume(content->volume_in_memory());
  if (what == "mesh") {
    const Mesh& mesh = content->mesh();
    return {{"x", lent(mesh.points.x)},
            {"y", lent(mesh.points.y)},
            {"z", lent(mesh.points.z)},
            {"corners", lent(mesh.corners)},
            {"origin", to_json_array(mesh.origin)}};
  }
  if (what != "run") return Json::object();
  StageRequest stage{request.at("stage").get<std::string>(), request.at("options")};
  for (const auto& [name, handle] : request.at("models").items())
    stage.models[name] = *pointer_in<ContentPtr>(handle);
  const ContentPtr input =
      request.contains("path") ? content_from(request["path"].get<std::string>()) : content;
  Json report;
  Json answer = handle_for(run_stage(stage, *input, report));
  answer["report"] = std::move(report);
  return answer;
}

}  // namespace
}  // namespace kigata

/// Answers one request of pipeline/python/kigata/_native.py. An error comes back as an answer with `raise`,
/// because no exception may pass through ctypes. The caller frees the answer with `free`.
extern "C" __attribute__((visibility("default"))) char* kigata_python_call(const char* request) {
  using namespace kigata;
  Json answer;
  try {
    answer = answer_to(Json::parse(request));
  } catch (const InputError& error) {
    answer = {{"raise", "input"}, {"message", error.what()}};
  } catch (const std::bad_alloc&) {
    answer = {{"raise", "memory"}, {"message", "out of memory"}};
  } catch (const std::exception& error) {
    answer = {{"raise", "other"}, {"message", error.what()}};
  }
  return strdup(to_text(answer).c_str());
}
