// The DataArray elements of VTK's XML files: as text, as base64 within the element, or appended to the file,
// raw or as base64; and in the last three cases perhaps compressed with zlib, LZ4 or LZMA.
#pragma once

#include <string_view>

#include "host/formats/codecs/codecs.h"
#include "host/formats/vtk/arrays.h"
#include "host/formats/xml/xml.h"

namespace kigata::vtk {

/// A file's elements, and the means to read its arrays. The file's bytes must outlive it.
class XmlFile {
 public:
  /// Throws InputError if it is no VTK file, or its compressor is not known.
  explicit XmlFile(std::string_view bytes);

  /// The VTKFile element.
  const XmlElement& root() const { return root_; }

  /// The numbers of a DataArray element. An array of strings gives their bytes, with a 0 after each.
  Array read(const XmlElement& element) const;

 private:
  HostBuffer<std::byte> read_binary(std::string_view data, bool is_base64) const;

  XmlElement root_;
  std::string_view appended_;  ///< From the byte after the '_' that starts the appended data.
  bool is_appended_base64_ = false;
  bool big_endian_ = false;
  size_t count_bytes_ = 4;  ///< The width of the sizes before binary data.
  Codec codec_ = Codec::none;
};

}  // namespace kigata::vtk
