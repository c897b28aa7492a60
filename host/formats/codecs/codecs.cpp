#include "host/formats/codecs/codecs.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/process/module.h"

namespace kigata {

void decompress(Codec codec, std::string_view packed, std::span<std::byte> bytes) {
  if (codec == Codec::none) {
    if (packed.size() != bytes.size())
      throw damaged("a block of data has {} bytes, and should have {}", packed.size(), bytes.size());
    std::ranges::copy(std::as_bytes(std::span(packed)), bytes.begin());
    return;
  }
  // Most of the libraries count in 32 bits.
  if (std::max(packed.size(), bytes.size()) > INT32_MAX)
    throw InputError(
        "it has a compressed block of over 2 GiB, which is the limit. Save it in smaller blocks.");
  if (!load_module<CodecsModule>().expand(codec, packed, bytes))
    throw damaged("a block of compressed data is not valid");
}

}  // namespace kigata
