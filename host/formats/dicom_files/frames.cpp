#include "host/formats/dicom_files/frames.h"

#include <cstring>

#include "host/base/feedback/errors.h"

namespace kigata::dicom {

void require_decoder(const FileRecord& record) {
  if (record.storage.undecodable_syntax.empty()) return;
  throw InputError(
      "its pixels are in the transfer syntax {}, which Kigata cannot decode. Export it uncompressed, or as "
      "JPEG, JPEG-LS, JPEG 2000, HTJ2K or RLE.",
      record.storage.undecodable_syntax);
}

void read_plain_frame(const InputFile& data, const FileRecord& record, uint32_t frame,
                      std::span<std::byte> pixels) {
  const uint64_t bits = record.pixels.frame_bits();
  const uint64_t first_bit = frame * (record.storage.packs_frames ? bits : 8 * pixels.size());
  const uint64_t shift = first_bit % 8;
  if (shift == 0) return data.read(first_bit / 8, pixels);

  HostBuffer<std::byte> stored(pixels.size() + 1, std::byte{0});
  data.read(first_bit / 8, std::span(stored).first((shift + bits + 7) / 8));
  for (size_t i = 0; i < pixels.size(); ++i) pixels[i] = stored[i] >> shift | stored[i + 1] << (8 - shift);
}

void read_frame(const DicomFile& file, const InputFile& input, uint32_t frame, Worker& worker,
                std::span<std::byte> pixels) {
  const PixelStorage& storage = file.record.storage;
  if (storage.offset != 0 && !storage.is_deflated)
    return read_plain_frame(input.from(storage.offset), file.record, frame, pixels);
  const HostBuffer<char> decoded = worker.ask({decode_frame, file.key, frame}, input);
  if (decoded.size() != pixels.size())
    throw damaged("the pixels decode to {} bytes, not {}", decoded.size(), pixels.size());
  std::memcpy(pixels.data(), decoded.data(), pixels.size());
}

}  // namespace kigata::dicom
