#include "host/base/text/csv_records.h"

#include <algorithm>

#include "host/base/text/text.h"

namespace kigata {

std::string CsvCell::value() const {
  std::string single(text);
  if (is_quoted) replace_all(single, "\"\"", "\"");
  return single;
}

bool CsvRecords::next() {
  while (!rest_.empty()) {
    take_record();
    if (std::ranges::any_of(cells_, [](const CsvCell& cell) { return !cell.text.empty(); })) return true;
  }
  return false;
}

bool CsvRecords::ends_cell(char c) const {
  return c == separator_ || c == '\n' || c == '\r' || (separator_ == ' ' && c == '\t');
}

void CsvRecords::skip_padding(std::string_view& text) const {
  while (text.starts_with(' ') || (text.starts_with('\t') && separator_ != '\t')) text.remove_prefix(1);
}

/// Takes nothing, and returns false, unless a well-formed quoted cell comes next.
bool CsvRecords::take_quoted_cell() {
  if (!rest_.starts_with('"')) return false;
  size_t closing = rest_.find('"', 1);
  while (closing != std::string_view::npos && rest_.substr(closing + 1).starts_with('"'))
    closing = rest_.find('"', closing + 2);
  if (closing == std::string_view::npos) return false;

  std::string_view after = rest_.substr(closing + 1);
  if (separator_ != ' ') skip_padding(after);
  if (!after.empty() && !ends_cell(after.front())) return false;

  cells_.push_back({rest_.substr(1, closing - 1), true});
  Lines spanned(rest_.substr(0, closing + 1));
  while (spanned.next() && !spanned.rest().empty()) ++next_line_;
  rest_ = after;
  return true;
}

void CsvRecords::take_record() {
  const std::string_view start = rest_;
  line_ = next_line_;
  cells_.clear();
  for (;; rest_.remove_prefix(1)) {
    skip_padding(rest_);
    if (!take_quoted_cell()) {
      const std::string_view cell(rest_.begin(),
                                  std::ranges::find_if(rest_, [&](char c) { return ends_cell(c); }));
      rest_.remove_prefix(cell.size());
      if (const std::string_view text = trim(cell); !text.empty() || separator_ != ' ')
        cells_.push_back({text});
    }
    if (rest_.empty() || rest_.front() == '\n' || rest_.front() == '\r') break;
  }
  text_ = trim(start.substr(0, start.size() - rest_.size()));
  rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<size_t>(1, rest_.size()));
  ++next_line_;
}

}  // namespace kigata
