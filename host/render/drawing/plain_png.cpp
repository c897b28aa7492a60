// ISA-L compresses the rows, several times faster than the zlib under libpng. The rest of a PNG file is a
// signature and three chunks: ISO/IEC 15948.
#include "host/render/drawing/plain_png.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/output_file.h"

namespace kigata {
namespace {

std::string big_endian(size_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16), static_cast<char>(number >> 8),
          static_cast<char>(number)};
}

std::string png_chunk(std::string_view type, const std::string& content) {
  const std::string checked = std::string(type) + content;
  return big_endian(content.size()) + checked +
         big_endian(crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>(checked.data()), checked.size()));
}

/// Each row starts with its filter's number. Filter 1 gives each pixel as its difference from the last.
std::vector<uint8_t> filtered_rows(const Picture& picture) {
  const auto width = static_cast<size_t>(picture.width);
  std::vector<uint8_t> rows(3 * picture.pixels.size() + static_cast<size_t>(picture.height));
  uint8_t* out = rows.data();
  for (size_t first = 0; first < picture.pixels.size(); first += width) {
    *out++ = 1;
    Colour last;
    for (size_t i = first; i < first + width; ++i) {
      const Colour pixel = picture.pixels[i];
      *out++ = static_cast<uint8_t>(pixel.red - last.red);
      *out++ = static_cast<uint8_t>(pixel.green - last.green);
      *out++ = static_cast<uint8_t>(pixel.blue - last.blue);
      last = pixel;
    }
  }
  return rows;
}

std::string zlib_stream(std::vector<uint8_t> bytes) {
  // Bytes that do not compress are stored, with five more for each 64 KiB and six for the stream.
  std::string packed(bytes.size() + bytes.size() / 1000 + 64, '\0');
  const auto stream = std::make_unique<isal_zstream>();
  isal_deflate_stateless_init(stream.get());
  stream->gzip_flag = IGZIP_ZLIB;
  stream->level = 1;
  stream->next_in = bytes.data();
  stream->avail_in = static_cast<uint32_t>(bytes.size());
  stream->next_out = reinterpret_cast<uint8_t*>(packed.data());
  stream->avail_out = static_cast<uint32_t>(packed.size());
  if (isal_deflate_stateless(stream.get()) != COMP_OK) throw std::logic_error("ISA-L rejected its settings");
  packed.resize(stream->total_out);
  return packed;
}

/// ISA-L returns with the upper halves of the vector registers in use. Until they are cleared, code without
/// AVX runs up to four times slower, such as the hash of a batch's next input.
void clear_upper_vector_halves() {
#ifdef __x86_64__
  if (static_cast<bool>(__builtin_cpu_supports("avx"))) asm volatile("vzeroupper");
#endif
}

}  // namespace

void write_plain_png(const Picture& picture, const std::filesystem::path& path) {
  const std::string eight_bit_rgb{8, 2, 0, 0, 0};
  OutputFile file(path);
  file.append("\x89PNG\r\n\x1a\n" +
              png_chunk("IHDR", big_endian(static_cast<size_t>(picture.width)) +
                                    big_endian(static_cast<size_t>(picture.height)) + eight_bit_rgb) +
              png_chunk("IDAT", zlib_stream(filtered_rows(picture))) + png_chunk("IEND", ""));
  clear_upper_vector_halves();
  file.commit();
}

}  // namespace kigata
