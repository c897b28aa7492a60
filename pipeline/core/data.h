// What passes from one stage to the next.
#pragma once

#include <cstdint>
#include <filesystem>
#include <variant>

#include "host/base/device/job.h"
#include "host/formats/volumes/open_volume.h"
#include "host/geometry/mesh/mesh_stream.h"
#include "host/modelling/lattice/lattice.h"
#include "host/render/drawing/picture.h"
#include "pipeline/core/run_options.h"

namespace kigata {

enum class Kind : uint8_t { nothing, file, volume, mesh, lattice, anything };

/// A MeshStream is a mesh that is made only as a later stage takes it.
using Data = std::variant<std::monostate, std::filesystem::path, OpenedVolume, Mesh, MeshStream, Lattice>;

/// One input's way through a chain of stages.
struct Context {
  explicit Context(DeviceRequest device) : job(device) {}

  Job job;
  std::filesystem::path input;
  std::string name;                   ///< For outputs, if not the input's own.
  std::filesystem::path output_root;  ///< If set, outputs are relative to it, and their folders are made.
  Json report = Json::object();       ///< Each stage adds its fields.
  Json summary;                       ///< What people are shown instead, if the report is too long for them.
  RunOptions general;                 ///< As the command line gave them.
  bool has_console = false;           ///< Standard input and output are this job's own.
  std::vector<LegendEntry> legend;    ///< What the mesh's colours mean, if they are not its parts'.
};

// Each refuses data of another kind, and says which command would make the right one.
VolumePtr take_volume(Data data);

/// A whole mesh or points, in millimetres. A lattice is tessellated.
Mesh take_mesh_or_points(Data data, Context& context);

/// A whole mesh with triangles, in millimetres.
Mesh take_mesh(Data data, Context& context);

Lattice take_lattice(Data data);

/// A stage's second input, from the file that `other_mesh_option` names. It has triangles, in millimetres.
Mesh read_other_mesh(const std::filesystem::path& path, Context& context);
Option other_mesh_option();

/// Reports the counts, and the volume if `is_closed`.
void report_mesh(const Mesh& mesh, bool is_closed, Context& context);

/// Reports a mesh that may or may not be closed, and passes it on.
Mesh reported(Mesh mesh, Context& context);

}  // namespace kigata
