// The flesh of one leg from the ankle to the hip, straight and upright. Points are in the leg's own
// coordinates: outwards and backwards from its axis, and the reference height.
#pragma once

#include <vector>

#include "datasets/body/figure.h"
#include "datasets/body/shapes.h"

namespace kigata::datasets {

class LegShape {
 public:
  LegShape(const Figure& figure, size_t side);

  /// The section without the kneecap, ankle bones, bulges and lobes.
  Slice section(double z) const;

  /// The same point is given twice: as the flesh has carried it, and as the kneecap has, which moves rigidly.
  /// The section is `spread` deeper than `section` says.
  double to_skin(Vec3d point, Vec3d by_kneecap, double spread) const;

  /// To a loose trouser leg that ends at the reference height `hem`.
  double to_trouser_leg(Vec3d point, double hem) const;

  // On the skin, unless swelling has buried them.
  Vec3d kneecap() const;
  Vec3d inner_ankle() const { return {-25 * girth_ - 13, -4, 76}; }
  Vec3d outer_ankle() const { return {25 * girth_ + 13, 4, 64}; }

 private:
  /// Raises the skin by `height` at its centre, and not at all beyond its radii.
  struct Bulge {
    Vec3d centre, radii;
    double height;
  };

  void add_relief(size_t side);
  double relief_at(Vec3d point) const;
  double soft_tissue(double z) const;
  Vec3d kneecap_centre() const;

  FigureLeg leg_;
  Build build_;
  double girth_;
  std::vector<Bulge> bulges_;
  std::vector<Egg> lobes_;
};

}  // namespace kigata::datasets
