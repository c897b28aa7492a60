// Runs Kigata's own parsers on bytes in memory, for the tests and fuzzers that samples.h serves.
#include <sys/mman.h>

#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/deflated.h"
#include "host/formats/dicom/stacks.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/volumes/metaimage.h"
#include "host/formats/volumes/nifti.h"
#include "host/formats/volumes/nrrd.h"
#include "host/geometry/mesh/check.h"
#include "host/methods/surface/extract.h"
#include "host/modelling/lattice/lattice_file.h"
#include "tests/support/samples.h"

namespace kigata::test {
namespace {

InputFile file_holding(std::string_view bytes) {
  auto descriptor = std::make_shared<Descriptor>(memfd_create("sample", MFD_CLOEXEC));
  if (write(descriptor->get(), bytes.data(), bytes.size()) != std::ssize(bytes))
    throw std::runtime_error("cannot hold the sample");
  return {std::move(descriptor), 0, bytes.size()};
}

/// A folder in which every name exists and holds the same bytes.
class EchoFolder final : public Folder {
 public:
  explicit EchoFolder(std::string_view bytes) : file_(file_holding(bytes)) {}
  std::vector<std::string> list() const override { return {}; }
  bool contains(const std::string& /*name*/) const override { return true; }
  InputFile open(const std::string& /*name*/) const override { return file_; }

 private:
  InputFile file_;
};

void mesh_if_small(const VolumePtr& volume) {
  if (volume->header().bytes() > 100'000) return;
  Job job;
  const Mesh mesh = extract_surface(choose_level(volume, "", job), {}, job);
  if (!check_mesh(mesh).keeps_promise()) throw std::logic_error("the promise is broken");
}

/// Reads the bytes as DICOM slices of twelve floats each (position, orientation, spacing and series), and
/// sorts them into stacks.
void stack_slices(std::string_view bytes) {
  using Numbers = std::array<float, 12>;
  std::vector<dicom::Slice> slices;
  for (size_t at = 0; at + sizeof(Numbers) <= bytes.size(); at += sizeof(Numbers)) {
    Numbers n = load<Numbers>(&bytes[at]);
    std::ranges::replace_if(
        n, [](float value) { return !std::isfinite(value); }, 0.0F);  // As the tag reader does.
    auto file = std::make_shared<dicom::ImageFile>();
    file->record = {
        .series_uid = {bytes[at + sizeof(Numbers) - 1]}, .pixels = {.rows = 2, .columns = 2}, .frames = 1};
    slices.push_back(
        {{Vec3d{n[0], n[1], n[2]}, {{Vec3d{n[3], n[4], n[5]}, Vec3d{n[6], n[7], n[8]}}}, {{n[9], n[10]}}},
         file});
  }
  Feedback feedback;
  for (const dicom::Stack& stack : dicom::sort_into_stacks(slices))
    check_geometry(stack_geometry(stack, std::nullopt, feedback));
}

}  // namespace

Mesh parse_mesh(std::string_view parser, std::string_view bytes) {
  const std::map<std::string_view, decltype(&read_ply)> readers{
      {"ply", read_ply}, {"stl", read_stl}, {"obj", read_obj},          {"off", read_off},
      {"glb", read_glb}, {"pcd", read_pcd}, {"table", read_point_table}};
  const HostBuffer<char> exact{
      std::span<const char>(bytes)};  // So that the sanitizer sees a read past the end.
  Feedback feedback;
  return readers.at(parser)(bytes_in(exact), feedback);
}

VolumePtr parse_volume(std::string_view parser, std::string_view bytes) {
  const std::map<std::string_view, decltype(&open_nrrd)> readers{
      {"nifti", open_nifti}, {"nrrd", open_nrrd}, {"metaimage", open_metaimage}};
  Feedback feedback;
  return readers.at(parser)({std::make_shared<EchoFolder>(bytes), "sample.hdr"}, {}, feedback);
}

bool parse_and_use(std::string_view parser, std::string_view bytes) {
  try {
    if (parser == "dicom_deflate") {
      dicom::inflated_copy(file_holding(bytes));
    } else if (parser == "dicom_stacks") {
      stack_slices(bytes);
    } else if (parser == "lattice") {
      // With the checksum mended, damage reaches the decoder.
      const Lattice lattice =
          decode_lattice(with_checksum(bytes.substr(0, std::max<size_t>(bytes.size(), 4) - 4)));
      if (!check_mesh(tessellate(lattice, 2)).defects.is_manifold())
        throw std::logic_error("it is no manifold");
    } else if (parser == "nifti" || parser == "nrrd" || parser == "metaimage") {
      mesh_if_small(parse_volume(parser, bytes));
    } else {
      check_mesh(parse_mesh(parser, bytes));
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace kigata::test
