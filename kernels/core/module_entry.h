// How a module, a shared library that is loaded on first use, offers its functions. The side that loads it is
// host/base/process/module.h.
#pragma once

/// Exports a module's table of functions under the one symbol that `load_module` looks for.
#define KIGATA_EXPORT_MODULE(...)                                                       \
  extern "C" __attribute__((visibility("default"))) const void* kigata_module_entry() { \
    static constexpr auto table = __VA_ARGS__;                                          \
    return &table;                                                                      \
  }
