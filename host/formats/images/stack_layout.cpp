#include "host/formats/images/stack_layout.h"

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "host/base/text/text.h"
#include "host/formats/options/length_unit.h"
#include "host/formats/xml/xml.h"

namespace kigata::images {
namespace {

void set_spacing(StackLayout& layout, size_t axis, double size, std::string_view unit) {
  const std::optional<double> millimetres = millimetres_in(unit);
  if (!millimetres && !is_no_unit(unit)) layout.unknown_unit = printable(unit);
  if (millimetres && std::isnormal(size)) layout.spacing[axis] = std::abs(size) * *millimetres;
}

/// Lines of key=value. Pages run through channels, slices and then time points.
StackLayout imagej_layout(const ImageFile& file) {
  std::map<std::string_view, std::string_view> fields;
  Lines lines(file.description);
  while (const std::optional<std::string_view> line = lines.next()) {
    if (const size_t equals = line->find('='); equals != std::string_view::npos)
      fields[line->substr(0, equals)] = trim(line->substr(equals + 1));
  }
  const auto number = [&](std::string_view key, double fallback) {
    return to_number<double>(fields[key]).value_or(fallback);
  };
  StackLayout layout{.frames_within = number("channels", 1), .frames_after = number("frames", 1)};
  layout.slices = number("images", static_cast<double>(file.pages.size())) / layout.pages();

  const auto unit = [&](std::string_view key) { return fields[key].empty() ? fields["unit"] : fields[key]; };
  set_spacing(layout, 0, 1 / file.columns_per_unit, unit("unit"));
  set_spacing(layout, 1, 1 / file.rows_per_unit, unit("yunit"));
  // In a stack, ImageJ leaves out a spacing of 1.
  set_spacing(layout, 2, number("spacing", layout.pages() > 1 ? 1 : NAN), unit("zunit"));

  constexpr double straight_line = 0;  // Of ImageJ's calibration functions.
  if (number("cf", NAN) == straight_line && std::isnormal(number("c1", 1)) && std::isfinite(number("c0", 0)))
    layout.rescale = {number("c1", 1), number("c0", 0)};
  return layout;
}

/// Several images in one file count as further frames.
StackLayout ome_layout(const ImageFile& file) {
  const XmlElement root = parse_xml(file.description);
  const std::vector<const XmlElement*> images = root.descendants("Pixels");
  StackLayout layout{.slices = static_cast<double>(file.pages.size())};
  if (images.empty()) return layout;
  const XmlElement& pixels = *images[0];
  const auto number = [&](const std::string& key, double fallback) {
    return to_number<double>(trim(pixels.attribute(key))).value_or(fallback);
  };
  for (size_t axis = 0; axis < 3; ++axis) {
    const std::string key = std::string("PhysicalSize") + "XYZ"[axis];
    set_spacing(layout, axis, number(key, NAN), pixels.attribute(key + "Unit", "um"));
  }
  layout.slices = number("SizeZ", 1);
  const std::string_view order = pixels.attribute("DimensionOrder", "XYZCT");
  for (const char axis : {'C', 'T'}) {
    const bool is_in_each_pixel = axis == 'C' && file.pages[0].is_rgb;
    (order.find(axis) < order.find('Z') ? layout.frames_within : layout.frames_after) *=
        is_in_each_pixel ? 1 : number(std::string("Size") + axis, 1);
  }
  if (layout.pages() * static_cast<double>(images.size()) == static_cast<double>(file.pages.size()))
    layout.frames_after *= static_cast<double>(images.size());
  return layout;
}

/// JSON with the array's shape, slowest axis first. The slices are the last axis before the rows that is
/// longer than 1, unless `axes` names another as Z.
StackLayout tifffile_layout(const ImageFile& file) {
  StackLayout plain{.slices = static_cast<double>(file.pages.size())};
  const auto description = nlohmann::json::parse(file.description, nullptr, false);
  if (!description.is_object() || !description.contains("shape") || !description["shape"].is_array())
    return plain;
  const nlohmann::json& shape = description["shape"];
  const nlohmann::json axes = description.value("axes", nlohmann::json());
  const size_t named = axes.is_string() ? axes.get<std::string>().find('Z') : std::string::npos;
  const size_t page_axes = file.pages[0].is_rgb ? 3 : 2;

  StackLayout layout;
  for (size_t axis = 0; axis + page_axes < shape.size(); ++axis) {
    const double side = shape[axis].is_number() ? shape[axis].get<double>() : 1;
    if (axis > named) {
      layout.frames_within *= side;
    } else if (side != 1) {
      layout.frames_after *= std::exchange(layout.slices, side);
    }
  }
  // A file that was written a page at a time describes each page by itself.
  return layout.pages() == plain.slices || (file.pages.size() == 1 && description.contains("truncated"))
             ? layout
             : plain;
}

}  // namespace

StackLayout stack_layout(const ImageFile& file) {
  const std::string_view description = trim(file.description);
  if (description.starts_with("ImageJ=") || description.starts_with("SCIFIO=")) return imagej_layout(file);
  if (description.starts_with('<') && description.ends_with("OME>")) return ome_layout(file);
  return tifffile_layout(file);
}

}  // namespace kigata::images
