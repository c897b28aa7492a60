#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <cairo.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "host/base/values/bytes.h"
#include "host/render/drawing/picture.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

constexpr Colour ink{235, 238, 242};

/// 1, 2 or 5 times a power of ten.
double round_down(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  return power * (length >= 5 * power ? 5 : (length >= 2 * power ? 2 : 1));
}

void check(cairo_status_t status) {
  if (status != CAIRO_STATUS_SUCCESS)
    throw std::runtime_error(fmt::format("drawing failed: {}", cairo_status_to_string(status)));
}

cairo_status_t append(void* target, const unsigned char* bytes, unsigned size) {
  static_cast<std::string*>(target)->append(reinterpret_cast<const char*>(bytes), size);
  return CAIRO_STATUS_SUCCESS;
}

void set_colour(cairo_t* pen, Colour colour) {
  cairo_set_source_rgb(pen, colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0);
}

class Canvas {
 public:
  explicit Canvas(const Picture& picture)
      : picture_(picture),
        surface_(cairo_image_surface_create(CAIRO_FORMAT_RGB24, picture.width, picture.height),
                 cairo_surface_destroy),
        em_(std::max(10.0, picture.height / 50.0)) {
    check(cairo_surface_status(surface_.get()));
    auto* out = reinterpret_cast<char*>(cairo_image_surface_get_data(surface_.get()));
    for (const Colour pixel : picture.pixels)
      out = store(out, std::array<uint8_t, 4>{pixel.blue, pixel.green, pixel.red, 255});
    cairo_surface_mark_dirty(surface_.get());
    cairo_select_font_face(pen(), "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(pen(), 0.85 * em_);
  }

  void draw_scale_bar() {
    if (!(picture_.mm_per_pixel > 0)) return;
    const double mm = round_down(picture_.mm_per_pixel * picture_.width / 4);
    const double width = mm / picture_.mm_per_pixel;
    const double y = picture_.height - 1.3 * em_;
    box(ink, em_, y, width, em_ / 7);
    for (const double x : {em_, em_ + width - em_ / 7}) box(ink, x, y - em_ / 3, em_ / 7, em_ / 3);
    text(fmt::format("{:g} mm", mm), em_ + width / 2, y - em_ / 2, 0.5);
  }

  void draw_caption() { text(picture_.caption, picture_.width - em_, picture_.height - 1.1 * em_, 1); }

  void draw_legend() {
    const auto room = static_cast<size_t>(0.7 * picture_.height / (1.2 * em_));
    for (size_t i = 0; i < std::min(picture_.legend.size(), room + 1); ++i) {
      const double y = em_ * (1 + 1.2 * static_cast<double>(i));
      if (i < room) box(picture_.legend[i].colour, em_, y, em_, em_);
      text(i < room ? picture_.legend[i].text : fmt::format("and {} more", picture_.legend.size() - room),
           2.4 * em_, y + 0.8 * em_, 0);
    }
  }

  std::string encode() {
    check(cairo_status(pen()));
    std::string png;
    check(cairo_surface_write_to_png_stream(surface_.get(), append, &png));
    return png;
  }

 private:
  cairo_t* pen() const { return pen_.get(); }
  void box(Colour colour, double x, double y, double width, double height) {
    set_colour(pen(), colour);
    cairo_rectangle(pen(), x, y, width, height);
    cairo_fill(pen());
  }

  /// `anchor` is the share of the text that lies left of `x`. A dark rim keeps it legible over the model.
  void text(const std::string& words, double x, double y, double anchor) {
    cairo_text_extents_t extents{};
    cairo_text_extents(pen(), words.c_str(), &extents);
    cairo_move_to(pen(), x - anchor * extents.x_advance, y);
    cairo_text_path(pen(), words.c_str());
    cairo_set_source_rgba(pen(), 0.1, 0.11, 0.13, 0.7);
    cairo_set_line_width(pen(), em_ / 6);
    cairo_set_line_join(pen(), CAIRO_LINE_JOIN_ROUND);
    cairo_stroke_preserve(pen());
    set_colour(pen(), ink);
    cairo_fill(pen());
  }

  const Picture& picture_;
  std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface_;
  std::unique_ptr<cairo_t, void (*)(cairo_t*)> pen_{cairo_create(surface_.get()), cairo_destroy};
  double em_;
};

std::string encode_png(const Picture& picture) {
  Canvas canvas(picture);
  canvas.draw_scale_bar();
  canvas.draw_caption();
  canvas.draw_legend();
  return canvas.encode();
}

void draw(cairo_t* pen, const Stroke& stroke) {
  cairo_new_path(pen);
  for (const Spot spot : stroke.spots) cairo_line_to(pen, spot.x, spot.y);
  if (stroke.fill) {
    cairo_close_path(pen);
    set_colour(pen, *stroke.fill);
    cairo_fill_preserve(pen);
  }
  set_colour(pen, stroke.colour);
  cairo_set_line_width(pen, stroke.width);
  cairo_stroke(pen);
}

void draw(cairo_t* pen, const Text& text) {
  cairo_select_font_face(pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                         text.is_bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen, text.size);
  cairo_text_extents_t extents{};
  cairo_text_extents(pen, text.text.c_str(), &extents);
  cairo_move_to(pen, text.at.x - text.anchor * extents.x_advance, text.at.y);
  set_colour(pen, text.colour);
  cairo_show_text(pen, text.text.c_str());
}

std::string encode_drawing(const Drawing& drawing, const std::string& extension) {
  const bool is_png = extension == ".png";
  const double scale = is_png ? 2 : 1;
  std::string bytes;
  const auto create =
      extension == ".pdf" ? cairo_pdf_surface_create_for_stream : cairo_svg_surface_create_for_stream;
  const std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)> surface(
      is_png ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(scale * drawing.width),
                                          static_cast<int>(scale * drawing.height))
             : create(append, &bytes, drawing.width, drawing.height),
      cairo_surface_destroy);
  const std::unique_ptr<cairo_t, void (*)(cairo_t*)> pen(cairo_create(surface.get()), cairo_destroy);
  set_colour(pen.get(), {255, 255, 255});
  cairo_paint(pen.get());
  cairo_scale(pen.get(), scale, scale);
  cairo_set_line_cap(pen.get(), CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(pen.get(), CAIRO_LINE_JOIN_ROUND);
  for (const auto& mark : drawing.marks) std::visit([&](const auto& one) { draw(pen.get(), one); }, mark);
  check(cairo_status(pen.get()));
  if (is_png) check(cairo_surface_write_to_png_stream(surface.get(), append, &bytes));
  cairo_surface_finish(surface.get());
  check(cairo_surface_status(surface.get()));
  return bytes;
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::DrawingModule{kigata::encode_png, kigata::encode_drawing})
