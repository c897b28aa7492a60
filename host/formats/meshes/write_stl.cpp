// Binary STL. Its comment and its count are filled in once they are known.
#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/records_writer.h"
#include "host/formats/meshes/writers.h"

namespace kigata {

void write_stl(const MeshStream& stream, OutputFile& file) {
  constexpr size_t comment_bytes = 80;
  constexpr size_t triangle_bytes = 50;
  file.append(std::string(comment_bytes + sizeof(uint32_t), ' '));
  uint64_t count = 0;
  stream([&](MeshPiece piece) {
    const Mesh& mesh = piece.mesh;
    if (count == 0) file.overwrite(0, file_comment(mesh.space));
    count += mesh.triangle_count();
    if (count > UINT32_MAX)
      throw InputError("the surface has more triangles than STL can count. Crop it, or write .obj.");
    const auto format = [&](size_t index, char* out) {
      const std::array<Vec3f, 3> triangle = mesh.triangle(index);
      return store(store(store(out, normalized(area_vector(triangle))), triangle), uint16_t{0});
    };
    write_records(mesh.triangle_count(), triangle_bytes, format,
                  [&](std::string_view bytes) { file.append(bytes); });
  });
  file.overwrite(comment_bytes, bytes_of(static_cast<uint32_t>(count)));
}

}  // namespace kigata
