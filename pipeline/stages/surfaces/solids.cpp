// The stages that work on a level set.
#include "host/methods/solids/solids.h"

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/parts.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SolidOptions {
  double size = 0;
  InputPath with;
  std::optional<double> voxel;
};

Data reported_solid(Mesh mesh, const Solids& solids, Context& context) {
  if (mesh.corners.empty()) {
    throw InputError(
        "nothing is left of it, or what is left is thinner than the voxels of {:.3g} mm. Check the sizes, or "
        "give a smaller --voxel.",
        solids.voxel());
  }
  context.report["voxel_mm"] = solids.voxel();
  return reported(std::move(mesh), context);
}

template <Mesh (Solids::*Change)(const Mesh&, double)>
Data run_by_size(Data data, const SolidOptions& options, Context& context) {
  Solids solids(options.voxel, context.job);
  Mesh mesh = change_each_part(take_mesh(std::move(data), context),
                               [&](const Mesh& part) { return (solids.*Change)(part, options.size); });
  return reported_solid(std::move(mesh), solids, context);
}

template <Mesh (Solids::*Combine)(const Mesh&, const Mesh&)>
Data run_with_other(Data data, const SolidOptions& options, Context& context) {
  Solids solids(options.voxel, context.job);
  const Mesh mesh = take_mesh(std::move(data), context);
  return reported_solid((solids.*Combine)(mesh, read_other_mesh(options.with, mesh.space, context)), solids,
                        context);
}

Data run_repair(Data data, const SolidOptions& options, Context& context) {
  Solids solids(options.voxel, context.job);
  return reported_solid(solids.repair(take_mesh(std::move(data), context)), solids, context);
}

template <class T>
OptionTable<SolidOptions> required_and_voxel(T SolidOptions::* member, Option option) {
  option.is_required = true;
  return OptionTable<SolidOptions>().add(member, std::move(option)).add(&SolidOptions::voxel, voxel_option());
}

}  // namespace

std::vector<Stage> solid_stages() {
  constexpr auto size = &SolidOptions::size;
  return {
      declare_stage({.name = "repair",
                     .summary = "Make a closed mesh from a holed or self-crossing one",
                     .examples = {"kigata repair scan.obj -o closed.stl"}},
                    OptionTable<SolidOptions>().add(&SolidOptions::voxel, voxel_option()), run_repair),
      declare_stage({.name = "close",
                     .summary = "Close a solid's gaps and small holes",
                     .examples = {"kigata close skull.stl --gap 2 -o closed.stl"}},
                    required_and_voxel(size, {"gap", "MM", "The widest gap to close", 1e-6, 1e4}),
                    run_by_size<&Solids::close_gaps>),
      declare_stage({.name = "offset",
                     .summary = "Grow or shrink a solid",
                     .examples = {"kigata offset limb.stl --distance 3 -o liner.stl"}},
                    required_and_voxel(size, {"distance", "MM", "Outwards; negative for inwards", -1e4, 1e4}),
                    run_by_size<&Solids::offset>),
      declare_stage({.name = "thicken",
                     .summary = "Thicken a solid's thin walls for printing",
                     .examples = {"kigata thicken orbit.stl --wall 1.2 -o print.stl"}},
                    required_and_voxel(size, {"wall", "MM", "The least thickness", 1e-6, 1e4}),
                    run_by_size<&Solids::thicken>),
      declare_stage({.name = "hollow",
                     .summary = "Hollow a solid",
                     .examples = {"kigata hollow head.stl --wall 3 -o shell.stl"}},
                    required_and_voxel(size, {"wall", "MM", "The thickness to leave", 1e-6, 1e4}),
                    run_by_size<&Solids::hollow>),
      declare_stage({.name = "unite",
                     .summary = "Join two solids into one",
                     .examples = {"kigata unite jaw.stl strut.stl -o both.stl"}},
                    required_and_voxel(&SolidOptions::with, other_mesh_option()),
                    run_with_other<&Solids::unite>),
      declare_stage({.name = "subtract",
                     .summary = "Take one solid from another",
                     .examples = {"kigata subtract block.stl jaw.stl -o mould.stl"}},
                    required_and_voxel(&SolidOptions::with, other_mesh_option()),
                    run_with_other<&Solids::subtract>),
  };
}

}  // namespace kigata
