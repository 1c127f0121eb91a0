#include "tests/litmus/wsl/paper_semantics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <random>

namespace ravel::testing::paper {
namespace {

using enum Action::Kind;

constexpr std::array kVariables = {"x", "y", "a", "b", "c"};

bool is_shared(int variable) { return variable == 0 || variable == 1; }
bool is_guard(const Action& action) { return action.kind == kIsZero || action.kind == kIsNotZero; }

// Rules (36) and (37).
Action forwarded(Action later, const Action& earlier) {
  if (earlier.kind != kAssign || is_shared(earlier.source) || later.source != earlier.target) return later;
  later.source = earlier.source;
  later.constant += earlier.constant;
  return later;
}

// Rules (27) to (35).
bool may_pass(const Action& later, const Action& earlier) {
  if (earlier.kind == kFence || later.kind == kFence) return false;
  if (later.kind == kControlFence) return !is_guard(earlier);
  if (earlier.kind == kControlFence) return later.kind != kAssign || is_shared(later.target);
  if (is_guard(earlier)) return is_guard(later) || (!is_shared(later.target) && later.target != earlier.source);
  if (is_guard(later)) return earlier.target != later.source;
  return earlier.target != later.target && earlier.target != later.source && later.target != earlier.source &&
         (!is_shared(later.source) || later.source != earlier.source);
}

struct Write {
  int variable;
  Word value;
  unsigned binds;  // The threads whose later stores go after it.
  unsigned seen;

  friend auto operator<=>(const Write&, const Write&) = default;
};

struct System {
  std::vector<Command> commands;
  std::vector<std::array<Word, 5>> locals;
  std::vector<Write> writes;  // Newest first. On one memory, each is seen by all at once.

  friend auto operator<=>(const System&, const System&) = default;
};

class Search {
 public:
  explicit Search(Storage storage) : storage_(storage) {}

  // Rule (11) first, for every `if`.
  void start(System system, std::size_t thread, std::size_t at) {
    if (thread == system.commands.size()) return visit(system);
    Command& command = system.commands[thread];
    if (at == command.size()) return start(system, thread + 1, 0);
    start(system, thread, at + 1);
    if (command[at].kind != kIsZero) return;
    command[at].kind = kIsNotZero;
    command.erase(command.begin() + static_cast<std::ptrdiff_t>(at) + 1);
    start(system, thread, at + 1);
  }

  std::set<Outcome> found;

 private:
  void visit(const System& system) {
    if (!visited_.insert(system).second) return;
    if (std::ranges::all_of(system.commands, &Command::empty)) {
      Outcome outcome;
      for (const auto& locals : system.locals) outcome.insert(outcome.end(), locals.begin() + 2, locals.end());
      for (const int variable : {0, 1})
        outcome.push_back(std::ranges::find(system.writes, variable, &Write::variable)->value);
      found.insert(outcome);
    }
    for (unsigned thread = 0; thread < system.commands.size(); ++thread) {
      for (std::size_t at = 0; at < system.commands[thread].size(); ++at) {
        const std::optional<Action> action = promoted(system.commands[thread], at);
        if (!action) continue;
        System next = system;
        next.commands[thread].erase(next.commands[thread].begin() + static_cast<std::ptrdiff_t>(at));
        perform(next, thread, *action);
      }
    }
  }

  // Rule (13).
  static std::optional<Action> promoted(const Command& command, std::size_t at) {
    Action action = command[at];
    while (at-- > 0) {
      action = forwarded(action, command[at]);
      if (!may_pass(action, command[at])) return std::nullopt;
    }
    return action;
  }

  void perform(System& system, unsigned thread, const Action& action) {
    const unsigned self = 1U << thread;
    if (is_shared(action.source)) {  // Rule (24).
      for (std::size_t n = 0;; ++n) {
        if (system.writes[n].variable != action.source) continue;
        System next = system;
        next.writes[n].seen |= self;
        perform(next, thread, {kAssign, action.target, -1, action.constant + system.writes[n].value});
        if ((system.writes[n].seen & self) != 0) return;
      }
    }
    const Word value = action.constant + (action.source < 0 ? 0 : system.locals[thread][action.source]);
    if (is_guard(action) && (value == 0) != (action.kind == kIsZero)) return;
    if (is_shared(action.target)) {  // Rule (25).
      for (std::size_t n = 0;; ++n) {
        System next = system;
        next.writes.insert(next.writes.begin() + static_cast<std::ptrdiff_t>(n),
                           {action.target, value, storage_ == Storage::kWriteList ? self : 0,
                            storage_ == Storage::kOneMemory ? ~0U : self});
        visit(next);
        const Write& other = system.writes[n];
        if (storage_ == Storage::kOneMemory || (other.binds & self) != 0 ||
            (other.variable == action.target && (other.seen & self) != 0))
          return;
      }
    }
    if (action.kind == kAssign) system.locals[thread][action.target] = value;
    for (Write& write : system.writes) {  // Rule (26).
      if (action.kind != kFence || (write.seen & self) == 0) continue;
      write.seen = ~0U;
      if (storage_ == Storage::kLooserWriteList) write.binds |= self;
    }
    visit(system);
  }

  Storage storage_;
  std::set<System> visited_;
};

}  // namespace

std::vector<Command> random_program(std::uint64_t seed, unsigned threads, unsigned actions) {
  std::mt19937_64 random(seed);
  const auto below = [&](unsigned bound) { return static_cast<int>(random() % bound); };
  Word next_value = 1;
  // The first thread exposes whatever the others reorder.
  std::vector<Command> program = {{{kAssign, 0, -1, 100}, {kFence}, {kAssign, 1, -1, 200}}};
  if (below(3) == 0) program[0][0] = {kAssign, 2, 0};
  if (below(3) == 0) program[0][2] = {kAssign, 3, 1};
  while (program.size() < threads) {
    Command& command = program.emplace_back();
    while (command.size() < actions || command.back().kind == kIsZero) {
      const int kind = below(16);
      const int local = 2 + below(3);
      const bool is_inside_if = !command.empty() && command.back().kind == kIsZero;
      command.push_back(kind < 6                    ? Action{kAssign, local, below(2)}
                        : kind < 8                  ? Action{kAssign, below(2), -1, next_value++}
                        : kind < 10                 ? Action{kAssign, below(2), local, 10 * next_value++}
                        : kind < 11                 ? Action{kAssign, local, 2 + below(3), 1}
                        : kind < 12                 ? Action{kFence}
                        : kind < 14 || is_inside_if ? Action{kControlFence}
                                                    : Action{kIsZero, -1, local});
    }
  }
  return program;
}

std::string wsl_text(const std::vector<Command>& program) {
  std::string text = "shared x, y;\n";
  for (const Command& command : program) {
    text += "thread { local a, b, c; ";
    bool is_inside_if = false;
    for (const Action& action : command) {
      const char* const source = action.source < 0 ? "0" : kVariables[action.source];
      text += action.kind == kAssign
                  ? fmt::format("{} := {} + {}; ", kVariables[action.target], source, action.constant)
              : action.kind == kIsZero ? fmt::format("if {} = 0 {{ ", source)
              : action.kind == kFence  ? "fence; "
                                       : "cfence; ";
      if (is_inside_if) text += "} ";
      is_inside_if = action.kind == kIsZero;
    }
    text += "}\n";
  }
  return text;
}

std::set<Outcome> outcomes(const std::vector<Command>& program, Storage storage) {
  Search search(storage);
  search.start({program, std::vector<std::array<Word, 5>>(program.size()), {{0, 0, 0, ~0U}, {1, 0, 0, ~0U}}}, 0, 0);
  return std::move(search.found);
}

}  // namespace ravel::testing::paper
