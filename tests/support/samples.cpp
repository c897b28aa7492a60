#include "tests/support/samples.h"

#include <fmt/format.h>
#include <array>
#include <numeric>

#include "host/base/files/input_file.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/formats/volumes/write_volume.h"
#include "host/geometry/volume/views.h"
#include "host/modelling/lattice/lattice_file.h"
#include "tests/support/dicom_parsers.h"
#include "tests/support/phantoms.h"
#include "tests/support/temporary_folder.h"

namespace kigata::test {
namespace {

std::string contents_of(const std::filesystem::path& path) {
  return std::string(bytes_in(InputFile(path).read_all()));
}

std::string written_pyramid(const std::string& extension) {
  const TemporaryFolder folder;
  Job job;
  write_mesh(mesh_from({{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}, {1, 1, 3}},
                       {0, 3, 2, 0, 2, 1, 0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4}),
             folder / ("a" + extension), job);
  return contents_of(folder / ("a" + extension));
}

std::string written_ramp(const std::string& extension, std::vector<Segment> segments = {}) {
  std::vector<double> values(12);
  std::iota(values.begin(), values.end(), 0);
  const TemporaryFolder folder;
  Job job;
  const VolumePtr ramp = volume_of(
      Geometry::regular({3, 2, 2}, {10, 20, 30}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3}), VoxelType::int16, values);
  VolumeHeader header = ramp->header();
  header.segments = std::move(segments);
  write_volume(with_header(ramp, std::move(header)), folder / ("a" + extension), job);
  return contents_of(folder / ("a" + extension));
}

std::string text_stl(const Mesh& mesh) {
  std::string text = "solid pyramid\n";
  for (size_t i = 0; i < mesh.triangle_count(); ++i) {
    text += "facet normal 0 0 0\n outer loop\n";
    for (const Vec3f point : mesh.triangle(i))
      text += fmt::format("  vertex {:e} {} {}\n", point.x, point.y, point.z);
    text += " endloop\nendfacet\n";
  }
  return text + "endsolid pyramid\n";
}

/// Half the size, in centimetres, mirrored, and placed through a component.
std::string pyramid_3mf_model() {
  std::string triangles;
  for (const std::string_view v : {"023", "012", "041", "142", "243", "340"})
    triangles += fmt::format(R"(<triangle v1="{}" v2="{}" v3="{}" p1="{}"/>)", v[0], v[1], v[2], v[0] % 2);
  return R"(<model unit="centimeter"><metadata name="Title">SPACE=RAS</metadata><resources><basematerials id="1">)"
         R"(<base name="a" displaycolor="#FF8000"/><base name="b" displaycolor="#0080FF80"/></basematerials>)"
         R"(<object id="2" name="roof" pid="1" pindex="0"><mesh><vertices><vertex x="0" y="0" z="0"/>)"
         R"(<vertex x=".1" y="0" z="0"/><vertex x=".1" y=".1" z="0"/><vertex x="0" y=".1" z="0"/>)"
         R"(<vertex x=".05" y=".05" z="-.15"/></vertices><triangles>)" +
         triangles +
         R"(</triangles></mesh></object><object id="3"><components>)"
         R"(<component objectid="2" p:path="/3D/3dmodel.model" transform="1 0 0 0 1 0 0 0 -1 0 0 0"/></components>)"
         R"(</object></resources><build><item objectid="3" transform="2 0 0 0 2 0 0 0 2 0 0 0"/></build></model>)"
         "\n";
}

/// The columns as one literal run of LZF, after the two sizes.
std::string compressed_pcd_data() {
  const std::array<float, 15> columns{0, 2, 2, 0, 1, 0, 0, 2, 2, 1, 0, 0, 0, 0, 3};
  const std::string_view bytes = bytes_of(columns);
  return fmt::format("{}\x1D{}\x1D{}", bytes_of(std::array<uint32_t, 2>{62, 60}), bytes.substr(0, 30),
                     bytes.substr(30));
}

/// The bytes of `values`, each with its high byte first.
template <class T>
std::string big_endian(std::initializer_list<T> values) {
  std::string bytes;
  for (const T value : values) bytes += bytes_of(load<T>(&value, true));
  return bytes;
}

std::string ramp_bytes() { return {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}; }

std::string mgh_ramp() {
  std::string header = big_endian<int32_t>({1, 3, 2, 2, 1, 0, 0}) + big_endian<int16_t>({1}) +
                       big_endian<float>({1, 2, 3, -1, 0, 0, 0, -1, 0, 0, 0, 1, -11.5, -22, 33});
  header.resize(284);
  return header + ramp_bytes();
}

/// With one block of LZ4, which is a single run of literal bytes.
std::string vti_ramp() {
  return fmt::format(
      R"(<VTKFile type="ImageData" compressor="vtkLZ4DataCompressor"><ImageData Origin="10 20 30" Spacing="1 2 3">)"
      R"(<Piece Extent="0 2 0 1 0 1"><PointData><DataArray type="UInt8" format="appended" offset="0"/></PointData>)"
      R"(</Piece></ImageData><AppendedData encoding="raw">_{}{}{}</AppendedData></VTKFile>)",
      bytes_of(std::array<uint32_t, 4>{1, 12, 0, 13}), '\xC0', ramp_bytes());
}

/// One page of 4 x 3 pixels, with PackBits.
std::string small_tiff() {
  constexpr std::array<std::array<uint16_t, 2>, 7> tags{
      {{256, 4}, {257, 3}, {258, 8}, {259, 32773}, {262, 1}, {273, 98}, {279, 13}}};
  std::string bytes = "MM" + big_endian<uint16_t>({42, 0, 8, tags.size()});
  for (const auto& [tag, value] : tags) bytes += big_endian<uint16_t>({tag, 3, 0, 1, value, 0});
  return bytes + big_endian<uint32_t>({0}) + '\x0B' + ramp_bytes();
}

std::vector<Sample> image_samples() {
  using namespace std::string_literals;
  const std::array<uint32_t, 13> bmp_header{66, 0, 54, 40, 4, 3, 1 | 8 << 16};
  return {
      {"tiff", small_tiff()},
      {"png",
       "\211PNG\15\12\32\12\0\0\0\15IHDR\0\0\0\2\0\0\0\2\10\0\0\0\0W\335R\370\0\0\0\16IDATx\234c\140db\140f\1\0\0\35\0\13\15\265R\6\0\0\0\0IEND\256B\140\202"s},
      {"bmp", "BM" + std::string(bytes_of(bmp_header)) + ramp_bytes()},
      {"tiff_description", "ImageJ=1.54\nimages=2\nchannels=1\nunit=um\nspacing=3\ncf=0\nc0=-9\nc1=1\n"},
      {"tiff_description",
       R"(<OME><Image><Pixels DimensionOrder="XYCZT" SizeZ="2" SizeC="1" PhysicalSizeX="3"/></Image></OME>)"},
      {"tiff_description", R"({"shape": [2, 1, 3, 4], "axes": "ZCYX"})"},
      {"image_names", "a/s9_c1.tif a/s10_c1.tif a/s9_c2.TIF view.png"},
      {"zarr", R"({"shape":[2,3,5],"chunks":[2,2,3],"dtype":"|u1","compressor":null,"fill_value":0})"
               "\n" +
                   ramp_bytes()},
      {"zarr",
       R"({"node_type":"array","shape":[1,2,3,5],"data_type":"int8","chunk_key_encoding":{"name":"default"},)"
       R"("chunk_grid":{"configuration":{"chunk_shape":[1,2,2,3]}},"codecs":[{"name":"bytes"}]})"
       "\n" +
           ramp_bytes()},
      {"colour_table", "# Slicer\n1 left kidney 9 9 9 255\n2 9 9 9 1 1 1 \"liver\"\n"},
      {"colour_table", "LabelValue,Name,Color_R,Color_G,Color_B\n1,\"liver\",221,130,101\n"},
  };
}

}  // namespace

std::vector<Sample> mesh_samples() {
  const std::string points = "0 0 0\n2 0 0\n2 2 0\n0 2 0\n1 1 3\n";
  const std::string faces = "4 0 3 2 1\n3 0 1 4\n3 1 2 4\n3 2 3 4\n3 3 0 4\n";
  const std::string pcd =
      "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 5\nHEIGHT 1\nPOINTS 5\nDATA ";
  const std::array<float, 15> rows{0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0, 1, 1, 3};
  return {
      {"ply", written_pyramid(".ply")},
      {"ply",
       "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty double y\nproperty short z\n"
       "element face 5\nproperty list uchar int vertex_index\nend_header\n" +
           points + faces},
      {"stl", written_pyramid(".stl")},
      {"stl", text_stl(parse_mesh("stl", written_pyramid(".stl")))},
      {"obj", written_pyramid(".obj")},
      {"obj",
       "# a pyramid\no roof\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 1 1 3\nvn 0 0 1\nvt 0 0\nt crease 3/1/0 0 "
       "1 2 2.5\n"
       "f 1/1/1 4/1/1 3/1/1 2/1/1\nf 1//1 2//1 5//1\nf -4 -3 -1\nf 3 4 \\\n5\nf 4 1 5\n"},
      {"off", "OFF\n# a pyramid\n5 5 8\n" + points + faces},
      {"glb", written_pyramid(".glb")},
      {"3mf", pyramid_3mf_model()},
      {"pcd", pcd + "ascii\n" + points},
      {"pcd", pcd + "binary\n" + std::string(bytes_of(rows))},
      {"pcd", pcd + "binary_compressed\n" + compressed_pcd_data()},
      {"vtk", "# vtk DataFile Version 3.0\na pyramid\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n" + points +
                  "POLYGONS 5 21\n" + faces},
      {"vtk",
       R"(<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="5" NumberOfPolys="5"><Points><DataArray type="Float32">)" +
           points +
           R"(</DataArray></Points><Polys><DataArray type="Int64" Name="offsets">4 7 10 13 16</DataArray>)"
           R"(<DataArray type="UInt8" Name="connectivity" format="binary">EAAAAAADAgEAAQQBAgQCAwQDAAQ=</DataArray>)"
           "</Polys></Piece></PolyData></VTKFile>\n"},
      {"table", "5\n" + points},
      {"table",
       "Scan of a "
       "roof\nid;X;Y;Z;quality\n1;0,0;0,0;0,0;ok\n2;2,0;0,0;0,0;ok\n3;2,0;2,0;0,0;ok\n4;0,0;2,0;0,0;ok\n5;1,"
       "0;1,0;3,0;ok\n"},
  };
}

std::vector<Sample> volume_samples() {
  return {
      {"nifti", written_ramp(".nii")},
      {"nifti", written_ramp(".nii.gz")},
      {"nrrd", written_ramp(".nrrd")},
      {"nrrd",
       "NRRD0005\ntype: unsigned char\ndimension: 3\nspace: right-anterior-superior\nsizes: 3 2 2\nencoding: "
       "text\n"
       "space directions: (-1,0,0) (0,-2,0) (0,0,3)\nspace origin: (-10,-20,30)\nSegment0_Name:=liver\n"
       "Segment0_LabelValue:=1\nSegment0_Layer:=0\nSegment0_Color:=1 0.5 0\n\n0 1 2 3 4 5\n6 7 8 9 10 11\n"},
      {"metaimage", written_ramp(".mha")},
      {"nifti", written_ramp(".nii", {{1, 0, "liver", Colour{9, 9, 9}}})},
      {"mgh", mgh_ramp()},
      {"vtk_image", vti_ramp()},
      {"vtk_image",
       "# vtk DataFile Version 3.0\n\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nSPACING 1 2 "
       "3\nORIGIN 10 20 30\n"
       "POINT_DATA 12\nSCALARS ramp unsigned_char 1\nLOOKUP_TABLE default\n" +
           ramp_bytes()},
  };
}

std::vector<Sample> all_samples() {
  std::vector<Sample> samples = mesh_samples();
  std::ranges::move(volume_samples(), std::back_inserter(samples));
  std::ranges::move(image_samples(), std::back_inserter(samples));
  std::ranges::move(dicom_samples(), std::back_inserter(samples));
  samples.push_back({"csv", "note,input\r\n\"two\nlines, \"\"quoted\"\"\" , a.obj\n3\" nail\tb.obj\n"});

  Lattice lattice{cage_from(parse_mesh(samples[0].parser, samples[0].bytes)), {{"ridge", {{0, 4}}}}};
  lattice.cage.creases = {{0, 1}, {1, 2}};
  samples.push_back({"lattice", encode_lattice(lattice)});
  return samples;
}

}  // namespace kigata::test
