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

}  // namespace
}  // namespace kigata::test
