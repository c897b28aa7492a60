#include "tests/support/dicom_parsers.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/stacks.h"
#include "host/formats/dicom_files/character_sets.h"
#include "host/formats/dicom_files/frames.h"
#include "host/formats/dicom_files/packing.h"
#include "host/formats/dicom_files/transfer_syntax.h"
#include "host/formats/dicom_segments/seg.h"
#include "host/formats/dicom_segments/structure_set.h"

namespace kigata::dicom {
namespace {

using TextAndCharacterSet = std::pair<std::string, std::string>;

/// Past this, a fuzzer's time would go on zeros.
constexpr uint64_t most_sample_bytes = 100'000;

Placement axial_at(double height) {
  return {Vec3d{0, 0, height}, {{Vec3d{1, 0, 0}, Vec3d{0, 1, 0}}}, {{1, 1}}, 2, 2};
}

/// The samples' planes are at 0, 2 and 6 mm, so damage moves them on and off this scan.
GridHints sample_scan() {
  return {{{Geometry::regular({8, 8, 4}, {}, {1, 0, 0}, {0, 1, 0}, {0, 0, 2}), true}}, {}};
}

void stack_frames(const std::vector<FrameRecord>& frames) {
  const auto file = std::make_shared<DicomFile>(
      DicomFile{.record = {.modality = "CT", .pixels = {.rows = 2, .columns = 2}}});
  std::vector<Slice> slices;
  slices.reserve(frames.size());
  for (const FrameRecord& frame : frames) slices.push_back({frame, file});
  Feedback feedback;
  size_t accounted_for = 0;
  for (const Stack& stack : sort_into_stacks(slices)) {
    check_geometry(stack_geometry(stack, std::nullopt, feedback));
    accounted_for += stack.slices.size() + stack.repeats;
  }
  if (accounted_for != frames.size()) throw std::logic_error("slices were lost or doubled");
}

void read_every_layer(const VolumePtr& labels) {
  if (labels->header().bytes() > most_sample_bytes) return;
  HostBuffer<std::byte> voxels(labels->header().bytes());
  for (uint32_t layer = 0; layer < labels->header().layers; ++layer)
    (layer == 0 ? labels : labels->layer(layer))->read(0, voxels);
}

/// The record's own bytes serve as its pixels.
void read_seg(const SegmentationRecord& seg, const InputFile& file) {
  if (seg.pixels.frame_bytes() > most_sample_bytes) return;
  const auto each_frame = [&](const FrameSink& sink) {
    HostBuffer<std::byte> pixels(seg.pixels.frame_bytes());
    for (uint32_t frame = 0; frame < seg.frames.size(); ++frame) {
      read_plain_frame(file, {.pixels = seg.pixels, .storage = {.packs_frames = true}}, frame, pixels);
      sink(frame, pixels);
    }
  };
  Feedback feedback;
  read_every_layer(labels_of_seg(seg, each_frame, sample_scan(), feedback));
}

/// Contours that are large, but within the limits, only take long to fill.
void read_structure_set(StructureSetRecord set) {
  const auto is_slow = [](Vec3d point) { return largest(abs(point)) > 30 && largest(abs(point)) < 1e6; };
  for (const Region& region : set.regions) {
    for (const Contour& contour : region.contours) {
      if (std::ranges::any_of(contour.points, is_slow)) return;
    }
  }
  Feedback feedback;
  read_every_layer(labels_of_structure_set(std::move(set), sample_scan(), feedback));
}

}  // namespace
}  // namespace kigata::dicom

namespace kigata::test {

std::vector<Sample> dicom_samples() {
  using namespace dicom;
  using namespace std::string_literals;
  std::vector<FrameRecord> frames;
  for (int i = 0; i < 4; ++i) {
    const double acquisition = i < 2 ? 1 : 2;
    frames.push_back(
        {axial_at(i % 2 * 2), {}, {{Trait::acquisition, {acquisition, {}}}, {Trait::time, {1.0 * i, {}}}}});
  }
  const SegmentationRecord seg{
      .pixels = {.rows = 3, .columns = 5, .bits_allocated = 1},
      .segments = {{1, "liver", Colour{1, 2, 3}}, {2, "tumour", {}}},
      .frames = {{axial_at(0), 1}, {axial_at(2), 1}, {axial_at(2), 2}, {axial_at(6), 2}}};
  const auto triangle = [](double side, double z) {
    return Contour{{{0, 0, z}, {side, 0, z}, {0, side, z}}};
  };
  const StructureSetRecord set{{{{1, "skin", {}}, {triangle(7, 0), triangle(7, 2), triangle(3, 2)}},
                                {{2, "target", {}}, {triangle(4, 2), triangle(4, 6)}}}};
  return {{"dicom_deflate", std::string(128, '\0') + "DICM\2\0\x10\0UI\x16\0"s +
                                "1.2.840.10008.1.2.1.99\1\x0C\0\xF3\xFFtwelve bytes"s},
          {"dicom_text", packed(TextAndCharacterSet{"\xD4\xCF^\x1B$B;3ED\x1B(J=\x1B$)C\xFB\xF3",
                                                    "ISO 2022 IR 13\\ISO 2022 IR 87"})},
          {"dicom_stacks", packed(frames)},
          {"dicom_seg", packed(seg)},
          {"dicom_rtstruct", packed(set)}};
}

void parse_dicom(std::string_view parser, const InputFile& file) {
  using namespace dicom;
  const HostBuffer<char> bytes = file.read_all();
  if (parser == "dicom_deflate") {
    const MetaHeader header = read_meta_header(file);
    if (decoder_for(header.syntax) == Decoder::deflated_file) inflated_copy(file, header);
  } else if (parser == "dicom_text") {
    const auto [stored, character_set] = unpacked<TextAndCharacterSet>(bytes_in(bytes));
    const std::string text = decode_dicom_text(stored, character_set, TextType::person_name);
    if (printable(text, std::string::npos) != text) throw std::logic_error("the text is not printable UTF-8");
  } else if (parser == "dicom_stacks") {
    stack_frames(unpacked<std::vector<FrameRecord>>(bytes_in(bytes)));
  } else if (parser == "dicom_seg") {
    read_seg(unpacked<SegmentationRecord>(bytes_in(bytes)), file);
  } else {
    read_structure_set(unpacked<StructureSetRecord>(bytes_in(bytes)));
  }
}

}  // namespace kigata::test
