#include "pipeline/score/trial.h"

#include <fmt/format.h>

#include <cstring>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/process/watched_command.h"
#include "host/base/text/text.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/core/document.h"
#include "pipeline/score/figures.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata::score {
namespace {

/// The last line of a log with anything on it, which is where programs give their reason.
std::string last_words(const std::filesystem::path& log) {
  constexpr uint64_t tail_bytes = 2000;
  constexpr size_t longest = 300;
  const InputFile file(log);
  HostBuffer<std::byte> tail(std::min(file.size(), tail_bytes));
  file.read(file.size() - tail.size(), tail);
  const std::string_view text = trim({reinterpret_cast<const char*>(tail.data()), tail.size()});
  return printable(text.substr(text.find_last_of("\r\n") + 1), longest);
}

class Trial {
 public:
  Trial(const Item& item, const Ledger& ledger, const Resources& resources, Json& record)
      : method_(Method::from_json(ledger.recipe().at("method"))),
        most_seconds_(ledger.recipe().at("most_seconds").get<double>()),
        files_(CaseFiles::from_json(item.details.at("files"))),
        folder_(ledger.folder() / item.name),
        resources_(resources),
        record_(record) {}

  void run() {
    const Case known(files_);
    const std::optional<Mesh> fit =
        method_.kind == Method::Kind::results || run_command() ? read_result(known) : std::nullopt;
    if (fit) {
      const bool has_sheet = method_.kind == Method::Kind::measure;
      record_.update(
          measure_fit(*fit, known, has_sheet ? parse_json(read_text(folder_ / "report.json")) : Json()),
          true);
      record_["outcome"] = "done";
    }
    record_["status"] = "done";
  }

 private:
  /// Every path is absolute, so that none can be taken for an option.
  std::vector<std::string> command_words() const {
    const auto whole = [](const std::filesystem::path& path) {
      return path.empty() ? "" : std::filesystem::absolute(path).string();
    };
    const std::string threads = std::to_string(resources_.threads);
    const std::vector<std::string> given =
        method_.filled({{"{scan}", whole(files_.scan)},
                        {"{template}", whole(files_.the_template)},
                        {"{output}", whole(folder_ / "fit.obj")},
                        {"{stem}", whole(folder_ / "fit")},
                        {"{landmarks}", whole(files_.landmarks)},
                        {"{template_landmarks}", whole(files_.template_landmarks)},
                        {"{threads}", threads}});
    std::vector<std::string> words;
    const std::string kigata = std::filesystem::read_symlink("/proc/self/exe");
    if (method_.kind == Method::Kind::fit) {
      words = {kigata,
               "fit",
               whole(files_.scan),
               "--template",
               whole(files_.the_template),
               "-o",
               whole(folder_ / "fit.obj")};
    } else if (method_.kind == Method::Kind::measure) {
      words = {kigata, "measure", whole(files_.scan), "-o", whole(folder_)};
      if (!files_.legs.empty())
        words.push_back(fmt::format("--between={}:{}", volume_stretch.low, volume_stretch.high));
    }
    if (!words.empty()) {
      words.insert(words.end(), {"--json", "--threads=" + threads});
      if (resources_.device != DeviceRequest::automatic)
        words.emplace_back(resources_.device == DeviceRequest::cpu ? "--device=cpu" : "--device=cuda");
    }
    words.insert(words.end(), given.begin(), given.end());
    return words;
  }

  /// Returns whether it ended well.
  bool run_command() {
    std::filesystem::remove_all(folder_);
    make_folder(folder_);
    const std::filesystem::path log = folder_ / "log.txt";
    WatchedCommand command{command_words(),
                           method_.kind == Method::Kind::command ? log : folder_ / "report.json",
                           log,
                           most_seconds_,
                           {}};
    // Numerical libraries would otherwise each take every core, beside the other workers.
    for (const char* const library : {"OMP", "OPENBLAS", "MKL"})
      command.environment.push_back(fmt::format("{}_NUM_THREADS={}", library, resources_.threads));

    const CommandEnd end = run_watched(command);
    if (end.how == CommandEnd::How::not_started)
      throw std::runtime_error(
          fmt::format("cannot start {}: {}.", command.words[0], std::strerror(end.code)));
    record_["threads"] = resources_.threads;
    record_["figures"] = {{"seconds", end.seconds},
                          {"peak_mib", static_cast<double>(end.peak_bytes) / (1 << 20)}};
    if (end.how == CommandEnd::How::timed_out) {
      fail("timed out", fmt::format("it was stopped after {} s.", most_seconds_));
    } else if (end.how == CommandEnd::How::crashed) {
      fail("crashed", fmt::format("{}. {}", strsignal(end.code), last_words(log)));
    } else if (end.code != 0) {
      fail("failed", fmt::format("exit status {}. {}", end.code, last_words(log)));
    }
    return !record_.contains("outcome");
  }

  std::optional<Mesh> read_result(const Case& known) {
    try {
      const bool is_given = method_.kind == Method::Kind::results;
      const std::filesystem::path path = is_given ? files_.result : MeshFinder().find(folder_, "fit");
      if (path.empty())
        throw InputError("{}",
                         is_given ? "the folder has no mesh with the scan's name." : "it wrote no mesh.");
      Mesh fit = known.read_fit(path);
      if (!is_given) record_["outputs"] = {(folder_.filename() / path.filename()).string()};
      return fit;
    } catch (const InputError& error) {
      fail("no result", error.what());
      return std::nullopt;
    }
  }

  void fail(const char* outcome, std::string_view reason) {
    record_.update({{"outcome", outcome}, {"error", trim(reason)}});
  }

  Method method_;
  double most_seconds_;
  CaseFiles files_;
  std::filesystem::path folder_;
  const Resources& resources_;
  Json& record_;
};

}  // namespace

Json trial_recipe(const Method& method, double most_seconds) {
  return {{"method", method.to_json()}, {"most_seconds", most_seconds}};
}

Json trial_details(const CaseFiles& files, const std::string& files_hash) {
  return {{"files", files.to_json()}, {"files_hash", files_hash}};
}

void run_trial(const Item& item, const Ledger& ledger, const Resources& resources) {
  Json record = ledger.new_record(item);
  try {
    record["input_signature"] = quick_signature(item.input);
    record["files_hash"] = item.details.at("files_hash");
    Trial(item, ledger, resources, record).run();
  } catch (const std::bad_alloc&) {
    record["error"] = "out of memory. Give fewer --jobs, or use a larger machine.";
  } catch (const std::exception& error) {
    record["error"] = error.what();
  }
  ledger.save(item, record);
}

}  // namespace kigata::score
