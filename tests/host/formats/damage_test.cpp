// Damaged files are refused or read, and never crash. The fuzzers do the same for longer.
#include <sys/resource.h>

#include <csignal>
#include <random>

#include "host/base/files/input_file.h"
#include "host/formats/meshes/write_mesh.h"
#include "tests/support/expectations.h"
#include "tests/support/phantoms.h"
#include "tests/support/samples.h"
#include "tests/support/temporary_folder.h"

namespace kigata::test {
namespace {

std::string replaced(std::string text, std::string_view old_text, std::string_view new_text) {
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

TEST(Damage, CutsAndChangedBytesRaiseNothingButInputErrors) {
  std::mt19937 random(1);
  for (const auto& [parser, whole] : all_samples()) {
    EXPECT_TRUE(parse_and_use(parser, whole)) << parser;
    for (size_t size = 1; size < whole.size(); ++size) {
      std::string changed = whole;
      changed[size] = static_cast<char>(random() % 2 == 0 ? random() : '0' + random() % 10);
      EXPECT_NO_THROW(parse_and_use(parser, whole.substr(0, size))) << parser << " cut to " << size;
      EXPECT_NO_THROW(parse_and_use(parser, changed)) << parser << " changed at " << size;
    }
  }
}

TEST(Damage, AFileThatCountsItsRecordsIsRefusedWhenCutShort) {
  for (const auto& [parser, whole] : all_samples()) {
    if (parser == "obj" || parser == "table" || parser == "csv") continue;
    if (parser == "tiff_description" || parser == "image_names" || parser == "colour_table") continue;
    EXPECT_FALSE(parse_and_use(parser, whole.substr(0, whole.size() - (parser == "stl" ? 30 : 9)))) << whole;
  }
}

TEST(Damage, AHeaderThatLiesAboutSizesIsRefusedBeforeAnyAllocation) {
  const std::vector<Sample> meshes = mesh_samples();
  EXPECT_THAT(
      refusal_of([&] { parse_mesh("ply", replaced(meshes[0].bytes, "vertex 5", "vertex 4000000000")); }),
      HasSubstr("damaged"));
  EXPECT_THAT(refusal_of([&] { parse_mesh("off", "OFF\n2000000000 2000000000 0\n0 0 0\n"); }),
              HasSubstr("damaged"));
  EXPECT_THAT(refusal_of([&] {
                parse_volume("nrrd", replaced(volume_samples()[2].bytes, "3 2 2", "60000 60000 60000"));
              }),
              HasSubstr("header promises"));
}

TEST(Damage, AFaceWithAMissingVertexIsRefused) {
  EXPECT_THAT(refusal_of([] { parse_mesh("obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n"); }),
              HasSubstr("vertex"));
}

TEST(Damage, AFullDiskLeavesTheOlderFileAndNothingElse) {
  const TemporaryFolder folder;
  const Mesh mesh = mesh_of(ball(20), 20);
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{10'000, before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  for (const char* name : {"a.stl", "a.ply", "a.obj", "a.glb", "a.3mf"}) {
    const std::filesystem::path path = folder.write(name, "older");
    Job job;
    setrlimit(RLIMIT_FSIZE, &small);
    EXPECT_THAT([&] { write_mesh(mesh, path, job); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("Make room")));
    setrlimit(RLIMIT_FSIZE, &before);
    EXPECT_EQ(InputFile(path).head(100), "older");
    std::filesystem::remove(path);
    EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
  }
}

}  // namespace
}  // namespace kigata::test
