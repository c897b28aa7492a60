// Geomview's OFF as text, with the normals of NOFF and the colours of COFF.
#include "host/base/feedback/errors.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/text_records.h"

namespace kigata {
namespace {

Words required_record(Lines& lines) {
  if (const std::optional<std::string_view> record = next_record(lines)) return Words(*record);
  throw damaged("it ends at line {}, before all that its header promises", lines.number());
}

struct OffHeader {
  bool has_normals = false;
  bool has_colours = false;
  int64_t vertices = 0;
  int64_t faces = 0;
};

/// The keyword is optional, and the counts may share its line, even with no space between.
OffHeader read_off_header(Lines& lines) {
  OffHeader header;
  Words words = required_record(lines);
  const std::string first = lower_case(words.rest());
  if (const size_t keyword = first.find("off"); keyword != std::string::npos) {
    if (first.find("binary") != std::string::npos || first.find('4') < keyword) {
      throw InputError("binary and four-dimensional OFF cannot be read. Save it as text OFF or as PLY.");
    }
    header.has_normals = first.find('n') < keyword;
    header.has_colours = first.find('c') < keyword;
    const std::string_view rest = trim(words.rest().substr(keyword + 3));
    words = rest.empty() ? required_record(lines) : Words(rest);
  }
  header.vertices = required_integer(words.next(), lines.number());
  header.faces = required_integer(words.next(), lines.number());
  return header;
}

}  // namespace

Mesh read_off(std::string_view bytes, Feedback& feedback) {
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded);
  Lines lines(text);
  const OffHeader header = read_off_header(lines);
  MeshBuilder builder;
  for (int64_t i = 0; i < header.vertices; ++i) {
    Words words = required_record(lines);
    builder.add_vertex(required_vector(words, lines.number()));
    if (header.has_normals) builder.add_normal(required_vector(words, lines.number()));
    if (header.has_colours && split_words(words.rest()).size() >= 3)
      builder.add_colour(required_vector(words, lines.number()));
  }
  std::vector<int64_t> face;
  for (int64_t i = 0; i < header.faces; ++i) {
    Words words = required_record(lines);
    face.clear();
    for (int64_t left = required_integer(words.next(), lines.number()); left > 0; --left) {
      face.push_back(required_integer(words.next(), lines.number()));
    }
    builder.add_face(face);
  }
  if (next_record(lines))
    feedback.warn(fmt::format("Line {} and those after it are beyond the header's counts and were not read.",
                              lines.number()));
  Mesh mesh = builder.finish(feedback);
  mesh.space = space_in_heading(text);
  return mesh;
}

}  // namespace kigata
