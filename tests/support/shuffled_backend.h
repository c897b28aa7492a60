// Back ends that show, on a CPU, the faults that otherwise only a GPU would.
#pragma once

#include "kernels/backend/backend.h"

namespace kigata::test {

/// The portable kernels on a device as unforgiving as a GPU: elements run in a shuffled order, new memory
/// holds rubbish, and host code that touches device memory crashes. For one thread.
const Backend& shuffled_backend();

/// The same, but its volumes are wrong in the last place, to test that a faulty device is noticed.
const Backend& miscounting_backend();

}  // namespace kigata::test
