// Finds the stacks of slices among a folder's image files, by their names alone.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kigata::images {

/// Files whose names differ only in a running number.
struct Sequence {
  std::string pattern;             ///< Their name with '#' for the number, such as "scan/rec_#.tif".
  std::vector<std::string> names;  ///< By rising number, so that "s2" comes before "s10".
  std::vector<uint64_t> numbers;   ///< One for each name. Empty if the files are not numbered.
};

/// Whether the name ends in .tif, .tiff, .btf, .tf8, .png or .bmp.
bool is_image_name(std::string_view name);

/// The sequences of two or more among the images in `names`, longest first. Where a second number tells files
/// with the same running number apart, as a channel's does, each of its values has a sequence of its own. If
/// no images form a sequence, they are all one, in natural order.
std::vector<Sequence> find_sequences(std::span<const std::string> names);

/// The order in which people expect names: letters without regard to case, and digits as numbers.
bool is_naturally_before(std::string_view a, std::string_view b);

}  // namespace kigata::images
