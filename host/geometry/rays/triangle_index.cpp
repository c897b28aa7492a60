#include "host/geometry/rays/triangle_index.h"

#include "host/base/process/module.h"

namespace kigata {

std::unique_ptr<TriangleIndex> index_triangles(const Mesh& mesh) {
  return load_module<RaysModule>().index(mesh);
}

}  // namespace kigata
