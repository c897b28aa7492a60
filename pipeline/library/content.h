// What the C++ and Python interfaces share.
#pragma once

#include <mutex>

#include "kigata/kigata.h"
#include "pipeline/core/data.h"

namespace kigata {

struct Model::Content {
  Data data;
  std::filesystem::path input;  ///< The file that it came from.

  /// Made on first use from `data`.
  const Mesh& mesh();
  const Volume& volume_in_memory();

  /// For a stage to use up. A volume that is read on demand serves one stage at a time, through `lock`.
  Data borrow(std::unique_lock<std::mutex>& lock);

  std::mutex mutex;
  std::optional<Mesh> whole_mesh;
};

using ContentPtr = std::shared_ptr<Model::Content>;

/// `options` may also have those of every command.
ContentPtr run_stage(const std::string& stage, Model::Content& input, Json options, Json& report);

/// Refuses corners past the vertices, and coordinates that are not finite.
ContentPtr content_from(Mesh mesh);

}  // namespace kigata
