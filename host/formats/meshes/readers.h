// A reader for each mesh format. Each takes a whole file, gives its vertices as stored and in the file's own
// units, and throws InputError for any bytes that it cannot read.
#pragma once

#include <string_view>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

Mesh read_ply(std::string_view bytes, Feedback& feedback);

/// STL has no indices, so equal positions become one vertex.
Mesh read_stl(std::string_view bytes, Feedback& feedback);

Mesh read_obj(std::string_view bytes, Feedback& feedback);
Mesh read_off(std::string_view bytes, Feedback& feedback);
Mesh read_glb(std::string_view bytes, Feedback& feedback);
Mesh read_pcd(std::string_view bytes, Feedback& feedback);

/// VTK's legacy and XML formats, with polydata or an unstructured grid of faces.
Mesh read_vtk(std::string_view bytes, Feedback& feedback);

/// `package` holds the files in the 3MF's zip archive.
Mesh read_3mf(const Folder& package, Feedback& feedback);

/// XYZ, PTS, ASC and CSV: a point a row.
Mesh read_point_table(std::string_view bytes, Feedback& feedback);

}  // namespace kigata
