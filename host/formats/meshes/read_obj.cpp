// Wavefront OBJ: vertices with their colours, polygons, objects as parts, texturing, and OpenSubdiv's
// creases.
#include <algorithm>
#include <array>

#include "host/base/feedback/errors.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/text_records.h"

namespace kigata {
namespace {

class ObjReader {
 public:
  explicit ObjReader(std::string_view text) : lines_(text) {}

  Mesh read(Feedback& feedback) {
    while (const std::optional<std::string_view> statement = next_statement()) {
      Words words(*statement);
      const std::string_view keyword = words.next();
      if (keyword == "v" || keyword == "V") read_vertex(words);
      if (keyword == "f" || keyword == "F") read_face(words);
      if (keyword == "t" && words.next() == "crease") read_creases(words);
      if (keyword == "vn") normals_.push_back(required_vector(words, lines_.number()));
      if (keyword == "vt") read_uv(words);
      if (keyword == "g" || keyword == "s" || keyword == "usemtl" || keyword == "mtllib")
        builder_.add_statement(std::string(trim(*statement)));
      if (keyword == "o") builder_.start_part(part_name_from(words.rest()), std::nullopt);
      if (keyword == "surf")
        feedback.warn("The file's free-form surfaces were left out. Export them as polygons.");
    }
    // Faces pair normals with vertices in their own way; points pair them in order.
    for (size_t i = 0; face_.empty() && i < normals_.size(); ++i) builder_.add_normal(normals_[i]);
    Mesh mesh = builder_.finish(feedback);
    for (const Crease& crease : creases_) {
      if (std::max(crease.from, crease.to) >= mesh.points.size())
        throw damaged("a crease uses a vertex that does not exist");
    }
    mesh.creases = std::move(creases_);
    return mesh;
  }

 private:
  /// A backslash at the end of a line continues it.
  std::optional<std::string_view> next_statement() {
    std::optional<std::string_view> line = next_record(lines_);
    if (!line || !line->ends_with('\\') || !(line->starts_with('v') || line->starts_with('f'))) return line;
    joined_.clear();
    for (; line; line = line->ends_with('\\') ? next_record(lines_) : std::nullopt) {
      joined_.append(line->substr(0, line->find('\\'))).append(" ");
    }
    return joined_;
  }

  void read_vertex(Words& words) {
    builder_.add_vertex(required_vector(words, lines_.number()));
    const std::array colour{to_decimal(words.next()), to_decimal(words.next()), to_decimal(words.next())};
    if (const auto& [red, green, blue] = colour; red && green && blue)
      builder_.add_colour(Vec3d{*red, *green, *blue});
  }

  /// Damage here costs only the texture, so it is no reason to refuse the shape.
  void read_uv(Words& words) {
    const double u = to_decimal(words.next()).value_or(0);
    builder_.add_uv(u, to_decimal(words.next()).value_or(0));
  }

  /// The middle one of "VERTEX/UV/NORMAL", from 0; or -1 if there is none.
  int64_t uv_in(std::string_view corner) const {
    if (corner.find('/') == std::string_view::npos) return -1;
    corner.remove_prefix(corner.find('/') + 1);
    const int64_t number = to_number<int64_t>(corner.substr(0, corner.find('/'))).value_or(0);
    return number < 0 ? static_cast<int64_t>(builder_.uv_count()) + number : number - 1;
  }

  void read_face(Words& words) {
    face_.clear();
    face_uvs_.clear();
    for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
      const int64_t number = required_integer(word.substr(0, word.find('/')), lines_.number());
      face_.push_back(number < 0 ? static_cast<int64_t>(builder_.vertex_count()) + number : number - 1);
      if (builder_.uv_count() > 0) face_uvs_.push_back(uv_in(word));
    }
    if (face_.size() < 3 && lines_.rest().empty())
      throw damaged("it ends within the face on line {}", lines_.number());
    builder_.add_face(face_, face_uvs_);
  }

  /// OpenSubdiv's tag: "VERTICES/SHARPNESSES/0", a chain of vertices from 0, and one sharpness or one an
  /// edge.
  void read_creases(Words& words) {
    const std::string_view counts = words.next();
    const int64_t vertices = required_integer(counts.substr(0, counts.find('/')), lines_.number());
    const std::vector<double> numbers = to_numbers(words.rest()).value_or(std::vector<double>{});
    if (vertices < 2 || vertices >= std::ssize(numbers) ||
        std::ranges::any_of(numbers, [](double number) { return number < 0 || number >= UINT32_MAX; }))
      throw damaged("the crease on line {} is not like 't crease 2/1/0 FROM TO SHARPNESS'", lines_.number());
    for (size_t i = 0, count = static_cast<size_t>(vertices); i + 1 < count; ++i) {
      creases_.push_back({static_cast<uint32_t>(numbers[i]), static_cast<uint32_t>(numbers[i + 1]),
                          static_cast<float>(numbers[std::min(count + i, numbers.size() - 1)])});
    }
  }

  Lines lines_;
  MeshBuilder builder_;
  std::string joined_;
  std::vector<int64_t> face_, face_uvs_;
  std::vector<Vec3d> normals_;
  std::vector<Crease> creases_;
};

}  // namespace

Mesh read_obj(std::string_view bytes, Feedback& feedback) {
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded);
  Mesh mesh = ObjReader(text).read(feedback);
  mesh.space = space_in_heading(text);
  return mesh;
}

}  // namespace kigata
