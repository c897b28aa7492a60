// Cairo draws the lines and encodes the files. Pango shapes the text and finds a font for each script.
#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <cairo.h>
#include <fmt/core.h>
#include <pango/pangocairo.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <utility>

#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/render/drawing/picture.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

/// For what is drawn over a picture, whose background is dark.
constexpr Colour ink{235, 238, 242};

/// Down to the next of 1, 2 or 5 times a power of ten.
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

/// By Unicode's rules, numbers after a name in Arabic or Hebrew join its direction, which shows 2026-01-02 as
/// 02-01-2026. Our lines are in English, so a left-to-right mark ends the name first. `text` is valid UTF-8.
std::string with_numbers_left_to_right(const std::string& text) {
  std::string marked;
  size_t end_of_name = 0;
  for (const char* at = text.c_str(); *at != '\0'; at = g_utf8_next_char(at)) {
    const gunichar letter = g_utf8_get_char(at);
    if (end_of_name > 0 && *at >= '0' && *at <= '9') marked.insert(std::exchange(end_of_name, 0), "\u200E");
    const bool is_accent_of_name =
        end_of_name > 0 && end_of_name == marked.size() && g_unichar_ismark(letter) != 0;
    marked.append(at, static_cast<size_t>(g_utf8_next_char(at) - at));
    const GUnicodeScript script = g_unichar_get_script(letter);
    if (script == G_UNICODE_SCRIPT_ARABIC || script == G_UNICODE_SCRIPT_HEBREW || is_accent_of_name)
      end_of_name = marked.size();
  }
  return marked;
}

/// Sets single lines of text. All are laid out at one size and then scaled, because Pango searches the
/// system's fonts again for each new size.
class Typesetter {
 public:
  using Painter = void (*)(cairo_t*, PangoLayoutLine*);

  Typesetter() {
    // Unhinted outlines scale evenly, and look the same in every format and on every desktop.
    const std::unique_ptr<cairo_font_options_t, void (*)(cairo_font_options_t*)> options(
        cairo_font_options_create(), cairo_font_options_destroy);
    cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options.get(), CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context_.get(), options.get());
    pango_context_set_round_glyph_positions(context_.get(), FALSE);
    pango_layout_context_changed(layout_.get());
    // A name in Arabic or Hebrew runs from the right, but does not turn the rest of its line round.
    pango_layout_set_auto_dir(layout_.get(), FALSE);
    pango_layout_set_single_paragraph_mode(layout_.get(), TRUE);
    pango_font_description_set_family_static(font_.get(), families);
    pango_font_description_set_absolute_size(font_.get(), layout_size * PANGO_SCALE);
  }

  /// Hands the line to `paint`, which shows it in the pen's colour or adds its outline to the pen's path.
  void set(cairo_t* pen, const Text& text, Painter paint) {
    if (text.text.empty() || !(text.size > 0)) return;
    pango_font_description_set_weight(font_.get(), text.is_bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_layout_set_font_description(layout_.get(), font_.get());
    pango_layout_set_text(layout_.get(),
                          with_numbers_left_to_right(printable(text.text, longest_line)).c_str(), -1);
    PangoLayoutLine* const line = pango_layout_get_line_readonly(layout_.get(), 0);
    PangoRectangle extent{};
    pango_layout_line_get_extents(line, nullptr, &extent);

    cairo_save(pen);
    cairo_translate(pen, text.at.x, text.at.y);
    cairo_scale(pen, text.size / layout_size, text.size / layout_size);
    cairo_move_to(pen, -text.anchor * pango_units_to_double(extent.width), 0);
    paint(pen, line);
    cairo_restore(pen);
  }

 private:
  /// Fontconfig looks further for a letter that neither has. The second gives Han characters Japanese forms.
  static constexpr const char* families = "DejaVu Sans,Noto Sans CJK JP";
  static constexpr double layout_size = 64;
  /// In bytes: far wider than a page, and far from overflowing Pango's widths.
  static constexpr size_t longest_line = 4096;

  std::unique_ptr<PangoContext, void (*)(void*)> context_{
      pango_font_map_create_context(pango_cairo_font_map_get_default()), g_object_unref};
  std::unique_ptr<PangoLayout, void (*)(void*)> layout_{pango_layout_new(context_.get()), g_object_unref};
  std::unique_ptr<PangoFontDescription, void (*)(PangoFontDescription*)> font_{pango_font_description_new(),
                                                                               pango_font_description_free};
};

/// A picture's pixels, to be labelled. Sizes are in multiples of `em_`, a line's height in pixels.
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

  void draw_notes() {
    for (const Note& note : picture_.notes) text(note.text, note.at.x, note.at.y + em_ / 3, 0.5);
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
    typesetter_.set(pen(), {words, {x, y}, 0.85 * em_, anchor}, pango_cairo_layout_line_path);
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
  Typesetter typesetter_;
};

std::string encode_png(const Picture& picture) {
  Canvas canvas(picture);
  canvas.draw_scale_bar();
  canvas.draw_caption();
  canvas.draw_legend();
  canvas.draw_notes();
  return canvas.encode();
}

void draw_stroke(cairo_t* pen, const Stroke& stroke) {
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

void draw_marks(cairo_t* pen, const Drawing& drawing) {
  Typesetter typesetter;
  for (const auto& mark : drawing.marks) {
    if (const Text* const text = std::get_if<Text>(&mark)) {
      set_colour(pen, text->colour);
      typesetter.set(pen, *text, pango_cairo_show_layout_line);
    } else {
      draw_stroke(pen, std::get<Stroke>(mark));
    }
  }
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
  draw_marks(pen.get(), drawing);
  check(cairo_status(pen.get()));
  if (is_png) check(cairo_surface_write_to_png_stream(surface.get(), append, &bytes));
  cairo_surface_finish(surface.get());
  check(cairo_surface_status(surface.get()));
  return bytes;
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::DrawingModule{kigata::encode_png, kigata::encode_drawing})
