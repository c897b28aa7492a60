#include "host/formats/step/write_step.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/files/output_file.h"
#include "host/geometry/mesh/space.h"
#include "host/geometry/patches/spline_patch.h"
#include "host/geometry/patches/tessellate.h"
#include "host/geometry/shells/shells.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// An entity's name, such as "#12".
using Id = std::string;

std::string step_list(const std::vector<std::string>& items) {
  return fmt::format("({})", fmt::join(items, ","));
}

/// STEP's reals always have a decimal point, and a capital E.
std::string step_real(double value) {
  std::string text = fmt::format("{:.12G}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('E'), text.size()), ".");
  return text;
}

const char* step_flag(bool value) { return value ? ".T." : ".F."; }

class StepWriter {
 public:
  StepWriter(const PatchNetwork& network, const std::filesystem::path& path) : file_(path) {
    text_ = fmt::format(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Kigata{}{}'),'2;1');\n"
        "FILE_NAME('','',(''),(''),'Kigata','Kigata','');\n"
        "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n",
        network.space == Space::unknown ? "" : ", ", space_mark(network.space));
    for (const Vec3d vertex : network.vertices)
      vertices_.push_back(add("VERTEX_POINT('',{})", point(vertex)));
    for (const auto& [from, to, c] : network.edges) {
      const Id curve =
          add("B_SPLINE_CURVE_WITH_KNOTS('',3,{},.UNSPECIFIED.,.F.,.F.,(4,4),(0.,1.),.UNSPECIFIED.)",
              step_list({point(c[0]), point(c[1]), point(c[2]), point(c[3])}));
      edges_.push_back(add("EDGE_CURVE('',{},{},{},.T.)", vertices_[from], vertices_[to], curve));
    }
  }

  /// A cavity is written as the solid that would fill it, and turned round where it is used.
  Id face(const PatchNetwork::Face& face, const SplinePatch& spline, bool is_of_cavity) {
    std::vector<Id> loop;
    for (const PatchNetwork::Side& side : face.sides) {
      for (const auto [edge, is_reversed] : side.uses())
        loop.push_back(add("ORIENTED_EDGE('',*,*,{},{})", edges_[edge], step_flag(!is_reversed)));
    }
    const Id bound =
        add("FACE_OUTER_BOUND('',{},{})", add("EDGE_LOOP('',{})", step_list(loop)), step_flag(!is_of_cavity));
    return add("ADVANCED_FACE('',({}),{},{})", bound, surface(spline), step_flag(!is_of_cavity));
  }

  void add_body(bool is_closed, const std::vector<Id>& faces, const std::vector<Id>& cavities) {
    const Id shell = add("{}_SHELL('',{})", is_closed ? "CLOSED" : "OPEN", step_list(faces));
    are_all_solid_ = are_all_solid_ && is_closed;
    if (!is_closed) {
      bodies_.push_back(add("SHELL_BASED_SURFACE_MODEL('',({}))", shell));
    } else {
      bodies_.push_back(cavities.empty() ? add("MANIFOLD_SOLID_BREP('',{})", shell)
                                         : add("BREP_WITH_VOIDS('',{},{})", shell, step_list(cavities)));
    }
  }

  Id cavity(const std::vector<Id>& faces) {
    return add("ORIENTED_CLOSED_SHELL('',*,{},.F.)", add("CLOSED_SHELL('',{})", step_list(faces)));
  }

  void finish() {
    const Id application = add("APPLICATION_CONTEXT('automotive design')");
    add("APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{})", application);
    const Id product =
        add("PRODUCT('model','model','',({}))", add("PRODUCT_CONTEXT('',{},'mechanical')", application));
    const Id formation = add("PRODUCT_DEFINITION_FORMATION('','',{})", product);
    const Id definition = add("PRODUCT_DEFINITION('design','',{},{})", formation,
                              add("PRODUCT_DEFINITION_CONTEXT('part definition',{},'design')", application));
    const Id shape = add("{}SHAPE_REPRESENTATION('',{},{})", are_all_solid_ ? "ADVANCED_BREP_" : "",
                         step_list(bodies_), units());
    add("SHAPE_DEFINITION_REPRESENTATION({},{})", add("PRODUCT_DEFINITION_SHAPE('','',{})", definition),
        shape);
    file_.append(text_ + "ENDSEC;\nEND-ISO-10303-21;\n");
    file_.commit();
  }

 private:
  template <class... Args>
  Id add(fmt::format_string<Args...> format, Args&&... args) {
    Id id = fmt::format("#{}", ++count_);
    text_.append(id).append("=").append(fmt::format(format, std::forward<Args>(args)...)).append(";\n");
    if (text_.size() > 1'000'000) file_.append(std::exchange(text_, ""));
    return id;
  }

  Id point(Vec3d p) {
    return add("CARTESIAN_POINT('',({},{},{}))", step_real(p.x), step_real(p.y), step_real(p.z));
  }

  Id surface(const SplinePatch& spline) {
    const size_t side = spline.spans + 3;
    std::vector<std::string> rows(side), row(side), counts, knots;
    for (size_t i = 0; i < side; ++i) {
      for (size_t j = 0; j < side; ++j) row[j] = point(spline.points[i * side + j]);
      rows[i] = step_list(row);
    }
    for (size_t i = 0; i <= spline.spans; ++i) {
      counts.emplace_back(i % spline.spans == 0 ? "4" : "1");
      knots.push_back(step_real(static_cast<double>(i) / static_cast<double>(spline.spans)));
    }
    return add(
        "B_SPLINE_SURFACE_WITH_KNOTS('',3,3,{0},.UNSPECIFIED.,.F.,.F.,.F.,{1},{1},{2},{2},.UNSPECIFIED.)",
        step_list(rows), step_list(counts), step_list(knots));
  }

  Id units() {
    const Id mm = add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))");
    const Id angle = add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
    const Id solid_angle = add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())");
    const Id accuracy =
        add("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),{},'distance_accuracy_value','')", mm);
    return add(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({})) "
        "GLOBAL_UNIT_ASSIGNED_CONTEXT(({},{},{})) REPRESENTATION_CONTEXT('',''))",
        accuracy, mm, angle, solid_angle);
  }

  OutputFile file_;
  std::string text_;  ///< What is not yet in the file.
  size_t count_ = 0;
  std::vector<Id> vertices_, edges_, bodies_;
  bool are_all_solid_ = true;
};

}  // namespace

bool is_step_output(const std::filesystem::path& path) {
  return extension_of(path) == ".step" || extension_of(path) == ".stp";
}

double write_step(const PatchNetwork& network, double tolerance, const std::filesystem::path& path) {
  std::vector<SplinePatch> splines(network.faces.size());
  parallel_for_heavy(splines.size(),
                     [&](size_t i) { splines[i] = spline_for(network.faces[i].patch, tolerance); });
  LinkedMesh coarse{tessellate(network, 2)};
  coarse.edges = half_edges(coarse.mesh);
  coarse.defects = find_defects(coarse.edges);
  const Shells found = find_shells(coarse);

  StepWriter writer(network, path);
  std::vector<std::vector<Id>> faces(found.shells.size()), cavities(found.shells.size());
  for (size_t i = 0; i < splines.size(); ++i) {
    const uint32_t shell = found.of_vertex[network.start_of(network.faces[i].sides[0].storage[0])];
    faces[shell].push_back(writer.face(network.faces[i], splines[i], found.shells[shell].is_cavity()));
  }
  for (size_t i = 0; i < faces.size(); ++i) {
    if (found.shells[i].is_cavity()) cavities[found.shells[i].parent].push_back(writer.cavity(faces[i]));
  }
  for (size_t i = 0; i < faces.size(); ++i) {
    if (!found.shells[i].is_cavity()) writer.add_body(found.shells[i].is_closed, faces[i], cavities[i]);
  }
  writer.finish();
  return std::ranges::max_element(splines, {}, &SplinePatch::error)->error;
}

}  // namespace kigata
