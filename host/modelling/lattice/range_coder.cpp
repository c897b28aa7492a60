// Binary arithmetic coding without carries. Each bit splits the interval in proportion to its probability and
// keeps its own part. Once both ends have the same top byte, that byte can never change, and is shifted out.
// The arithmetic is all in integers, so every machine gives the same bytes.
#include "host/modelling/lattice/range_coder.h"

#include <bit>

#include "host/base/feedback/errors.h"

namespace kigata {

RangeCoder::RangeCoder(std::string_view bytes) : is_reading_(true), input_(bytes) {
  for (int i = 0; i < 4; ++i) shift();
}

/// Moves one byte out or in.
void RangeCoder::shift() {
  if (is_reading_) {
    if (input_.empty()) throw damaged("it ends too soon");
    window_ = window_ << 8 | static_cast<uint8_t>(input_[0]);
    input_.remove_prefix(1);
  } else {
    output_ += static_cast<char>(low_ >> 24);
  }
  low_ <<= 8;
  high_ = high_ << 8 | 255;
}

bool RangeCoder::code(bool value, uint32_t zero_chance) {
  const uint32_t last_zero = low_ + static_cast<uint32_t>(uint64_t{high_ - low_} * zero_chance >> 12);
  if (is_reading_) value = window_ > last_zero;
  (value ? low_ : high_) = value ? last_zero + 1 : last_zero;
  while ((low_ ^ high_) >> 24 == 0) shift();
  return value;
}

bool RangeCoder::bit(bool value, BitModel& model) {
  value = code(value, model.zero);
  model.zero =
      static_cast<uint16_t>(value ? model.zero - (model.zero >> 4) : model.zero + ((4096 - model.zero) >> 4));
  return value;
}

/// The length takes six bits, each with the model that the bits before it choose. The number's own bits,
/// after its leading 1, are coded as equally likely.
uint64_t RangeCoder::number(uint64_t value, NumberModel& model) {
  const auto length = static_cast<uint64_t>(std::bit_width(value));
  size_t node = 1;
  for (int place = 5; place >= 0; --place)
    node = 2 * node + size_t{bit((length >> place & 1) != 0, model[node])};
  uint64_t result = node > 64 ? 1 : 0;
  for (size_t place = node - 64; place > 1; --place)
    result = 2 * result + uint64_t{code((value >> (place - 2) & 1) != 0, 2048)};
  return result;
}

int64_t RangeCoder::signed_number(int64_t value, NumberModel& model) {
  const auto size = static_cast<int64_t>(number(static_cast<uint64_t>(std::abs(value)), model));
  return size != 0 && code(value < 0, 2048) ? -size : size;
}

std::string RangeCoder::finish() {
  for (int i = 0; i < 4; ++i) shift();
  return std::move(output_);
}

}  // namespace kigata
