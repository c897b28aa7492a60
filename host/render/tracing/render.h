#pragma once

#include "host/render/drawing/picture.h"
#include "host/render/tracing/camera.h"
#include "host/render/tracing/finish.h"

namespace kigata {

struct Scene {
  Mesh mesh;  ///< Its normals are used if it has them. Its vertex colours replace those of plain finishes.
  std::vector<Finish> finishes;  ///< One for each part, or one for a mesh without parts.

  bool is_portrait = false;    ///< Bright and soft, before a pale wall. Otherwise the light shows form.
  bool marks_insides = false;  ///< In red.
};

/// A ray tracer with soft shadows, reflections of the studio, refraction and four samples a pixel.
class Renderer {
 public:
  explicit Renderer(const Scene& scene);

  Picture render(const Camera& camera) const;

 private:
  class Tracer;

  Scene scene_;
  std::unique_ptr<TriangleIndex> index_;
  std::unique_ptr<TriangleIndex> opaque_;  ///< What casts shadows, if that is not all.
  bool has_own_normals_;
};

/// A mesh or points with a scale bar and a legend of the parts. Holes and flipped faces stand out.
Picture render_preview(const Mesh& mesh, View view, int size, bool marks_insides = true);

}  // namespace kigata
