// Streaming gzip compression into an output file, by ISA-L.
#pragma once

#include <memory>
#include <string_view>

#include "host/base/files/output_file.h"

namespace kigata {

/// Appends one gzip member to a file, which must outlive the writer.
class GzipWriter {
 public:
  explicit GzipWriter(OutputFile& file);
  GzipWriter(const GzipWriter&) = delete;
  GzipWriter& operator=(const GzipWriter&) = delete;
  ~GzipWriter();

  void append(std::string_view bytes);
  /// Writes what is buffered, and the checksum. Without this call the member is incomplete.
  void finish();

 private:
  struct State;

  void deflate(std::string_view bytes, bool is_last);

  OutputFile& file_;
  std::unique_ptr<State> state_;
};

}  // namespace kigata
