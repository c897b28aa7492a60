#include "pipeline/score/score.h"

#include <algorithm>
#include <map>
#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "kernels/core/thread_limit.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/core/csv.h"
#include "pipeline/score/page.h"
#include "pipeline/score/tables.h"
#include "pipeline/score/trial.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata::score {
namespace {

/// The hashes of files' contents, each read once.
class FileHashes {
 public:
  std::string of(const CaseFiles& files) {
    std::string all;
    for (const Json& stored : files.to_json()) {
      const auto [at, is_new] = known_.try_emplace(path_from_json(stored));
      if (is_new && !at->first.empty()) at->second = hash_or_nothing(at->first);
      all += at->second + " ";
    }
    return hash_of_text(all);
  }

 private:
  /// Its trial will say why it cannot be read.
  static std::string hash_or_nothing(const std::filesystem::path& path) {
    try {
      return content_hash(path);
    } catch (const InputError&) {
      return "";
    }
  }

  std::map<std::filesystem::path, std::string> known_;
};

void check_needs(const Method& method, const Collection& collection) {
  for (const CaseFiles& files : collection.cases) {
    const auto require = [&](bool is_needed, const std::filesystem::path& path, const char* what) {
      if (is_needed && path.empty())
        throw NamedInputError("{}: method {} needs {}.", files.scan.string(), method.name, what);
    };
    require(method.kind == Method::Kind::fit || method.uses("{template}"), files.the_template,
            "a template. Give --template, or put one called template.obj beside the scans");
    require(method.uses("{landmarks}"), files.landmarks, "its landmarks beside it, as NAME.landmarks.json");
    require(method.uses("{template_landmarks}"), files.template_landmarks,
            "the template's landmarks beside that, with the ending .json");
  }
}

Scoreboard empty_scoreboard(const Scoring& scoring, Feedback& feedback) {
  std::vector<std::filesystem::path> skipped{scoring.folder};
  std::set<std::string> names;
  for (const Method& method : scoring.methods) {
    if (method.kind == Method::Kind::results) skipped.emplace_back(method.words[0]);
    if (!names.insert(lower_case(method.name)).second)
      throw NamedInputError("two methods are called {}. Rename one.", method.name);
  }
  if (!scoring.the_template.empty())
    naming_file(scoring.the_template.string(), [&] { return InputFile(scoring.the_template).size(); });
  Scoreboard board{
      find_collection(scoring.inputs, scoring.the_template, skipped, feedback), scoring.methods, {}};
  if (board.methods.empty()) {
    const bool has_template = std::ranges::any_of(
        board.collection.cases, [](const CaseFiles& files) { return !files.the_template.empty(); });
    board.methods.push_back({"kigata", has_template ? Method::Kind::fit : Method::Kind::measure, {}});
  }
  for (const Method& method : board.methods) check_needs(method, board.collection);
  return board;
}

Entry entry_from(const Json& record, const Item& item, const Ledger& ledger) {
  if (record.is_null()) return {.outcome = "not scored", .error = "its record was lost. Run again."};
  Entry entry{
      .outcome = record.at("status") == "done" ? record.at("outcome").get<std::string>() : "not scored",
      .error = record.at("error").is_string() ? record.at("error").get<std::string>() : "",
      .fit = record.contains("outputs") ? ledger.folder() / record["outputs"].at(0).get<std::string>()
                                        : CaseFiles::from_json(item.details.at("files")).result,
      .threads = record.value("threads", size_t{0}),
      .curves = record.value("curves", Json::object()).get<std::map<std::string, std::vector<double>>>()};
  if (entry.threads > 0) entry.log = ledger.folder() / item.name / "log.txt";
  const Json figures = record.value("figures", Json::object());
  for (const auto& [key, value] : figures.items()) {
    if (value.is_number()) entry.figures[key] = value.get<double>();
  }
  return entry;
}

/// Returns an entry for each item, and adds to `already_done` those that an earlier run had made.
std::vector<Entry> run_method(const Method& method, std::vector<Item> items, const Collection& collection,
                              const Scoring& scoring, FileHashes& hashes, size_t& already_done,
                              Feedback& feedback) {
  const Ledger ledger(scoring.folder / "methods" / method.name, trial_recipe(method, scoring.most_seconds),
                      method.fingerprint());
  const std::vector<std::filesystem::path> results = method.kind == Method::Kind::results
                                                         ? results_in(method.words[0], collection)
                                                         : std::vector<std::filesystem::path>(items.size());
  std::vector<Item> waiting;
  for (size_t i = 0; i < items.size(); ++i) {
    CaseFiles files = collection.cases[i];
    files.result = results[i];
    const std::string hash = hashes.of(files);
    items[i].details = trial_details(files, hash);
    // A method's failure is a result like any other. Trying until it succeeds would flatter it.
    Json record = ledger.record(items[i]);
    const bool is_retried = record["outcome"] != "done" && scoring.retries;
    const bool has_more_time =
        record["outcome"] == "timed out" && record["stages"]["most_seconds"] < scoring.most_seconds;
    if (ledger.stands(record) && record["files_hash"] == hash && !is_retried && !has_more_time) continue;
    ledger.forget(items[i]);
    waiting.push_back(items[i]);
  }
  already_done += items.size() - waiting.size();
  work_through(waiting, ledger, run_trial, scoring.slurm, scoring.resources, method.name + ": ", feedback);

  std::vector<Entry> entries(items.size());
  std::ranges::transform(items, entries.begin(),
                         [&](const Item& item) { return entry_from(ledger.record(item), item, ledger); });
  return entries;
}

}  // namespace

ScoringReport run_scoring(const Scoring& scoring, Feedback& feedback) {
  const Feedback::Timer timer(feedback, "score");
  Scoreboard board = empty_scoreboard(scoring, feedback);
  // This ledger has no records. It gives the scans the names that all methods use, and holds the lock.
  const Ledger names(scoring.folder, Json::object(), "");
  const Descriptor lock = lock_folder(names);
  std::vector<std::filesystem::path> scans(board.collection.cases.size());
  std::ranges::transform(board.collection.cases, scans.begin(), &CaseFiles::scan);
  const std::vector<Item> items = names.name_inputs(scans);

  FileHashes hashes;
  size_t already_done = 0;
  for (const Method& method : board.methods)
    board.entries.push_back(
        run_method(method, items, board.collection, scoring, hashes, already_done, feedback));

  const Json scores = score_rows(board);
  const Json summary = summary_rows(board);
  write_text_file(scoring.folder / "scores.csv", to_csv(scores));
  write_text_file(scoring.folder / "summary.csv", summary.empty() ? "" : to_csv(summary));
  with_thread_limit(scoring.resources.threads, [&] { write_page(board, scoring.folder); });

  Json failures = Json::array();
  for (const Json& row : scores) {
    if (row["status"] != "done")
      failures.push_back({{"method", row["method"]},
                          {"scan", row["scan"]},
                          {"status", row["status"]},
                          {"error", row["error"]}});
  }
  ScoringReport result{{{"scans", items.size()},
                        {"done", scores.size() - failures.size()},
                        {"failed", failures.size()},
                        {"already_done", already_done},
                        {"results", (scoring.folder / "index.html").string()}},
                       mean_tables(board)};
  if (!failures.empty()) result.report["failures"] = failures;
  result.for_people.update(result.report);
  result.report["summary"] = summary;
  return result;
}

}  // namespace kigata::score
