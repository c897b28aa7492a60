#include "kernels/core/alongside.h"

#include <tbb/task_group.h>

#include <exception>

namespace kigata {
namespace {

/// TBB answers an exception by cancelling the loops of the whole group, which then return unfinished.
std::exception_ptr failure_of(const std::function<void()>& work) {
  try {
    work();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

}  // namespace

void run_alongside(const std::function<void()>& here, const std::function<void()>& elsewhere) {
  std::exception_ptr failure_elsewhere;
  tbb::task_group group;
  group.run([&] { failure_elsewhere = failure_of(elsewhere); });
  const std::exception_ptr failure_here = failure_of(here);
  group.wait();
  if (failure_here) std::rethrow_exception(failure_here);
  if (failure_elsewhere) std::rethrow_exception(failure_elsewhere);
}

}  // namespace kigata
