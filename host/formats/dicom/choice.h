// Lists the stacks of DICOM input, and chooses the one that the user means.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/dicom/stack.h"

namespace kigata::dicom {

/// Puts the best choice first: volumes before localizers, single images and images with no place; then by
/// `Kind`, anatomy first; then the most slices or segments.
void rank_stacks(std::vector<Stack>& stacks);

/// One for each stack, in the same order.
std::vector<SeriesSummary> summarise(const std::vector<Stack>& stacks);

/// For a message. A long list is cut short.
std::string listed(const std::vector<SeriesSummary>& series);

/// The index of the first of the ranked `stacks` whose ID, series number, UID or description is `wanted`, or
/// of the very first if that is empty. Warns if another would do as well. Throws InputError if there is none,
/// or if those that match are of several patients.
size_t choose_stack(const std::vector<Stack>& stacks, const std::vector<SeriesSummary>& series,
                    const std::string& wanted, Feedback& feedback);

}  // namespace kigata::dicom
