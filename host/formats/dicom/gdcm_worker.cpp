// The worker process that reads DICOM files with GDCM.
#include <gdcmPixmapReader.h>
#include <gdcmSequenceOfFragments.h>
#include <gdcmTrace.h>

#include <istream>
#include <memory>

#include "host/base/feedback/errors.h"
#include "host/base/files/file_stream_buffer.h"
#include "host/base/workers/worker_main.h"
#include "host/formats/dicom/deflated.h"
#include "host/formats/dicom/gdcm_tags.h"
#include "host/formats/dicom/records.h"

namespace kigata::dicom {
namespace {

std::string decode(const gdcm::Bitmap& image) {
  const uint32_t columns = image.GetColumns();
  std::string pixels(image.GetBufferLength(), '\0');
  // A codec that finds another size in its own stream corrects the image's.
  if (!image.GetBuffer(pixels.data()) || image.GetColumns() != columns ||
      image.GetBufferLength() != pixels.size()) {
    const char* const syntax = image.GetTransferSyntax().GetString();
    throw damaged("its pixels (transfer syntax {}) cannot be decoded",
                  syntax == nullptr ? "unknown" : syntax);
  }
  return pixels;
}

/// A file in memory, kept while requests ask for its frames.
class OpenImage {
 public:
  explicit OpenImage(const InputFile& file) : buffer_(inflated_copy(file).value_or(file)), stream_(&buffer_) {
    reader_.SetStream(stream_);
    if (!reader_.Read() || buffer_.was_cut_short()) throw damaged("its pixels are missing or cut short");
    const gdcm::ByteValue* const plain = image().GetDataElement().GetByteValue();
    if (plain != nullptr && !image().GetTransferSyntax().IsEncapsulated() &&
        (plain->GetLength() < image().GetBufferLength() ||
         plain->GetLength() > image().GetBufferLength() + most_spare_bytes)) {
      throw damaged("it has {} bytes of pixels where its header promises {}", uint32_t{plain->GetLength()},
                    image().GetBufferLength());
    }
  }

  std::string frame(uint32_t index) {
    const gdcm::SequenceOfFragments* const fragments = image().GetDataElement().GetSequenceOfFragments();
    if (frame_count() == 1) return decode(image());
    if (fragments != nullptr && fragments->GetNumberOfFragments() == frame_count())
      return decode_alone(fragments->GetFragment(index));
    if (all_frames_.empty()) all_frames_ = decode(image());
    const size_t size = all_frames_.size() / frame_count();
    return all_frames_.substr(index * size, size);
  }

 private:
  /// Some writers pad the pixels a little. More than that means that the header has the wrong size.
  static constexpr uint32_t most_spare_bytes = 16;

  const gdcm::Pixmap& image() const { return reader_.GetPixmap(); }
  uint32_t frame_count() const { return image().GetNumberOfDimensions() == 3 ? image().GetDimension(2) : 1; }

  /// So that workers can share the frames of one file, and none holds them all.
  std::string decode_alone(const gdcm::Fragment& fragment) const {
    const gdcm::SmartPointer<gdcm::SequenceOfFragments> only = new gdcm::SequenceOfFragments;
    only->AddFragment(fragment);
    gdcm::DataElement pixels = image().GetDataElement();
    pixels.SetValue(*only);

    gdcm::Pixmap single;
    single.SetNumberOfDimensions(2);
    single.SetColumns(image().GetColumns());
    single.SetRows(image().GetRows());
    single.SetPixelFormat(image().GetPixelFormat());
    single.SetPhotometricInterpretation(image().GetPhotometricInterpretation());
    single.SetTransferSyntax(image().GetTransferSyntax());
    single.SetDataElement(pixels);
    return decode(single);
  }

  FileStreamBuffer buffer_;
  std::istream stream_;
  gdcm::PixmapReader reader_;
  std::string all_frames_;
};

}  // namespace
}  // namespace kigata::dicom

int main() {
  using namespace kigata;
  constexpr uint64_t expansion = 40;
  gdcm::Trace::WarningOff();
  gdcm::Trace::ErrorOff();
  std::unique_ptr<dicom::OpenImage> image;
  uint64_t image_key = 0;
  return serve_requests(
      [&](const WorkerRequest& request, const InputFile& file) {
        if (request.operation == dicom::describe_file) return dicom::describe(file);
        if (request.operation == dicom::identify_file) return dicom::identify(file);
        if (!image || image_key != request.file_key) {
          image.reset();
          image = std::make_unique<dicom::OpenImage>(file);
          image_key = request.file_key;
        }
        return image->frame(request.first);
      },
      expansion);
}
