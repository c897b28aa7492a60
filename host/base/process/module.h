// Parts of the program that need heavy libraries live beside it and are loaded on first use, so that a
// command starts with only what it uses.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string_view>

namespace kigata {

/// A module or a worker program is missing or cannot be started. The installation is at fault, not the input.
class ModuleError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Returns the folder of the modules and workers: `../lib/kigata`, seen from the folder of the program or of
/// libkigata.
std::filesystem::path module_folder();

/// The untyped part of `load_module`.
const void* load_module_entry(std::string_view name);

/// The table of functions that the module named `Table::name` exports. Throws ModuleError.
template <class Table>
const Table& load_module() {
  static const Table& table = *static_cast<const Table*>(load_module_entry(Table::name));
  return table;
}

}  // namespace kigata
