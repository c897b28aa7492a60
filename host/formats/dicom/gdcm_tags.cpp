#include "host/formats/dicom/gdcm_tags.h"

#include <gdcmReader.h>
#include <gdcmSequenceOfItems.h>

#include <algorithm>
#include <istream>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/files/file_stream_buffer.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/deflated.h"
#include "host/formats/dicom/records.h"

namespace kigata::dicom {
namespace {

namespace tag {
constexpr uint32_t image_type = 0x0008'0008, instance_uid = 0x0008'0018, modality = 0x0008'0060,
                   series_description = 0x0008'103E;
constexpr uint32_t character_set = 0x0008'0005, class_uid = 0x0008'0016, study_date = 0x0008'0020,
                   study_uid = 0x0020'000D;
constexpr uint32_t patient_name = 0x0010'0010, patient_id = 0x0010'0020;
constexpr uint32_t echo_number = 0x0018'0086;
constexpr uint32_t series_uid = 0x0020'000E, series_number = 0x0020'0011, acquisition_number = 0x0020'0012,
                   instance_number = 0x0020'0013;
constexpr uint32_t position = 0x0020'0032, orientation = 0x0020'0037, time_point = 0x0020'0100;
constexpr uint32_t plane_position = 0x0020'9113, plane_orientation = 0x0020'9116;
constexpr uint32_t samples = 0x0028'0002, photometric = 0x0028'0004, frames = 0x0028'0008, rows = 0x0028'0010,
                   columns = 0x0028'0011;
constexpr uint32_t pixel_spacing = 0x0028'0030, bits_allocated = 0x0028'0100, bits_stored = 0x0028'0101,
                   high_bit = 0x0028'0102;
constexpr uint32_t is_signed = 0x0028'0103, padding_value = 0x0028'0120, padding_limit = 0x0028'0121;
constexpr uint32_t intercept = 0x0028'1052, slope = 0x0028'1053, value_table = 0x0028'3000;
constexpr uint32_t pixel_measures = 0x0028'9110, value_transformation = 0x0028'9145;
constexpr uint32_t frame_offsets = 0x3004'000C, dose_scale = 0x3004'000E;
constexpr uint32_t shared_groups = 0x5200'9229, per_frame_groups = 0x5200'9230, pixel_data = 0x7FE0'0010;
}  // namespace tag

/// A data set or an item of one. It may be absent, and then has no tags.
class Tags {
 public:
  Tags() = default;
  explicit Tags(const gdcm::DataSet& set, const gdcm::SmartPointer<gdcm::SequenceOfItems>& owner = {})
      : set_(&set), owner_(owner) {}

  bool has(uint32_t tag) const { return set_ != nullptr && set_->FindDataElement(gdcm::Tag(tag)); }

  std::string_view bytes(uint32_t tag) const {
    const gdcm::ByteValue* const value =
        has(tag) ? set_->GetDataElement(gdcm::Tag(tag)).GetByteValue() : nullptr;
    return value == nullptr || value->GetPointer() == nullptr
               ? ""
               : std::string_view(value->GetPointer(), value->GetLength());
  }

  std::string_view text(uint32_t tag) const { return trim(bytes(tag)); }

  ShortText short_text(uint32_t tag) const {
    ShortText copy{};
    text(tag).copy(copy.data(), copy.size());
    return copy;
  }

  std::optional<uint16_t> word(uint32_t tag) const {
    return bytes(tag).size() < 2 ? std::nullopt : std::optional(load<uint16_t>(bytes(tag).data()));
  }

  /// Empty if the tag is absent or is not numbers.
  std::vector<double> numbers(uint32_t tag) const {
    std::string value(text(tag));
    std::ranges::replace(value, '\\', ' ');
    std::ranges::replace(value, ',', '.');  // Some exporters follow their computer's locale.
    return to_numbers(value).value_or(std::vector<double>{});
  }

  double number(uint32_t tag, double fallback) const {
    const std::vector<double> values = numbers(tag);
    return values.empty() ? fallback : values[0];
  }

  std::vector<Tags> items(uint32_t tag) const {
    std::vector<Tags> found;
    if (!has(tag)) return found;
    const gdcm::SmartPointer<gdcm::SequenceOfItems> sequence =
        set_->GetDataElement(gdcm::Tag(tag)).GetValueAsSQ();
    for (size_t i = 1; sequence != nullptr && i <= sequence->GetNumberOfItems(); ++i) {
      found.emplace_back(sequence->GetItem(i).GetNestedDataSet(), sequence);
    }
    return found;
  }

  Tags first_item(uint32_t tag) const {
    const std::vector<Tags> all = items(tag);
    return all.empty() ? Tags() : all[0];
  }

 private:
  const gdcm::DataSet* set_ = nullptr;
  gdcm::SmartPointer<gdcm::SequenceOfItems> owner_;
};

/// A frame's own functional groups come first, then those that all frames share, then the file's plain tags.
struct FrameTags {
  Tags own, shared, file;

  Tags holder(uint32_t group, uint32_t tag) const {
    for (const Tags& groups : {own, shared}) {
      if (Tags item = groups.first_item(group); item.has(tag)) return item;
    }
    return file;
  }

  std::vector<double> numbers(uint32_t group, uint32_t tag) const { return holder(group, tag).numbers(tag); }

  double rescale(uint32_t tag, double fallback) const {
    const Tags tags = holder(tag::value_transformation, tag);
    if (!tags.text(tag).empty() && tags.numbers(tag).empty())
      throw damaged("its rescale '{}' is not a number", printable(tags.text(tag)));
    return tags.number(tag, fallback);
  }
};

FrameRecord describe_frame(const FrameTags& tags) {
  FrameRecord frame;
  if (const auto p = tags.numbers(tag::plane_position, tag::position); p.size() == 3)
    frame.position = {p[0], p[1], p[2]};
  if (const auto o = tags.numbers(tag::plane_orientation, tag::orientation); o.size() == 6) {
    frame.orientation = {{{o[0], o[1], o[2]}, {o[3], o[4], o[5]}}};
  }
  // DICOM gives the spacing of rows first.
  if (const auto s = tags.numbers(tag::pixel_measures, tag::pixel_spacing); s.size() == 2)
    frame.spacing = {s[1], s[0]};
  frame.slope = tags.rescale(tag::slope, tags.file.number(tag::dose_scale, 1));
  frame.intercept = tags.rescale(tag::intercept, 0);
  if (frame.slope == 0) frame.slope = 1;
  frame.order = {tags.file.number(tag::time_point, 0), tags.file.number(tag::echo_number, 0),
                 tags.file.number(tag::acquisition_number, 0), tags.file.number(tag::instance_number, 0)};
  return frame;
}

std::vector<FrameRecord> describe_frames(const Tags& file, uint32_t count) {
  const std::vector<Tags> own = file.items(tag::per_frame_groups);
  if (!own.empty() && own.size() != count)
    throw damaged("it describes {} frames, but says that it has {}", own.size(), count);
  const Tags shared = file.first_item(tag::shared_groups);
  const std::vector<double> offsets = file.numbers(tag::frame_offsets);
  std::vector<FrameRecord> frames;
  for (uint32_t i = 0; i < count; ++i) {
    FrameRecord frame = describe_frame({own.empty() ? Tags() : own[i], shared, file});
    if (offsets.size() == count && frame.position && frame.orientation) {
      *frame.position += cross((*frame.orientation)[0], (*frame.orientation)[1]) * (offsets[i] - offsets[0]);
    } else if (count > 1 && (own.empty() || !own[i].has(tag::plane_position))) {
      frame.position.reset();  // One position for all the frames places none but the first.
    }
    frames.push_back(frame);
  }
  return frames;
}

PixelFormat pixel_format(const Tags& tags) {
  PixelFormat format{tags.word(tag::rows).value_or(0), tags.word(tag::columns).value_or(0),
                     tags.word(tag::samples).value_or(1), tags.word(tag::bits_allocated).value_or(0)};
  format.bits_stored = tags.word(tag::bits_stored).value_or(format.bits_allocated);
  format.high_bit = tags.word(tag::high_bit).value_or(format.bits_stored - 1);
  format.is_signed = tags.word(tag::is_signed) == 1;
  return format;
}

std::optional<std::array<int64_t, 2>> padding_range(const Tags& tags, bool is_signed) {
  const std::optional<uint16_t> first = tags.word(tag::padding_value);
  if (!first) return std::nullopt;
  const auto value = [&](uint16_t word) -> int64_t { return is_signed ? static_cast<int16_t>(word) : word; };
  const int64_t other = value(tags.word(tag::padding_limit).value_or(*first));
  return {{std::min(value(*first), other), std::max(value(*first), other)}};
}

FileRecord file_record(const Tags& tags) {
  FileRecord record;
  const std::string_view id = tags.text(tag::patient_id);
  std::string name = lower_case(tags.text(tag::patient_name));
  std::erase_if(name, [](char c) { return c == '^' || c == ' '; });
  record.patient = std::hash<std::string>()(std::string(id) + '\\' + name);
  record.series_uid = tags.short_text(tag::series_uid);
  record.instance_uid = tags.short_text(tag::instance_uid);
  record.description = tags.short_text(tag::series_description);
  record.modality = tags.short_text(tag::modality);
  record.series_number = to_number<int64_t>(tags.text(tag::series_number)).value_or(0);
  record.pixels = pixel_format(tags);
  record.padding = padding_range(tags, record.pixels.is_signed);
  record.is_localizer = tags.text(tag::image_type).find("LOCALIZER") != std::string_view::npos;
  record.is_colour = record.pixels.samples != 1 || tags.text(tag::photometric).starts_with("PALETTE");
  record.has_value_table = tags.has(tag::value_table);

  constexpr double most_frames = 200'000;
  const double frames = std::max(tags.number(tag::frames, 1), 1.0);
  if (frames > most_frames) throw damaged("it says that it has {} frames", frames);
  if (record.pixels.rows > 0 && record.pixels.columns > 0) record.frames = static_cast<uint32_t>(frames);
  if (record.frames == 0 && tags.has(tag::position)) throw damaged("it ends before its image");
  return record;
}

/// Checks the element's own header, which is just before `offset`: its tag, and a length that fits the image.
bool are_plain_pixels_at(const InputFile& file, uint64_t offset, gdcm::TransferSyntax syntax,
                         const FileRecord& record) {
  const bool is_implicit = syntax == gdcm::TransferSyntax::ImplicitVRLittleEndian;
  const size_t header_size = is_implicit ? 8 : 12;
  if ((!is_implicit && syntax != gdcm::TransferSyntax::ExplicitVRLittleEndian) || offset < header_size ||
      offset > file.size())
    return false;
  const std::string header = file.from(offset - header_size).head(header_size);
  const uint64_t length = load<uint32_t>(&header[header_size - 4]);
  const uint64_t needed = record.pixels.frame_bytes() * record.frames;
  return load<uint32_t>(header.data()) == std::rotl(tag::pixel_data, 16) && length == needed + needed % 2 &&
         offset + needed <= file.size();
}

Tags read_header(std::istream& stream, gdcm::Reader& reader) {
  reader.SetStream(stream);
  if (!reader.ReadUpToTag(gdcm::Tag(tag::pixel_data), {gdcm::Tag(tag::pixel_data)}))
    throw damaged("its DICOM header cannot be read");
  return Tags(reader.GetFile().GetDataSet());
}

}  // namespace

std::string identify(const InputFile& file) {
  FileStreamBuffer buffer(inflated_copy(file).value_or(file));
  std::istream stream(&buffer);
  gdcm::Reader reader;
  const Tags tags = read_header(stream, reader);
  IdentityRecord record{{},
                        tags.short_text(tag::character_set),
                        tags.short_text(tag::patient_id),
                        tags.short_text(tag::study_uid),
                        tags.short_text(tag::series_uid),
                        tags.short_text(tag::instance_uid),
                        tags.short_text(tag::class_uid),
                        tags.short_text(tag::study_date),
                        tags.short_text(tag::modality),
                        tags.short_text(tag::series_description)};
  tags.text(tag::patient_name).copy(record.patient_name.data(), record.patient_name.size());
  return std::string(bytes_of(record));
}

std::string describe(const InputFile& file) {
  const std::optional<InputFile> inflated = inflated_copy(file);
  FileStreamBuffer buffer(inflated.value_or(file));
  std::istream stream(&buffer);
  gdcm::Reader reader;
  const Tags tags = read_header(stream, reader);
  FileRecord record = file_record(tags);
  const auto offset = static_cast<uint64_t>(stream.tellg());
  if (!inflated &&
      are_plain_pixels_at(file, offset, reader.GetFile().GetHeader().GetDataSetTransferSyntax(), record))
    record.pixel_offset = offset;
  return std::string(bytes_of(record)).append(bytes_in(describe_frames(tags, record.frames)));
}

}  // namespace kigata::dicom
