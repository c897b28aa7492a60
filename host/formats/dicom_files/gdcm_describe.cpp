#include "host/formats/dicom_files/gdcm_describe.h"

#include <algorithm>
#include <bit>
#include <functional>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/dicom_files/tags.h"

namespace kigata::dicom {
namespace {

constexpr double max_frames = 200'000;

PixelFormat pixel_format(const Tags& tags) {
  const auto word = [&](uint32_t tag, int fallback) {
    return tags.binary<uint16_t>(tag).value_or(static_cast<uint16_t>(fallback));
  };
  PixelFormat format{word(tag::rows, 0), word(tag::columns, 0), word(tag::bits_allocated, 0)};
  format.bits_stored = word(tag::bits_stored, format.bits_allocated);
  format.high_bit = word(tag::high_bit, format.bits_stored - 1);
  format.is_signed = word(tag::is_signed, 0) == 1;
  return format;
}

std::optional<std::array<int64_t, 2>> padding_range(const Tags& tags, bool is_signed) {
  const std::optional<uint16_t> first = tags.binary<uint16_t>(tag::padding_value);
  if (!first) return std::nullopt;
  const auto value = [&](uint16_t word) -> int64_t { return is_signed ? static_cast<int16_t>(word) : word; };
  const int64_t other = value(tags.binary<uint16_t>(tag::padding_limit).value_or(*first));
  return {{std::min(value(*first), other), std::max(value(*first), other)}};
}

/// Of the ID and the name, in which case and separators do not count.
uint64_t patient_hash(const Tags& tags) {
  std::string name = lower_case(tags.text(tag::patient_name, TextType::person_name));
  std::erase_if(name, [](char c) { return c == '^' || c == ' '; });
  return std::hash<std::string>()(tags.text(tag::patient_id) + '\\' + name);
}

Kind kind_of_file(const Tags& tags, const PixelFormat& pixels) {
  constexpr std::string_view spectroscopy = "1.2.840.10008.5.1.4.1.1.4.2";  // It has rows, but no pixels.
  if (tags.ascii(tag::modality) == "RTSTRUCT" || tags.has(tag::region_contours)) return Kind::structure_set;
  if (pixels.rows == 0 || pixels.columns == 0) {
    if (tags.has(tag::position)) throw damaged("it ends before its image");
    return Kind::other;
  }
  if (tags.has(tag::segmentation_type) || tags.has(tag::segments)) return Kind::segmentation;
  const bool is_colour = tags.binary<uint16_t>(tag::samples).value_or(1) != 1 ||
                         tags.ascii(tag::photometric).starts_with("PALETTE");
  return is_colour || tags.ascii(tag::class_uid) == spectroscopy ? Kind::other : Kind::anatomy;
}

void describe_references(const Tags& tags, FileRecord& record) {
  if (record.kind == Kind::segmentation) {
    record.segments = static_cast<uint32_t>(tags.items(tag::segments).size());
    record.segmented_series = tags.first_item(tag::referenced_series).text(tag::series_uid);
    return;
  }
  const std::vector<Tags> regions = tags.items(tag::regions);
  record.segments = static_cast<uint32_t>(regions.size());
  if (!regions.empty()) record.frame_of_reference = regions[0].text(tag::region_frame_of_reference);
  for (const Tags& frame : tags.items(tag::referenced_frames)) {
    if (record.frame_of_reference.empty()) record.frame_of_reference = frame.text(tag::frame_of_reference);
    if (frame.text(tag::frame_of_reference) != record.frame_of_reference) continue;
    record.segmented_series = frame.first_item(tag::rt_referenced_studies)
                                  .first_item(tag::rt_referenced_series)
                                  .text(tag::series_uid);
  }
  if (record.description.empty()) record.description = tags.text(tag::structure_set_label);
}

FileRecord file_record(const Tags& tags) {
  FileRecord record;
  record.pixels = pixel_format(tags);
  record.kind = kind_of_file(tags, record.pixels);
  record.patient = patient_hash(tags);
  record.series_uid = tags.text(tag::series_uid);
  record.instance_uid = tags.text(tag::instance_uid);
  record.description = tags.text(tag::series_description);
  record.modality = tags.text(tag::modality);
  record.frame_of_reference = tags.text(tag::frame_of_reference);
  record.series_number = to_number<int64_t>(tags.ascii(tag::series_number)).value_or(0);
  record.padding = padding_range(tags, record.pixels.is_signed);
  record.has_value_table = tags.has(tag::value_table);
  if (record.is_segmentation()) describe_references(tags, record);
  if (record.kind == Kind::structure_set || record.kind == Kind::other) return record;

  const double frames = std::max(tags.number(tag::frames, 1), 1.0);
  if (frames > max_frames)
    throw InputError("it says that it has {} frames, and the limit is {}.", frames, max_frames);
  record.frames = static_cast<uint32_t>(frames);
  return record;
}

/// The length of the value that the reader has stopped at, if it is that of `tag`, is little-endian and is
/// not encapsulated. The element's own header, just before it, tells.
std::optional<uint64_t> plain_value_length(DataSetReader& reader, uint32_t tag) {
  const gdcm::TransferSyntax syntax = reader.found_syntax();
  const bool is_implicit = syntax == gdcm::TransferSyntax::ImplicitVRLittleEndian;
  const size_t header_size = is_implicit ? 8 : 12;
  const uint64_t offset = reader.position();
  if ((!is_implicit && syntax != gdcm::TransferSyntax::ExplicitVRLittleEndian) || offset < header_size ||
      offset > reader.content().size())
    return std::nullopt;
  const std::string header = reader.content().from(offset - header_size).head(header_size);
  const uint64_t length = load<uint32_t>(&header[header_size - 4]);
  const bool is_plain =
      load<uint32_t>(header.data()) == std::rotl(tag, 16) && offset + length <= reader.content().size();
  return is_plain ? std::optional(length) : std::nullopt;
}

/// Pixels whose length is not just what the image needs are left to GDCM, which knows writers' quirks.
PixelStorage storage_of(DataSetReader& reader, uint32_t pixel_tag, const FileRecord& record) {
  PixelStorage storage{.is_deflated = reader.decoder() == Decoder::deflated_file};
  if (reader.decoder() == Decoder::none) storage.undecodable_syntax = name_of_syntax(reader.syntax());
  // Writers disagree on which half of such a pixel comes first, and nothing in the file tells.
  if (reader.found_syntax() == gdcm::TransferSyntax::ExplicitVRBigEndian && record.pixels.bits_allocated > 16)
    storage.undecodable_syntax = "big-endian with more than 16 bits a pixel";
  if (reader.decoder() != Decoder::gdcm && !storage.is_deflated) return storage;
  const std::optional<uint64_t> length = plain_value_length(reader, pixel_tag);
  const auto is_length = [&](uint64_t bytes) { return length == bytes || length == bytes + bytes % 2; };
  // The standard packs frames of single bits (PS3.5 8.1.1), but some writers start each on a new byte.
  storage.packs_frames = is_length((record.pixels.frame_bits() * record.frames + 7) / 8);
  if (storage.packs_frames || is_length(record.pixels.frame_bytes() * record.frames))
    storage.offset = reader.position();
  return storage;
}

}  // namespace

DescribedHeader describe_header(DataSetReader& reader) {
  // Floating-point pixels have tags of their own, just before the usual one.
  Tags tags = reader.read_up_to(tag::pixel_data);
  uint32_t pixel_tag = tag::pixel_data;
  for (const uint32_t float_tag : {tag::float_pixel_data, tag::double_pixel_data}) {
    if (tags.has(float_tag)) tags = reader.read_up_to(pixel_tag = float_tag);
  }
  FileRecord record = file_record(tags);
  record.pixels.is_float = pixel_tag != tag::pixel_data;
  if (record.frames > 0) record.storage = storage_of(reader, pixel_tag, record);
  return {std::move(record), tags};
}

}  // namespace kigata::dicom
