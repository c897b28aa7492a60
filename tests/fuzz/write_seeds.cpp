// write_seeds FOLDER: starts a corpus for each parser, in FOLDER/PARSER.
#include <filesystem>
#include <fstream>

#include "tests/support/samples.h"

int main(int count, char** arguments) {
  if (count != 2) return 2;
  int number = 0;
  for (const auto& [parser, bytes] : kigata::test::all_samples()) {
    const std::filesystem::path folder = std::filesystem::path(arguments[1]) / parser;
    std::filesystem::create_directories(folder);
    std::ofstream(folder / ("seed" + std::to_string(++number)), std::ios::binary) << bytes;
  }
  return 0;
}
