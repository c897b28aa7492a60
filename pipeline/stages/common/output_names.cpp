#include "pipeline/stages/common/output_names.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/files/output_file.h"
#include "host/base/process/confinement.h"

namespace kigata {

namespace fs = std::filesystem;

std::string input_name(const fs::path& input) {
  fs::path name = fs::absolute(input).lexically_normal();
  name = (name.has_filename() ? name : name.parent_path()).filename();
  if (std::error_code missing; fs::is_directory(input, missing)) return name.string();
  const auto has_any = [&](std::initializer_list<std::string_view> extensions) {
    return std::ranges::count(extensions, extension_of(name)) > 0;
  };
  if (has_any({".gz", ".xz", ".bz2", ".zst"})) name.replace_extension();
  name.replace_extension();
  if (has_any({".seg"})) name.replace_extension();
  return name.string();
}

fs::path output_path(const fs::path& pattern, const Context& context, const std::string& label) {
  const std::string name =
      !context.name.empty() ? context.name : (context.input.empty() ? "model" : input_name(context.input));
  std::string filled;
  for (std::string_view rest = pattern.native(); !rest.empty();) {
    const size_t length = rest.starts_with("{name}") ? 6 : (rest.starts_with("{label}") ? 7 : 1);
    filled += length == 1 ? std::string(1, rest[0]) : (length == 6 ? name : label);
    rest.remove_prefix(length);
  }
  return checked_output(context.output_root / filled, context);
}

fs::path checked_output(const fs::path& filled, const Context& context) {
  if (!context.output_root.empty()) make_folder(filled.parent_path());
  if (std::error_code missing; fs::equivalent(filled, context.input, missing)) {
    throw InputError("the output would replace the input. Give it another name.");
  }
  return filled;
}

fs::path output_folder(const fs::path& pattern, const Context& context) {
  fs::path folder = output_path(pattern, context);
  make_folder(folder);
  return folder;
}

void make_folder(const fs::path& folder) {
  check_within_confinement(folder);
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    throw NamedInputError("cannot make the folder {}: {}. Choose another.", folder.string(), error.message());
}

void write_text_file(const fs::path& path, std::string_view text) {
  OutputFile file(path);
  file.append(text);
  file.commit();
}

void report_output(const fs::path& path, Context& context) {
  context.report["outputs"].push_back(path.string());
}

}  // namespace kigata
