#include "host/formats/dicom/identity.h"

#include <iconv.h>

#include <algorithm>
#include <bit>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/dicom/records.h"

namespace kigata {
namespace {

/// The name that iconv has for a Specific Character Set. Files that name none are often Latin-1.
const char* encoding_of(std::string_view character_set) {
  constexpr std::pair<std::string_view, const char*> encodings[] = {
      {"IR 192", "UTF-8"},       {"GB", "GB18030"},        {"IR 58", "GB18030"},     {"IR 149", "EUC-KR"},
      {"IR 101", "ISO-8859-2"},  {"IR 109", "ISO-8859-3"}, {"IR 110", "ISO-8859-4"}, {"IR 144", "ISO-8859-5"},
      {"IR 127", "ISO-8859-6"},  {"IR 126", "ISO-8859-7"}, {"IR 138", "ISO-8859-8"}, {"IR 148", "ISO-8859-9"},
      {"IR 203", "ISO-8859-15"}, {"IR 166", "TIS-620"},    {"IR 13", "SHIFT_JIS"}};
  for (const auto& [term, encoding] : encodings) {
    if (character_set.find(term) != std::string_view::npos) return encoding;
  }
  return "ISO-8859-1";
}

std::string converted_text(std::string text, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (std::bit_cast<intptr_t>(converter) == -1) return text;
  std::string result(4 * text.size(), '\0');
  char *from = text.data(), *to = result.data();
  size_t from_left = text.size(), to_left = result.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  return result.substr(0, result.size() - to_left) + from;
}

/// An escape sequence starts a run in another set: Japanese kanji, or back to the file's own.
std::string in_utf8(std::string_view text, const char* encoding) {
  std::string result;
  while (!text.empty()) {
    std::string_view run = text.substr(0, text.find('\x1B', 1));
    text.remove_prefix(run.size());
    const bool is_kanji = run.starts_with("\x1B$B") || run.starts_with("\x1B$(D");
    if (!is_kanji && run.starts_with('\x1B'))
      run.remove_prefix(std::min<size_t>(run.size(), run.starts_with("\x1B$") ? 4 : 3));
    result += converted_text(std::string(run), is_kanji ? "ISO-2022-JP-2" : encoding);
  }
  return printable(result, 400);
}

}  // namespace

DicomIdentity identify_dicom(const InputFile& file, Worker& worker) {
  if (!looks_like_dicom(file)) throw InputError("it is not DICOM.");
  const auto record = load<dicom::IdentityRecord>(worker.ask({dicom::identify_file}, file).data());
  const char* const encoding = encoding_of(bytes_in(record.character_set));
  const auto text = [&](const auto& padded) { return in_utf8(trim(bytes_in(padded)), encoding); };
  return {text(record.patient_id), text(record.patient_name), text(record.study_uid),
          text(record.series_uid), text(record.instance_uid), text(record.class_uid),
          text(record.study_date), text(record.modality),     text(record.description)};
}

}  // namespace kigata
