#include "host/modelling/lattice/lattice_file.h"

#include <isa-l/crc.h>

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/files/output_file.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/geometry/cage/topology.h"
#include "host/modelling/lattice/cage_coder.h"

namespace kigata {
namespace {

constexpr std::string_view lattice_magic = "KGLT";
constexpr uint8_t lattice_version = 1;
constexpr size_t max_name_bytes = 200;

struct LatticeHeader {
  uint8_t version;
  Space space;
  int8_t step_exponent;
};

/// The binary exponent of the grid's step. The step is at most 2^-14 of the diagonal and an eighth of the
/// shortest edge, but not so fine that coordinates outgrow the coder. It is a power of two, so that points
/// which were saved once lie on any finer grid too.
int8_t step_exponent_for(const Cage& cage, const CageTopology& topology) {
  double shortest = INFINITY;
  for (uint32_t edge = 0; edge < topology.corner_count(); ++edge)
    shortest = std::min(shortest, length(cage.points[topology.to(edge)] - cage.points[topology.from(edge)]));
  const Box box = bounding_box(cage.points);
  const double step =
      std::max({std::min(std::ldexp(box.diagonal(), -14), shortest / 8), std::ldexp(box.diagonal(), -22),
                std::ldexp(largest(max(abs(box.low), abs(box.high))), -44), 1e-30});
  return static_cast<int8_t>(std::ilogb(step));
}

/// Codes sets of edges as the gaps between their sorted half-edge numbers. A reader passes empty lists.
class EdgeSetCoder {
 public:
  EdgeSetCoder(const CageTopology& topology, RangeCoder& coder) : topology_(topology), coder_(coder) {}

  std::vector<VertexPair> code(const std::vector<VertexPair>& edges) {
    std::vector<uint32_t> sorted(edges.size());
    std::ranges::transform(edges, sorted.begin(),
                           [&](VertexPair e) { return topology_.edge_between(e[0], e[1]); });
    std::ranges::sort(sorted);
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());

    std::vector<VertexPair> coded;
    const uint64_t count = coder_.number(sorted.size(), counts_);
    for (uint64_t i = 0, edge = 0; i < count; ++i, ++edge) {
      edge += coder_.number(sorted.empty() ? 0 : sorted[i] - edge, gaps_);
      if (edge >= topology_.corner_count()) throw damaged("a line uses an edge that does not exist");
      coded.push_back(
          {topology_.from(static_cast<uint32_t>(edge)), topology_.to(static_cast<uint32_t>(edge))});
    }
    return coded;
  }

  std::vector<FeatureLine> code(const std::vector<FeatureLine>& lines) {
    std::vector<FeatureLine> coded;
    const uint64_t count = coder_.number(lines.size(), counts_);
    for (uint64_t i = 0; i < count; ++i) {
      const FeatureLine given = lines.empty() ? FeatureLine{} : lines[i];
      std::string name = printable(given.name, max_name_bytes);
      const uint64_t size = coder_.number(name.size(), counts_);
      if (size > 2 * max_name_bytes) throw damaged("a line's name is too long");
      name.resize(size);
      for (char& c : name) c = static_cast<char>(coder_.number(static_cast<uint8_t>(c), letters_));
      coded.push_back({printable(name, max_name_bytes), code(given.edges)});
    }
    return coded;
  }

 private:
  const CageTopology& topology_;
  RangeCoder& coder_;
  RangeCoder::NumberModel counts_, gaps_, letters_;
};

}  // namespace

bool is_lattice_file(const std::filesystem::path& path) { return extension_of(path) == ".lattice"; }

std::string with_checksum(std::string_view bytes) {
  const uint32_t sum = crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  return std::string(bytes).append(bytes_of(sum));
}

std::string encode_lattice(const Lattice& lattice) {
  const Cage& cage = lattice.cage;
  const LatticeHeader header{lattice_version, cage.space, step_exponent_for(cage, CageTopology(cage))};
  RangeCoder coder;
  std::vector<uint32_t> numbers;
  const CageTopology topology(encode_cage(cage, std::ldexp(1, header.step_exponent), coder, numbers));

  std::vector<VertexPair> sharp;
  for (const Crease& crease : cage.creases) {
    if (crease.sharpness > 0) sharp.push_back({numbers[crease.from], numbers[crease.to]});
  }
  std::vector<FeatureLine> lines = lattice.lines;
  for (FeatureLine& line : lines) {
    for (VertexPair& edge : line.edges) edge = {numbers[edge[0]], numbers[edge[1]]};
  }
  EdgeSetCoder sets(topology, coder);
  sets.code(sharp);
  sets.code(lines);
  return with_checksum(std::string(lattice_magic).append(bytes_of(header)) + coder.finish());
}

Lattice decode_lattice(std::string_view bytes) {
  constexpr size_t start = lattice_magic.size() + sizeof(LatticeHeader);
  if (!bytes.starts_with(lattice_magic))
    throw InputError("it does not start as a lattice does. Make one with 'kigata lattice'.");
  if (bytes.size() < start + 4) throw damaged("it ends within its header");
  const auto header = load<LatticeHeader>(&bytes[lattice_magic.size()]);
  if (header.version > lattice_version)
    throw InputError("it has format version {}, and this Kigata reads up to {}. Update Kigata.",
                     header.version, lattice_version);
  if (with_checksum(bytes.substr(0, bytes.size() - 4)) != bytes) throw damaged("its checksum is wrong");
  if (header.version == 0 || header.space > Space::ras || header.step_exponent > 40)
    throw damaged("its header is out of range");

  RangeCoder coder(bytes.substr(start, bytes.size() - start - 4));
  Lattice lattice{decode_cage(std::ldexp(1, header.step_exponent), coder)};
  lattice.cage.space = header.space;
  const CageTopology topology(lattice.cage);
  if (lattice.cage.corners.empty() || !find_defects(topology).is_manifold())
    throw damaged("its faces are no manifold");
  if (const Box box = bounding_box(lattice.cage.points); largest(max(abs(box.low), abs(box.high))) > 1e12)
    throw damaged("a point is out of range");
  EdgeSetCoder sets(topology, coder);
  for (const auto& [from, to] : sets.code(std::vector<VertexPair>()))
    lattice.cage.creases.push_back({from, to});
  lattice.lines = sets.code(std::vector<FeatureLine>());
  return lattice;
}

Lattice read_lattice(const std::filesystem::path& path) {
  return naming_file(path.string(), [&] { return decode_lattice(bytes_in(InputFile(path).read_all())); });
}

void write_lattice(const Lattice& lattice, const std::filesystem::path& path) {
  OutputFile file(path);
  file.append(encode_lattice(lattice));
  file.commit();
}

}  // namespace kigata
