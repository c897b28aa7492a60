#include "host/limbs/sheet/limb_picture.h"

#include "host/limbs/sheet/page_style.h"

namespace kigata::limbs {
namespace {

/// One of the two views. `across` picks the coordinate of a section's plane that runs to the right.
struct View {
  const LimbSheet& sheet;
  const Chart& area;
  double middle;  ///< Of the limb's axis, on the page.
  PlanePoint across;

  Spot spot(Vec3d point, double along) const {
    const Vec3d local = sheet.limb->axis.plane(along).local(point);
    return {middle + dot(in_plane(local), across) * area.size.y / (area.y.high - area.y.low),
            area.at(0, sheet.length_to(along + local.z)).y};
  }

  /// The leftmost and the rightmost spot of a loop.
  std::array<Spot, 2> ends(const SectionLoop& loop, double along) const {
    std::vector<Spot> spots;
    spots.reserve(loop.points.size());
    for (const Vec3d point : loop.points) spots.push_back(spot(point, along));
    const auto [left, right] = std::ranges::minmax(spots, {}, &Spot::x);
    return {left, right};
  }
};

void draw_silhouette(const View& view, std::span<const double> places, std::span<const Turn> turns,
                     Drawing& drawing) {
  std::vector<std::array<Stroke, 2>> edges;
  for (size_t i = 0; i < turns.size(); ++i) {
    if (turns[i].loop.points.empty()) continue;
    if (i == 0 || turns[i - 1].loop.points.empty()) edges.push_back({{{{}, grey}, {{}, grey}}});
    auto& [left, right] = edges.back();
    const auto [low, high] = view.ends(turns[i].loop, places[i]);
    if (!left.spots.empty() && turns[i].is_measured())
      drawing.add(Stroke{{left.spots.back(), right.spots.back(), high, low}, pale, 0.5, pale});
    left.spots.push_back(low);
    right.spots.push_back(high);
  }
  for (auto& both : edges) {
    for (Stroke& edge : both) drawing.add(std::move(edge));
  }
}

void draw_tape(const View& view, const Reading& reading, bool is_named, Drawing& drawing) {
  if (!reading.turn.is_measured() || !reading.place) return;
  const Colour colour = reading.doubt.empty() ? side_colours[view.sheet.limb->name.side] : caution_colour;
  Stroke tape{{}, colour, 0.9};
  for (const Vec3d point : reading.turn.loop.points)
    tape.spots.push_back(view.spot(point, reading.place->value));
  const Spot left = std::ranges::min(tape.spots, {}, &Spot::x),
             top = std::ranges::min(tape.spots, {}, &Spot::y);
  drawing.add(std::move(tape));
  // A tape round the foot is named over it, since the foot is in the way.
  const bool is_on_foot = view.sheet.limb->foot && reading.place->value < 20;
  if (is_named)
    drawing.add(Text{reading.name + (reading.doubt.empty() ? "" : "?"),
                     is_on_foot ? Spot{top.x - 2, top.y - 2.5} : Spot{left.x - 3, left.y + 2.5}, 7, 1, colour,
                     true});
}

}  // namespace

void draw_limb(const LimbSheet& sheet, const Tape& tape, const Chart& area, Drawing& drawing) {
  constexpr double step = 5;
  const Limb& limb = *sheet.limb;
  const double first = limb.foot ? -sheet.length_to(0) + 2 : std::min(limb.seen.low, 0.0);
  std::vector<double> places;
  for (int i = 0; first + i * step <= sheet.square.profile.back().place; ++i)
    places.push_back(first + i * step);
  std::vector<Turn> turns = tape.square_turns(limb, places);
  // In a deep bend, a section runs on into the other segment.
  for (size_t i = 0; i < turns.size(); ++i) {
    if (!turns[i].is_measured() && std::abs(places[i] - limb.axis.joint_along) < Axis::corner_length &&
        limb.axis.bend_degrees() > 45)
      turns[i] = {};
  }
  // The patient faces the reader, and then the left of the page.
  const std::array views{View{sheet, area, area.corner.x + 0.22 * area.size.x, {1, 0}},
                         View{sheet, area, area.corner.x + 0.78 * area.size.x, {0, 1}}};
  for (const View& view : views) {
    const bool is_side = &view == &views[1];
    draw_silhouette(view, places, turns, drawing);
    for (const Reading& reading : sheet.points) draw_tape(view, reading, is_side, drawing);
    drawing.add(
        Text{is_side ? "side" : "front", {view.middle, area.corner.y + area.size.y + 10}, 7, 0.5, grey});
  }
  drawing.add(Text{capitalised(limb.name.words()),
                   {area.corner.x + area.size.x / 2, area.corner.y - 7},
                   10,
                   0.5,
                   side_colours[limb.name.side],
                   true});
}

}  // namespace kigata::limbs
