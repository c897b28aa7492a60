// The content is written to a nameless file in the target's folder. Committing links it under a temporary
// name and renames that over the target, because a link cannot replace a file and a rename does so
// atomically.
#include "host/base/files/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "host/base/feedback/errors.h"
#include "host/base/process/confinement.h"
#include "host/base/values/bytes.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

/// Read and write for all, which the user's umask then narrows.
constexpr mode_t default_permissions = 0666;

[[noreturn]] void fail_to_write(const std::string& name) {
  const int error = errno;
  const bool is_full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(fmt::format("cannot write {}: {}.{}", name, std::generic_category().message(error),
                                       is_full ? " Make room, or write to another disk." : ""));
}

fs::path unused_name(const fs::path& folder) {
  static std::atomic<unsigned> counter = 0;
  return folder / fmt::format(".kigata-{}-{}.part", getpid(), counter++);
}

Descriptor create(const fs::path& path) {
  return Descriptor(open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, default_permissions));
}

Descriptor create_nameless(const fs::path& folder) {
  Descriptor file(open(folder.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, default_permissions));
  if (file.is_open() || (errno != EOPNOTSUPP && errno != EISDIR)) return file;
  const fs::path name = unused_name(folder);  // Network file systems lack O_TMPFILE.
  file = create(name);
  if (file.is_open()) unlink(name.c_str());
  return file;
}

void write_at(int descriptor, uint64_t offset, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail_to_write(name);
    bytes.remove_prefix(static_cast<size_t>(count));
    offset += static_cast<uint64_t>(count);
  }
}

void for_each_block(const InputFile& file, const auto& take) {
  HostBuffer<std::byte> block(size_t{1} << 20);
  for (uint64_t at = 0; at < file.size(); at += block.size()) {
    block.truncate(file.size() - at);
    file.read(at, block);
    take(at, bytes_in(block));
  }
}

/// Gives a nameless file a name: by a link where the file system can, else by a copy.
void materialise(const InputFile& content, const fs::path& path, const std::string& name) {
  const std::string handle = fmt::format("/proc/self/fd/{}", content.descriptor());
  if (linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
  const Descriptor copy = create(path);
  if (!copy.is_open()) fail_to_write(name);
  for_each_block(content,
                 [&](uint64_t at, std::string_view bytes) { write_at(copy.get(), at, bytes, name); });
  if (fsync(copy.get()) != 0) fail_to_write(name);  // A network disk reports a lack of room only now.
}

/// Follows links, so that writing through one replaces its target.
fs::path resolved(const fs::path& path) {
  check_within_confinement(path);
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path), error);
  if (error) throw NamedInputError("{}: {}. Choose another output.", path.string(), error.message());
  if (fs::exists(target, error) && !fs::is_regular_file(target, error)) {
    throw NamedInputError("{}: this exists and is not a regular file. Choose another output.", path.string());
  }
  return target;
}

}  // namespace

ScratchFile::ScratchFile(const fs::path& folder, std::string purpose) : purpose_(std::move(purpose)) {
  Descriptor file = create_nameless(folder);
  if (!file.is_open()) {
    if (errno == ENOSPC || errno == EDQUOT) fail_to_write(purpose_);
    const std::string reason = std::generic_category().message(errno);
    throw NamedInputError("cannot write {}: {}. Check that its folder exists and is writable.", purpose_,
                          reason);
  }
  descriptor_ = std::make_shared<Descriptor>(std::move(file));
}

void ScratchFile::append(std::string_view bytes) {
  overwrite(size_, bytes);
  size_ += bytes.size();
}

void ScratchFile::overwrite(uint64_t offset, std::string_view bytes) {
  write_at(descriptor_->get(), offset, bytes, purpose_);
}

OutputFile::OutputFile(const fs::path& path)
    : path_(resolved(path)), content_(path_.parent_path(), path.string()) {}

void OutputFile::append(const InputFile& file) {
  for_each_block(file, [&](uint64_t, std::string_view bytes) { append(bytes); });
}

void OutputFile::append(ScratchFile scratch) {  // NOLINT(performance-unnecessary-value-param): it is used up.
  constexpr uint64_t step = 32 << 20;
  for (uint64_t start = 0; start < scratch.size(); start += step) {
    append(scratch.range(start, std::min(step, scratch.size() - start)));
    // Where a file system cannot do this, the space comes back at the end.
    fallocate(scratch.descriptor_->get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
              static_cast<off_t>(start), step);
  }
}

void OutputFile::commit() {
  const fs::path temporary = unused_name(path_.parent_path());
  try {
    materialise(content_.range(0, size()), temporary, content_.purpose_);
    // A file that was private stays private.
    if (struct stat older{}; stat(path_.c_str(), &older) == 0) chmod(temporary.c_str(), older.st_mode & 0777);
    if (std::rename(temporary.c_str(), path_.c_str()) != 0) fail_to_write(content_.purpose_);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

void check_output_path(const fs::path& path) { const OutputFile never_committed(path); }

}  // namespace kigata
