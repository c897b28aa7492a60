// The energy has three parts. Springs pull on points. Linked nodes should have the same matrix, as in Amberg,
// Romdhani and Vetter, "Optimal Step Nonrigid ICP Algorithms", and agree on where their midpoint goes. And
// each matrix should be a rotation times the overall scale. That last part is linearised with the rotation
// left free, so a limb can swing far in one step.
//
// Springs to planes couple x, y and z, so this is no job for the solver kernel, which solves for each by
// itself. The conjugate gradients here apply each term without assembling a matrix, and are preconditioned by
// each node's own 12 x 12 block.
#include "host/methods/fit/deformation.h"

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>

namespace kigata {
namespace {

using Eigen::Matrix3f, Eigen::Vector3f, Eigen::Vector4f;
/// A motion takes a point to `motion.transpose() * lever`, where the lever is its offset from the node and 1.
using NodeMotion = Eigen::Matrix<float, 4, 3>;
using NodeBlock = Eigen::Matrix<float, 12, 12>;
using NodeVector = Eigen::Matrix<float, 12, 1>;
/// All nodes' motions, end to end.
using Motions = Eigen::VectorXf;

Vector3f as_eigen(Vec3f v) { return {v.x, v.y, v.z}; }
Vec3f as_vec3(const Vector3f& v) { return {v.x(), v.y(), v.z()}; }
Vector4f lever_of(Vec3f offset) { return {offset.x, offset.y, offset.z, 1}; }

Eigen::Map<const NodeMotion> motion_in(const Deformation::Motion& motion) {
  return Eigen::Map<const NodeMotion>(motion.data());
}
Eigen::Map<const NodeMotion> of_node(const Motions& all, size_t node) {
  return Eigen::Map<const NodeMotion>(all.data() + 12 * node);
}
Eigen::Map<NodeMotion> of_node(Motions& all, size_t node) {
  return Eigen::Map<NodeMotion>(all.data() + 12 * node);
}

/// The inverse transpose times the determinant, which is what carries normals.
Matrix3f cofactors(const Matrix3f& m) {
  Matrix3f result;
  for (int i = 0; i < 3; ++i) result.col(i) = m.col((i + 1) % 3).cross(m.col((i + 2) % 3));
  return result;
}

/// The nearest rotation, by Higham's iteration. A matrix that has collapsed or turned over has none.
Matrix3f nearest_rotation(Matrix3f m) {
  for (int step = 0; step < 4; ++step) {
    const Matrix3f carried = cofactors(m);
    const float determinant = m.col(0).dot(carried.col(0));
    if (!(determinant > 1e-6F)) return Matrix3f::Identity();
    const float size = std::cbrt(determinant);
    m = (m / size + carried * (size / determinant)) / 2;
  }
  return m;
}

/// The motion of a point's surroundings: its gradient, and where the point goes.
NodeMotion blended(const DeformationGraph& graph, std::span<const Deformation::Motion> motions, Vec3f rest,
                   uint32_t vertex) {
  const Skin& skin = graph.skins[vertex];
  NodeMotion sum = NodeMotion::Zero();
  Vector3f place = Vector3f::Zero();
  for (size_t k = 0; k < Skin::size; ++k) {
    const NodeMotion part = skin.weights[k] * motion_in(motions[skin.nodes[k]]);
    sum += part;
    place += part.transpose() * lever_of(rest - graph.nodes[skin.nodes[k]].position);
  }
  sum.row(3) = place;
  return sum;
}

/// The normal equations of one step.
class StepSystem {
 public:
  StepSystem(const DeformationGraph& graph, const Motions& now, std::span<const Springs> springs,
             const Elasticity& elasticity)
      : graph_(graph), elasticity_(elasticity), side_(Motions::Zero(now.size())) {
    for (size_t node = 0; node < graph.nodes.size(); ++node)
      rotations_.push_back(nearest_rotation(of_node(now, node).topRows<3>()));
    const float spacing_squared = 1 / static_cast<float>(graph.nodes.size());
    for (const auto& [a, b] : graph.links) {
      // The midpoints' term only ties positions to matrices, so it is the stiffer. Nodes on the two sides of
      // an ear may be very close.
      constexpr float tie = 8;
      const Vec3f half = (graph.nodes[b].position - graph.nodes[a].position) / 2;
      const auto normal = [&](uint32_t node) {
        return Vector3f(rotations_[node].transpose() * as_eigen(graph.nodes[node].normal));
      };
      links_.push_back({lever_of(half), lever_of(-half), (normal(a) + normal(b)) / 2, a, b,
                        tie * elasticity.bending / (4 * dot(half, half) + spacing_squared / 16)});
    }
    add_elastic_forces(-now, side_);
    for (const Springs& spring : springs) {
      if (spring.stiffness[0].x + spring.stiffness[1].y + spring.stiffness[2].z > 0) add_springs(spring);
    }
    invert_blocks();
  }

  Motions solve() const {
    // The next step matches afresh, so a rough solution will do.
    constexpr float tolerance = 0.03F;
    constexpr int iterations = 40;
    Motions step = Motions::Zero(side_.size());
    Motions residual = side_;
    Motions scaled(side_.size()), product(side_.size());
    precondition(residual, scaled);
    Motions direction = scaled;
    float error = residual.dot(scaled);
    const float goal = tolerance * tolerance * error;
    for (int iteration = 0; iteration < iterations && error > goal; ++iteration) {
      multiply(direction, product);
      const float curvature = direction.dot(product);
      if (!(curvature > 0)) break;
      step += (error / curvature) * direction;
      residual -= (error / curvature) * product;
      precondition(residual, scaled);
      const float before = std::exchange(error, residual.dot(scaled));
      direction = scaled + (error / before) * direction;
    }
    return step;
  }

 private:
  struct Link {
    Vector4f from_a, from_b;  ///< The levers of the midpoint.
    Vector3f normal;
    uint32_t a, b;
    float weight;
  };

  struct Anchor {
    std::array<Vector4f, Skin::size> levers;  ///< Times the skin's weights.
    std::array<uint32_t, Skin::size> nodes;
    Matrix3f stiffness;
  };

  /// Holds what nothing pulls: a weight on each node's step, for its share of the area.
  static constexpr float inertia = 1e-4F;

  void add_springs(const Springs& spring) {
    const Skin& skin = graph_.skins[spring.vertex];
    Anchor& anchor = anchors_.emplace_back();
    anchor.nodes = skin.nodes;
    anchor.stiffness << as_eigen(spring.stiffness[0]), as_eigen(spring.stiffness[1]),
        as_eigen(spring.stiffness[2]);
    for (size_t k = 0; k < Skin::size; ++k) {
      anchor.levers[k] = skin.weights[k] * lever_of(spring.rest - graph_.nodes[skin.nodes[k]].position);
      of_node(side_, skin.nodes[k]) += anchor.levers[k] * as_eigen(spring.force).transpose();
    }
  }

  /// The derivative of a node's strain energy, where `mean` is the overall scale.
  Matrix3f stress(size_t node, const Matrix3f& matrix, float mean) const {
    const Matrix3f unturned = matrix * rotations_[node].transpose();
    const float scale = unturned.trace() / 3;
    Matrix3f result = (unturned + unturned.transpose()) * (elasticity_.shearing / 2);
    result.diagonal().array() += elasticity_.swelling * (scale - mean) - elasticity_.shearing * scale;
    return graph_.nodes[node].area * result * rotations_[node];
  }

  void add_elastic_forces(const Motions& motions, Motions& forces) const {
    const Vector4f on_gradient{1, 1, 1, 0};
    for (const Link& link : links_) {
      const NodeMotion a = of_node(motions, link.a);
      const NodeMotion b = of_node(motions, link.b);
      const Vector4f across =
          (elasticity_.bending - elasticity_.warping) *
          ((a.col(0) - b.col(0)) * link.normal.x() + (a.col(1) - b.col(1)) * link.normal.y() +
           (a.col(2) - b.col(2)) * link.normal.z());
      for (int axis = 0; axis < 3; ++axis) {
        const float gap =
            link.weight *
            (a.col(axis).cwiseProduct(link.from_a) - b.col(axis).cwiseProduct(link.from_b)).sum();
        const Vector4f bend = ((a.col(axis) - b.col(axis)) * elasticity_.warping + across * link.normal[axis])
                                  .cwiseProduct(on_gradient);
        of_node(forces, link.a).col(axis) += bend + gap * link.from_a;
        of_node(forces, link.b).col(axis) -= bend + gap * link.from_b;
      }
    }
    float mean = 0;
    float area = 0;
    for (size_t node = 0; node < rotations_.size(); ++node) {
      mean +=
          graph_.nodes[node].area * of_node(motions, node).topRows<3>().cwiseProduct(rotations_[node]).sum();
      area += graph_.nodes[node].area;
    }
    for (size_t node = 0; node < rotations_.size(); ++node)
      of_node(forces, node).topRows<3>() +=
          stress(node, of_node(motions, node).topRows<3>(), mean / (3 * area));
  }

  void multiply(const Motions& step, Motions& product) const {
    product.setZero();
    add_elastic_forces(step, product);
    for (size_t node = 0; node < rotations_.size(); ++node)
      of_node(product, node).row(3) += inertia * graph_.nodes[node].area * of_node(step, node).row(3);
    for (const Anchor& anchor : anchors_) {
      NodeMotion terms = NodeMotion::Zero();
      for (size_t k = 0; k < Skin::size; ++k) {
        for (int axis = 0; axis < 3; ++axis)
          terms.col(axis) += of_node(step, anchor.nodes[k]).col(axis).cwiseProduct(anchor.levers[k]);
      }
      const Vector3f force =
          anchor.stiffness * Vector3f(terms.col(0).sum(), terms.col(1).sum(), terms.col(2).sum());
      for (size_t k = 0; k < Skin::size; ++k) {
        for (int axis = 0; axis < 3; ++axis)
          of_node(product, anchor.nodes[k]).col(axis) += force[axis] * anchor.levers[k];
      }
    }
  }

  void invert_blocks() {
    std::vector<Eigen::Matrix4f> alike(rotations_.size(), Eigen::Matrix4f::Zero());
    for (const Link& link : links_) {
      for (const auto& [node, lever] : {std::pair(link.a, link.from_a), std::pair(link.b, link.from_b)}) {
        alike[node] += link.weight * lever * lever.transpose();
        alike[node].diagonal().head<3>().array() += (elasticity_.bending + 2 * elasticity_.warping) / 3;
      }
    }
    inverses_.assign(rotations_.size(), NodeBlock::Zero());
    for (const Anchor& anchor : anchors_) {
      for (size_t k = 0; k < Skin::size; ++k) {
        const Eigen::Matrix4f outer = anchor.levers[k] * anchor.levers[k].transpose();
        for (int row = 0; row < 3; ++row) {
          for (int column = 0; column <= row; ++column)
            inverses_[anchor.nodes[k]].block<4, 4>(4 * row, 4 * column) +=
                anchor.stiffness(row, column) * outer;
        }
      }
    }
    for (size_t node = 0; node < rotations_.size(); ++node) {
      // For the preconditioner, the strain may as well resist rotation too.
      const float strain = elasticity_.shearing / 2;
      alike[node].diagonal() += graph_.nodes[node].area * Vector4f(strain, strain, strain, inertia);
      for (int axis = 0; axis < 3; ++axis) inverses_[node].block<4, 4>(4 * axis, 4 * axis) += alike[node];
      inverses_[node] = inverse_of(inverses_[node].selfadjointView<Eigen::Lower>());
    }
  }

  /// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. At this size it is
  /// several times quicker than Eigen's decompositions.
  static NodeBlock inverse_of(NodeBlock m) {
    for (int k = 0; k < 12; ++k) {
      const float pivot = 1 / m(k, k);
      NodeVector column = m.col(k) * pivot;
      column[k] = 1 - pivot;
      m.col(k) = NodeVector::Unit(k);
      for (int j = 0; j < 12; ++j) m.col(j) -= column * float{m(k, j)};
    }
    return m;
  }

  void precondition(const Motions& residual, Motions& scaled) const {
    for (Eigen::Index node = 0; node < std::ssize(inverses_); ++node) {
      NodeVector sum = NodeVector::Zero();
      for (int j = 0; j < 12; ++j)
        sum += inverses_[static_cast<size_t>(node)].col(j) * residual[12 * node + j];
      scaled.segment<12>(12 * node) = sum;
    }
  }

  const DeformationGraph& graph_;
  Elasticity elasticity_;
  Motions side_;
  std::vector<Matrix3f> rotations_;
  std::vector<Link> links_;
  std::vector<Anchor> anchors_;
  std::vector<NodeBlock> inverses_;
};

/// The mean by area of a function of each node's stretch: its matrix without the rotation.
double mean_over_nodes(const DeformationGraph& graph, std::span<const Deformation::Motion> motions,
                       const auto& value_of) {
  double sum = 0;
  double area = 0;
  for (size_t node = 0; node < motions.size(); ++node) {
    const Matrix3f matrix = motion_in(motions[node]).topRows<3>();
    sum += graph.nodes[node].area * value_of(Matrix3f(matrix * nearest_rotation(matrix).transpose()));
    area += graph.nodes[node].area;
  }
  return sum / area;
}

}  // namespace

Deformation::Deformation(const DeformationGraph& graph) : graph_(&graph) {
  for (const GraphNode& node : graph.nodes)
    motions_.push_back({1, 0, 0, node.position.x, 0, 1, 0, node.position.y, 0, 0, 1, node.position.z});
}

Deformation::Deformation(const DeformationGraph& graph, const Deformation& coarser) : graph_(&graph) {
  for (const GraphNode& node : graph.nodes) {
    Eigen::Map<NodeMotion>(motions_.emplace_back().data()) =
        blended(*coarser.graph_, coarser.motions_, node.position, node.vertex);
  }
}

Vec3f Deformation::moved(Vec3f rest, uint32_t vertex) const {
  return as_vec3(blended(*graph_, motions_, rest, vertex).row(3));
}

std::array<Vec3f, 2> Deformation::moved(const Site& site) const {
  const NodeMotion motion = blended(*graph_, motions_, site.position, site.vertex);
  return {as_vec3(motion.row(3)),
          normalized(as_vec3(cofactors(motion.topRows<3>().transpose()) * as_eigen(site.normal)))};
}

void Deformation::relax(std::span<const Springs> springs, const Elasticity& elasticity) {
  Motions all(12 * std::ssize(motions_));
  for (size_t node = 0; node < motions_.size(); ++node) of_node(all, node) = motion_in(motions_[node]);
  all += StepSystem(*graph_, all, springs, elasticity).solve();
  if (!all.allFinite()) return;
  for (size_t node = 0; node < motions_.size(); ++node)
    Eigen::Map<NodeMotion>(motions_[node].data()) = of_node(all, node);
}

double Deformation::scale() const {
  return mean_over_nodes(*graph_, motions_, [](const Matrix3f& stretch) { return stretch.trace() / 3; });
}

double Deformation::strain() const {
  const auto mean = static_cast<float>(scale());
  return std::sqrt(mean_over_nodes(*graph_, motions_, [&](const Matrix3f& stretch) {
    return (stretch / mean - Matrix3f::Identity()).squaredNorm() / 3;
  }));
}

}  // namespace kigata
