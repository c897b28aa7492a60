#include "host/methods/bones/joints.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "host/methods/bones/weakest_cut.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Clusters grow to about this many cubic millimetres: too small to hold a bone's end and its neighbour's.
constexpr double cluster_volume = 250;
constexpr int clustering_rounds = 3;

/// A seed stands for this many cubic millimetres round it: less than a tooth or a wrist bone.
constexpr double seed_volume = 500;

/// A cut whose cohesion is within this factor of the limit, either way, is doubtful, if it concerns a part of
/// at least this many cubic millimetres.
constexpr double doubtful_factor = 1.3;
constexpr double least_doubtful_part = 5000;

/// A cut that seeds demand is doubtful above this cohesion.
constexpr double plain_bone = 2;

/// A part smaller than this, in cubic millimetres and as a share of its neighbour, is a fragment of it unless
/// a clear joint lies between them, which has at most this cohesion.
constexpr double fragment_volume = 25'000;
constexpr double fragment_share = 0.1;
constexpr double clear_joint = 0.25;

/// A part is embedded if its contact is this many times its volume to the power 2/3: half a ball's surface.
constexpr double embedded_contact = 2.4;

/// The same for the flat face of half a ball. Joints have about 1. A wider cut runs between the two cortices
/// of one flat bone, such as the kneecap.
constexpr double halving_contact = 1.9;

/// Lets each node that is still small join the neighbour to which its bond is firmest for its area. Nodes
/// that hold a seed stay alone.
Grouping cluster_nodes(const BondGraph& graph, std::span<const uint32_t> seeds) {
  Grouping clusters{std::vector<uint32_t>(graph.size()), graph.size()};
  std::iota(clusters.of.begin(), clusters.of.end(), 0);
  for (int round = 0; round < clustering_rounds; ++round) {
    BondGraph coarse = contracted(graph, clusters);
    std::vector<uint8_t> is_seed(coarse.size(), 0);
    for (const uint32_t seed : seeds) is_seed[clusters.of[seed]] = 1;
    std::vector<uint32_t> hosts(coarse.size(), no_node);
    for (uint32_t node = 0; node < coarse.size(); ++node) {
      if (hosts[node] != no_node) continue;
      hosts[node] = node;
      const std::span<const Link> links = coarse.links_of(node);
      if (links.empty() || is_seed[node] != 0 || coarse.volumes[node] >= cluster_volume) continue;
      const uint32_t firmest = std::ranges::max(links, {}, [](const Link& link) {
                                 return link.bond.strength * link.bond.strength / link.bond.contact;
                               }).to;
      if (is_seed[firmest] != 0) continue;
      if (hosts[firmest] == no_node) hosts[firmest] = firmest;
      if (coarse.volumes[hosts[firmest]] >= 3 * cluster_volume) continue;
      hosts[node] = hosts[firmest];
      coarse.volumes[hosts[node]] += coarse.volumes[node];
    }
    for (uint32_t& cluster : clusters.of) cluster = hosts[cluster];
    clusters = Grouping::by(clusters.of);
  }
  return clusters;
}

/// Spreads each name from its seeds to the nodes that they hold most firmly, so that no cut can get round a
/// seed by taking off the crumb that it fell on. Returns for each node its name's first seed, or itself.
std::vector<uint32_t> spread_seeds(const BondGraph& graph, std::span<const std::vector<uint32_t>> seeds) {
  struct Patch {
    uint32_t key = 0, newest = 0;
    double volume = 0;
    std::map<uint32_t, double> frontier;  ///< How firmly it holds each node beside it.
  };
  std::vector<uint32_t> keys(graph.size(), no_node);
  std::vector<Patch> patches;
  for (const std::vector<uint32_t>& nodes : seeds) {
    for (const uint32_t node : nodes) {
      keys[node] = nodes.front();
      patches.push_back({nodes.front(), node, graph.volumes[node]});
    }
  }
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    for (Patch& patch : patches) {
      if (patch.volume >= seed_volume || patch.newest == no_node) continue;
      for (const Link& link : graph.links_of(patch.newest)) patch.frontier[link.to] += link.bond.strength;
      std::erase_if(patch.frontier, [&](const auto& entry) { return keys[entry.first] != no_node; });
      patch.newest = no_node;
      if (patch.frontier.empty()) continue;
      patch.newest =
          std::ranges::max_element(patch.frontier, {}, [](const auto& held) { return held.second; })->first;
      keys[patch.newest] = patch.key;
      patch.volume += graph.volumes[patch.newest];
      has_grown = true;
    }
  }
  for (uint32_t node = 0; node < graph.size(); ++node) keys[node] = keys[node] == no_node ? node : keys[node];
  return keys;
}

/// A connected part of the whole graph.
struct GraphPiece {
  std::vector<uint32_t> nodes;  ///< Their numbers in the whole, in rising order.
  BondGraph graph;
};

std::vector<GraphPiece> pieces_of(const GraphPiece& piece, std::span<const uint8_t> sides) {
  std::vector<GraphPiece> parts;
  for (std::vector<uint32_t>& nodes : connected_pieces(piece.graph, sides).members()) {
    BondGraph graph = subgraph(piece.graph, nodes);
    for (uint32_t& node : nodes) node = piece.nodes[node];
    parts.push_back({std::move(nodes), std::move(graph)});
  }
  return parts;
}

JointDoubt doubt_about(const GraphPiece& piece, const GraphCut& cut, bool is_cut) {
  JointDoubt doubt{is_cut};
  double strongest = 0;
  for (uint32_t node = 0; node < piece.graph.size(); ++node) {
    for (const Link& link : piece.graph.links_of(node)) {
      if (cut.sides[node] == cut.sides[link.to] || link.bond.strength <= strongest) continue;
      strongest = link.bond.strength;
      doubt = {is_cut, piece.nodes[node], piece.nodes[link.to]};
    }
  }
  return doubt;
}

struct Verdict {
  std::vector<GraphPiece> parts;  ///< None if the piece is one bone.
  std::optional<JointDoubt> doubt;
};

Verdict judge_piece(const GraphPiece& piece, const Grouping& clusters, std::span<const uint32_t> seeds) {
  if (piece.nodes.size() < 2) return {};
  std::vector<uint32_t> own_clusters, own_seeds;
  for (uint32_t node = 0; node < piece.nodes.size(); ++node) {
    own_clusters.push_back(clusters.of[piece.nodes[node]]);
    if (std::ranges::count(seeds, piece.nodes[node]) > 0) own_seeds.push_back(node);
  }
  const bool is_forced = own_seeds.size() > 1;
  if (!is_forced) own_seeds.clear();
  const GraphCut cut = find_weakest_cut(piece.graph, Grouping::by(own_clusters), own_seeds);
  if (cut.sides.empty()) return {};

  Verdict verdict;
  if (is_forced || cut.cohesion < 1) verdict.parts = pieces_of(piece, cut.sides);
  // Seeds on both sides vouch for a joint, so then only a cut through plain bone is in doubt.
  const bool is_close = cut.cohesion > 1 / doubtful_factor && cut.cohesion < doubtful_factor;
  if (is_forced ? cut.cohesion > plain_bone : is_close && cut.volume >= least_doubtful_part)
    verdict.doubt = doubt_about(piece, cut, !verdict.parts.empty());
  return verdict;
}

/// Cuts each of `pieces` until no joint is left in it and no two `seeds`, and makes new bones of the parts.
void cut_repeatedly(std::vector<GraphPiece> pieces, const Grouping& clusters, std::span<const uint32_t> seeds,
                    Partition& partition) {
  while (!pieces.empty()) {
    std::vector<Verdict> verdicts(pieces.size());
    parallel_tasks(pieces.size(), [&](size_t i) { verdicts[i] = judge_piece(pieces[i], clusters, seeds); });
    std::vector<GraphPiece> next;
    for (size_t i = 0; i < pieces.size(); ++i) {
      if (const std::optional<JointDoubt>& doubt = verdicts[i].doubt) partition.doubts.push_back(*doubt);
      if (verdicts[i].parts.empty()) {
        for (const uint32_t node : pieces[i].nodes) partition.bones.of[node] = partition.bones.count;
        ++partition.bones.count;
      }
      for (GraphPiece& part : verdicts[i].parts) next.push_back(std::move(part));
    }
    pieces = std::move(next);
  }
}

/// Gives fragments back to the bone that holds them most firmly. A thin process, or a patch of thin cortex,
/// hangs on by little, and a cut through a joint leaves crumbs.
void rejoin_fragments(const BondGraph& graph, std::span<const uint32_t> seeds, Grouping& bones) {
  for (bool has_joined = true; has_joined;) {
    has_joined = false;
    const BondGraph parts = contracted(graph, bones);
    std::vector<uint8_t> is_seeded(parts.size(), 0);
    for (const uint32_t seed : seeds) is_seeded[bones.of[seed]] = 1;
    std::vector<uint32_t> hosts(parts.size(), no_node);
    for (uint32_t part = 0; part < parts.size(); ++part) {
      const double volume = parts.volumes[part];
      if (hosts[part] != no_node || parts.links_of(part).empty() || volume > fragment_volume) continue;
      // A seed just on the wrong side of a joint leaves a sliver, which belongs to the bone across it.
      const Link firmest = std::ranges::max(parts.links_of(part), {}, [&](const Link& link) {
        return is_seeded[part] != 0 && is_seeded[link.to] != 0 ? 0 : link.bond.strength;
      });
      const uint32_t host = hosts[firmest.to] == no_node ? firmest.to : hosts[firmest.to];
      const double cohesion = cohesion_of(firmest.bond, volume);
      const double breadth = firmest.bond.contact / std::cbrt(volume * volume);
      const bool is_fragment = volume < fragment_share * parts.volumes[firmest.to] &&
                               (cohesion > clear_joint || breadth > embedded_contact);
      // A ball lies as broadly in its socket, but the socket's bone is the larger by far.
      const bool is_half =
          breadth > halving_contact && cohesion > clear_joint && parts.volumes[firmest.to] < 1.5 * volume;
      if ((!is_fragment && !is_half && cohesion < doubtful_factor) ||
          (is_seeded[part] != 0 && is_seeded[host] != 0))
        continue;
      is_seeded[host] |= is_seeded[part];
      hosts[part] = hosts[host] = host;
      has_joined = true;
    }
    for (uint32_t& bone : bones.of) bone = hosts[bone] == no_node ? bone : hosts[bone];
    bones = Grouping::by(bones.of);
  }
}

/// The joints that the CT shows come first, so that a seed bends none of them. Then seeds part what is left.
Partition cut_into_bones(const BondGraph& graph, std::span<const uint32_t> seeds) {
  const Grouping clusters = cluster_nodes(graph, seeds);
  GraphPiece whole{std::vector<uint32_t>(graph.size()), graph};
  std::iota(whole.nodes.begin(), whole.nodes.end(), 0);
  Partition partition{{std::vector<uint32_t>(graph.size())}};
  cut_repeatedly(pieces_of(whole, std::vector<uint8_t>(graph.size())), clusters, {}, partition);
  rejoin_fragments(graph, {}, partition.bones);

  std::vector<int> names(partition.bones.count, 0);
  for (const uint32_t seed : seeds) ++names[partition.bones.of[seed]];
  std::erase_if(partition.doubts, [&](const JointDoubt& doubt) {
    return !doubt.is_cut && names[partition.bones.of[doubt.node]] > 1;
  });
  std::vector<GraphPiece> shared;
  for (const std::vector<uint32_t>& nodes : partition.bones.members()) {
    if (names[partition.bones.of[nodes.front()]] > 1) shared.push_back({nodes, subgraph(graph, nodes)});
  }
  cut_repeatedly(std::move(shared), clusters, seeds, partition);
  partition.bones = Grouping::by(partition.bones.of);
  rejoin_fragments(graph, seeds, partition.bones);
  return partition;
}

}  // namespace

Partition part_at_joints(const BondGraph& graph, std::span<const std::vector<uint32_t>> seeds) {
  // The seeds of one name become one node, which no cut can divide.
  std::vector<uint32_t> keys = spread_seeds(graph, seeds);
  const Grouping tied = Grouping::by(keys);
  const BondGraph tied_graph = contracted(graph, tied);
  std::vector<uint32_t> tied_seeds;
  for (const std::vector<uint32_t>& nodes : seeds) tied_seeds.push_back(tied.of[nodes.front()]);

  Partition partition = cut_into_bones(tied_graph, tied_seeds);

  for (uint32_t node = 0; node < graph.size(); ++node) keys[node] = partition.bones.of[tied.of[node]];
  partition.bones.of = std::move(keys);
  const std::vector<std::vector<uint32_t>> untied = tied.members();
  for (JointDoubt& doubt : partition.doubts)
    doubt = {doubt.is_cut, untied[doubt.node].front(), untied[doubt.other].front()};
  std::erase_if(partition.doubts, [&](const JointDoubt& doubt) {
    return doubt.is_cut && partition.bones.of[doubt.node] == partition.bones.of[doubt.other];
  });
  return partition;
}

}  // namespace kigata
