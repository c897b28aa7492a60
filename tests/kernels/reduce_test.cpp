#include "kernels/adjacency/tuned_corners.h"
#include "tests/support/expectations.h"
#include "tests/support/phantoms.h"

namespace kigata::test {
namespace {

TEST(Measure, IsExactForABoxFarFromTheOrigin) {
  EXPECT_EQ(measure(box_mesh({2000, 2000, 2000}, {2001, 2002, 2003})), (Measures{22, 6}));
}

TEST(Measure, IsNegativeForAMeshThatFacesInward) {
  EXPECT_EQ(measure(inside_out(box_mesh({0, 0, 0}, {1, 2, 3}))).volume, -6);
}

TEST(VertexCorners, ListsEachCornerOnceAndInOrderEvenAtAHub) {
  HostBuffer<uint32_t> corners(3000, 0);
  for (uint32_t i = 0; i < corners.size(); ++i) corners[i] = i % 3 == 0 ? 0 : 1 + i % 50;
  const Backend& cpu = cpu_backend();
  const IndexLists lists = download(cpu, cpu.vertex_corners(cpu.upload(corners), 52));
  EXPECT_EQ(lists[0].size(), 1000U);
  EXPECT_EQ(lists[51].size(), 0U);
  EXPECT_EQ(lists.items.size(), corners.size());
  for (uint32_t vertex = 0; vertex < lists.size(); ++vertex) {
    EXPECT_EQ(std::ranges::adjacent_find(lists[vertex], std::greater_equal()), lists[vertex].end());
    for (const uint32_t corner : lists[vertex]) EXPECT_EQ(corners[corner], vertex);
  }
}

TEST(VertexCorners, TunedPathEqualsPortableInAnyOrder) {
  const auto lists_on = [](const Backend& backend, const HostBuffer<uint32_t>& corners, size_t vertices) {
    return download(backend, backend.vertex_corners(backend.upload(corners), vertices));
  };
  for (const uint32_t spread : {5000U, 400'000U}) {
    HostBuffer<uint32_t> corners(300'000);
    for (uint32_t i = 0; i < corners.size(); ++i) corners[i] = i / 2 + i * 7919U % spread;
    EXPECT_EQ(adjacency::tuned_vertex_corners(corners, 550'000).has_value(), spread == 5000);
    EXPECT_TRUE(lists_on(cpu_backend(), corners, 550'000) ==
                lists_on(portable_cpu_backend(), corners, 550'000));
  }
  EXPECT_EQ(lists_on(cpu_backend(), {}, 0).size(), 0);
}

}  // namespace
}  // namespace kigata::test
