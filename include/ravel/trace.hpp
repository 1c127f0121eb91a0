// A run of an operational model from its start, with all that is needed to take it again. docs/stepping.md has the
// text.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel {

struct Step {
  enum class Kind : std::uint8_t {
    kThread,
    kStorage,  // One of storage's own transitions, or its choice of an initial state.
    kEagerOn,
    kEagerOff,
  };

  Kind kind = Kind::kThread;
  std::uint8_t thread = 0;
  std::uint32_t name = 0;      // ThreadTransition::name.
  std::uint32_t response = 0;  // Which of storage's, in the order in which it gives them.

  friend bool operator==(Step, Step) = default;
};

// What a step does, in words that outlast its numbers: "thread 0 0x1008 propagate-write 0x2000/4=1".
struct NamedStep {
  Step step;  // The numbers that it had when it was named.
  std::string words;
  SourceSpan span;  // In the TraceText, if there is one.
};

struct TraceText {
  std::string path;  // If it is set, a step that cannot be taken is a FileError there and not a SessionError.
  std::string text;
};

struct Trace {
  // The rules, at the start.
  std::string model;
  Reductions reductions;
  unsigned unroll = 0;
  std::optional<Topology> topology;
  bool write_subsumption = false;
  std::vector<std::vector<Word>> lessons;  // Each thread's ThreadSubsystem::lessons.

  Word program = 0;         // Its fingerprint.
  std::size_t threads = 0;  // How many it has, which for a compiled program is a choice.
  std::vector<Step> steps;

  // What lets a trace outlast the build that made it. Sessions and searches fill these in. `steps` may still be edited:
  // the names count as far as they agree with it, and a replay goes by them.
  Word identity = 0;               // Of the program's source, or 0 if it has none.
  bool has_first_library = false;  // It is of SharedCode::as_first_released.
  std::vector<NamedStep> names;
  std::shared_ptr<const TraceText> text;  // What it was parsed from.

  // With no steps or lessons.
  static Trace start(const Program& program, std::string_view model, const ExploreOptions& options);
  // These refer to `model`.
  ExploreOptions options() const;
};

// Of the micro-ops and the initial state, so the same for programs that differ only in names, comments and layout.
Word fingerprint(const Program& program);

// In version 2 if the trace has an identity and every step a name, and otherwise in version 1.
std::string format_trace(const Trace& trace);
// Reads either version. Throws InputError, whose span indexes `text`.
Trace parse_trace(std::string_view text);

// An exploration in which each witness, and the violation, comes with the trace that it is the execution of.
struct TracedExploration {
  Exploration exploration;
  std::map<Outcome, Trace> traces;
  std::optional<Trace> violation_trace;
  std::map<Outcome, std::uint64_t> counts;  // Of random traces: how many ended in each outcome.
};

// The program starts more threads than its front end has set aside. Load it again with more.
class OutOfThreads : public InputError {
 public:
  using InputError::InputError;
};

// The model that the options name or, if they name none, an operational one that suits the program. Throws InputError.
const Model& choose_operational_model(const Program& program, const ExploreOptions& options);

struct Sampling {
  std::uint64_t traces = 0;
  std::uint64_t seed = 0;
  bool is_uniform = false;  // Each enabled transition is as likely as any other. By default, reorderings are favoured.
  std::uint64_t first = 0;  // Leaves out the traces before this one, which lets several machines share them.
};

// Follows random traces on the calling thread's TBB arena. Unless it is cut, the result depends only on the arguments.
// It stops early at a violation, but for a hang in a program that is not compiled, where a loop may be meant as a
// filter. Outcomes may always be missing, whatever the cuts say.
TracedExploration sample(const Program& program, const ExploreOptions& options, const Sampling& sampling);

// As explore(), but always by the rules of an operational model. Throws InputError if the model is not one.
TracedExploration explore_with_traces(const Program& program, const ExploreOptions& options);

}  // namespace ravel
