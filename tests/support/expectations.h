// Assertions and small helpers that the C++ tests of every group share.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <string>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/weld.h"

namespace kigata::test {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

/// Closed, outward and manifold, with no two vertices at one position.
inline testing::AssertionResult keeps_promise(const Mesh& mesh) {
  const MeshCheck check = check_mesh(mesh);
  if (!check.keeps_promise()) {
    return testing::AssertionFailure() << check.defects.describe() << "; volume " << check.measures.volume;
  }
  if (welded(mesh).points.size() != mesh.points.size())
    return testing::AssertionFailure() << "vertices coincide or are unused";
  return testing::AssertionSuccess();
}

inline bool are_identical(const Mesh& a, const Mesh& b) {
  return a.points == b.points && a.corners == b.corners;
}

/// The message of the InputError that `work` throws.
template <class Work>
std::string refusal_of(const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(nothing was refused)";
}

/// Returns `work()` as run on `count` threads, which may be more than there are cores.
template <class Work>
auto with_threads(int count, const Work& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, static_cast<size_t>(count));
  return tbb::task_arena(count).execute(work);
}

}  // namespace kigata::test
