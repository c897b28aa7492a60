#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <clocale>
#include <exception>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/formats/archive/archive.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

constexpr size_t block_bytes = size_t{256} << 10;

/// libarchive loses names that the thread's locale cannot spell.
class Utf8Locale {
 public:
  Utf8Locale() : locale_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), previous_(uselocale(locale_)) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() {
    uselocale(previous_);
    if (locale_ != nullptr) freelocale(locale_);
  }

 private:
  locale_t locale_, previous_;
};

class UnpackedFolder final : public Folder {
 public:
  explicit UnpackedFolder(std::map<std::string, InputFile> files) : files_(std::move(files)) {}

  std::vector<std::string> list() const override {
    std::vector<std::string> names;
    for (const auto& [name, file] : files_) {
      if (!is_hidden(name)) names.push_back(name);
    }
    return names;
  }

  bool contains(const std::string& name) const override { return files_.contains(name); }
  InputFile open(const std::string& name) const override { return files_.at(name); }

 private:
  std::map<std::string, InputFile> files_;
};

class Unpacker {
 public:
  explicit Unpacker(const InputFile& file)
      : limit_((uint64_t{512} << 20) + 100 * file.size()),
        spool_(fs::temp_directory_path(), "the unpacked archive in the temporary folder (TMPDIR)") {
    for (const auto support :
         {archive_read_support_filter_gzip, archive_read_support_filter_bzip2, archive_read_support_filter_xz,
          archive_read_support_filter_zstd, archive_read_support_format_tar, archive_read_support_format_zip,
          archive_read_support_format_7zip}) {
      support(reader_.get());
    }
    check(archive_read_open_fd(reader_.get(), file.descriptor(), block_bytes));
  }

  std::map<std::string, InputFile> unpack() {
    std::map<std::string, InputFile> files;
    archive_entry* entry = nullptr;
    for (size_t count = 1; check(archive_read_next_header(reader_.get(), &entry)) != ARCHIVE_EOF; ++count) {
      if (count > max_files_in_folder)
        throw InputError("the archive holds more than {} files. Pack one study.", max_files_in_folder);
      std::string name = checked_name(entry);
      const InputFile content = spool(entry);
      if (archive_entry_filetype(entry) != AE_IFREG) continue;
      // Flattened archives can hold one name twice, and both are slices.
      if (name.empty() || files.contains(name)) name += fmt::format(" (entry {})", count);
      files.emplace(std::move(name), content);
    }
    return files;
  }

 private:
  [[noreturn]] void fail() const {
    const char* const reason = archive_error_string(reader_.get());
    throw damaged("the archive cannot be read ({})",
                  printable(trim(reason == nullptr ? "unknown fault" : reason), 120));
  }

  int check(int status) const {
    if (status < ARCHIVE_WARN || status == ARCHIVE_RETRY) fail();
    return status;
  }

  void check_room(uint64_t more) const {
    if (more > limit_ - spool_.size()) {
      throw InputError(
          "the archive expands to more than {}, which no scan of its size does. If you trust it, unpack it "
          "and name the folder.",
          describe_byte_count(limit_));
    }
  }

  static std::string checked_name(archive_entry* entry) {
    const char* const stored = archive_entry_pathname(entry);
    std::string name = stored == nullptr ? "" : stored;
    std::ranges::replace(name, '\\', '/');
    const fs::path path = fs::path(name).lexically_normal();
    if (path.is_absolute() || (!path.empty() && *path.begin() == "..")) {
      throw InputError(
          "the archive names '{}', a path outside itself. Pack the files again with relative names.",
          printable(name));
    }
    return path.string();
  }

  InputFile spool(archive_entry* entry) {
    if (archive_entry_is_encrypted(entry) != 0)
      throw InputError("the archive has a password. Unpack it and name the folder.");
    check_room(static_cast<uint64_t>(std::max<int64_t>(archive_entry_size(entry), 0)));
    const uint64_t start = spool_.size();
    while (const la_ssize_t count = archive_read_data(reader_.get(), block_.data(), block_.size())) {
      if (count < 0) fail();
      check_room(static_cast<uint64_t>(count));
      spool_.append({block_.data(), static_cast<size_t>(count)});
    }
    return spool_.range(start, spool_.size() - start);
  }

  Utf8Locale locale_;
  std::unique_ptr<archive, int (*)(archive*)> reader_{archive_read_new(), archive_read_free};
  uint64_t limit_;
  ScratchFile spool_;
  HostBuffer<char> block_{HostBuffer<char>(block_bytes)};
};

std::shared_ptr<const Folder> unpack(const InputFile& file) {
  return std::make_shared<UnpackedFolder>(Unpacker(file).unpack());
}

/// Exceptions must not pass through libarchive, so they wait here. Nor is it told of the failure, after
/// which it would leak its compressor.
struct ZipTarget {
  OutputFile& file;
  std::exception_ptr failure;

  static la_ssize_t write(archive* /*writer*/, void* self, const void* bytes, size_t size) noexcept {
    auto& target = *static_cast<ZipTarget*>(self);
    try {
      if (!target.failure) target.file.append({static_cast<const char*>(bytes), size});
    } catch (...) {
      target.failure = std::current_exception();
    }
    return static_cast<la_ssize_t>(size);
  }
};

void zip(const std::vector<ZipEntry>& entries, OutputFile& file) {
  ZipTarget target{file, nullptr};
  const std::unique_ptr<archive, int (*)(archive*)> writer(archive_write_new(), archive_write_free);
  const auto check = [&](int64_t status) {
    if (target.failure) std::rethrow_exception(target.failure);
    if (status < ARCHIVE_OK)
      throw std::runtime_error(
          fmt::format("cannot write {}: it is too large for a zip file", file.path().string()));
  };
  check(archive_write_set_format_zip(writer.get()));
  // Some slicers cannot open Zip64.
  check(archive_write_set_options(writer.get(), "zip:!zip64,zip:compression-level=1"));
  check(archive_write_set_bytes_in_last_block(writer.get(), 1));
  check(archive_write_open(writer.get(), &target, nullptr, ZipTarget::write, nullptr));
  for (const ZipEntry& entry : entries) {
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> header(archive_entry_new(),
                                                                          archive_entry_free);
    archive_entry_set_pathname(header.get(), entry.name.c_str());
    archive_entry_set_mode(header.get(), AE_IFREG | 0644);
    check(archive_write_header(writer.get(), header.get()));
    uint64_t size = 0;
    entry.write([&](std::string_view bytes) {
      size += bytes.size();
      check(size > UINT32_MAX ? ARCHIVE_FATAL : archive_write_data(writer.get(), bytes.data(), bytes.size()));
    });
  }
  check(archive_write_close(writer.get()));
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::ArchiveModule{kigata::unpack, kigata::zip})
