#include <cairo.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include "host/render/picture.h"
#include "host/support/bytes.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

constexpr Colour ink{235, 238, 242};

/// 1, 2 or 5 times a power of ten.
double round_down(double length) {
  const double power = std::pow(10, std::floor(std::log10(length)));
  return power * (length >= 5 * power ? 5 : (length >= 2 * power ? 2 : 1));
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
    const auto append = [](void* target, const unsigned char* bytes, unsigned size) {
      static_cast<std::string*>(target)->append(reinterpret_cast<const char*>(bytes), size);
      return CAIRO_STATUS_SUCCESS;
    };
    check(cairo_surface_write_to_png_stream(surface_.get(), append, &png));
    return png;
  }

 private:
  static void check(cairo_status_t status) {
    if (status != CAIRO_STATUS_SUCCESS)
      throw std::runtime_error(fmt::format("drawing failed: {}", cairo_status_to_string(status)));
  }

  cairo_t* pen() const { return pen_.get(); }
  void set_colour(Colour colour) {
    cairo_set_source_rgb(pen(), colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0);
  }

  void box(Colour colour, double x, double y, double width, double height) {
    set_colour(colour);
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
    set_colour(ink);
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

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::DrawingModule{kigata::encode_png})
