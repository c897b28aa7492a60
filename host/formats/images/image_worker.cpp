// The worker process that decodes TIFF, PNG and BMP files.
#include "host/base/feedback/errors.h"
#include "host/base/workers/worker_main.h"
#include "host/formats/images/pages.h"

namespace kigata::images {
namespace {

std::string answer(const WorkerRequest& request, const InputFile& file) {
  const std::string_view format = image_format_of(file);
  if (format.empty()) throw InputError("it is no TIFF, PNG or BMP image, or its start is damaged.");
  const Decoder decoder =
      format == "TIFF" ? tiff_decoder() : (format == "PNG" ? png_decoder() : bmp_decoder());
  return request.operation == decode_page ? decoder.decode(file, request.file_key)
                                          : to_wire(decoder.describe(file));
}

}  // namespace
}  // namespace kigata::images

int main() {
  constexpr uint64_t expansion =
      8000;  // Room for a few copies of the largest page that `check_page` lets by.
  return kigata::serve_requests(kigata::images::answer, expansion);
}
