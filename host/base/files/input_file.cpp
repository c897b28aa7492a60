#include "host/base/files/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "host/base/feedback/errors.h"
#include "host/base/process/confinement.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "kernels/core/parallel.h"

namespace kigata {

InputFile::InputFile(const std::filesystem::path& path) {
  check_within_confinement(path);
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  Descriptor opened(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status{};
  if (!opened.is_open() || fstat(opened.get(), &status) != 0) {
    const std::string reason = std::generic_category().message(errno);
    throw NamedInputError("{}: {}. Check the path and its permissions.", path.string(), reason);
  }
  if (!S_ISREG(status.st_mode)) throw NamedInputError("{}: this is not a regular file.", path.string());
  descriptor_ = std::make_shared<Descriptor>(std::move(opened));
  size_ = static_cast<uint64_t>(status.st_size);
}

InputFile InputFile::from(uint64_t offset) const {
  if (offset > size_) throw damaged("data should start at byte {}, but there are only {}", offset, size_);
  return {descriptor_, start_ + offset, size_ - offset};
}

void InputFile::read(uint64_t offset, std::span<std::byte> bytes) const {
  if (offset > size_ || bytes.size() > size_ - offset) throw damaged("it ends early, after {} bytes", size_);
  while (!bytes.empty()) {
    const ssize_t count =
        pread(descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(start_ + offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw std::system_error(errno, std::generic_category(), "reading failed");
    if (count == 0) throw InputError("the file shrank while it was being read. Wait until it is complete.");
    bytes = bytes.subspan(static_cast<size_t>(count));
    offset += static_cast<uint64_t>(count);
  }
}

void InputFile::read_in_parallel(uint64_t offset, std::span<std::byte> bytes) const {
  constexpr size_t step = huge_page_bytes;
  parallel_tasks((bytes.size() + step - 1) / step, [&](size_t task) {
    read(offset + task * step, bytes.subspan(task * step, std::min(step, bytes.size() - task * step)));
  });
}

std::string InputFile::head(size_t count) const {
  std::string bytes(std::min<uint64_t>(count, size_), '\0');
  read(0, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

HostBuffer<char> InputFile::read_all() const {
  require_memory(size_, "reading the file");
  HostBuffer<char> bytes(size_);
  read_in_parallel(0, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

}  // namespace kigata
