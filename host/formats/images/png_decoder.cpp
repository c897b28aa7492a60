// PNG of any depth, with its samples as they are stored: no gamma is applied, and nothing is scaled.
#include <png.h>

#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstring>
#include <new>
#include <span>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/images/pages.h"

namespace kigata::images {
namespace {

/// A PNG in memory whose header has been read.
class PngFile {
 public:
  explicit PngFile(const InputFile& file) : bytes_(file.read_all()), rest_(bytes_in(bytes_)) {
    state_.png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, png_const_charp) {});
    state_.info = png_create_info_struct(state_.png);
    if (state_.info == nullptr) throw std::bad_alloc();
    png_set_read_fn(state_.png, this, read_bytes);
    guarded([&] { png_read_info(state_.png, state_.info); });
  }

  Page page() const {
    const int colour_type = png_get_color_type(state_.png, state_.info);
    return {.columns = png_get_image_width(state_.png, state_.info),
            .rows = png_get_image_height(state_.png, state_.info),
            .type = png_get_bit_depth(state_.png, state_.info) == 16 ? VoxelType::uint16 : VoxelType::uint8,
            .is_rgb = colour_type == PNG_COLOR_TYPE_RGB || colour_type == PNG_COLOR_TYPE_RGB_ALPHA};
  }

  std::string decode() {
    const Page size = page();
    const bool expands_palette = has_grey_palette();
    guarded([&] {
      if (expands_palette) png_set_palette_to_rgb(state_.png);
      png_set_packing(state_.png);
      png_set_swap(state_.png);
      png_set_interlace_handling(state_.png);
      png_read_update_info(state_.png, state_.info);
    });
    const size_t row_bytes = png_get_rowbytes(state_.png, state_.info);
    std::string pixels(row_bytes * size.rows, '\0');
    std::vector<png_bytep> rows(size.rows);
    for (size_t row = 0; row < rows.size(); ++row)
      rows[row] = reinterpret_cast<png_bytep>(&pixels[row * row_bytes]);
    guarded([&] {
      png_read_image(state_.png, rows.data());
      png_read_end(state_.png, nullptr);
    });
    return grey_of(std::move(pixels), png_get_channels(state_.png, state_.info), size_of(size.type));
  }

 private:
  struct State {
    State() = default;
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State() { png_destroy_read_struct(&png, &info, nullptr); }

    png_structp png = nullptr;
    png_infop info = nullptr;
  };

  /// A palette of greys gives the values. One of colours only shows them, as in a label map.
  bool has_grey_palette() const {
    png_colorp palette = nullptr;
    int count = 0;
    return png_get_color_type(state_.png, state_.info) == PNG_COLOR_TYPE_PALETTE &&
           png_get_PLTE(state_.png, state_.info, &palette, &count) != 0 &&
           std::ranges::all_of(std::span(palette, static_cast<size_t>(count)), [](png_color entry) {
             return entry.red == entry.green && entry.red == entry.blue;
           });
  }

  /// libpng leaves by longjmp when it fails, so `calls` may own nothing that needs a destructor.
  void guarded(const auto& calls) {
    if (setjmp(png_jmpbuf(state_.png)) != 0)  // NOLINT(*-setjmp-longjmp,cert-err52-cpp)
      throw damaged("libpng reports '{}'", printable(complaint_.data(), 120));
    calls();
  }

  static void fail(png_structp png, png_const_charp message) {
    auto& complaint = static_cast<PngFile*>(png_get_error_ptr(png))->complaint_;
    std::string_view(message).copy(complaint.data(), complaint.size() - 1);
    png_longjmp(png, 1);
  }

  static void read_bytes(png_structp png, png_bytep bytes, size_t count) {
    std::string_view& rest = static_cast<PngFile*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "the file ends early");
    std::memcpy(bytes, rest.data(), count);
    rest.remove_prefix(count);
  }

  HostBuffer<char> bytes_;
  std::string_view rest_;
  std::array<char, 200> complaint_{};
  State state_;
};

ImageFile describe_png(const InputFile& file) {
  const Page page = PngFile(file).page();
  check_page(page, file);
  return {{page}};
}

std::string decode_png(const InputFile& file, uint64_t /*address*/) {
  PngFile png(file);
  check_page(png.page(), file);
  return png.decode();
}

}  // namespace

Decoder png_decoder() { return {describe_png, decode_png}; }

}  // namespace kigata::images
