// The stages that change or combine solids.
#include "host/methods/solids/solids.h"

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/parts.h"
#include "host/methods/solids/exact_boolean.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SolidOptions {
  double size = 0;
  InputPath with;
  std::optional<double> voxel;
};

/// These methods give only closed meshes, so that need not be checked for the report.
Data reported_closed(Mesh mesh, Context& context) {
  const Feedback::Timer timer(context.job.feedback, "measure");
  report_mesh(mesh, true, context);
  return mesh;
}

Data reported_solid(Mesh mesh, const Solids& solids, Context& context) {
  if (mesh.corners.empty()) {
    throw InputError(
        "nothing is left of it, or what is left is thinner than the voxels of {:.3g} mm. Check the sizes, or "
        "give a smaller --voxel.",
        solids.voxel());
  }
  context.report["voxel_mm"] = solids.voxel();
  return reported_closed(std::move(mesh), context);
}

template <Mesh (Solids::*Change)(const Mesh&, double)>
Data run_by_size(Data data, const SolidOptions& options, Context& context) {
  Solids solids(options.voxel, context.job);
  Mesh mesh = change_each_part(take_mesh(std::move(data), context),
                               [&](const Mesh& part) { return (solids.*Change)(part, options.size); });
  return reported_solid(std::move(mesh), solids, context);
}

template <Boolean Operation>
Data run_boolean(Data data, const SolidOptions& options, Context& context) {
  const Mesh mesh = take_mesh(std::move(data), context);
  const Mesh other = read_other_mesh(options.with, mesh.space, context);
  ExactBoolean exact = options.voxel ? ExactBoolean{.obstacle = "a voxel size was given"}
                                     : combine_exactly(mesh, Operation, other, context.job);
  if (!exact.obstacle.empty()) {
    context.report["method"] = "level set";
    context.report["resampled_because"] = exact.obstacle;
    Solids solids(options.voxel, context.job);
    return reported_solid(solids.combine(mesh, Operation, other), solids, context);
  }
  if (exact.mesh.corners.empty()) {
    throw InputError("nothing is left of it: {}. Check that the two are placed as you meant.",
                     Operation == Boolean::subtract ? "it lies wholly within the second solid"
                                                    : "it does not overlap the second solid");
  }
  context.report["method"] = "exact";
  context.report["voxel_mm"] = 0.0;
  return reported_closed(std::move(exact.mesh), context);
}

Data run_repair(Data data, const SolidOptions& options, Context& context) {
  Solids solids(options.voxel, context.job);
  return reported_solid(solids.repair(take_mesh(std::move(data), context)), solids, context);
}

OptionTable<SolidOptions> required_and_voxel(double SolidOptions::* member, Option option) {
  option.is_required = true;
  return OptionTable<SolidOptions>().add(member, std::move(option)).add(&SolidOptions::voxel, voxel_option());
}

OptionTable<SolidOptions> boolean_options() {
  Option voxel = voxel_option();
  voxel.help = "Resample both solids with this voxel size. Default: cut sound meshes exactly";
  return OptionTable<SolidOptions>()
      .add(&SolidOptions::with, other_mesh_option())
      .add(&SolidOptions::voxel, voxel);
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
                    boolean_options(), run_boolean<Boolean::unite>),
      declare_stage({.name = "subtract",
                     .summary = "Take one solid from another",
                     .examples = {"kigata subtract block.stl jaw.stl -o mould.stl"}},
                    boolean_options(), run_boolean<Boolean::subtract>),
      declare_stage({.name = "intersect",
                     .summary = "Keep what two solids have in common",
                     .examples = {"kigata intersect skull.stl box.stl -o orbit.stl"}},
                    boolean_options(), run_boolean<Boolean::intersect>),
  };
}

}  // namespace kigata
