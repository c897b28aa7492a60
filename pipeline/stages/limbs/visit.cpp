#include "pipeline/stages/limbs/visit.h"

#include <fmt/format.h>

#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/geometry/mesh/weld.h"
#include "host/limbs/sheet/page.h"
#include "host/render/drawing/colour_scale.h"
#include "pipeline/core/csv.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata {
namespace {

constexpr int sheet_version = 1;

Json with_doubt(Json entry, const std::string& doubt) {
  if (!doubt.empty()) entry["not_measured"] = doubt;
  return entry;
}

Json report_of(const Reading& reading) {
  const Json girth = reading.turn.loop.points.empty() ? Json() : rounded(reading.turn.girth());
  return with_doubt({{"height_mm", rounded(reading.height)}, {"girth_mm", girth}, {"rule", reading.rule}},
                    reading.turn.doubt);
}

Json report_of(const LimbVolume& volume) {
  return with_doubt({{"volume_ml", rounded(volume.exact)},
                     {"cone_volume_ml", rounded(volume.cones)},
                     {"from_mm", volume.heights.low},
                     {"to_mm", volume.heights.high}},
                    volume.doubt);
}

Json report_of(const LegSheet& leg) {
  Json report = report_of(leg.volume);
  if (leg.between) report["between"] = report_of(*leg.between);
  report["foot"] = {{"length_mm", rounded(leg.foot_length)}, {"heel_to_a_mm", rounded(leg.heel_to_ball)}};
  for (const Reading& reading : leg.points) report["points"][reading.name] = report_of(reading);
  for (const Reading& reading : leg.extra) report["girths"].push_back(report_of(reading));
  for (const ProfileLevel& level : leg.profile) {
    report["profile"].push_back({{"height_mm", level.height},
                                 {"girth_mm", rounded(level.turn.girth())},
                                 {"area_mm2", rounded(level.turn.area())},
                                 {"volume_below_ml", level.turn.girth() ? rounded(level.volume) : Json()}});
  }
  return report;
}

Json assumptions(const FittedBody& body, const FrameHints& hints) {
  const auto source = [](bool is_given) { return is_given ? "given" : "found"; };
  const auto direction = [](Vec3d v) {
    return Json{std::round(v.x * 1e4) / 1e4 + 0.0, std::round(v.y * 1e4) / 1e4 + 0.0,
                std::round(v.z * 1e4) / 1e4 + 0.0};
  };
  const auto* const unit =
      std::ranges::find(scan_units, body.frame.unit_mm, &std::pair<std::string_view, double>::second);
  return {{"unit", unit->first},
          {"unit_source", source(hints.unit_mm.has_value())},
          {"up", direction(body.frame.axes[2])},
          {"up_source", source(hints.up.has_value())},
          {"front", direction(-body.frame.axes[1])},
          {"front_source", source(hints.front.has_value())},
          {"floor", dot(body.frame.axes[2], body.frame.origin)},
          {"floor_source", hints.floor ? "given" : (body.has_seen_floor ? "scanned" : "soles")}};
}

Json order_rows(const Json& report) {
  Json rows;
  const auto add = [&](const std::string& side, const std::string& name, const Json& values,
                       const Json& remark) {
    Json& row = rows.emplace_back(Json{{"side", side}, {"point", name}});
    for (const char* key : {"height_mm", "girth_mm", "length_mm", "volume_ml", "cone_volume_ml"})
      row[key] = values.value(key, Json());
    row["remark"] = values.contains("not_measured")
                        ? Json("not measured: " + values["not_measured"].get<std::string>())
                        : remark;
  };
  const auto range = [](const Json& volume) {
    return fmt::format("from {} to {} mm", volume["from_mm"].get<double>(), volume["to_mm"].get<double>());
  };
  for (const auto& [side, leg] : report["legs"].items()) {
    for (const auto& [name, point] : leg["points"].items()) add(side, name, point, point["rule"]);
    for (const Json& extra : leg.value("girths", Json())) add(side, "girth", extra, extra["rule"]);
    add(side, "foot", leg["foot"], "heel to longest toe");
    add(side, "foot to A", {{"length_mm", leg["foot"]["heel_to_a_mm"]}}, "heel to A");
    add(side, "volume", leg, range(leg));
    if (leg.contains("between")) add(side, "between", leg["between"], range(leg["between"]));
  }
  for (const auto& [name, point] : report["trunk"].items()) add("both", name, point, point["rule"]);
  if (const Json& excess = report["excess"]; !excess.is_null())
    add(excess["leg"], "excess", excess, excess["percent"].dump() + "% of the other leg");
  return rows;
}

Json profile_rows(const Json& report) {
  Json rows;
  for (const auto& [side, leg] : report["legs"].items()) {
    for (const Json& level : leg["profile"]) rows.emplace_back(Json{{"side", side}}).update(level);
  }
  return rows;
}

Mesh in_scan_coordinates(const FittedBody& body) {
  Mesh mesh = share(body.mesh);
  const bool is_far = length(body.frame.origin) * body.frame.unit_mm > 1e5;
  mesh.origin = is_far ? body.frame.origin : Vec3d{};
  mesh.points = Points::with_size(body.mesh.points.size());
  for (size_t i = 0; i < mesh.points.size(); ++i)
    mesh.points.set(i, (body.frame.to_scan(body.mesh.position(i)) - mesh.origin).as<float>());
  separate_coincident_vertices(mesh);
  return mesh;
}

/// Grey where the scan has no points.
Mesh coloured_by_residual(const FittedBody& body, const Tape& tape) {
  const std::vector<std::optional<float>> residuals = tape.residuals(body.mesh.points);
  std::vector<float> distances(residuals.size());
  std::ranges::transform(residuals, distances.begin(),
                         [](std::optional<float> residual) { return residual.value_or(0); });
  Mesh mesh = share(body.mesh);
  mesh.colours = colour_distances(distances, 1).colours;
  for (size_t i = 0; i < residuals.size(); ++i) mesh.colours[i] = residuals[i] ? mesh.colours[i] : grey;
  separate_coincident_vertices(mesh);
  return mesh;
}

std::vector<std::string> notes_on(const Context& context) {
  const Json& assumed = context.report["assumed"];
  const auto text = [&](const char* key) {
    return assumed[key].is_string() ? assumed[key].get<std::string>() : assumed[key].dump();
  };
  return {
      fmt::format("{}, scanned on {}", printable(context.input.filename().string(), 80),
                  context.report["date"].get<std::string>()),
      fmt::format("Unit {} ({}); up {} ({}); front {} ({}); floor: {}", text("unit"), text("unit_source"),
                  text("up"), text("up_source"), text("front"), text("front_source"), text("floor_source"))};
}

}  // namespace

Json rounded(std::optional<double> value) {
  return value ? Json(std::round(*value * 100) / 100 + 0.0) : Json();
}

Json visit_report(const FittedBody& body, const Sheet& sheet, const FrameHints& hints,
                  const std::string& date) {
  Json report = {{"version", sheet_version}, {"date", date}, {"assumed", assumptions(body, hints)}};
  for (const Vec3d axis : body.frame.axes) {
    const Vec3d row = axis * body.frame.unit_mm;
    report["to_body"].push_back({row.x, row.y, row.z, -dot(row, body.frame.origin)});
  }
  report["to_body"].push_back({0.0, 0.0, 0.0, 1.0});
  for (size_t side = 0; side < 2; ++side) report["legs"][side_names[side]] = report_of(sheet.legs[side]);
  for (const Reading& reading : sheet.trunk) report["trunk"][reading.name] = report_of(reading);
  const std::optional<Sheet::Excess> excess = sheet.excess();
  report["excess"] = excess ? Json{{"leg", side_names[excess->side]},
                                   {"volume_ml", rounded(excess->millilitres)},
                                   {"percent", rounded(excess->percent)}}
                            : Json();
  report["fit"] = {{"residual_rms_mm", rounded(sheet.residual_rms)},
                   {"scanned_percent", rounded(100 * sheet.scanned_share)}};
  for (const auto& [name, point] : body.landmarks)
    report["landmarks"][name] = {rounded(point.x), rounded(point.y), rounded(point.z)};
  return report;
}

void write_visit(const std::filesystem::path& folder, const FittedBody& body, const Tape& tape,
                 const Sheet& sheet, Context& context) {
  const Json report = context.report;
  const auto write = [&](const char* name, const auto& to) {
    const std::filesystem::path path = checked_output(folder / name, context);
    to(path);
    report_output(path, context);
  };
  write("fit.ply", [&](const auto& path) { write_mesh(in_scan_coordinates(body), path, context.job); });
  write("residual.ply",
        [&](const auto& path) { write_mesh(coloured_by_residual(body, tape), path, context.job); });
  write("sheet.pdf",
        [&](const auto& path) { write_drawing(draw_sheet(sheet, tape, notes_on(context)), path); });
  write("sheet.csv", [&](const auto& path) { write_text_file(path, to_csv(order_rows(report))); });
  write("profile.csv", [&](const auto& path) { write_text_file(path, to_csv(profile_rows(report))); });
  // Last, because it is what makes the folder a visit.
  write("sheet.json", [&](const auto& path) { write_text_file(path, report.dump(1) + "\n"); });
}

void write_tapes(const std::filesystem::path& folder, const FittedBody& body, const Sheet& sheet,
                 Context& context) {
  Json tapes = Json::array();
  const auto add = [&](const char* side, const std::vector<Reading>& readings) {
    for (const Reading& reading : readings) {
      Json line = Json::array();
      for (const Vec3d point : reading.turn.loop.points)
        line.push_back({rounded(point.x), rounded(point.y), rounded(point.z)});
      if (!line.empty())
        tapes.push_back({{"side", side}, {"point", reading.name}, {"line", std::move(line)}});
    }
  };
  for (size_t side = 0; side < 2; ++side) {
    add(side_names[side], sheet.legs[side].points);
    add(side_names[side], sheet.legs[side].extra);
  }
  add("both", sheet.trunk);
  const std::filesystem::path lines = folder / "tapes.json",
                              scan = checked_output(folder / "points.ply", context);
  write_text_file(lines, to_text({{"version", sheet_version}, {"tapes", tapes}}) + "\n");
  write_mesh(Mesh{.points = body.cloud.positions()}, scan, context.job);
  report_output(lines, context);
  report_output(scan, context);
}

Visit read_visit(const std::filesystem::path& path) {
  std::error_code unreadable;
  const std::filesystem::path file =
      std::filesystem::is_directory(path, unreadable) ? path / "sheet.json" : path;
  return naming_file(file.string(), [&] {
    try {
      std::string decoded;
      const auto json = nlohmann::json::parse(decode_text(bytes_in(InputFile(file).read_all()), decoded));
      if (json.at("version") > sheet_version)
        throw InputError("it is from a newer Kigata. Upgrade to read it.");
      Visit visit{printable(path.string(), 500),
                  json.at("date"),
                  {json.at("legs").at("left").at("from_mm"), json.at("legs").at("left").at("to_mm")},
                  {}};
      if (!parse_date(visit.date))
        throw InputError("its date, '{}', should be written like 2026-03-31.", printable(visit.date));
      for (size_t side = 0; side < 2; ++side) {
        for (const auto& level : json.at("legs").at(side_names[side]).at("profile")) {
          if (!level.at("volume_below_ml").is_null())
            visit.volumes[side][level.at("height_mm")] = level.at("volume_below_ml");
        }
      }
      return visit;
    } catch (const nlohmann::json::exception& error) {
      throw InputError("this is not a sheet from 'kigata measure': {}", printable(error.what(), 200));
    }
  });
}

std::optional<Interval> heights_between(const std::vector<double>& numbers) {
  if (numbers.empty()) return std::nullopt;
  if (numbers[0] >= numbers[1])
    throw NamedInputError("--between takes the lower height first, such as 150:550.");
  return Interval{numbers[0], numbers[1]};
}

Option between_option() {
  return {"between", "LOW:HIGH", "Heights over the floor, in mm, to take the volumes between", 0, 1500, 2};
}

}  // namespace kigata
