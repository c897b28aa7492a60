// The errors that blame the input or the request, not the program. Their messages are shown to the user.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace kigata {

/// The input or the request is at fault, and the message says how to mend it. The caller, who knows which
/// file was being worked on, names it.
class InputError : public std::runtime_error {
 public:
  template <class... Args>
  explicit InputError(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// An InputError whose message already names its file, or concerns none.
class NamedInputError : public InputError {
 public:
  using InputError::InputError;
};

/// Runs `work`, and puts `name` in front of any InputError that names no file yet.
template <class Work>
decltype(auto) naming_file(const std::string& name, Work&& work) {
  try {
    return work();
  } catch (const NamedInputError&) {
    throw;
  } catch (const InputError& error) {
    throw NamedInputError("{}{}{}", name, name.empty() ? "" : ": ", error.what());
  }
}

/// The error for a file that breaks its format's rules.
template <class... Args>
InputError damaged(fmt::format_string<Args...> cause, Args&&... args) {
  return InputError("{}. The file is damaged or incomplete: copy or export it again.",
                    fmt::format(cause, std::forward<Args>(args)...));
}

}  // namespace kigata
