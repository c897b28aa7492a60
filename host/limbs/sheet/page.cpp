#include "host/limbs/sheet/page.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/render/drawing/chart.h"

namespace kigata {
namespace {

constexpr double margin = 40;
constexpr Spot a4{595, 842};

class Page {
 public:
  Page(const Sheet& sheet, const Tape& tape)
      : sheet_(sheet), tape_(tape), heights_{0, sheet.legs[0].profile.back().height + 60} {}

  Drawing draw(const std::vector<std::string>& notes) {
    drawing_.add(Text{"Leg measurements", {margin, 52}, 17, 0, black, true});
    for (size_t i = 0; i < notes.size(); ++i)
      drawing_.add(Text{notes[i], {margin, 68 + 11 * static_cast<double>(i)}, 8, 0, grey});
    draw_legs();
    draw_profiles();
    draw_points();
    draw_volumes();
    drawing_.add(
        Text{"Made by Kigata, which is not a certified medical device. Makers place B1, D and G differently: "
             "check the rules against yours.",
             {margin, a4.y - 28},
             7,
             0,
             grey});
    return std::move(drawing_);
  }

 private:
  static constexpr double charts_top = 120;
  static constexpr double charts_height = 330;

  /// From the front, so the patient's left is on the right.
  void draw_legs() {
    constexpr double width = 270;
    const double half = heights_.high * width / charts_height / 2;
    const Chart view{{margin, charts_top}, {width, charts_height}, {-half, half}, heights_};
    drawing_.add(Stroke{{view.at(-half, 0), view.at(half, 0)}, grey});
    for (size_t side = 0; side < 2; ++side) {
      draw_outline(view, side);
      for (const Reading& reading : sheet_.legs[side].points) draw_tape(view, reading, side);
      drawing_.add(Text{side_names[side],
                        {view.at((side == 0 ? 0.45 : -0.45) * half, 0).x, charts_top + charts_height + 14},
                        9,
                        0.5,
                        side_colours[side],
                        true});
    }
  }

  /// Filled where it was measured.
  void draw_outline(const Chart& view, size_t side) {
    std::vector<double> heights;
    for (int i = 0; 2 + 6.0 * i < heights_.high; ++i) heights.push_back(2 + 6.0 * i);
    const std::vector<Turn> turns = tape_.level_turns(side, heights);
    std::array<Stroke, 2> edges{{{{}, grey}, {{}, grey}}};
    for (size_t i = 0; i < turns.size(); ++i) {
      if (turns[i].loop.points.empty()) continue;
      const auto [low, high] = std::ranges::minmax(turns[i].loop.points, {}, &Vec3d::x);
      edges[0].spots.push_back(view.at(low.x, heights[i]));
      edges[1].spots.push_back(view.at(high.x, heights[i]));
      const size_t count = edges[0].spots.size();
      if (count > 1 && turns[i].doubt.empty()) {
        drawing_.add(Stroke{{edges[0].spots[count - 2], edges[1].spots[count - 2], edges[1].spots.back(),
                             edges[0].spots.back()},
                            pale,
                            0.5,
                            pale});
      }
    }
    for (Stroke& edge : edges) drawing_.add(std::move(edge));
  }

  void draw_tape(const Chart& view, const Reading& reading, size_t side) {
    if (!reading.turn.girth()) return;
    Stroke tape{{}, side_colours[side], 1};
    for (const Vec3d point : reading.turn.loop.points) tape.spots.push_back(view.at(point.x, point.z));
    const auto [left, right] = std::ranges::minmax(tape.spots, {}, &Spot::x);
    const double y = view.at(0, reading.height.value_or(0)).y + 2.5;
    drawing_.add(std::move(tape));
    drawing_.add(Text{reading.name,
                      {side == 0 ? right.x + 5 : left.x - 5, y},
                      7.5,
                      side == 0 ? 0.0 : 1.0,
                      side_colours[side],
                      true});
  }

  void draw_profiles() {
    Interval girths{150, 450};
    for (const LegSheet& leg : sheet_.legs) {
      for (const ProfileLevel& level : leg.profile)
        girths.high = std::max(girths.high, level.turn.girth().value_or(0) + 30);
    }
    const Chart chart{{350, charts_top}, {a4.x - margin - 350, charts_height}, girths, heights_};
    chart.draw_x_scale(drawing_, "girth, mm");
    chart.draw_y_scale(drawing_, "height, mm");
    for (size_t side = 0; side < 2; ++side) {
      const std::vector<ProfileLevel>& profile = sheet_.legs[side].profile;
      for (size_t i = 1; i < profile.size(); ++i) {
        const auto spot = [&](size_t level) {
          return chart.at(profile[level].turn.loop.girth, profile[level].height);
        };
        if (profile[i - 1].turn.girth() && profile[i].turn.girth())
          drawing_.add(Stroke{{spot(i - 1), spot(i)}, side_colours[side], 1.2});
      }
      for (const Reading& reading : std::span(sheet_.legs[side].points).subspan(2)) {
        if (reading.turn.girth())
          drawing_.add(
              dot_at(chart.at(reading.turn.loop.girth, reading.height.value_or(0)), side_colours[side]));
      }
    }
  }

  static std::string shown(std::optional<double> value) {
    return value ? fmt::format("{:.0f}", *value) : "-";
  }

  /// The right leg's two columns come first, as in the drawing.
  void row(const std::string& name, const std::array<std::string, 4>& cells, const std::string& remark,
           bool is_head = false) {
    y_ += 14;
    drawing_.add(Stroke{{{margin, y_ + 4}, {a4.x - margin, y_ + 4}}, is_head ? grey : pale, 0.5});
    drawing_.add(Text{name, {margin, y_}, 8, 0, black, true});
    for (size_t i = 0; i < cells.size(); ++i)
      drawing_.add(
          Text{cells[i], {128 + 38 * static_cast<double>(i), y_}, 8, 1, side_colours[1 - i / 2], is_head});
    drawing_.add(Text{remark, {254, y_}, 6.8, 0, grey});
  }

  static std::string remark_on(const std::string& rule, const std::array<std::string, 2>& doubts) {
    if (doubts[0].empty() && doubts[1].empty()) return rule;
    const size_t side = doubts[0].empty() ? 1 : 0;
    return fmt::format("{}not measured: {}",
                       doubts[1 - side].empty() ? side_names[side] + std::string(" ") : "", doubts[side]);
  }

  void draw_points() {
    row("mm", {"girth", "height", "girth", "height"}, "rule", true);
    const auto& [left, right] = sheet_.legs;
    for (size_t i = 0; i < left.points.size(); ++i) {
      const Reading& l = left.points[i];
      const Reading& r = right.points[i];
      row(l.name, {shown(r.turn.girth()), shown(r.height), shown(l.turn.girth()), shown(l.height)},
          remark_on(
              l.rule == r.rule ? l.rule : fmt::format("{} chosen", side_names[l.rule == "chosen" ? 0 : 1]),
              {l.turn.doubt, r.turn.doubt}));
    }
    for (const Reading& one : sheet_.trunk) {
      const std::string girth = one.name == "K" ? "" : shown(one.turn.girth());
      row(one.name, {girth, shown(one.height), girth, shown(one.height)},
          remark_on(one.rule, {one.turn.doubt, one.turn.doubt}));
    }
    row("foot",
        {shown(right.heel_to_ball), shown(right.foot_length), shown(left.heel_to_ball),
         shown(left.foot_length)},
        "lengths: heel to A, and heel to longest toe");
  }

  void draw_volumes() {
    y_ += 8;
    row("ml", {"true", "cones", "true", "cones"}, "cones every 4 cm read high on an oval limb", true);
    const auto add = [&](const LimbVolume& l, const LimbVolume& r) {
      row("volume", {shown(r.exact), shown(r.cones), shown(l.exact), shown(l.cones)},
          remark_on(fmt::format("from {:g} to {:g} mm", l.heights.low, l.heights.high), {l.doubt, r.doubt}));
    };
    add(sheet_.legs[0].volume, sheet_.legs[1].volume);
    if (sheet_.legs[0].between && sheet_.legs[1].between)
      add(*sheet_.legs[0].between, *sheet_.legs[1].between);
    if (const std::optional<Sheet::Excess> excess = sheet_.excess()) {
      drawing_.add(
          Text{fmt::format("The {} leg is larger by {:.0f} ml, {:.1f}% of the {}.", side_names[excess->side],
                           excess->millilitres, excess->percent, side_names[1 - excess->side]),
               {margin, y_ + 22},
               9.5,
               0,
               black,
               true});
    }
    drawing_.add(Text{fmt::format("Fit residual {:.2f} mm RMS, with the scanner's noise. The scan covers "
                                  "{:.0f}% of the legs; the template fills the rest.",
                                  sheet_.residual_rms, 100 * sheet_.scanned_share),
                      {margin, y_ + 36},
                      8});
  }

  const Sheet& sheet_;
  const Tape& tape_;
  Interval heights_;
  Drawing drawing_{a4.x, a4.y, {}};
  double y_ = 484;
};

}  // namespace

Drawing draw_sheet(const Sheet& sheet, const Tape& tape, const std::vector<std::string>& notes) {
  return Page(sheet, tape).draw(notes);
}

}  // namespace kigata
