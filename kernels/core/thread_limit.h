// Limits on the number of threads that the loops of parallel.h and the CPU back end use.
#pragma once

#include <cstddef>
#include <functional>

namespace kigata {

/// The cores that this process may use. Asking starts no thread.
size_t core_count();

/// Runs `work` with `threads` threads, which may be more than there are cores; zero means one for each core.
/// Meanwhile the limit holds for the whole process.
void with_thread_limit(size_t threads, const std::function<void()>& work);

/// Like `with_thread_limit`, but leaves the process's other work unlimited, and so cannot exceed the cores.
void with_own_threads(size_t threads, const std::function<void()>& work);

}  // namespace kigata
