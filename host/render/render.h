#pragma once

#include "host/render/camera.h"
#include "host/render/picture.h"

namespace kigata {

/// A mesh or points under studio lights, with soft shadows, a scale bar and a legend of the parts. The
/// insides of faces show red, so holes and flipped faces stand out.
Picture render_preview(const Mesh& mesh, View view, int size);

}  // namespace kigata
