#include "host/support/module.h"

#include <dlfcn.h>
#include <fmt/core.h>

namespace kigata {

std::filesystem::path module_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path() / "lib" / "kigata";
}

const void* load_module_entry(std::string_view name) {
  const std::filesystem::path path = module_folder() / fmt::format("{}.so", name);
  if (!std::filesystem::exists(path)) throw ModuleError(fmt::format("this build has no {} module", name));

  // Never unloaded: results and exceptions hold pointers into its code.
  void* const library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* const entry = library == nullptr ? nullptr : dlsym(library, "kigata_module_entry");
  if (entry == nullptr) throw ModuleError(fmt::format("cannot load the {} module: {}", name, dlerror()));
  return reinterpret_cast<const void* (*)()>(entry)();
}

}  // namespace kigata
