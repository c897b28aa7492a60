#include "datasets/body/figure.h"

#include "datasets/body/body_solid.h"
#include "datasets/body/chance.h"
#include "datasets/body/mesh_solid.h"

namespace kigata::datasets {
namespace {

Mesh mesh_figure(const Figure& figure, Layer layer, double step) {
  const BodySolid solid(figure);
  return mesh_solid([&](Vec3d point) { return solid.distance(point, layer); }, solid.bounds(), step);
}

}  // namespace

Landmarks Figure::landmarks() const { return BodySolid(*this).landmarks(); }

Mesh Figure::mesh(double step) const { return mesh_figure(*this, Layer::clothes, step); }

Mesh Figure::skin(double step) const { return mesh_figure(*this, Layer::skin, step); }

double Figure::waist_top() const { return scale * TrunkSolid(*this).height_of(waist_top_height); }

Figure Figure::random(unsigned seed) {
  Chance chance(seed);
  Figure figure{chance.between(0.9, 1.1), chance.between(0.88, 1.2), chance.between(0.9, 1.12),
                chance.between(0.92, 1.15)};
  for (FigureLeg& leg : figure.legs)
    leg = {chance.between(110, 180), chance.between(-20, 20), chance.between(-3, 25)};
  figure.legs[seed % 2].swelling = chance.between(5, 16);
  return figure;
}

}  // namespace kigata::datasets
