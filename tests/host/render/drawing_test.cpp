#include "host/render/drawing/drawing.h"

#include <cstdio>
#include <memory>

#include "tests/support/expectations.h"
#include "tests/support/temporary_folder.h"

namespace kigata::test {
namespace {

/// What Poppler's `tool` prints about a page with one line of text.
std::string poppler_on(const std::string& line, const std::string& tool,
                       const std::string& last_argument = "") {
  const TemporaryFolder folder;
  Drawing drawing{400, 50};
  drawing.add(Text{line, {10, 30}, 12});
  write_drawing(drawing, folder / "a.pdf");
  const std::string command = fmt::format("{} '{}' {}", tool, (folder / "a.pdf").string(), last_argument);
  // NOLINTNEXTLINE(bugprone-command-processor): the command holds only this file's own words.
  const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), pclose);
  std::string printed(10'000, '\0');
  printed.resize(std::fread(printed.data(), 1, printed.size(), pipe.get()));
  return printed;
}

TEST(Drawings, SetEachScriptInAFontThatHasIt) {
  for (const auto& [word, font] : {std::pair{"下顎骨", "NotoSansCJKjp"},
                                   {"종아리", "NotoSansCJKjp"},
                                   {"ขา", "Thai"},
                                   {"पैर", "Devanagari"},
                                   {"Голень", "DejaVuSans"}}) {
    EXPECT_THAT(poppler_on(word, "pdffonts"), HasSubstr(font));
    EXPECT_THAT(poppler_on(word, "pdftotext", "-"), HasSubstr(word));
  }
}

TEST(Drawings, KeepADateInOrderAfterAnArabicName) {
  EXPECT_THAT(poppler_on("Patient: محمد علي, 2026-01-02", "pdftotext", "-"), HasSubstr("2026-01-02"));
}

}  // namespace
}  // namespace kigata::test
