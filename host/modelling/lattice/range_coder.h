// An adaptive binary range coder. One interface both writes and reads, so a format is spelt out only once:
// each call takes the value to write, which a reader ignores, and returns the value in the file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace kigata {

/// A reader must make the writer's calls in the same order, with models that start in the same state.
class RangeCoder {
 public:
  /// The probability of a 0, in 4096ths. It adapts to the bits that are coded with it.
  struct BitModel {
    uint16_t zero = 2048;
  };

  /// A binary tree of models for a number's length in bits.
  using NumberModel = std::array<BitModel, 64>;

  /// Makes a writer.
  RangeCoder() = default;

  /// Makes a reader. `bytes` must outlive it. Any call throws InputError if they run out.
  explicit RangeCoder(std::string_view bytes);

  bool bit(bool value, BitModel& model);

  /// Codes a number below 2^62. It suits numbers whose size is predictable but whose low bits are not.
  uint64_t number(uint64_t value, NumberModel& model);
  int64_t signed_number(int64_t value, NumberModel& model);

  /// Ends a writer's work, and returns all its bytes.
  std::string finish();

 private:
  bool code(bool value, uint32_t zero_chance);
  void shift();

  bool is_reading_ = false;
  uint32_t low_ = 0, high_ = UINT32_MAX;  ///< The interval, with both ends included.
  uint32_t window_ = 0;                   ///< A reader's current four bytes, which lie in it.
  std::string_view input_;
  std::string output_;
};

}  // namespace kigata
