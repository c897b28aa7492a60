#pragma once

#include <memory>
#include <string_view>

#include "host/base/files/output_file.h"

namespace kigata {

/// Appends one gzip member to a file.
class GzipWriter {
 public:
  explicit GzipWriter(OutputFile& file);
  GzipWriter(const GzipWriter&) = delete;
  GzipWriter& operator=(const GzipWriter&) = delete;
  ~GzipWriter();

  void append(std::string_view bytes);
  void finish();

 private:
  struct State;

  void deflate(std::string_view bytes, bool is_last);

  OutputFile& file_;
  std::unique_ptr<State> state_;
};

}  // namespace kigata
