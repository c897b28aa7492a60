#include "host/base/files/gzip_writer.h"

#include <isa-l/igzip_lib.h>

#include <array>
#include <stdexcept>

#include "host/base/values/bytes.h"

namespace kigata {

struct GzipWriter::State {
  isal_zstream stream;
  std::array<uint8_t, ISAL_DEF_LVL2_DEFAULT> tables;
  std::array<uint8_t, size_t{256} << 10> output;
};

GzipWriter::GzipWriter(OutputFile& file) : file_(file), state_(std::make_unique<State>()) {
  isal_zstream& stream = state_->stream;
  isal_deflate_init(&stream);
  stream.gzip_flag = IGZIP_GZIP;
  stream.level = 2;
  stream.level_buf = state_->tables.data();
  stream.level_buf_size = static_cast<uint32_t>(state_->tables.size());
}

GzipWriter::~GzipWriter() = default;

void GzipWriter::append(std::string_view bytes) {
  // ISA-L counts in 32 bits.
  constexpr size_t step = size_t{1} << 30;
  for (size_t at = 0; at < bytes.size(); at += step) deflate(bytes.substr(at, step), false);
}

void GzipWriter::finish() { deflate("", true); }

void GzipWriter::deflate(std::string_view bytes, bool is_last) {
  isal_zstream& stream = state_->stream;
  stream.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(bytes.data()));  // ISA-L only reads it.
  stream.avail_in = static_cast<uint32_t>(bytes.size());
  stream.end_of_stream = is_last ? 1 : 0;
  while (is_last ? stream.internal_state.state != ZSTATE_END : stream.avail_in != 0) {
    stream.next_out = state_->output.data();
    stream.avail_out = static_cast<uint32_t>(state_->output.size());
    if (isal_deflate(&stream) != COMP_OK) throw std::logic_error("ISA-L rejected its settings");
    file_.append(bytes_in(state_->output).substr(0, state_->output.size() - stream.avail_out));
  }
}

}  // namespace kigata
