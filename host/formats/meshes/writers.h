// No writer is given a name, an ID or a path, so none can reach a mesh file.
#pragma once

#include <cstdint>
#include <string>

#include "host/base/files/output_file.h"
#include "host/geometry/mesh/mesh_stream.h"

namespace kigata {

// These three write a mesh as its pieces arrive.
void write_stl(const MeshStream& stream, OutputFile& file);
void write_obj(const MeshStream& stream, OutputFile& file);

/// Faces follow all the vertices, so they wait: up to `memory` bytes in memory, and then on disk.
void write_ply(const MeshStream& stream, OutputFile& file, uint64_t memory);

/// In metres, with the axes as they are.
void write_glb(const Mesh& mesh, OutputFile& file);

void write_3mf(const Mesh& mesh, OutputFile& file);

/// The comment that STL, PLY and OBJ files carry. 3D Slicer reads the space from it.
inline std::string file_comment(Space space) {
  return space == Space::unknown
             ? "Kigata"
             : std::string("Kigata, millimetres, SPACE=") + (space == Space::lps ? "LPS" : "RAS");
}

}  // namespace kigata
