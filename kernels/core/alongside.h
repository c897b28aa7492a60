// Lets another thread do some work while this one goes on with its own.
#pragma once

#include <functional>

namespace kigata {

/// Calls `here` on this thread, while `elsewhere` runs on another if one is free, and else afterwards. Both
/// may use parallel loops, and both run to their end even if the other throws. If both throw, the exception
/// of `here` is passed on.
void run_alongside(const std::function<void()>& here, const std::function<void()>& elsewhere);

}  // namespace kigata
