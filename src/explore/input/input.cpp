#include "src/explore/input/input.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "elf/question.hpp"
#include "litmus/text.hpp"
#include "litmus/wsl/source_names.hpp"
#include "litmus/wsl/wsl.hpp"
#include "ravel/questions.hpp"
#include "src/explore/assumptions.hpp"
#include "src/explore/input/compiled_names.hpp"
#include "src/explore/input/file.hpp"
#include "src/explore/input/litmus_names.hpp"
#include "src/explore/input/process_names.hpp"
#include "src/explore/other_engines.hpp"
#include "src/explore/process_search.hpp"

namespace ravel {
namespace {

constexpr Word kLargestStack = process::kMainStack.size / 2;

ElfOptions elf_options(const OpenOptions& options, std::size_t threads) {
  ElfOptions elf = {
      .threads = static_cast<unsigned>(threads), .condition = options.condition, .observe = options.observe};
  elf.stack_size = options.stack_size;
  elf.heap_size = options.heap_size;
  if (!options.path.empty()) elf.name = options.path.substr(options.path.rfind('/') + 1);
  for (const char blank : {' ', '\t', '\n'}) std::ranges::replace(elf.name, blank, '_');
  return elf;
}

std::unique_ptr<const OpenedInput> load_with(std::string_view bytes, const OpenOptions& options, std::size_t threads) {
  if (options.library == OpenOptions::Library::kReal || !options.arguments.empty()) {
    throw InputError({},
                     "steps, random traces, --engine flat and models other than flat, tso and sc imitate the library, "
                     "so they take neither --library real nor arguments");
  }
  auto input = std::make_unique<OpenedInput>();
  input->test = input->compiled.emplace(load_elf(bytes, elf_options(options, threads))).test;
  input->names = std::make_unique<CompiledNames>(*input->compiled);
  return input;
}

// Null if it can only be imitated.
std::unique_ptr<const OpenedInput> open_process(std::string_view bytes, const OpenOptions& options) {
  if (bytes.size() > kMaxElfBytes) return nullptr;
  auto executable = std::make_unique<elf::Executable>(options.path, bytes, options.sysroot);
  if (executable->is_bare()) return nullptr;
  const elf::Object& object = executable->objects.executable();
  const ElfOptions question = elf_options(options, 1);
  if (options.stack_size > kLargestStack)
    throw InputError({}, fmt::format("a stack may have {} bytes at most", kLargestStack));
  elf::ProcessOptions& settings = executable->options;
  settings.arguments = options.arguments;
  settings.arguments.insert(settings.arguments.begin(), question.name);
  settings.processor = elf::Processor::named(options.cpu, object.image->architecture);
  settings.has_summaries = options.library != OpenOptions::Library::kReal;
  settings.stack_size = std::max(settings.stack_size, process::page_of(options.stack_size.value_or(0)));

  auto input = std::make_unique<OpenedInput>();
  input->test = {.name = question.name};
  input->test.program.architecture = object.image->architecture;
  elf::pose_question(question, *object.image, object.debug, input->test);
  input->names = std::make_unique<ProcessNames>(*executable);
  input->process = std::move(executable);
  return input;
}

// Empty if the options ask for what only the rules can give.
std::optional<Result> run_process(const Input& input, ExploreOptions options) {
  const OpenedInput& opened = input.opened();
  if (options.model.empty() && !options.cat_model && opened.process->options.processor.has_total_store_order)
    options.model = "tso";
  const Model model = choose_model(opened.test.program, options);
  const std::optional<ThreadPolicy> policy = policy_for_graphs(opened.test.program, model);
  const bool wants_rules =
      options.engine == Engine::kRules || (options.engine == Engine::kAutomatic && !options.reductions.idle_iterations);
  if (!policy || wants_rules) return std::nullopt;
  options.model = model.name;
  return Result{input, std::string(model.name),
                explore_process(*opened.process, opened.test.program, *policy, options)};
}

// A model without graphs allows all that the architecture's default does, so a failure under that one counts.
void check_against_process(const Input& input, ExploreOptions options, Result& result) {
  constexpr double kWorkInSecond = 4e6;
  const Program& question = input.opened().test.program;
  std::optional<ThreadPolicy> policy = policy_for_graphs(question, choose_model(question, options));
  if (!policy) policy = policy_for_graphs(question, choose_model("", question.architecture));
  options = {.model = result.model,
             .unroll = options.unroll,
             .timeout = options.timeout,
             .max_memory = options.max_memory,
             .monitor = options.monitor,
             .started = options.started};
  const double seconds = std::min(8.0, options.timeout ? options.timeout->count() / 8 : 8.0);
  Exploration real = {.cuts = {.run_length = true}};
  try {
    real = explore_process(*input.opened().process, question, *policy, options,
                           static_cast<std::uint64_t>(seconds * kWorkInSecond) + 1);
  } catch (const InputError&) {
    // The imitation may well be wanted because the process cannot be run.
  }
  if (real.violation) return void(result = {input, result.model, std::move(real)});
  if (has_run_out(real.cuts)) result.exploration.cuts |= real.cuts;
  result.exploration.assumptions = assumptions_of_imitation(result.model, !real.cuts.any());
}

Result run_program(const Input& input, const ExploreOptions& options) {
  Result result = {input.stepped(), std::string(choose_model(input.program(), options).name),
                   explore(input.program(), options)};
  if (result.input.opened().compiled) result.exploration.assumptions = assumptions_of_imitation(result.model, false);
  if (input.opened().process && !result.exploration.violation && !result.exploration.cuts.any())
    check_against_process(input, options, result);
  return result;
}

bool runs_out_of_threads(const Program& program, const ExploreOptions& limits) {
  try {
    sample(program, {.model = "sc", .timeout = limits.timeout, .monitor = limits.monitor, .started = limits.started},
           {.traces = 1});
  } catch (const OutOfThreads&) {
    return true;
  } catch (const InputError&) {
    // Whatever the caller goes on to ask will meet this again.
  }
  return false;
}

std::unique_ptr<const OpenedInput> open_executable(std::string_view bytes, const OpenOptions& options,
                                                   const ExploreOptions& limits) {
  if (options.threads != 0) return load_with(bytes, options, options.threads);
  for (std::size_t threads = 1;; ++threads) {
    auto input = load_with(bytes, options, threads);
    if (!runs_out_of_threads(input->test.program, limits)) return input;
  }
}

// What a cut search has not found may well pass.
bool filter_leaves_nothing(const litmus::Condition& condition, const Exploration& found) {
  const auto passes = [&](const Outcome& outcome) { return condition.holds(condition.filter, outcome); };
  return !found.cuts.any() && !found.violation && !found.outcomes.empty() &&
         std::ranges::none_of(found.outcomes, passes);
}

}  // namespace

std::string decode_input(std::string bytes) { return is_elf(bytes) ? std::move(bytes) : decode_text(std::move(bytes)); }

std::unique_ptr<const OpenedInput> open_input(std::string_view contents, const OpenOptions& options,
                                              const ExploreOptions& limits) {
  if (is_elf(contents)) return open_executable(contents, options, started(limits));
  if (!options.condition.empty() || !options.observe.empty()) {
    throw InputError({}, "--condition and --observe are for executables; this file has its own condition");
  }
  if (!options.cpu.empty() || !options.sysroot.empty() || !options.arguments.empty())
    throw InputError({}, "--cpu, --sysroot and arguments are for executables");
  auto input = std::make_unique<OpenedInput>();
  input->text = contents;
  if (wsl::is_wsl(options.path, contents)) {
    wsl::Test parsed = wsl::parse(contents, wsl::name_of_file(options.path));
    input->test = std::move(parsed.test);
    input->names = std::make_unique<wsl::SourceNames>(parsed.module, std::move(parsed.labels), input->text);
    return input;
  }
  input->test = parse_litmus(input->text, options.cache_type);
  input->names = std::make_unique<LitmusNames>(input->test, input->text);
  return input;
}

std::string OpenedInput::position_of(Address instruction) const {
  return process ? process->position_of(instruction) : compiled->debug->position_of(instruction);
}

struct Input::Imitation {
  ExploreOptions limits;
  std::mutex mutex;
  std::optional<Input> input;
};

Input Input::open(const std::string& path, OpenOptions options) {
  if (options.path.empty()) options.path = path;
  return Input(read_input(path, /*interrupted=*/false), std::move(options));
}

Input::Input(std::string bytes, OpenOptions options, const ExploreOptions& limits) : options_(std::move(options)) {
  contents_ = std::make_shared<const std::string>(in_file(path(), "", [&] { return decode_input(std::move(bytes)); }));
  load(limits);
}

void Input::load(const ExploreOptions& limits) {
  try {
    const bool may_be_process =
        is_elf(*contents_) && options_.library != OpenOptions::Library::kImitated && imitation_ == nullptr;
    opened_ = may_be_process ? open_process(*contents_, options_) : nullptr;
    if (opened_) {
      (imitation_ = std::make_shared<Imitation>())->limits = {.timeout = limits.timeout};
    } else {
      opened_ = open_input(*contents_, options_, limits);
    }
  } catch (const InputError& error) {
    throw is_elf(*contents_) ? FileError(path(), error.what()) : FileError(path(), *contents_, error);
  }
}

const std::string& Input::name() const { return opened_->test.name; }
const Program& Input::program() const { return stepped().opened_->test.program; }
const Names& Input::names() const { return *stepped().opened_->names; }

const Input& Input::stepped() const {
  if (!opened_->process) return *this;
  const std::scoped_lock lock(imitation_->mutex);
  if (!imitation_->input) {
    Input other = *this;
    other.imitation_ = std::make_shared<Imitation>();
    other.load(imitation_->limits);
    imitation_->input = std::move(other);
  }
  return *imitation_->input;
}

bool Input::satisfies(const Outcome& outcome) const {
  const litmus::Condition& condition = opened_->test.condition;
  return condition.holds(condition.filter, outcome) && condition.holds(condition.proposition, outcome);
}

Input Input::with_threads(std::size_t threads) const {
  Input other = *this;
  other.options_.threads = threads;
  if (opened_->process) other.imitation_ = std::make_shared<Imitation>();
  if (opened_->compiled && threads != program().threads.size()) other.load({});
  return other;
}

// An executable has no text to point into, so the cause gets its source line.
FileError Input::locate(const InputError& error) const {
  if (const auto* const placed = dynamic_cast<const FileError*>(&error)) return *placed;
  if (!opened_->is_executable()) return {path(), opened_->text, error};
  const Address address = error.span().offset;
  return {path(), (address == 0 ? "" : opened_->position_of(address) + ": ") + error.what()};
}

const LitmusTest& litmus_test_of(const Input& input) {
  const std::string refusal = "this command takes only litmus tests; for ";
  if (input.opened().is_executable()) throw input.locate({{}, refusal + "an executable use run, why, step or serve"});
  if (input.program().architecture == Architecture::kWsl) {
    throw input.locate({{}, refusal + "a .wsl program use run, refine, why, step or serve"});
  }
  return input.opened().test;
}

Result run(const Input& input, const ExploreOptions& options) {
  return ask(input, [timed = started(options)](const Input& roomy) {
    std::optional<Result> of_process = roomy.opened().process ? run_process(roomy, timed) : std::nullopt;
    Result result = of_process ? std::move(*of_process) : run_program(roomy, timed);
    if (filter_leaves_nothing(roomy.opened().test.condition, result.exploration)) {
      result.exploration.warnings.push_back({.kind = Warning::Kind::kEmptyFilter,
                                             .message = "no execution passes the filter, so the verdict says nothing"});
    }
    return result;
  });
}

}  // namespace ravel
