#pragma once

#include "host/glasses/frame/wearing.h"
#include "host/render/tracing/render.h"

namespace kigata {

/// The head and the glasses in the head frame, as named parts with a finish each.
Scene worn_scene(const Glasses& glasses, const Design& design, const Head& head);

/// Close on the face.
Camera portrait_camera(View view, int size);

/// With the finishes as vertex colours, and turned as glTF has it: y up, facing z.
Mesh as_model(const Scene& scene);

}  // namespace kigata
