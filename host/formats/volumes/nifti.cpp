#include "host/formats/volumes/nifti.h"

#include <nifti2_io.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/labels/caret_labels.h"
#include "host/formats/options/spacing.h"
#include "host/formats/volumes/stored_volume.h"
#include "host/formats/volumes/value_note.h"

namespace kigata {
namespace {

using Wide = StoredType::Wide;

constexpr std::pair<int, StoredType> data_types[] = {{DT_UINT8, {VoxelType::uint8}},
                                                     {DT_INT8, {VoxelType::int8}},
                                                     {DT_UINT16, {VoxelType::uint16}},
                                                     {DT_INT16, {VoxelType::int16}},
                                                     {DT_UINT32, {VoxelType::uint32}},
                                                     {DT_INT32, {VoxelType::int32}},
                                                     {DT_FLOAT32, {VoxelType::float32}},
                                                     {DT_FLOAT64, {VoxelType::float64}},
                                                     {DT_INT64, {VoxelType::float64, Wide::int64}},
                                                     {DT_UINT64, {VoxelType::float64, Wide::uint64}}};

/// From voxel indices to RAS, in the file's units.
struct Affine {
  std::array<Vec3d, 3> steps;
  Vec3d origin;

  static Affine from_rows(const auto& x, const auto& y, const auto& z) {
    const auto column = [&](int i) { return Vec3d{x[i], y[i], z[i]}; };
    return {{column(0), column(1), column(2)}, column(3)};
  }

  Vec3d operator()(Vec3d index) const {
    return origin + steps[0] * index.x + steps[1] * index.y + steps[2] * index.z;
  }
  bool is_usable() const {
    return std::isnormal(dot(cross(steps[0], steps[1]), steps[2])) && is_finite(origin);
  }
};

/// What the three versions of the header have in common.
struct NiftiFields {
  std::array<double, 8> dim{};
  Vec3d voxel_size{};
  int data_type = 0;
  double data_offset = 0;
  Rescale rescale;
  double unit_mm = 1;
  bool is_labels = false;
  bool is_one_file = false;
  bool big_endian = false;
  size_t header_bytes = 0;
  std::string description;
  std::optional<Affine> sform, qform;
  std::optional<Vec3d> spm_origin;
};

template <class Header>
NiftiFields fields_of(const Header& header, bool is_nifti) {
  NiftiFields fields;
  if (header.dim[0] < 1 || header.dim[0] > 7) throw damaged("the header gives {} dimensions", header.dim[0]);
  for (int i = 1; i < 8; ++i)
    fields.dim[static_cast<size_t>(i)] = i <= header.dim[0] ? static_cast<double>(header.dim[i]) : 1;
  fields.voxel_size = {header.pixdim[1], header.pixdim[2], header.dim[0] < 3 ? 1 : header.pixdim[3]};
  fields.data_type = header.datatype;
  fields.header_bytes = sizeof(header);
  fields.description.assign(std::begin(header.descrip), std::ranges::find(header.descrip, '\0'));
  fields.data_offset = static_cast<double>(header.vox_offset);
  if (std::isnormal(header.scl_slope))
    fields.rescale = {header.scl_slope, std::isfinite(header.scl_inter) ? header.scl_inter : 0};
  if (!is_nifti) return fields;

  const int unit = XYZT_TO_SPACE(header.xyzt_units);
  fields.unit_mm = unit == NIFTI_UNITS_METER ? 1000 : (unit == NIFTI_UNITS_MICRON ? 0.001 : 1);
  fields.is_labels = header.intent_code == NIFTI_INTENT_LABEL;
  fields.is_one_file = header.magic[1] == '+';
  if (fields.is_one_file) fields.data_offset = std::max<double>(fields.data_offset, sizeof(header) + 4);
  if (header.sform_code > 0) fields.sform = Affine::from_rows(header.srow_x, header.srow_y, header.srow_z);
  if (header.qform_code > 0 &&
      std::isnormal(fields.voxel_size.x * fields.voxel_size.y * fields.voxel_size.z)) {
    const Vec3d size = abs(fields.voxel_size);
    const nifti_dmat44 matrix =
        nifti_quatern_to_dmat44(header.quatern_b, header.quatern_c, header.quatern_d, header.qoffset_x,
                                header.qoffset_y, header.qoffset_z, size.x, size.y, size.z, header.pixdim[0]);
    fields.qform = Affine::from_rows(matrix.m[0], matrix.m[1], matrix.m[2]);
  }
  return fields;
}

/// SPM keeps the voxel at the origin, counted from 1, in a field that Analyze left free.
std::optional<Vec3d> spm_origin(const char* header, bool big_endian) {
  constexpr size_t originator = 253;
  const auto index = [&](size_t axis) -> double {
    return load<int16_t>(header + originator + 2 * axis, big_endian);
  };
  const Vec3d origin{index(0), index(1), index(2)};
  return origin == Vec3d{} ? std::nullopt : std::optional(origin - Vec3d{1, 1, 1});
}

NiftiFields read_nifti_fields(const InputFile& file) {
  std::array<char, sizeof(nifti_2_header)> bytes{};
  const size_t size = open_stream(file, is_gzip(file) ? Compression::gzip : Compression::none)
                          ->read_up_to(std::as_writable_bytes(std::span(bytes)));
  const bool big_endian = bytes[0] == 0;
  const size_t stated = load<uint32_t>(bytes.data(), big_endian);
  if (stated != sizeof(nifti_1_header) && stated != sizeof(nifti_2_header))
    throw damaged("it does not start with a NIfTI or Analyze header");
  if (size < stated) throw damaged("it ends within the header");

  NiftiFields fields;
  if (stated == sizeof(nifti_2_header)) {
    auto header = load<nifti_2_header>(bytes.data());
    if (big_endian) nifti_swap_as_nifti2(&header);
    fields = fields_of(header, true);
  } else {
    auto header = load<nifti_1_header>(bytes.data());
    if (big_endian) nifti_swap_as_nifti1(&header);
    const bool is_nifti = NIFTI_VERSION(header) == 1;
    fields = fields_of(header, is_nifti);
    if (!is_nifti) fields.spm_origin = spm_origin(bytes.data(), big_endian);
  }
  fields.big_endian = big_endian;
  return fields;
}

/// The label table in an extension, if there is one. Extensions follow the header and four bytes of which the
/// first says that there are any. Each starts with its size and a code.
std::vector<Segment> segments_in_extensions(const InputFile& file, const NiftiFields& fields,
                                            Feedback& feedback) {
  constexpr double most_bytes = 16 << 20;
  const double end = fields.is_one_file
                         ? fields.data_offset
                         : static_cast<double>(largest_expansion(file.size(), Compression::gzip));
  std::string bytes(static_cast<size_t>(std::min(end, most_bytes)), '\0');
  const Compression compression = is_gzip(file) ? Compression::gzip : Compression::none;
  bytes.resize(open_stream(file, compression)->read_up_to(std::as_writable_bytes(std::span(bytes))));
  if (bytes.size() <= fields.header_bytes + 4 || bytes[fields.header_bytes] == 0) return {};

  constexpr size_t size_and_code = 8;
  for (std::string_view rest = std::string_view(bytes).substr(fields.header_bytes + 4);
       rest.size() > size_and_code;) {
    const size_t size = load<uint32_t>(rest.data(), fields.big_endian);
    if (size < size_and_code || size > rest.size()) break;
    const std::string_view extension = rest.substr(size_and_code, size - size_and_code);
    try {
      if (has_caret_labels(extension)) return read_caret_labels(extension);
    } catch (const InputError& error) {
      feedback.warn(fmt::format("The names of its labels were left out: {}", error.what()));
    }
    rest.remove_prefix(size);
  }
  return {};
}

bool agree(const Affine& a, const Affine& b, Vec3d size) {
  const double tolerance = 0.1 * std::min({length(a.steps[0]), length(a.steps[1]), length(a.steps[2])});
  return std::ranges::all_of(std::array<Vec3d, 4>{{{}, {size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}}},
                             [&](Vec3d corner) { return length(a(corner) - b(corner)) <= tolerance; });
}

Affine choose_affine(const NiftiFields& fields, Feedback& feedback) {
  const Vec3d size{fields.dim[1], fields.dim[2], fields.dim[3]};
  const bool has_qform = fields.qform && fields.qform->is_usable();
  if (fields.sform && fields.sform->is_usable()) {
    if (has_qform && !agree(*fields.sform, *fields.qform, size)) {
      feedback.warn("The header's sform and qform place the volume differently. The sform was used.");
    }
    return *fields.sform;
  }
  if (has_qform) {
    if (fields.sform) feedback.warn("The header's sform is not valid. Its qform was used.");
    return *fields.qform;
  }
  feedback.warn(
      "The header gives no orientation. Analyze's was assumed (columns run to the patient's left, rows to "
      "the "
      "front, slices up), so check left and right.");
  const Vec3d step = abs(fields.voxel_size);
  Affine affine{{{{-step.x, 0, 0}, {0, step.y, 0}, {0, 0, step.z}}}, {}};
  affine.origin = -affine(fields.spm_origin.value_or((size - Vec3d{1, 1, 1}) / 2));
  return affine;
}

StoredType stored_type(int code) {
  const auto* const found = std::ranges::find(data_types, code, &std::pair<int, StoredType>::first);
  if (found == std::end(data_types)) {
    throw InputError(
        "voxels of NIfTI type {} ({}) are not single real numbers. Save the volume as grey values.", code,
        nifti_datatype_string(code));
  }
  return found->second;
}

InputFile voxel_file(const FileInFolder& file, const NiftiFields& fields) {
  if (fields.is_one_file) return file.open();
  if (const std::optional<FileInFolder> image = other_of_pair(file)) return image->open();
  throw InputError(
      "the voxels of this header belong in an .img file of the same name. Put it beside the header.");
}

/// Sets the sform, which holds any grid. Also sets the qform, and returns true, unless the grid is sheared,
/// which a qform cannot be. ITK needs the qform for a grid that is square only to within rounding.
bool set_forms(const Geometry& ras, nifti_1_header& out) {
  const Affine exact{{ras.column_step, ras.row_step, ras.mean_slice_step()}, ras.slice_origins[0]};
  nifti_dmat44 matrix{};
  for (size_t i = 0; i < 4; ++i) {
    const Vec3f column = (i < 3 ? exact.steps[i] : exact.origin).as<float>();
    matrix.m[0][i] = out.srow_x[i] = column.x;
    matrix.m[1][i] = out.srow_y[i] = column.y;
    matrix.m[2][i] = out.srow_z[i] = column.z;
    if (i < 3) out.pixdim[i + 1] = length(column);
  }
  out.sform_code = NIFTI_XFORM_SCANNER_ANAT;
  out.pixdim[0] = 1;

  Vec3d rotation{};
  double handedness = 1;
  nifti_dmat44_to_quatern(matrix, &rotation.x, &rotation.y, &rotation.z, nullptr, nullptr, nullptr, nullptr,
                          nullptr, nullptr, &handedness);
  nifti_1_header with_qform = out;
  with_qform.qform_code = NIFTI_XFORM_SCANNER_ANAT;
  with_qform.pixdim[0] = static_cast<float>(handedness);
  with_qform.quatern_b = static_cast<float>(rotation.x);
  with_qform.quatern_c = static_cast<float>(rotation.y);
  with_qform.quatern_d = static_cast<float>(rotation.z);
  with_qform.qoffset_x = out.srow_x[3];
  with_qform.qoffset_y = out.srow_y[3];
  with_qform.qoffset_z = out.srow_z[3];
  const std::optional<Affine> qform = fields_of(with_qform, true).qform;
  if (qform && agree(exact, *qform, Vec3<uint32_t>{ras.size.x, ras.size.y, ras.size.z}.as<double>()))
    out = with_qform;
  // Near a half turn, a quaternion of floats is too coarse even for a square grid.
  constexpr double most_cosine = 1e-4;  // What ITK allows.
  const auto cosine = [&](size_t i) {
    return std::abs(dot(normalized(exact.steps[i]), normalized(exact.steps[(i + 1) % 3])));
  };
  return out.qform_code != 0 || std::max({cosine(0), cosine(1), cosine(2)}) < most_cosine;
}

/// The four bytes after the header, and the label table if there is one. An extension's size is a multiple
/// of 16.
std::string extensions_for(const VolumeHeader& header) {
  if (header.segments.empty()) return {0, 0, 0, 0};
  std::string text = caret_labels_text(header.segments);
  text.resize((text.size() + 8 + 15) / 16 * 16 - 8, ' ');
  const std::array<uint32_t, 3> start{1, static_cast<uint32_t>(text.size() + 8), NIFTI_ECODE_CARET};
  return std::string(bytes_of(start)) + text;
}

}  // namespace

std::optional<FileInFolder> other_of_pair(const FileInFolder& file) {
  std::filesystem::path name = std::filesystem::path(file.name).filename();
  if (extension_of(name) == ".gz") name.replace_extension();
  const bool is_image = extension_of(name) == ".img";
  for (const std::string extension : {is_image ? ".hdr" : ".img", is_image ? ".HDR" : ".IMG"}) {
    for (const char* suffix : {"", ".gz", ".GZ"}) {
      if (FileInFolder other = file.beside(name.stem().string() + extension + suffix); other.exists())
        return other;
    }
  }
  return std::nullopt;
}

VolumePtr open_nifti(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  const NiftiFields fields = read_nifti_fields(file.open());
  const GridSize size = checked_grid_size(fields.dim[1], fields.dim[2], fields.dim[3]);
  const StoredType type = stored_type(fields.data_type);
  if (!(fields.data_offset >= 0 && fields.data_offset < 1e15))
    throw damaged("the header puts the voxels at byte {}", fields.data_offset);

  const Affine affine = choose_affine(fields, feedback);
  const auto to_lps = [&](Vec3d ras) { return flip_lps_ras(ras) * fields.unit_mm; };
  VolumeHeader header{
      .geometry = regular_geometry(
          size, to_lps(affine.origin),
          {to_lps(affine.steps[0]), to_lps(affine.steps[1]), to_lps(affine.steps[2])}, options),
      .type = type.type,
      .rescale = fields.rescale,
      .content = fields.is_labels ? Content::labels : Content::unknown};
  if (!fields.is_labels) apply_value_note(fields.description, header);
  header.segments = segments_in_extensions(file.open(), fields, feedback);
  if (!header.segments.empty()) header.content = Content::labels;

  const InputFile voxels = voxel_file(file, fields);
  // A bare .img may begin with any bytes, gzip's included.
  const bool is_compressed = is_gzip(voxels) && (fields.is_one_file || voxels.size() != header.bytes());
  StoredData data{.open_file = [voxels](size_t) { return InputFile(voxels); },
                  .compression = is_compressed ? Compression::gzip : Compression::none,
                  .skip = static_cast<uint64_t>(fields.data_offset),
                  .wide = type.wide,
                  .big_endian = fields.big_endian};
  double frames = 1;
  for (size_t axis = 4; axis < 8; ++axis) frames *= fields.dim[axis] == 0 ? 1 : fields.dim[axis];
  choose_frame(data, frames, options, feedback);
  return open_stored_volume(std::move(header), std::move(data));
}

std::string nifti_header(const VolumeHeader& header, Feedback& feedback) {
  const Geometry ras = flip_lps_ras(header.geometry);
  if (std::max({ras.size.x, ras.size.y, ras.size.z}) > INT16_MAX) {
    throw InputError("NIfTI-1 holds at most {} voxels a side. Write .nrrd instead.", INT16_MAX);
  }
  nifti_1_header out{};
  out.sizeof_hdr = sizeof(out);
  std::ranges::transform(std::array{3U, ras.size.x, ras.size.y, ras.size.z, 1U, 1U, 1U, 1U}, out.dim,
                         [](uint32_t side) { return static_cast<int16_t>(side); });
  out.datatype = static_cast<int16_t>(
      std::ranges::find(data_types, header.type, [](const auto& entry) { return entry.second.type; })->first);
  out.bitpix = static_cast<int16_t>(8 * size_of(header.type));
  const std::string extensions = extensions_for(header);
  out.vox_offset = static_cast<float>(sizeof(out) + extensions.size());
  out.scl_slope = static_cast<float>(header.rescale.slope);
  out.scl_inter = static_cast<float>(header.rescale.intercept);
  out.intent_code = header.content == Content::labels ? NIFTI_INTENT_LABEL : NIFTI_INTENT_NONE;
  out.xyzt_units = NIFTI_UNITS_MM;
  if (!set_forms(ras, out)) {
    feedback.warn(
        "The slices are tilted. The NIfTI file keeps that as a shear, but ITK and the programs built on it "
        "refuse "
        "such a file. For those, write .nrrd, or put the volume upright with 'kigata resample'.");
  }
  const std::string note = header.content == Content::labels ? "" : value_note(header);
  if (note.copy(out.descrip, sizeof(out.descrip) - 1) < note.size())
    feedback.warn("The name of the values' unit was cut short, to fit NIfTI's header. .nrrd keeps it whole.");
  std::copy_n("n+1", 4, out.magic);
  return std::string(bytes_of(out)) + extensions;
}

}  // namespace kigata
