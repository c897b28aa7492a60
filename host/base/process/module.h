// Parts of the program that need heavy libraries live beside it and are loaded on first use, so that a
// command starts with only what it uses.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string_view>

namespace kigata {

class ModuleError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// `../lib/kigata`, seen from the program.
std::filesystem::path module_folder();

const void* load_module_entry(std::string_view name);

/// The table of functions that the module named `Table::name` exports. Throws ModuleError.
template <class Table>
const Table& load_module() {
  static const Table& table = *static_cast<const Table*>(load_module_entry(Table::name));
  return table;
}

}  // namespace kigata
