#include "host/base/feedback/errors.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SimplifyStageOptions {
  SimplifyOptions shared;
  bool lock_borders = false;

  void check() const {
    if (!shared.is_wanted())
      throw NamedInputError("say how far to simplify, with --triangles N or --error MM.");
  }
};

Data run_simplify(Data data, const SimplifyStageOptions& options, Context& context) {
  SimplifyGoal goal = options.shared.goal();
  goal.locks_borders = options.lock_borders;
  const Mesh mesh = take_mesh(std::move(data), context);
  context.report["input_triangles"] = mesh.triangle_count();
  return reported(simplify(mesh, goal, context.job.feedback), context);
}

}  // namespace

Stage simplify_stage() {
  return declare_stage({.name = "simplify",
                        .summary = "Reduce a mesh's triangles, and keep it closed and manifold",
                        .examples = {"kigata simplify skull.stl --triangles 100000 -o small.stl",
                                     "kigata simplify skull.stl --error 0.2 --no-crossings -o print.stl"}},
                       OptionTable<SimplifyStageOptions>()
                           .include(&SimplifyStageOptions::shared, simplify_options())
                           .add(&SimplifyStageOptions::lock_borders,
                                {"lock_borders", "", "Keep every vertex of an open mesh's borders"}),
                       run_simplify);
}

}  // namespace kigata
