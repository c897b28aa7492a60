#pragma once

#include "kernels/backend/backend.h"

namespace kigata::test {

/// The portable kernels on a device as unforgiving as a GPU: elements run in a shuffled order, new memory
/// holds rubbish, and host code that touches device memory crashes. For one thread.
const Backend& shuffled_backend();

/// The same, but its volumes are wrong in the last place.
const Backend& miscounting_backend();

}  // namespace kigata::test
