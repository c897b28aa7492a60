// Runs Kigata's own parsers on bytes in memory, for the tests and fuzzers that samples.h serves.
#include <sys/mman.h>

#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/text/csv_records.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/images/pages.h"
#include "host/formats/images/sequences.h"
#include "host/formats/images/stack_layout.h"
#include "host/formats/labels/colour_table.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/volumes/metaimage.h"
#include "host/formats/volumes/mgh.h"
#include "host/formats/volumes/nifti.h"
#include "host/formats/volumes/nrrd.h"
#include "host/formats/vtk/image.h"
#include "host/formats/zarr/metadata.h"
#include "host/formats/zarr/zarr.h"
#include "host/geometry/mesh/check.h"
#include "host/methods/surface/extract.h"
#include "host/modelling/lattice/lattice_file.h"
#include "tests/support/dicom_parsers.h"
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
  std::vector<std::string> list() const override { return {"3D/3dmodel.model"}; }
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
/// In this process, where the sanitizers can see it, and not in the worker.
void decode_small_pages(std::string_view parser, const InputFile& file) {
  using namespace images;
  const Decoder decoder =
      parser == "tiff" ? tiff_decoder() : (parser == "png" ? png_decoder() : bmp_decoder());
  for (const Page& page : decoder.describe(file).pages) {
    if (page.bytes() < 100'000 && decoder.decode(file, page.address).size() != page.bytes())
      throw std::logic_error("the pixels do not match their page");
  }
}

/// The metadata is the sample's first line, and every chunk is the rest of it.
class ZarrFolder final : public Folder {
 public:
  explicit ZarrFolder(std::string_view bytes)
      : metadata_(bytes.substr(0, bytes.find('\n'))), chunk_(bytes.substr(metadata_.size())) {}
  std::vector<std::string> list() const override { return {}; }
  bool contains(const std::string& name) const override {
    const bool is_version_3 = metadata_.find("node_type") != std::string_view::npos;
    return !name.ends_with(is_version_3 ? ".zarray" : "zarr.json");
  }
  InputFile open(const std::string& name) const override {
    return name.find('z') == std::string::npos ? file_holding(chunk_).from(std::min<size_t>(1, chunk_.size()))
                                               : file_holding(metadata_);
  }

 private:
  std::string_view metadata_, chunk_;
};

void read_small_zarr(std::string_view bytes) {
  const auto folder = std::make_shared<ZarrFolder>(bytes);
  double chunk_voxels = 1;
  for (const uint64_t side : zarr::read_metadata(*folder, "").chunk_shape)
    chunk_voxels *= static_cast<double>(side);
  Feedback feedback;
  if (chunk_voxels < 1000) mesh_if_small(open_zarr(folder, "", {}, feedback));
}

/// Any bytes are a table, whose cells together are no longer than it is.
void split_table(std::string_view bytes) {
  for (const char separator : {',', ' ', '\t', '\n'}) {
    size_t total = 0;
    for (CsvRecords rows(bytes, separator); rows.next();) {
      for (const CsvCell& cell : rows.cells()) total += cell.value().size();
    }
    if (total > bytes.size()) throw std::logic_error("cells overlap");
  }
}

}  // namespace

Mesh parse_mesh(std::string_view parser, std::string_view bytes) {
  const std::map<std::string_view, decltype(&read_ply)> readers{
      {"ply", read_ply}, {"stl", read_stl}, {"obj", read_obj},           {"off", read_off},
      {"glb", read_glb}, {"pcd", read_pcd}, {"table", read_point_table}, {"vtk", read_vtk}};
  const HostBuffer<char> exact{
      std::span<const char>(bytes)};  // So that the sanitizer sees a read past the end.
  Feedback feedback;
  if (parser == "3mf") return read_3mf(EchoFolder(bytes), feedback);  // The bytes are its model's XML.
  return readers.at(parser)(bytes_in(exact), feedback);
}

VolumePtr parse_volume(std::string_view parser, std::string_view bytes) {
  const std::map<std::string_view, decltype(&open_nrrd)> readers{{"nifti", open_nifti},
                                                                 {"nrrd", open_nrrd},
                                                                 {"metaimage", open_metaimage},
                                                                 {"mgh", open_mgh},
                                                                 {"vtk_image", open_vtk_image}};
  Feedback feedback;
  return readers.at(parser)({std::make_shared<EchoFolder>(bytes), "sample.hdr"}, {}, feedback);
}

bool parse_and_use(std::string_view parser, std::string_view bytes) {
  try {
    if (parser.starts_with("dicom_")) {
      parse_dicom(parser, file_holding(bytes));
    } else if (parser == "tiff" || parser == "png" || parser == "bmp") {
      decode_small_pages(parser, file_holding(bytes));
    } else if (parser == "tiff_description") {
      images::stack_layout({std::vector<images::Page>(2), std::string(bytes), 1, 1});
    } else if (parser == "image_names") {
      const std::vector<std::string_view> names = split_words(bytes);
      images::find_sequences(std::vector<std::string>(names.begin(), names.end()));
    } else if (parser == "colour_table") {
      read_colour_table(bytes);
    } else if (parser == "zarr") {
      read_small_zarr(bytes);
    } else if (parser == "csv") {
      split_table(bytes);
    } else if (parser == "lattice") {
      // With the checksum mended, damage reaches the decoder.
      const Lattice lattice =
          decode_lattice(with_checksum(bytes.substr(0, std::max<size_t>(bytes.size(), 4) - 4)));
      if (!check_mesh(tessellate(lattice, 2)).defects.is_manifold())
        throw std::logic_error("it is no manifold");
    } else if (parser == "nifti" || parser == "nrrd" || parser == "metaimage" || parser == "mgh" ||
               parser == "vtk_image") {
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
