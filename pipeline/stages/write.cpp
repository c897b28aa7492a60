#include <set>

#include "host/level_set/solids.h"
#include "host/mesh_formats/write_mesh.h"
#include "host/support/errors.h"
#include "host/support/text.h"
#include "host/volume_formats/write_volume.h"
#include "pipeline/stages/output_names.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct WriteOptions {
  OutputPath to;

  void check() const {
    if (is_mesh_output(to) || is_volume_output(to)) return;
    throw NamedInputError(
        "{}: the extension names no format that can be written. Meshes are .stl, .ply, .obj, .glb or .3mf; "
        "volumes are "
        ".nii, .nii.gz, .nrrd, .mha or .vdb.",
        to.string());
  }
};

/// A label's name comes from a file, so it may hold anything.
std::string file_safe(std::string name, std::set<std::string>& taken) {
  std::ranges::replace_if(
      name, [](char c) { return static_cast<uint8_t>(c) < 0x80 && std::isalnum(c) == 0 && c != '-'; }, '_');
  std::string unique = name.empty() ? "part" : name;
  for (int copy = 2; !taken.insert(lower_case(unique)).second; ++copy)
    unique = fmt::format("{}_{}", name, copy);
  return unique;
}

void write_each_part(const Mesh& mesh, const OutputPath& pattern, Context& context) {
  std::set<std::string> taken;
  for (const Mesh& part : split_parts(mesh)) {
    const auto path =
        output_path(pattern, context, file_safe(part.parts.empty() ? "" : part.parts[0].name, taken));
    write_mesh(part, path, context.job);
    report_output(path, context);
  }
}

Data run_write(Data data, const WriteOptions& options, Context& context) {
  if (options.to.native().find("{label}") != std::string::npos && is_mesh_output(options.to)) {
    Mesh mesh = take_mesh(std::move(data), context);
    write_each_part(mesh, options.to, context);
    return mesh;
  }
  const std::filesystem::path path = output_path(options.to, context);
  if (const auto* const opened = std::get_if<OpenedVolume>(&data);
      opened != nullptr && is_volume_output(path)) {
    write_volume(opened->volume, path, context.job);
  } else if (extension_of(path) == ".vdb") {
    data = take_mesh(std::move(data), context);
    Solids(std::nullopt, context.job).write(std::get<Mesh>(data), path);
  } else if (is_volume_output(path)) {
    throw InputError("a mesh cannot be written as {}. Write .stl, .ply, .obj, .glb, .3mf or .vdb.",
                     path.filename().string());
  } else if (const auto* const stream = std::get_if<MeshStream>(&data)) {
    write_mesh(*stream, path, context.job);
  } else {
    data = take_mesh_or_points(std::move(data), context);
    write_mesh(std::get<Mesh>(data), path, context.job);
  }
  report_output(path, context);
  return data;
}

Data run_convert(Data data, const NoOptions& /*options*/, Context& context) {
  if (const auto* const mesh = std::get_if<Mesh>(&data)) {
    context.report["vertices"] = mesh->points.size();
    context.report["triangles"] = mesh->triangle_count();
  }
  return data;
}

}  // namespace

Stage write_stage() {
  return declare_stage(
      {.name = "write", .summary = "Write a mesh or a volume", .input = Kind::anything, .output = Kind::file},
      OptionTable<WriteOptions>().add(&WriteOptions::to,
                                      {.name = "to",
                                       .placeholder = "FILE",
                                       .help = "Where to write; the extension sets the format. {name} is the "
                                               "input's name, and {label} makes a file for each label",
                                       .is_required = true}),
      run_write);
}

Stage convert_stage() {
  return declare_stage({.name = "convert",
                        .summary = "Change a mesh's or a volume's file format",
                        .input = Kind::anything,
                        .output = Kind::anything,
                        .examples = {"kigata convert scan.obj -o scan.glb",
                                     "kigata convert study.zip --series 3 -o ct.nii.gz"}},
                       OptionTable<NoOptions>(), run_convert);
}

}  // namespace kigata
