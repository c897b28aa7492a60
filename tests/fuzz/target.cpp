// The libFuzzer target for the parser that KIGATA_PARSER names.
#include <tbb/global_control.h>

#include <cstdint>

#include "tests/support/samples.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {  // NOLINT(*-identifier-naming)
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  kigata::test::parse_and_use(KIGATA_PARSER, {reinterpret_cast<const char*>(data), size});
  return 0;
}
