#include <random>

#include "host/base/text/code_pages.h"
#include "host/base/text/csv_records.h"
#include "host/base/text/markup.h"
#include "host/base/text/text.h"
#include "tests/support/expectations.h"

namespace kigata::test {
namespace {

using Table = std::vector<std::vector<std::string>>;

Table table_in(std::string_view text, char separator = ',') {
  Table table;
  for (CsvRecords rows(text, separator); rows.next();) {
    table.emplace_back();
    for (const CsvCell& cell : rows.cells()) table.back().push_back(cell.value());
  }
  return table;
}

TEST(Csv, GivesBackAnyCellsThatWereQuotedByTheRfc) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Table table(1 + random() % 4, {"x", "", ""});
    std::string text;
    for (std::vector<std::string>& row : table) {
      for (std::string& cell : row) {
        while (random() % 4 != 0) cell += "a\",\r\n ;#"[random() % 8];
        std::string quoted = cell;
        replace_all(quoted, "\"", "\"\"");
        text += '"' + quoted + (&cell == &row.back() ? "\"\r\n" : "\",");
      }
    }
    ASSERT_EQ(table_in(text), table) << text;
  }
}

TEST(Csv, LosesNoRowToAStrayQuote) {
  EXPECT_EQ(table_in("3\" nail,a\n\"big\" nail,b\n\"open,c\nlast,\n"),
            (Table{{"3\" nail", "a"}, {"\"big\" nail", "b"}, {"\"open", "c"}, {"last", ""}}));
}

TEST(Csv, TakesRunsOfSpacesAsOneAndTabsAsEach) {
  EXPECT_EQ(table_in("  1 \t\"2 3\"  4 \n", ' '), (Table{{"1", "2 3", "4"}}));
  EXPECT_EQ(table_in("\t1\t\t \"2\" \n", '\t'), (Table{{"", "1", "", "2"}}));
}

TEST(Csv, CountsTheLinesWithinCells) {
  CsvRecords rows("\"a\r\n\nb\r\"\r\n\r\nc", ',');
  ASSERT_TRUE(rows.next() && rows.next());
  EXPECT_EQ(rows.line(), 6U);
}

TEST(CodePages, AreGuessedOnlyWhereTheyAreEvident) {
  EXPECT_EQ(from_evident_code_page("\x93\xAA\x95\x94"), "頭部");
  EXPECT_EQ(from_evident_code_page("Crohn\x92s F\xFC\xDF"
                                   "e"),
            "Crohn’s Füße");
  EXPECT_EQ(from_evident_code_page("\xF7\xE5\xF0\xE5\xEF"), std::nullopt);
  EXPECT_EQ(from_code_page("\xF7\xE5\xF0\xE5\xEF", "CP1251"), "череп");
}

TEST(Markup, HasNamedEntitiesAndNothingThatXmlForbids) {
  EXPECT_EQ(escape_markup("<a b='頭\"'>&\1\xFF"), "&lt;a b=&apos;頭&quot;&apos;&gt;&amp; \uFFFD");
}

}  // namespace
}  // namespace kigata::test
