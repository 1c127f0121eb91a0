// `ravel hardware`: what this machine's processor does with each test, held against a model.
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <set>

#include "src/analysis/hardware/harness.hpp"
#include "src/explore/input/input.hpp"
#include "src/report/logs/compare.hpp"
#include "src/report/report.hpp"
#include "src/suite/files.hpp"
#include "src/suite/process.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

#if defined(__x86_64__)
constexpr std::optional kHostArchitecture = Architecture::kX86;
#elif defined(__aarch64__)
constexpr std::optional kHostArchitecture = Architecture::kAArch64;
#elif defined(__riscv)
constexpr std::optional kHostArchitecture = Architecture::kRiscV;
#else
constexpr std::optional<Architecture> kHostArchitecture;
#endif

constexpr unsigned kMaxRuns = 4'000'000'000;

struct HardwareOptions {
  unsigned runs = 2'000'000;
  Arguments compiler;
  Arguments runner;
  std::string emit;
  CheckOptions checks;
};

Arguments split_command(std::string_view text) {
  Arguments words;
  while (!logs::trim(text).empty()) words.emplace_back(logs::take_word(text));
  return words;
}

std::vector<OwnOption> hardware_options(HardwareOptions& options) {
  const auto set_command = [](Arguments& words) {
    return [&words](std::string_view value) {
      words = split_command(value);
      if (words.empty()) throw Expected{"a program, and perhaps its options"};
    };
  };
  std::vector<OwnOption> rows = {
      {"runs", "N", "Runs of each test (default: 2000000)",
       [&](std::string_view value) { options.runs = parse_count(value, 1, kMaxRuns); }},
      {"cc", "COMMAND", "The C compiler, with any options (default: $CC, or cc)", set_command(options.compiler)},
      {"runner", "COMMAND", "Start each harness with this, such as qemu-aarch64", set_command(options.runner)},
      {"emit", "DIR", "Run nothing, but write the harnesses and a Makefile for another machine",
       [&](std::string_view value) {
         if (value.empty()) throw Expected{"a path"};
         options.emit = value;
       }},
      {"jobs"},
      {"format"}};
  std::ranges::move(check_options(options.checks), std::back_inserter(rows));
  return rows;
}

class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "ravel-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// The one line of a tool's complaint that says the most.
std::string_view gist_of(std::string_view errors) {
  for (std::string_view rest = errors; !rest.empty();) {
    const std::string_view line = logs::take_line(rest);
    if (const std::size_t found = line.find("rror: "); found != std::string_view::npos) return line.substr(found + 6);
  }
  return logs::take_line(errors);
}

// Adds to the histogram what the model makes of it.
Answer judge(const std::string& path, const runs::Completion& harness, const std::string& model_log, const Cuts& cuts) {
  const logs::Log seen = logs::read_log(harness.output);
  if (seen.blocks.size() != 1) throw FileError("the harness printed no histogram; check --runner");
  const logs::Block& histogram = seen.blocks.front();
  const logs::Block allowed = logs::read_log(model_log).blocks.at(0);
  const std::string_view model = *allowed.models.begin();
  const std::vector<logs::State> extra = logs::subtract(histogram, allowed).only_first;

  Answer answer = {.output =
                       fmt::format("{}\nChecked against {}: {} of these states {}\n", histogram.text, model,
                                   extra.size(), cuts.any() ? "were not found by a cut search" : "are forbidden")};
  for (const logs::State& state : extra) {
    const logs::Sighting& sighting = histogram.states.at(state);
    answer.output += fmt::format("{} {}\n", cuts.any() ? "Unexplained" : "Forbidden", sighting.spelling);
    if (cuts.any()) continue;
    answer.status = ExitStatus::kCheckFailed;
    answer.diagnostic += fmt::format("{}: error: {} forbids '{}', but {} runs ended there\n", printable(path), model,
                                     sighting.spelling, sighting.count);
  }
  answer.output += '\n';
  const auto warn = [&](std::string_view what) {
    answer.status = worse(answer.status, ExitStatus::kCut);
    answer.diagnostic += fmt::format("{}: warning: {}\n", printable(path), what);
  };
  if (cuts.any() && !extra.empty()) warn("some states are unexplained, because " + describe(cuts));
  if (harness.status != 0) warn("the runs were cut short");
  return answer;
}

class HardwareRun {
 public:
  explicit HardwareRun(HardwareOptions options) : options_(std::move(options)) {
    const char* const from_environment = std::getenv("CC");
    if (options_.compiler.empty() && from_environment != nullptr) options_.compiler = split_command(from_environment);
    if (options_.compiler.empty()) options_.compiler = {"cc"};
    if (options_.emit.empty()) return;
    runs::make_folder(options_.emit);
    runs::write_file(options_.emit + "/Makefile", hardware::kMakefile);
  }

  Answer answer(const std::string& path, std::string_view text, Answerer& answerer) {
    const LitmusTest test = open_litmus(text, {path});
    const std::string source = hardware::write_harness(test, text, options_.runs);
    const Architecture architecture = test.program.architecture;
    if (options_.emit.empty() && options_.runner.empty() && architecture != kHostArchitecture) {
      throw InputError({}, fmt::format("this machine is not {}; use --emit DIR, or --cc and --runner for an emulator",
                                       name_of(architecture)));
    }
    // The model goes first, as it refuses a test that could stray outside its variables.
    const Exploration exploration = answerer.search([&](const ExploreOptions& limits) {
      limits_ = limits;
      return explore(test.program, limits);
    });
    for (const Outcome& outcome : exploration.outcomes) hardware::check_holds_no_code_address(test.program, outcome);
    try {
      if (!options_.emit.empty()) return emit(test.name, source);
      const RunDescription description = {.model = choose_model(limits_.model, architecture).name};
      return judge(path, build_and_run(source), format_log(test, exploration, description), exploration.cuts);
    } catch (const std::system_error& error) {
      throw FileError(error.what());
    }
  }

 private:
  // The file's name is safe in a Makefile and in a shell, whatever the test's is.
  Answer emit(std::string name, const std::string& source) {
    constexpr std::size_t kLongestName = 200;
    name.resize(std::min(name.size(), kLongestName));
    for (char& letter : name) {
      const bool is_inner_mark = &letter != name.data() && (letter == '+' || letter == '-' || letter == '.');
      if (std::isalnum(static_cast<unsigned char>(letter)) == 0 && !is_inner_mark) letter = '_';
    }
    std::string stem = name;
    for (unsigned number = 2; !emitted_.insert(stem).second; ++number) stem = fmt::format("{}_{}", name, number);
    const std::string file = fmt::format("{}/{}.c", options_.emit, stem);
    runs::write_file(file, source);
    return {.output = printable(file) + '\n'};
  }

  runs::Completion build_and_run(const std::string& source) const {
    const std::atomic<bool>& interrupted = limits_.monitor->interrupted;
    const ScratchFolder folder;
    const std::string program = folder.path() + "/harness";
    runs::Invocation build = {.words = options_.compiler, .input = source};
    build.words.insert(build.words.end(), {"-O1", "-pthread", "-o", program, "-x", "c", "-"});
    const runs::Completion built = runs::run_process(build);
    if (interrupted) throw Interrupted();
    if (built.status != 0) throw FileError(fmt::format("cannot build the harness: {}", gist_of(built.errors)));

    runs::Invocation run = {.words = options_.runner, .stop = &interrupted};
    run.words.insert(run.words.end(), {program, std::to_string(options_.runs),
                                       std::to_string(limits_.timeout ? limits_.timeout->count() : 0)});
    runs::Completion ran = runs::run_process(run);
    if (ran.status == 0 || ran.status == static_cast<int>(ExitStatus::kCut)) return ran;
    if (interrupted) throw Interrupted();
    throw FileError(fmt::format("the harness failed: {}", ran.status > 128 ? strsignal(ran.status - 128)
                                                          : ran.errors.empty()
                                                              ? fmt::format("exit status {}", ran.status)
                                                              : std::string(gist_of(ran.errors))));
  }

  HardwareOptions options_;
  ExploreOptions limits_;
  std::set<std::string> emitted_;
};

ExitStatus run_on_hardware(const Arguments& arguments, Console& console) {
  HardwareOptions own;
  Options options = parse_options(arguments, OptionSet::kAll, hardware_options(own));
  options.jobs = 1;  // A test wants every core to itself.
  options.suite.checks = own.checks;
  HardwareRun run(std::move(own));
  return answer_paths(options, std::bind_front(&HardwareRun::answer, &run), console);
}

std::string hardware_help() {
  HardwareOptions unused;
  return fmt::format(
      "\nA PATH is an x86, AArch64 or RISC-V litmus test, a folder or an @index file. Each test is compiled and run "
      "many\n"
      "times, and its histogram is held against the model. --timeout limits the runs as well as the search.\n\n{}\n"
      "Exit status:\n"
      "  0  The model allows every state that was seen\n"
      "  1  The model forbids a state that was seen\n"
      "  2  Bad usage, a malformed or unsupported input, or a harness that failed\n"
      "  3  A limit or Ctrl-C cut the runs short, or the search for a state that was seen\n",
      describe_options(OptionSet::kAll, hardware_options(unused)));
}

}  // namespace

const Command kHardwareCommand = {.name = "hardware",
                                  .operands = "[options] PATH...",
                                  .summary = "Run each test on this machine's processor",
                                  .help = hardware_help,
                                  .execute = run_on_hardware};

}  // namespace ravel::cli
