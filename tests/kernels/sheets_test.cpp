// The sheet filter on fields whose derivatives are known, on every back end.
#include <gtest/gtest.h>

#include <array>
#include <numeric>

#include "kernels/backend/cpu_backend.h"
#include "kernels/sheets/sheet.h"
#include "tests/support/shuffled_backend.h"

namespace kigata::test {
namespace {

constexpr uint32_t sheet_side = 9;

/// The sheets of all voxels of a cube whose values are `field(offset from its centre)`.
HostBuffer<SheetResponse> sheets_of(const auto& field, int16_t ceiling = INT16_MAX,
                                    const Backend& backend = cpu_backend()) {
  const GridSize size{sheet_side, sheet_side, sheet_side};
  HostBuffer<int16_t> values(size.voxels());
  HostBuffer<uint32_t> voxels(size.voxels());
  std::iota(voxels.begin(), voxels.end(), 0);
  for (const uint32_t i : voxels) {
    const Vec3<uint32_t> at{i % sheet_side, i / sheet_side % sheet_side, i / sheet_side / sheet_side};
    values[i] = static_cast<int16_t>(field(at.as<int>() - Vec3<int>{4, 4, 4}));
  }
  return backend.download(
      backend.filter_sheets(backend.upload(values), size, backend.upload(voxels), ceiling));
}

SheetResponse central_sheet(const auto& field, int16_t ceiling = INT16_MAX) {
  return sheets_of(field, ceiling)[sheet_side * sheet_side * sheet_side / 2];
}

TEST(Sheets, RampHasItsGradientAndNoSheet) {
  const SheetResponse sheet = central_sheet([](Vec3<int> at) { return dot(at, {10, -20, 30}); });
  EXPECT_EQ(sheet, (SheetResponse{{{100, 400, 900}, {-600, 300, -200}}, 0, 0, 0}));
}

TEST(Sheets, ParabolicValleyHasItsSecondDerivativeAndDepth) {
  const SheetResponse sheet = central_sheet([](Vec3<int> at) { return 5 * (at.x + at.y) * (at.x + at.y); });
  EXPECT_NEAR(sheet.curvature, 20, 1e-3);
  EXPECT_EQ(sheet.valley, 80);
  EXPECT_EQ(sheet.ridge, 0);
  EXPECT_NEAR(sheet.structure.along({1, -1, 0}), 0, 1e-3);
}

TEST(Sheets, PlateIsARidgeAndTheCeilingBoundsOnlyItsDerivatives) {
  const auto plate = [](int value) { return [value](Vec3<int> at) { return at.z == 0 ? value : 0; }; };
  const SheetResponse dense = central_sheet(plate(3000), 500), faint = central_sheet(plate(500));
  EXPECT_LT(faint.curvature, 0);
  EXPECT_EQ(dense.curvature, faint.curvature);
  EXPECT_EQ(dense.structure, faint.structure);
  EXPECT_EQ(dense.ridge, 3000);
}

TEST(Sheets, BackEndsAgreeUpToTheFaces) {
  const auto field = [](Vec3<int> at) { return (at.x * 131 + at.y * at.z * 977 + at.z * 59) % 700; };
  EXPECT_EQ(sheets_of(field), sheets_of(field, INT16_MAX, shuffled_backend()));
}

}  // namespace
}  // namespace kigata::test
