// The entry point of the C++ tests. It seeds RapidCheck, so that every run tries the same cases.
#include <gtest/gtest.h>

#include <cstdlib>

int main(int count, char** arguments) {
  setenv("RC_PARAMS", "seed=1 max_success=150", 0);  // Set it yourself to try other cases.
  testing::InitGoogleTest(&count, arguments);
  return RUN_ALL_TESTS();
}
