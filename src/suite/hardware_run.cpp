#include "src/suite/hardware_run.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "src/analysis/hardware/harness.hpp"
#include "src/explore/input/file.hpp"
#include "src/report/logs/compare.hpp"
#include "src/report/report.hpp"
#include "src/suite/files.hpp"
#include "src/suite/process.hpp"

namespace ravel::suite {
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
    const std::string_view line = take_line(rest);
    if (const std::size_t found = line.find("rror: "); found != std::string_view::npos) return line.substr(found + 6);
  }
  return take_line(errors);
}

// Adds to the histogram what the model makes of it.
Report judge(const Completion& harness, const Result& result) {
  const auto& [input, model, exploration] = result;
  const logs::Log seen = logs::read_log(harness.output);
  if (seen.blocks.size() != 1) throw std::runtime_error("the harness printed no histogram; check --runner");
  const logs::Block& histogram = seen.blocks.front();
  const std::string model_log = format_log(input.opened().test, exploration, model);
  const std::vector<logs::State> extra = logs::subtract(histogram, logs::read_log(model_log).blocks.at(0)).only_first;

  const bool is_cut = exploration.cuts.any();
  Report out = start_report(input.path(), extra.empty() ? Cuts() : exploration.cuts, {}, "some states are unexplained");
  out.output = fmt::format("{}\nChecked against {}: {} of these states {}\n", histogram.text, printable(model),
                           extra.size(), is_cut ? "were not found by a cut search" : "are forbidden");
  for (const logs::State& state : extra) {
    const logs::Sighting& sighting = histogram.states.at(state);
    out.output += fmt::format("{} {}\n", is_cut ? "Unexplained" : "Forbidden", sighting.spelling);
    if (is_cut) continue;
    out.status = ExitStatus::kCheckFailed;
    out.diagnostics += FileError(input.path(), fmt::format("{} forbids '{}', but {} runs ended there", model,
                                                           sighting.spelling, sighting.count))
                           .diagnostic();
  }
  out.output += '\n';
  if (harness.status != 0) {
    out.status = worse(out.status, ExitStatus::kCut);
    out.diagnostics += warning_line(input.path(), "the runs were cut short");
  }
  out.diagnostics += format_warnings(input, exploration.warnings);
  return out;
}

// To the harness, 0 is no limit.
double seconds_left(const ExploreOptions& limits) {
  const std::optional<Clock::time_point> deadline = UserLimits(limits).deadline;
  return deadline ? std::max(std::chrono::duration<double>(*deadline - Clock::now()).count(), 0.001) : 0;
}

Completion build_and_run(const std::string& source, const HardwareOptions& options, const ExploreOptions& limits) {
  const std::atomic<bool>& interrupted = limits.monitor->interrupted;
  const ScratchFolder folder;
  const std::string program = folder.path() + "/harness";
  Invocation build = {.words = options.compiler, .input = source};
  build.words.insert(build.words.end(), {"-O1", "-pthread", "-o", program, "-x", "c", "-"});
  const Completion built = run_process(build);
  if (interrupted) throw Interrupted();
  if (built.status != 0) throw std::runtime_error(fmt::format("cannot build the harness: {}", gist_of(built.errors)));

  Invocation harness = {.words = options.runner, .stop = &interrupted};
  harness.words.insert(harness.words.end(),
                       {program, std::to_string(options.runs), std::to_string(seconds_left(limits))});
  Completion ran = run_process(harness);
  if (ran.status == 0 || ran.status == static_cast<int>(ExitStatus::kCut)) return ran;
  if (interrupted) throw Interrupted();
  const std::string cause = ran.status > 128     ? strsignal(ran.status - 128)
                            : ran.errors.empty() ? fmt::format("exit status {}", ran.status)
                                                 : std::string(gist_of(ran.errors));
  throw std::runtime_error("the harness failed: " + cause);
}

}  // namespace

std::vector<std::string> split_command(std::string_view text) {
  std::vector<std::string> words;
  while (!trim(text).empty()) words.emplace_back(take_word(text));
  return words;
}

HardwareRun::HardwareRun(HardwareOptions options) : options_(std::move(options)) {
  const char* const from_environment = std::getenv("CC");
  if (options_.compiler.empty() && from_environment != nullptr) options_.compiler = split_command(from_environment);
  if (options_.compiler.empty()) options_.compiler = {"cc"};
  if (options_.emit.empty()) return;
  make_folder(options_.emit);
  write_file(options_.emit + "/Makefile", hardware::kMakefile);
}

Report HardwareRun::check(const Input& input, const ExploreOptions& limits) {
  try {
    const std::string source = hardware::write_harness(litmus_test_of(input), input.opened().text, options_.runs);
    const Architecture architecture = input.program().architecture;
    if (options_.emit.empty() && options_.runner.empty() && architecture != kHostArchitecture) {
      throw InputError({}, fmt::format("this machine is not {}; use --emit DIR, or --cc and --runner for an emulator",
                                       name_of(architecture)));
    }
    // The model goes first, as it refuses a test that could stray outside its variables.
    const Result result = run(input, limits);
    for (const Outcome& outcome : result.exploration.outcomes)
      hardware::check_holds_no_code_address(input.program(), outcome);
    return options_.emit.empty() ? judge(build_and_run(source, options_, limits), result) : emit(input.name(), source);
  } catch (const InputError& error) {
    throw input.locate(error);
  } catch (const std::runtime_error& error) {
    throw FileError(input.path(), error.what());
  }
}

// The file's name is safe in a Makefile and in a shell, whatever the test's is.
Report HardwareRun::emit(std::string name, const std::string& source) {
  constexpr std::size_t kLongestName = 200;
  name.resize(std::min(name.size(), kLongestName));
  for (char& letter : name) {
    const bool is_inner_mark = &letter != name.data() && (letter == '+' || letter == '-' || letter == '.');
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 && !is_inner_mark) letter = '_';
  }
  std::string stem = name;
  for (unsigned number = 2; !emitted_.insert(stem).second; ++number) stem = fmt::format("{}_{}", name, number);
  const std::string file = fmt::format("{}/{}.c", options_.emit, stem);
  write_file(file, source);
  return {.output = printable(file) + '\n'};
}

}  // namespace ravel::suite
