#include "host/render/drawing/drawing.h"

#include "host/base/files/output_file.h"
#include "host/base/process/module.h"
#include "host/render/drawing/picture.h"

namespace kigata {

bool is_drawing_output(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".pdf" || extension == ".svg" || extension == ".png";
}

void write_drawing(const Drawing& drawing, const std::filesystem::path& path) {
  OutputFile file(path);
  file.append(load_module<DrawingModule>().encode_drawing(drawing, extension_of(path)));
  file.commit();
}

}  // namespace kigata
