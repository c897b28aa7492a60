// An adaptive binary range coder. One interface both writes and reads, so a format is spelt out only once:
// each call takes the value to write, which a reader ignores, and returns the value in the file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace kigata {

class RangeCoder {
 public:
  /// The chance of a 0, in 4096ths.
  struct BitModel {
    uint16_t zero = 2048;
  };

  /// For a number's length in bits.
  using NumberModel = std::array<BitModel, 64>;

  /// A writer.
  RangeCoder() = default;

  /// A reader. It throws InputError if the bytes run out.
  explicit RangeCoder(std::string_view bytes);

  bool bit(bool value, BitModel& model);

  /// Below 2 to the 62.
  uint64_t number(uint64_t value, NumberModel& model);
  int64_t signed_number(int64_t value, NumberModel& model);

  /// All that was written.
  std::string finish();

 private:
  bool code(bool value, uint32_t zero_chance);
  void shift();

  bool is_reading_ = false;
  uint32_t low_ = 0, high_ = UINT32_MAX, window_ = 0;
  std::string_view input_;
  std::string output_;
};

}  // namespace kigata
