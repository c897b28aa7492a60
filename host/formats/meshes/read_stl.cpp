// STL, as text or binary. The length of the file tells which, since their first words can be the same.
#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/text_records.h"
#include "host/geometry/mesh/space.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr size_t stl_header_bytes = 84;  ///< A comment, and the number of triangles.
constexpr size_t stl_record_bytes = 50;  ///< A normal, three corners, and two spare bytes.

Mesh read_binary(std::string_view bytes, size_t triangles) {
  if (triangles == 0)
    throw InputError("it holds no triangles. Check that the export had something selected.");
  if (triangles > max_triangles_in_memory / 2)
    throw InputError("it has {} triangles, which is past the limit.", triangles);
  require_memory(120 * triangles, "joining the triangles");
  Mesh soup{.points = Points::with_size(3 * triangles), .corners = HostBuffer<uint32_t>(3 * triangles)};
  soup.space = space_named_in(bytes.substr(0, stl_header_bytes));
  parallel_for(3 * triangles, [&](size_t corner) {
    const auto point = load<Vec3f>(
        &bytes[stl_header_bytes + corner / 3 * stl_record_bytes + (1 + corner % 3) * sizeof(Vec3f)]);
    if (!is_finite(point) || largest(abs(point)) > 1e12F)
      throw damaged("a triangle's corner is not a finite position");
    soup.points.set(corner, point);
    soup.corners[corner] = static_cast<uint32_t>(corner);
  });
  return soup;
}

Mesh read_text(std::string_view text, Feedback& feedback) {
  MeshBuilder builder;
  std::vector<int64_t> face;
  bool is_in_facet = false;
  bool has_ended = false;
  for (Lines lines(text); const std::optional<std::string_view> line = lines.next();) {
    Words words(*line);
    for (std::string word = lower_case(words.next()); !word.empty(); word = lower_case(words.next())) {
      has_ended = word == "endsolid" || word == "end";
      if (has_ended || word == "solid") break;  // The rest is a name.
      is_in_facet = word != "endfacet";
      if (word == "vertex") {
        face.push_back(static_cast<int64_t>(builder.vertex_count()));
        builder.add_vertex(required_vector(words, lines.number()));
      } else if (word == "endloop" || word == "endfacet") {
        if (face.size() == 1 || face.size() == 2)
          throw damaged("the facet that ends on line {} has {} vertices", lines.number(), face.size());
        builder.add_face(face);
        face.clear();
      }
    }
  }
  if (!face.empty() || (is_in_facet && !has_ended)) throw damaged("it ends within a facet");
  if (!has_ended) feedback.warn("The file has no 'endsolid', so it may be incomplete.");
  Mesh soup = builder.finish(feedback);
  soup.space = space_in_heading(text);
  return soup;
}

/// Many binary files also start with "solid".
bool is_text(std::string_view head) {
  std::string decoded;
  const std::string_view text = decode_text(head, decoded);
  return lower_case(trim(text)).starts_with("solid") && text.find('\0') == std::string_view::npos;
}

}  // namespace

Mesh read_stl(std::string_view bytes, Feedback& feedback) {
  const size_t stated = bytes.size() < stl_header_bytes ? 0 : load<uint32_t>(&bytes[stl_header_bytes - 4]);
  const size_t needed = stl_header_bytes + stated * stl_record_bytes;
  Mesh soup;
  if (std::string decoded; bytes.size() != needed && is_text(bytes.substr(0, 1024))) {
    soup = read_text(decode_text(bytes, decoded), feedback);
  } else if (bytes.size() < needed) {
    throw damaged("its {} triangles need {} bytes, but it has {}", stated, needed, bytes.size());
  } else if (stated == 0 && (bytes.size() - stl_header_bytes) % stl_record_bytes == 0) {
    soup = read_binary(bytes, (bytes.size() - stl_header_bytes) /
                                  stl_record_bytes);  // Its writer never filled in the count.
  } else {
    if (bytes.size() >= needed + stl_record_bytes)
      feedback.warn(
          fmt::format("The {} bytes after the last triangle were not read.", bytes.size() - needed));
    soup = read_binary(bytes, stated);
  }
  return welded(soup);
}

}  // namespace kigata
