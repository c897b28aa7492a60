#pragma once

#include <cstddef>
#include <functional>

namespace kigata {

/// The cores that this process may use. Asking starts no thread.
size_t core_count();

/// Runs `work` with so many threads, also more than there are cores; zero for all.
void with_thread_limit(size_t threads, const std::function<void()>& work);

/// The same without limiting the process's other work, and so with at most all cores.
void with_own_threads(size_t threads, const std::function<void()>& work);

}  // namespace kigata
