// The module that expands blocks with ISA-L, LZ4, liblzma, Zstandard and Blosc.
#include <blosc.h>
#include <isa-l/igzip_lib.h>
#include <lz4.h>
#include <lzma.h>
#include <zstd.h>

#include <memory>

#include "host/formats/codecs/codecs.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

bool expand_deflate(std::string_view packed, std::span<std::byte> bytes) {
  const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = packed.starts_with("\x1F\x8B") ? ISAL_GZIP : ISAL_ZLIB;
  // ISA-L only reads its input, but does not declare that.
  state->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(packed.data()));  // NOLINT(*-const-cast)
  state->avail_in = static_cast<uint32_t>(packed.size());
  state->next_out = reinterpret_cast<uint8_t*>(bytes.data());
  state->avail_out = static_cast<uint32_t>(bytes.size());
  return isal_inflate(state.get()) == ISAL_DECOMP_OK && state->block_state == ISAL_BLOCK_FINISH &&
         state->avail_out == 0;
}

bool expand_xz(std::string_view packed, std::span<std::byte> bytes) {
  uint64_t most_memory = uint64_t{128} << 20;  // Twice what the strongest preset needs.
  size_t taken = 0;
  size_t filled = 0;
  return lzma_stream_buffer_decode(&most_memory, 0, nullptr, reinterpret_cast<const uint8_t*>(packed.data()),
                                   &taken, packed.size(), reinterpret_cast<uint8_t*>(bytes.data()), &filled,
                                   bytes.size()) == LZMA_OK &&
         filled == bytes.size();
}

bool expand_blosc(std::string_view packed, std::span<std::byte> bytes) {
  size_t size = 0;
  return blosc_cbuffer_validate(packed.data(), packed.size(), &size) == 0 && size == bytes.size() &&
         blosc_decompress_ctx(packed.data(), bytes.data(), bytes.size(), 1) == std::ssize(bytes);
}

bool expand(Codec codec, std::string_view packed, std::span<std::byte> bytes) {
  switch (codec) {
    case Codec::deflate:
      return expand_deflate(packed, bytes);
    case Codec::lz4:
      return LZ4_decompress_safe(packed.data(), reinterpret_cast<char*>(bytes.data()),
                                 static_cast<int>(packed.size()),
                                 static_cast<int>(bytes.size())) == std::ssize(bytes);
    case Codec::xz:
      return expand_xz(packed, bytes);
    case Codec::zstd:
      return ZSTD_decompress(bytes.data(), bytes.size(), packed.data(), packed.size()) == bytes.size();
    case Codec::blosc:
      return expand_blosc(packed, bytes);
    case Codec::none:
      break;
  }
  return false;
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::CodecsModule{kigata::expand})
