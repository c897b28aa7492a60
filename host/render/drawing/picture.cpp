#include "host/render/drawing/picture.h"

#include "host/base/process/module.h"

namespace kigata {

void write_png(const Picture& picture, const std::filesystem::path& path) {
  OutputFile file(path);
  file.append(load_module<DrawingModule>().encode_png(picture));
  file.commit();
}

}  // namespace kigata
